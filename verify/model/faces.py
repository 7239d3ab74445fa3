"""Faces as users choose them, and the loads that they put there."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verify.common.errors import InputError, shown, unknown
from verify.common.units import MOMENT, plain_text, to_number, typed_unit
from verify.model.inputs import Input, Number

_MOST, _LONGEST = 100, 10_000
_UNITS = {"force": "N", "moment": MOMENT, "pressure": "MPa", "bearing": "N"}
# A plus joins two terms, unless it is within brackets, or is a number's sign.
_JOIN = re.compile(r"(?<!=)(?<!= )(?<!\d[eE])\+(?![^(]*\))")


class Plane(NamedTuple):
    axis: int
    position: float


class Near(NamedTuple):
    point: tuple[float, ...]


Term = int | str | Plane | Near  # a str is a name


def terms(text: str) -> list[Term]:
    plain = plain_text(text)
    words = re.split(r"[,+ ]+", plain) if re.fullmatch(r"\d+([,+ ]+\d+)*", plain) else _JOIN.split(plain)
    return [_term(word.strip(), text) for word in words]


def _term(word: str, text: str) -> Term:
    if not word:
        raise InputError(f"{shown(text)} chooses no face: give a number, a name, x=0 or near(x,y,z), joined by +.")
    if re.fullmatch(r"\d{1,9}", word, re.ASCII):
        return int(word)
    if plane := re.fullmatch(r"([xyz])\s*=(.*)", word, re.IGNORECASE):
        return Plane("xyz".index(plane[1].lower()), to_number(plane[1], plane[2], "mm"))
    if near := re.fullmatch(r"near\s*\((.*)\)", word, re.IGNORECASE):
        return Near(_vector("near", near[1], "mm"))
    return word


def _vector(name: str, text: str, unit: str) -> tuple[float, ...]:
    parts = text.strip().removeprefix("(").removesuffix(")").split(",")
    if len(parts) != 3 and (len(parts) != 2 or unit == MOMENT):
        raise InputError(f"{name} {shown(text.strip())} is not a vector: give X,Y,Z.")
    values = [Number("", unit=unit, may_be_zero=True, signed=True).read(name, part) for part in parts]
    bare = [part for part, value in zip(parts, values, strict=True) if value and not typed_unit(part)]
    if bare and any(map(typed_unit, parts)):
        raise InputError(
            f"In {name} {shown(text.strip())} only a zero may stand bare: give {bare[0].strip()} its unit."
        )
    return (*values, 0.0)[:3]


class OnFaces(NamedTuple):
    """In N, N·mm or MPa."""

    faces: str
    kind: str
    values: tuple[float, ...]

    @classmethod
    def read(cls, text: str) -> "OnFaces":
        faces, colon, load = text.rpartition(":")
        if not colon or not (match := re.fullmatch(r"\s*([A-Za-z]+)(.*)", load, re.DOTALL)):
            raise InputError(f'apply = {shown(text)} is not faces and a load: give one such as "17: force 0,0,-2kN".')
        if (kind := match[1].lower()) not in _UNITS:
            raise unknown("kind of load", match[1], _UNITS)
        terms(faces)
        if kind == "pressure":
            size = Number("", unit="MPa", may_be_zero=True, signed=True).read(kind, match[2].strip())
            return cls(faces.strip(), kind, (size,))
        return cls(faces.strip(), kind, _vector(kind, match[2], _UNITS[kind]))


class Held(NamedTuple):
    """Faces, or with `meeting` the edge that they share with others, held along some of the axes."""

    faces: str
    meeting: str
    axes: str

    @classmethod
    def read(cls, text: str) -> "Held":
        along = re.fullmatch(r"(.*):\s*([xyz](?:[\s,]*[xyz])*)\s*", text, re.IGNORECASE | re.DOTALL)
        faces, joined, meeting = (along[1] if along else text).partition("&")
        for each in (faces, meeting) if joined else (faces,):
            terms(each)
        return cls(
            faces.strip(), meeting.strip(), "".join(axis for axis in "xyz" if not along or axis in along[2].lower())
        )

    @property
    def is_clamp(self) -> bool:
        return self.axes == "xyz" and not self.meeting


@dataclass(frozen=True)
class Faces(Input):
    """One choice of faces, or a list of them."""

    repeats = "FACES"
    default: Any = None
    later: bool = field(default=True, kw_only=True)

    def read(self, name: str, value: Any) -> tuple[str, ...] | None:
        given = value if isinstance(value, list | tuple) else [value]
        if len(given) > _MOST or any(len(str(each)) > _LONGEST for each in given):
            raise InputError(f"{name} is past the size limit of {_MOST} entries, each of {_LONGEST:,} letters.")
        for each in given:
            if isinstance(each, bool) or not (isinstance(each, str) or hasattr(each, "__index__")):
                raise InputError(f"{name} = {shown(each)} is neither text nor a face's number.")
            self.check(str(each))
        return tuple(str(each).strip() for each in given) or None

    def check(self, text: str) -> None:
        terms(text)


@dataclass(frozen=True)
class HeldFaces(Faces):
    def check(self, text: str) -> None:
        Held.read(text)


@dataclass(frozen=True)
class FaceLoads(Faces):
    repeats = '"FACES: LOAD"'

    def check(self, text: str) -> None:
        OnFaces.read(text)


@dataclass(frozen=True)
class Name(Input):
    default: Any = None
    later: bool = field(default=True, kw_only=True)

    def read(self, name: str, value: Any) -> str:
        return str(value).strip().removesuffix(".0")
