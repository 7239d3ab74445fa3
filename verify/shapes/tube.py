"""A tube or shaft with a cross hole, solved in three dimensions."""

import math
from dataclasses import dataclass

from verify.common.errors import InputError
from verify.model.inputs import Switch, declare, length, root_radius
from verify.shapes.base import ALL_LOADS, Parameters, Point, Shape

_TOUCHING = 0.01  # a hole within this share of the bore leaves a feather edge
_DEEPEST = 500  # the hole's depth over its sharpest radius, which sets the number of elements


@dataclass(frozen=True, kw_only=True)
class HoledTube(Shape):
    """A tube or solid shaft with a round, rounded-rectangular or elliptical hole, through one wall or both."""

    name = "holed-tube"
    model = "solid"
    net_section = "the section through the hole"
    gross_section = "the section without the hole"
    example = "--diameter 104 --bore 100 --hole 17.6 --load bending"

    diameter: float = length("outer diameter")
    bore: float = length("inner diameter; 0 is a solid shaft", 0.0)
    hole: float = length("width of the hole, around the tube")
    hole_length: float | None = length("length of the hole along the tube; absent is the same as its width", None)
    corner: float | None = root_radius("radius of the hole's corners; absent is a round hole or a slot", None)
    through: bool = declare(Switch("the hole goes through both walls"))
    elliptical: bool = declare(Switch("the hole is an ellipse of this width and length"))

    @property
    def _length(self) -> float:
        return self.hole if self.hole_length is None else self.hole_length

    @property
    def _radius(self) -> float:
        """The outline's radius at its corners, or an ellipse's smallest."""
        short, long = sorted((self.hole, self._length))
        return short**2 / long / 2 if self.elliptical else min(self.corner or math.inf, short / 2)

    @property
    def _round(self) -> bool:
        return math.isclose(2 * self._radius, max(self.hole, self._length))

    @property
    def _drawn_length(self) -> float:
        return self._length / 2 + 0.8 * self.diameter

    def _check(self) -> None:
        if self.bore >= self.diameter:
            raise InputError(f"bore = {self.bore:g} leaves no wall: give less than {self.diameter:g}.")
        if self.hole >= self.diameter:
            raise InputError(f"hole = {self.hole:g} cuts the tube in two: give less than {0.9 * self.diameter:g}.")
        if self.bore:
            self._limit("bore", self.bore, 0.01, 0.995)
        self._limit("hole", self.hole, 0.002, 0.9)
        self._limit("hole_length", self._length, 0.002, 5)
        self._check_outline()
        if not self.through and not self.bore:
            raise InputError("A hole through one wall needs a bore to end in: give a bore, or set through.")
        if abs(self.hole - self.bore) < _TOUCHING * self.bore:
            raise InputError(
                f"hole = {self.hole:g} just touches the bore of {self.bore:g}, which leaves an edge too fine to mesh: "
                f"keep them at least {_TOUCHING:.0%} apart."
            )
        if not self.through and self.hole > self.bore:
            raise InputError(
                f"hole = {self.hole:g} is wider than the bore of {self.bore:g}, so it cannot end there: "
                "give a narrower hole, or set through."
            )
        depth = (math.sqrt(self.diameter**2 - self.hole**2) - math.sqrt(max(self.bore**2 - self.hole**2, 0))) / 2
        if (smallest := max(depth / _DEEPEST, 2e-4 * self.diameter)) > self._radius:
            raise InputError(
                f"The hole's sharpest radius, {self._radius:g}, is past the size limit for this wall: "
                f"give it at least {smallest:.3g}."
            )

    def _check_outline(self) -> None:
        if self.corner is None:
            return
        if self.elliptical:
            raise InputError("An elliptical hole has no corner: leave it out.")
        if self.corner > (largest := min(self.hole, self._length) / 2) * (1 + 1e-9):
            raise InputError(f"corner = {self.corner:g} does not fit in the hole: give at most {largest:g}.")

    def _parameters(self, load: str) -> Parameters:
        lengths = {"hole_length": self._length, "corner": self._radius}
        return super()._parameters(load) | self._scaled(lengths) | {"load": ALL_LOADS.index(load)}

    def _net_over_gross(self, load: str) -> float | None:
        if load == "torsion":
            return None
        outer, inner, half = self.diameter / 2, self.bore / 2, self.hole / 2
        area, inertia = math.pi * (outer**2 - inner**2), math.pi * (outer**4 - inner**4) / 4
        lost = [a - b for a, b in zip(_band(outer, half), _band(inner, half), strict=True)]
        walls = 2 if self.through else 1
        net_area = area - walls * lost[0]
        if load == "tension":
            return area / net_area
        centroid = 0.0 if self.through else -lost[1] / net_area
        net_inertia = inertia - walls * lost[2] - net_area * centroid**2
        return (inertia / outer) / (net_inertia / (outer - centroid))

    def _describe(self, peak: Point) -> str:
        x, y, z = peak
        radius, wall = math.hypot(x, z), (self.diameter - self.bore) / 2
        below, close = self.diameter / 2 - radius, 0.005 * min(wall, self._radius)
        if below < close:
            layer = "on the outer edge"
        elif self.bore and wall - below < close:
            layer = "on the inner edge"
        else:
            layer = f"inside the wall, {below:.3g} mm ({below / wall:.0%} of it) below the outer surface"
        return f"{layer}, {math.degrees(math.atan2(z, y)):.0f}° round the hole from the tube's axis"


def _band(radius: float, half: float) -> tuple[float, float, float]:
    """Area, and first and second moments in x, of the part of a disc with x > 0 and |z| < half."""
    if not radius:
        return 0.0, 0.0, 0.0
    z = min(half, radius)
    x, angle = math.sqrt(radius**2 - z**2), math.asin(z / radius)
    return (
        z * x + radius**2 * angle,
        radius**2 * z - z**3 / 3,
        z * x * (5 * radius**2 - 2 * z**2) / 12 + radius**4 * angle / 4,
    )
