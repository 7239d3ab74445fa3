"""Which kind a geometry file is, whether it is whole, and its unit."""

import re
from pathlib import Path
from typing import NamedTuple

from verify.common.errors import InputError
from verify.common.units import unit_factor
from verify.reading.text import read_bytes

SOLID_FILES = ("step", "iges", "brep")
MOST_MEGABYTES = dict.fromkeys(SOLID_FILES, 30) | {"dxf": 10, "geo": 10}
_KINDS = {".stp": "step", ".igs": "iges", ".brp": "brep"} | {f".{kind}": kind for kind in MOST_MEGABYTES}
_FACETED = (".stl", ".obj", ".3mf", ".ply", ".off")
# What a whole file holds near its start, and near its end.
_SIGNS = {
    "step": (rb"ISO-10303-21\s*;", rb"END-ISO-10303-21"),
    "iges": (rb"(?m)^.{72}[SG][ 0]+1\s*$", rb"(?m)^S.{71}T[ 0]+1"),
    "brep": (rb"CASCADE Topology", rb"\*\s+[-+ie]\d+ \d+"),
}
_PREFIXES = {"MILLI": "mm", "CENTI": "cm", "DECI": "dm", "KILO": "km", "MICRO": "µm", "NANO": "nm", "": "m"}
_SHORT = {"millimetre": "mm", "centimetre": "cm", "metre": "m", "inch": "in", "foot": "ft"}
_IGES_UNITS = {1: "in", 2: "mm", 4: "ft", 5: "mile", 6: "m", 7: "km", 8: "thou", 9: "µm", 10: "cm", 11: "microinch"}


class FileUnit(NamedTuple):
    name: str
    scale: float  # from the lengths as they are imported to mm
    origin: str  # "stated", "given" or "assumed"

    def note(self, path: Path) -> str:
        how = {"stated": "as it states", "given": "as file_unit says"}
        assumed = "since it states no unit; file_unit gives another"
        return f"{path.name} was read in {self.name}, {how.get(self.origin, assumed)}."


def file_kind(path: Path) -> str:
    if (suffix := path.suffix.lower()) in _FACETED:
        raise _faceted(path)
    if suffix not in _KINDS:
        raise InputError(
            f"{path.name or path} is not a STEP, IGES, BREP or DXF file, or a .geo script: export the part as STEP."
        )
    return _KINDS[suffix]


def _faceted(path: Path) -> InputError:
    return InputError(f"{path.name} is made of flat facets, which have no curvature and so no Kt: export it as STEP.")


def whole_file(path: Path) -> bytes:
    kind = file_kind(path)
    if not path.is_file():
        raise InputError(f"{path} is not a file: give the path of a CAD file or a .geo script.")
    if path.stat().st_size > MOST_MEGABYTES[kind] * 1e6:
        remedy = "merge a STEP file instead" if kind == "geo" else "export the one part by itself"
        raise InputError(f"{path} is past the size limit of {MOST_MEGABYTES[kind]} MB: {remedy}.")
    data = read_bytes(path, MOST_MEGABYTES[kind])
    if kind != "geo" and not data.strip():
        raise InputError(f"{path} is empty: export the part again.")
    if kind != "geo" and re.match(rb"\s*solid[^\n]*\n\s*facet", data):
        raise _faceted(path)
    if kind in _SIGNS and not (re.search(_SIGNS[kind][0], data[:4000]) and re.search(_SIGNS[kind][1], data[-4000:])):
        raise InputError(f"{path} is damaged, or is no {kind.upper()} file: export the part again.")
    return data


def file_unit(stated: str | None, given: str | None, converted: bool) -> FileUnit:
    """`converted` says that the import turns the stated unit into mm by itself."""
    name = given or stated or "mm"
    scale = (unit_factor(name, "mm") or 1.0) / ((converted and unit_factor(stated or "mm", "mm")) or 1.0)
    return FileUnit(name, scale, "given" if given else "stated" if stated else "assumed")


def stated_unit(path: Path) -> str | None:
    """Of a solid's file."""
    data, kind = whole_file(path), file_kind(path)
    if kind == "iges":
        return _iges_unit(data)
    text = re.sub(rb"\s+", b"", data).upper() if kind == "step" else b""
    # A unit such as the inch is defined by an SI one, so the contexts tell which is meant.
    for context in re.findall(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([#\d,]+)\)", text)[:20]:
        for number in context.split(b",")[:5]:
            entity = re.search(number + rb"=([^;]{0,300});", text)
            if entity and b"LENGTH_UNIT" in entity[1]:
                if named := re.search(rb"CONVERSION_BASED_UNIT\('([A-Z]+)'", entity[1]):
                    return _SHORT.get(name := named[1].decode().lower(), name)
                if prefix := re.search(rb"SI_UNIT\((?:\.([A-Z]+)\.|\$),\.METRE", entity[1]):
                    return _PREFIXES.get((prefix[1] or b"").decode())
    return None


def _iges_unit(data: bytes) -> str | None:
    """The fourteenth parameter of the global section. A string there is its length, an H and its letters."""
    text = b"".join(
        line[:72].rstrip() if b"H" not in line[:72] else line[:72]
        for line in data[:20_000].splitlines()
        if line[72:73] == b"G"
    )
    for _ in range(13):
        text = text.lstrip()
        if string := re.match(rb"(\d{1,4})H", text):
            text = text[string.end() + int(string[1]) :]
        text = text.partition(b",")[2]
    flag = re.match(rb"\s*(\d{1,2})", text)
    return _IGES_UNITS.get(int(flag[1])) if flag else None
