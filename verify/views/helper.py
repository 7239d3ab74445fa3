"""The process in which pictures are drawn, since OpenGL can take one down."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import TypeVar

from verify.common.errors import MissingLibraryError
from verify.common.helper import Helper, HelperCrashError

T = TypeVar("T")
NO_OPENGL = (
    "No picture could be drawn, because OpenGL is missing: on Debian or Ubuntu, run "
    "'apt-get install libegl1 libgl1-mesa-dri libosmesa6'."
)
_helper = Helper()


def in_helper(function: Callable[..., T], *arguments: object) -> T:
    try:
        return _helper.call(function, *arguments)
    except (HelperCrashError, ImportError):
        raise MissingLibraryError(NO_OPENGL) from None


def prepare_pictures() -> None:
    """Load VTK in the helper while this process goes on, since that takes longer than a picture."""

    def load() -> None:
        with suppress(MissingLibraryError):
            in_helper(_load_scene)

    threading.Thread(target=load, daemon=True).start()


def _load_scene() -> None:
    import_module("verify.views.scene")
