"""A thin strip with a hole, solved in plane stress."""

from dataclasses import dataclass

from verify.common.errors import InputError
from verify.model.inputs import length
from verify.shapes.base import Part, Point, Shape
from verify.shapes.sections import Section, flat_section, optional_thickness
from verify.shapes.views import Pen, span_size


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
    thickness: float | None = optional_thickness()


class HoledStripPart(Part[HoledStrip], of=HoledStrip):
    def check(self) -> None:
        if self.shape.hole >= self.shape.width:
            raise InputError(f"hole = {self.shape.hole:g} cuts through the strip: give less than {self.shape.width:g}.")
        self.limit("hole", self.shape.hole, 1e-6, 1 - 2e-4)

    def net_over_gross(self, load: str) -> float:
        return self.shape.width / (self.shape.width - self.shape.hole)

    def describe(self, peak: Point) -> str:
        return "at the side of the hole"

    def section(self) -> Section:
        return flat_section(self.shape.width, self.shape.thickness)

    def formulas(self) -> list[str]:
        return ["peterson_holed_strip"]

    def sketch(self, pen: Pen) -> None:
        span_size(pen, "width", pen.outline())
        if (radius := self.shape.hole / 2) > self.shape.width / 8:
            pen.span("hole", (0, -radius), (0, radius))
        else:
            pen.leader(pen.words("hole"), (0, radius), (20, 25))
