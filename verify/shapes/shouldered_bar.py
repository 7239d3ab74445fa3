"""A round bar with a shoulder, solved on its meridian section."""

import math
from dataclasses import dataclass

from verify.common.errors import InputError
from verify.model.inputs import length, root_radius
from verify.shapes.base import Part, Point, Shape
from verify.shapes.sections import Section, round_ratio, round_section
from verify.shapes.views import Pen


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


class ShoulderedBarPart(Part[ShoulderedBar], of=ShoulderedBar):
    ratios = {
        "small_diameter": "(diameter - small_diameter) / small_diameter",
        "radius": "(diameter - small_diameter) / (2 * radius)",
    }

    def check(self) -> None:
        if self.shape.small_diameter >= self.shape.diameter:
            raise InputError(
                f"small_diameter = {self.shape.small_diameter:g} leaves no shoulder: "
                f"give less than {self.shape.diameter:g}."
            )
        self.limit("small_diameter", self.shape.small_diameter, 1e-3, 1 - 2e-6)
        self.limit("radius", self.shape.radius, 1e-9)

    def net_over_gross(self, load: str) -> float:
        return round_ratio(load, self.shape.diameter, self.shape.small_diameter)

    def section(self) -> Section:
        return round_section(self.shape.diameter)

    def describe(self, peak: Point) -> str:
        angle = math.degrees(math.asin(min(peak[1] / self.shape.radius, 1)))
        return f"on the fillet, {angle:.3g}° from the small diameter"

    def formulas(self) -> list[str]:
        return ["peterson_shoulder"]

    def sketch(self, pen: Pen) -> None:
        (left, right, half), small = pen.outline(), self.shape.small_diameter / 2
        pen.span("diameter", (right, -half), (right, half), (0.4 * half, 0))
        pen.span("small_diameter", (left, -small), (left, small), (-0.2 * half, 0))
        pen.leader(pen.words("radius"), pen.peak, (-25, 35))
