"""The files that a gmsh script reads."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from verify.reading.text import read_bytes

_READS = re.compile(rb'\b(?:Merge|Include|ShapeFromFile)[\s(]*"([^"\n]+)"')


def merged_digest(script: Path) -> str:
    """A digest of the files that the script names in quotes, and of those that they name; empty if there are none."""
    digests, seen, waiting = [], {script.resolve()}, [script]
    while waiting:
        parent = waiting.pop()
        for name in _READS.findall(read_bytes(parent, 10)):
            # A file that cannot be read is gmsh's to report.
            with suppress(OSError, ValueError):
                if (path := (parent.parent / name.decode()).resolve()) not in seen and path.is_file():
                    seen.add(path)
                    with path.open("rb") as file:
                        digests.append(hashlib.file_digest(file, "sha256").digest())
                    if path.suffix.lower() == ".geo" and path.stat().st_size < 1e7:
                        waiting.append(path)
    return hashlib.sha256(b"".join(digests)).hexdigest() if digests else ""
