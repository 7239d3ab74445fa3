"""The user's own gmsh script."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from verify.common.errors import InputError, place, shown
from verify.common.units import to_number
from verify.model.inputs import Choice, Input, Number, declare
from verify.shapes.base import Parameters, Point, Shape

MODELS = ("plane-stress", "plane-strain", "axisymmetric", "solid")


@dataclass(frozen=True)
class ScriptFile(Input):
    names_file = True

    def read(self, name: str, value: Any) -> str:
        if not isinstance(value, str | PathLike) or Path(value).suffix.lower() != ".geo":
            raise InputError(f"{name} = {shown(value)} is not a .geo script: write one, which may merge a STEP file.")
        return str(value)


@dataclass(frozen=True)
class Settings(Input):
    """A script's parameters, as a mapping or as texts like "depth=2"."""

    def read(self, name: str, value: Any) -> dict[str, float]:
        return {key: to_number(key, number, setting_unit(number)) for key, number in self.split(value).items()}

    @staticmethod
    def split(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            texts = value if isinstance(value, list | tuple) else [value]
            value = {key.strip(): number for key, _, number in (str(text).partition("=") for text in texts)}
        for key, number in value.items():
            if not re.fullmatch(r"[A-Za-z_]\w*", str(key), re.ASCII) or (isinstance(number, str) and not number):
                raise InputError(f"set = {shown(key)} is not a parameter with a value: give one such as depth=2.")
        return dict(value)


def setting_unit(value: Any) -> str:
    return "deg" if re.search(r"\d\s*(deg|rad|°)", str(value)) else "mm"


@dataclass(frozen=True, kw_only=True)
class Custom(Shape):
    """Your own gmsh script, in mm. A .geo file is a program: run only one that you trust."""

    name = "custom"
    gross_section = "the traction on the group 'load'"
    example = "--geometry examples/elliptic-membrane.geo --model plane-stress --traction 10"
    default_load = "tension"

    geometry: str = declare(ScriptFile("a gmsh script with the physical groups load, and symmetry or support"))
    model: str = declare(Choice("how the geometry is solved", choices=MODELS))  # type: ignore[misc]
    set: Mapping[str, float] | None = declare(Settings("a parameter of the script, as name=value", None))
    traction: float = declare(
        Number(
            "the largest traction on the group 'load'; a negative one is a pressure",
            1.0,
            "MPa",
            signed=True,
            if_zero="is no load: give another value",
        )
    )
    nominal: float | None = declare(
        Number("the nominal stress under that traction; absent is the same", None, "MPa", signed=True)
    )

    @property
    def net_section(self) -> str:  # type: ignore[override]
        return self.gross_section if self.nominal is None else f"the stated nominal stress of {self.nominal:g} MPa"

    def _read_load(self, load: object) -> str:
        word = super()._read_load(load)
        if word == "torsion" and self.model.startswith("plane"):
            raise InputError(f"A {self.model} model cannot take torsion: give tension or bending.")
        return word

    @property
    def _script(self) -> Path:
        return Path(self.geometry)

    @property
    def _size(self) -> float:
        return 1.0

    def _parameters(self, load: str) -> Parameters:
        return dict(self.set or {})

    def _check(self) -> None:
        """The script is checked when it is meshed, so that a saved result opens without it."""

    def _net_over_gross(self, load: str) -> float:
        return 1.0 if self.nominal is None else abs(self.nominal / self.traction)

    def _traction(self, load: str) -> float:
        return math.copysign(1, self.traction)

    def _describe(self, peak: Point) -> str:
        return f"on the surface at {place(peak)}"
