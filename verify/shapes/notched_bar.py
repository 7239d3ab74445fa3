"""A round bar with a groove, solved on its meridian section."""

from dataclasses import dataclass

from verify.model.inputs import length, notch_angle, root_radius
from verify.model.loads import Load
from verify.shapes.base import Part, Shape
from verify.shapes.hyperbolic_bar import DEEP
from verify.shapes.sections import Section, pressure_load, round_ratio, round_section
from verify.shapes.views import Pen, sketch_notch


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


class NotchedBarPart(Part[NotchedBar], of=NotchedBar):
    ratios = {"depth": "2 * depth / (diameter - 2 * depth)", "radius": "depth / radius"}

    def check(self) -> None:
        self.check_notch(self.shape.depth, self.shape.radius, self.shape.angle, self.shape.bore)
        if self.shape.bore:
            self.limit("bore", self.shape.bore, 1e-6, 1)

    def net_over_gross(self, load: str) -> float:
        return round_ratio(load, self.shape.diameter, self.shape.diameter - 2 * self.shape.depth, self.shape.bore)

    def section(self) -> Section:
        return round_section(self.shape.diameter, self.shape.bore)

    def under_pressure(self, open_ends: bool) -> tuple[Load, float]:
        return pressure_load(self.shape.diameter, self.shape.bore, self.net_over_gross("pressure"), open_ends)

    def formulas(self) -> list[str]:
        deep = 2 * self.shape.depth / self.shape.diameter >= DEEP * (1 - 1e-9)
        return [] if self.shape.bore else ["noda", "peterson_groove", *["neuber"] * deep]

    def sketch(self, pen: Pen) -> None:
        sketch_notch(pen, "diameter", self.shape.depth, self.shape.bore)
