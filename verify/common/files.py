"""Write files whole or not at all."""

import csv
import errno
import glob
import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from verify.common.errors import InputError, MachineError, printable, shown

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NAME_KEPT = 40  # characters of a file's name in its temporary one, which must not get too long


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise InputError(f"The folder {folder} cannot be made ({problem.strerror}): choose another.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"The folder {folder} cannot be written to: choose another.")
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the file's place once it is complete."""
    temporary = make_folder(path.parent) / f".{uuid.uuid4().hex}.{path.name[-_NAME_KEPT:]}"
    try:
        yield temporary
        temporary.replace(path)
    except OSError as problem:
        if problem.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise MachineError(f"{path} cannot be written ({problem.strerror}): make room, and try again.") from None
        raise InputError(f"{path} cannot be written ({problem.strerror}): close it, or choose another place.") from None
    finally:
        temporary.unlink(missing_ok=True)


def unfinished_copies(path: Path) -> list[Path]:
    """The temporary files of `replacing` for this path, which only a killed writer leaves."""
    return list(path.parent.glob(f".{'[0-9a-f]' * 32}.{glob.escape(path.name[-_NAME_KEPT:])}"))


def write(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


def write_json(path: Path, content: Any) -> None:
    write(path, json.dumps(content, indent=1, allow_nan=False, ensure_ascii=False) + "\n")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return f"{value:.12g}"
    text = printable(str(value).replace("\r", "\n"))
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text


def check_format(path: Path, found: object, newest: int) -> None:
    if type(found) is not int or found < 1:
        raise InputError(f"{path} has format = {shown(found)}, which is no format number: this release reads {newest}.")
    if found > newest:
        raise InputError(
            f"{path} has format {found}, and this release reads up to {newest}: install a newer kt-verify."
        )
