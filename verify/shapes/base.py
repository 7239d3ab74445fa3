"""What every shape has: validated dimensions, its nominal stress, and the script that meshes it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar, Self

from verify.common.errors import InputError, unknown
from verify.common.resources import MESHES
from verify.common.units import to_tolerance
from verify.model.inputs import Input, Number, declare

ALL_LOADS = ("tension", "bending", "torsion")
Point = tuple[float, float, float]
Parameters = dict[str, float | tuple[float, ...]]


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A part. Lengths are in mm, or are text with a unit, such as "0.5in"."""

    name: ClassVar[str]
    model: ClassVar[str]
    loads: ClassVar[tuple[str, ...]] = ALL_LOADS
    net_section: ClassVar[str] = "the root section"
    gross_section: ClassVar[str] = "the unnotched section"
    example: ClassVar[str]
    default_load: ClassVar[str | None] = None

    poisson: float = declare(Number("Poisson's ratio", 0.3, "", may_be_zero=True))

    def __post_init__(self) -> None:
        for name, meaning in self._declared().items():
            value = getattr(self, name)
            if value is not None or meaning.default is not None:
                object.__setattr__(self, name, meaning.read(name, value))
        if self.poisson >= 0.5:
            raise InputError(f"poisson = {self.poisson:g} is not an elastic solid's: give a value from 0 to below 0.5.")
        self._check()

    @classmethod
    def _declared(cls) -> dict[str, Input]:
        ordered = sorted(fields(cls), key=lambda entry: entry.name == "poisson")
        return {entry.name: entry.metadata["input"] for entry in ordered if "input" in entry.metadata}

    @classmethod
    def _from_inputs(cls, inputs: Mapping[str, Any]) -> Self:
        declared = cls._declared()
        for name in inputs:
            if name not in declared:
                raise unknown(f"{cls.name} input", name, declared)
        for name, meaning in declared.items():
            if meaning.required and name not in inputs:
                raise InputError(f"A {cls.name} needs {name} ({meaning.help}).")
        return cls(**inputs)

    @property
    def inputs(self) -> dict[str, Any]:
        """Every input by name, in mm, N, MPa and degrees."""
        return {name: getattr(self, name) for name in self._declared()}

    def _read_load(self, load: object) -> str:
        return self._match_load(load)

    @classmethod
    def _match_load(cls, load: object) -> str:
        load = cls.default_load if load is None else load
        word = str(load).strip().lower()
        if load is None:
            raise InputError(f"A {cls.name} needs a load: give {' or '.join(cls.loads)}.")
        if word in ALL_LOADS and word not in cls.loads:
            raise InputError(f"A {cls.name} cannot take {word}: give {' or '.join(cls.loads)}.")
        if word.startswith("compress") and "tension" in cls.loads:
            raise InputError("Compression has the Kt of tension, with every stress reversed: give the load tension.")
        if word not in cls.loads:
            raise unknown("load", load, cls.loads)
        return word

    def _read_tolerance(self, tolerance: object) -> float:
        if tolerance is not None:
            return to_tolerance(tolerance)
        return 5e-3 if self.model == "solid" else 1e-3

    @property
    def _script(self) -> Path:
        return MESHES / f"{self.name}.geo"

    @property
    def _size(self) -> float:
        """The length that becomes 1 in the script: the first one declared."""
        return float(next(iter(self.inputs.values())))

    def _parameters(self, load: str) -> Parameters:
        """The script's variables."""
        declared, inputs = self._declared(), self.inputs
        numbers = {name: float(value) for name, value in inputs.items() if isinstance(value, float | bool)}
        lengths = {name: value for name, value in numbers.items() if declared[name].unit == "mm"}
        return {**numbers, **self._scaled(lengths)}

    def _scaled(self, lengths: Mapping[str, float]) -> Parameters:
        """Lengths over the size, rounded so that the same part in other units gets the same mesh."""
        return {name: float(f"{value / self._size:.14g}") for name, value in lengths.items()}

    @property
    def _drawn_length(self) -> float:
        """How much of a solid, from y = 0, a picture shows."""
        return float("inf")

    def _traction(self, load: str) -> float:
        """The largest traction on the loaded end, over the gross nominal stress."""
        return 1.0

    def _check(self) -> None:
        """Refuse dimensions that make no part."""
        raise NotImplementedError

    def _net_over_gross(self, load: str) -> float | None:
        """The net nominal stress over the gross one; None where the net section has none."""
        raise NotImplementedError

    def _describe(self, peak: Point) -> str:
        """Where a point on the notch lies, in words."""
        return (
            "at the root"
            if abs(peak[1]) <= 1e-12 * self._size
            else f"{abs(peak[1]):.3g} mm along the axis from the root"
        )

    def _limit(self, name: str, value: float, smallest: float, largest: float = 1e6) -> None:
        """Refuse a feature too far in size from the part for floating point to resolve."""
        if not smallest * (1 - 1e-9) <= value / self._size <= largest:
            raise InputError(
                f"{name} = {value:g} is past the size limit for this part: "
                f"give {smallest * self._size:g} to {largest * self._size:g}."
            )

    def _check_notch(self, depth: float, radius: float, angle: float = 0.0, bore: float = 0.0) -> None:
        if 2 * depth >= self._size:
            raise InputError(f"depth = {depth:g} cuts through the part: give less than {self._size / 2:g}.")
        if bore >= self._size:
            raise InputError(f"bore = {bore:g} leaves no wall: give less than {self._size - 2 * depth:g}.")
        wall = (self._size - bore) / 2
        if depth >= wall:
            raise InputError(f"depth = {depth:g} cuts into the bore of {bore:g}: give less than {wall:g}.")
        if angle > 179:
            raise InputError(f"angle = {angle:g} leaves no notch to speak of: give 0 to 179 degrees.")
        self._limit("depth", depth, 1e-6, wall / self._size - 1e-4)
        self._limit("radius", radius, 1e-9)
