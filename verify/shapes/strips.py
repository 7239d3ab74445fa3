"""Thin strips, solved in plane stress."""

from dataclasses import dataclass

from verify.common.errors import InputError
from verify.model.inputs import Switch, declare, length, notch_angle, root_radius
from verify.shapes.base import Point, Shape


@dataclass(frozen=True, kw_only=True)
class NotchedStrip(Shape):
    """A thin strip with two opposite notches: V, U, arc, flat-bottomed or elliptical. Bending is in its plane."""

    name = "notched-strip"
    model = "plane-stress"
    loads = ("tension", "bending")
    example = "--width 40 --depth 5 --radius 1 --angle 60 --load tension"

    width: float = length("full width")
    depth: float = length("depth of each notch")
    radius: float = root_radius("radius at the root, or at each end of a flat")
    angle: float = notch_angle()
    flat: float = length("length of a flat floor; with angle 0 the notch is a rounded rectangle", 0.0)
    elliptical: bool = declare(Switch("each notch is half an ellipse with this depth and root radius"))

    def _check(self) -> None:
        self._check_notch(self.depth, self.radius, self.angle)
        self._limit("flat", self.flat, 0, 100)
        if self.elliptical and (self.angle or self.flat):
            raise InputError("An elliptical notch has no angle and no flat: leave them out.")

    def _net_over_gross(self, load: str) -> float:
        return (self.width / (self.width - 2 * self.depth)) ** (1 if load == "tension" else 2)


@dataclass(frozen=True, kw_only=True)
class HoledStrip(Shape):
    """A thin strip with a central round hole."""

    name = "holed-strip"
    model = "plane-stress"
    loads = ("tension",)
    net_section = "the section through the hole"
    example = "--width 20 --hole 10 --load tension"

    width: float = length("full width")
    hole: float = length("diameter of the hole")

    def _check(self) -> None:
        if self.hole >= self.width:
            raise InputError(f"hole = {self.hole:g} cuts through the strip: give less than {self.width:g}.")
        self._limit("hole", self.hole, 1e-6, 1 - 2e-4)

    def _net_over_gross(self, load: str) -> float:
        return self.width / (self.width - self.hole)

    def _describe(self, peak: Point) -> str:
        return "at the side of the hole"
