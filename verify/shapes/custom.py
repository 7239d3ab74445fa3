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
from verify.model.loads import Load
from verify.shapes.base import Parameters, Part, Point, Shape
from verify.shapes.sections import optional_thickness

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
    thickness: float | None = optional_thickness()

    @property
    def net_section(self) -> str:  # type: ignore[override]
        return self.gross_section if self.nominal is None else f"the stated nominal stress of {self.nominal:g} MPa"


class CustomPart(Part[Custom], of=Custom):
    """The script is checked when it is meshed, so that a saved result opens without it."""

    from_user = True
    has_formulas = False

    def load(self, name: object) -> Load:
        if (load := super().load(name)).shear and self.shape.model.startswith("plane"):
            raise InputError(f"A {self.shape.model} model cannot take torsion: give tension or bending.")
        return load

    def section(self) -> None:
        if self.shape.traction != 1 or self.shape.nominal is not None:
            raise InputError("A force, a moment or a torque takes the place of traction and nominal: give one kind.")

    def under_pressure(self, open_ends: bool) -> tuple[Load, float]:
        raise InputError("A script takes a pressure as a negative traction on its group 'load': give traction.")

    def net_over_gross(self, load: str) -> float:
        return self.own_nominal / abs(self.shape.traction)

    def end_traction(self, load: str) -> float:
        return math.copysign(1, self.shape.traction)

    @property
    def own_nominal(self) -> float:
        return abs(self.shape.nominal or self.shape.traction)

    @property
    def has_one_basis(self) -> bool:
        return self.shape.nominal is None

    @property
    def script(self) -> Path:
        return Path(self.shape.geometry)

    @property
    def size(self) -> float:
        return 1.0

    def parameters(self) -> Parameters:
        return dict(self.shape.set or {})

    @property
    def variables(self) -> dict[str, float | None]:
        return {**super().variables, **(self.shape.set or {})}

    def varied(self, name: str, value: Any) -> Custom:
        settings = self.shape.set or {}
        return super().varied("set", {**settings, name: value}) if name in settings else super().varied(name, value)

    @property
    def portable_inputs(self) -> dict[str, Any]:
        return self.shape.inputs | {"geometry": self.script.name}

    def describe(self, peak: Point) -> str:
        return f"on the surface at {place(peak)}"
