"""Start and stop gmsh, and leave this process as it was. gmsh resets signals, the locale, a limit and two paths."""

import ctypes
import locale
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from verify.common.errors import MissingLibraryError

SYSTEM_PACKAGES = "libglu1-mesa libgl1 libopengl0 libxrender1 libxcursor1 libxfixes3 libxft2 libxinerama1 libgomp1"


def import_gmsh() -> Any:
    try:
        import gmsh
    except OSError as problem:
        raise MissingLibraryError(
            f"gmsh cannot start ({problem}): on Debian or Ubuntu, run 'apt-get install {SYSTEM_PACKAGES}'."
        ) from None
    except ImportError:
        raise MissingLibraryError(
            "gmsh is not installed: run 'pip install gmsh', or on Linux on ARM 'apt-get install python3-gmsh'."
        ) from None
    return gmsh


@contextmanager
def running_gmsh() -> Iterator[Any]:
    gmsh = import_gmsh()
    with ExitStack() as afterwards:
        afterwards.callback(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        if sys.platform != "win32":
            import resource

            afterwards.callback(resource.setrlimit, resource.RLIMIT_STACK, resource.getrlimit(resource.RLIMIT_STACK))
        afterwards.callback(_stop, gmsh)
        with _signals_and_paths_kept():
            gmsh.initialize(interruptible=False, readConfigFiles=False)
        locale.setlocale(locale.LC_NUMERIC, "C")
        yield gmsh


def _stop(gmsh: Any) -> None:
    if gmsh.isInitialized():
        gmsh.parser.clear()
        with _signals_and_paths_kept():
            gmsh.finalize()


@contextmanager
def _signals_and_paths_kept() -> Iterator[None]:
    """Through the C library, since Python sets handlers in the main thread alone, and knows only its own."""
    actions = {number: ctypes.create_string_buffer(256) for number in _signals()}
    for number, action in actions.items():
        _libc().sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in actions.items():
            _libc().sigaction(number, action, None)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)


@cache
def _signals() -> list[int]:
    if sys.platform == "win32":
        return []
    return [int(number) for number in signal.Signals if number not in (signal.SIGKILL, signal.SIGSTOP)]


@cache
def _libc() -> Any:
    return ctypes.CDLL(None)
