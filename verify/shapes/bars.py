"""Round bars, solved on their meridian section."""

import math
from dataclasses import dataclass

from verify.common.errors import InputError
from verify.model.inputs import length, notch_angle, root_radius
from verify.shapes.base import Point, Shape


def round_section(diameter: float, bore: float, load: str) -> float:
    """Area in tension, else the section modulus, each but for a constant factor."""
    return diameter**2 - bore**2 if load == "tension" else (diameter**4 - bore**4) / diameter


@dataclass(frozen=True, kw_only=True)
class NotchedBar(Shape):
    """A solid or hollow round bar with a V or U groove; one too shallow for flanks is a circular arc."""

    name = "notched-bar"
    model = "axisymmetric"
    example = "--diameter 20 --depth 2 --radius 0.5 --angle 60 --load bending"

    diameter: float = length("outer diameter")
    depth: float = length("radial depth of the groove")
    radius: float = root_radius("radius at the root")
    angle: float = notch_angle()
    bore: float = length("inner diameter; 0 is a solid bar", 0.0)

    def _check(self) -> None:
        self._check_notch(self.depth, self.radius, self.angle, self.bore)
        if self.bore:
            self._limit("bore", self.bore, 1e-6, 1)

    def _net_over_gross(self, load: str) -> float:
        root = self.diameter - 2 * self.depth
        return round_section(self.diameter, self.bore, load) / round_section(root, self.bore, load)


@dataclass(frozen=True, kw_only=True)
class HyperbolicBar(Shape):
    """A round bar with Neuber's hyperbolic groove."""

    name = "hyperbolic-bar"
    model = "axisymmetric"
    example = "--diameter 100 --depth 45 --radius 0.364 --load bending"

    diameter: float = length("outer diameter")
    depth: float = length("radial depth of the groove")
    radius: float = root_radius("radius of curvature at the root")

    def _check(self) -> None:
        self._check_notch(self.depth, self.radius)

    def _net_over_gross(self, load: str) -> float:
        return round_section(self.diameter, 0, load) / round_section(self.diameter - 2 * self.depth, 0, load)


@dataclass(frozen=True, kw_only=True)
class ShoulderedBar(Shape):
    """A round bar that steps down to a smaller diameter through a fillet."""

    name = "shouldered-bar"
    model = "axisymmetric"
    net_section = "the small diameter"
    gross_section = "the large diameter"
    example = "--diameter 30 --small-diameter 20 --radius 2 --load tension"

    diameter: float = length("large diameter")
    small_diameter: float = length("small diameter")
    radius: float = root_radius("fillet radius; it may exceed the step")

    def _check(self) -> None:
        if self.small_diameter >= self.diameter:
            raise InputError(
                f"small_diameter = {self.small_diameter:g} leaves no shoulder: give less than {self.diameter:g}."
            )
        self._limit("small_diameter", self.small_diameter, 1e-3, 1 - 2e-6)
        self._limit("radius", self.radius, 1e-9)

    def _net_over_gross(self, load: str) -> float:
        return round_section(self.diameter, 0, load) / round_section(self.small_diameter, 0, load)

    def _describe(self, peak: Point) -> str:
        angle = math.degrees(math.asin(min(peak[1] / self.radius, 1)))
        return f"on the fillet, {angle:.3g}° from the small diameter"
