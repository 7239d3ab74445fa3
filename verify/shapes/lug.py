"""A lug loaded by a pin."""

from dataclasses import dataclass
from typing import Any

from verify.common.charts import Chart, Series
from verify.common.errors import InputError
from verify.common.tables import with_error
from verify.model.inputs import Choice, Number, Switch, declare, length
from verify.model.loads import EVEN, Load
from verify.shapes.base import Parameters, Part, Point, Shape, match_load
from verify.shapes.views import Pen, Pin, Views, ellipse, span_size

_LIGHTEST = 1e8  # clearance or interference over the bearing strain


@dataclass(frozen=True, kw_only=True)
class Lug(Shape):
    """A flat lug pulled by a frictionless pin with a clearance or an interference. Its Kt depends on the force."""

    name = "lug"
    model = "plane-stress"
    loads = ("pin",)
    net_section = "force ÷ ((width − hole) · thickness)"
    gross_section = "force ÷ (width · thickness)"
    brief = "a lug on its pin"
    example = "--width 20 --hole 10 --height 10 --thickness 8 --pin 9.5 --force 5884 --modulus 72981 --rigid-pin"
    default_load = "pin"

    width: float = length("full width")
    hole: float = length("diameter of the hole")
    height: float = length("from the hole's centre to the tip")
    tip: str = declare(Choice("the tip's outline", "round", choices=("round", "square")))
    thickness: float = length("thickness of the lug")
    pin: float = length("diameter of the pin; more than the hole's is an interference fit")
    force: float = declare(Number("the pin's pull towards the tip", unit="N", if_zero="has no Kt: give the pin's pull"))
    modulus: float = declare(Number("Young's modulus of the lug", unit="MPa"))
    pin_modulus: float | None = declare(Number("Young's modulus of an elastic pin", None, "MPa"))
    rigid_pin: bool = declare(Switch("the pin does not deform"))


class LugPart(Part[Lug], of=Lug):
    numbers = ("kt_bearing", "kt_at_90", "kt_tip", "peak_angle", "contact_half_angle", "peak_pressure")
    ratios = {
        "hole": "hole / (width - hole)",
        "height": "(2 * height - hole) / hole",
        "pin": "(hole - pin) * thickness * modulus / force",
        "pin_modulus": "modulus / pin_modulus",
        "thickness": None,
        "force": None,
        "modulus": None,
    }

    @property
    def bearing_stress(self) -> float:
        return self.shape.force / (self.shape.hole * self.shape.thickness)

    @property
    def own_nominal(self) -> float:
        return self.shape.force / ((self.shape.width - self.shape.hole) * self.shape.thickness)

    @property
    def clearance(self) -> float:
        return (self.shape.hole - self.shape.pin) / self.shape.hole

    def check(self) -> None:
        if self.shape.hole >= self.shape.width:
            raise InputError(
                f"hole = {self.shape.hole:g} breaks through the sides: give less than {self.shape.width:g}."
            )
        if self.shape.height <= self.shape.hole / 2:
            raise InputError(
                f"height = {self.shape.height:g} lets the hole break through the tip: "
                f"give more than {self.shape.hole / 2:g}."
            )
        self.limit("hole", self.shape.hole, 1e-4, 0.96)
        self.limit("height", self.shape.height, 0.52 * self.shape.hole / self.shape.width, 20)
        if not -0.05 - 1e-9 <= self.clearance <= 0.2 + 1e-9:
            raise InputError(
                f"pin = {self.shape.pin:g} is too far from the hole's size for small displacements: "
                f"give {0.8 * self.shape.hole:g} to {1.05 * self.shape.hole:g}."
            )
        if self.shape.rigid_pin == (self.shape.pin_modulus is not None):
            raise InputError("A lug needs either pin_modulus or rigid_pin, and not both.")
        if self.shape.pin_modulus is not None and self.shape.pin_modulus < 1e-3 * self.shape.modulus:
            raise InputError(
                f"pin_modulus = {self.shape.pin_modulus:g} MPa is too soft for this lug: "
                f"give at least {1e-3 * self.shape.modulus:g}."
            )
        if (excess := abs(self.clearance) * self.shape.modulus / self.bearing_stress / _LIGHTEST) > 1:
            raise InputError(
                f"force = {self.shape.force:g} is past the limit of a light load: "
                f"give at least {self.shape.force * excess:.2g}."
            )

    def parameters(self) -> Parameters:
        outline = self.scaled({"width": self.shape.width, "hole": self.shape.hole, "height": self.shape.height})
        return outline | {"square": float(self.shape.tip == "square")}

    def net_over_gross(self, load: str) -> float:
        return self.shape.width / (self.shape.width - self.shape.hole)

    def load(self, name: object) -> Load:
        """The contact finds its tractions."""
        return Load(match_load(Lug, name), EVEN, (), self.net_over_gross("pin"))

    @property
    def pin(self) -> Pin:
        return Pin(self.shape.pin, self.shape.hole, self.bearing_stress, self.shape.modulus)

    def formulas(self) -> list[str]:
        return ["peterson_lug"]

    def notes(self) -> list[str]:
        return [f"Kt depends on the load in a pinned joint: these values hold at {self.shape.force:g} N."]

    def rows(self, result: Any) -> list[tuple[str, ...]]:
        return [
            (
                "Kt bearing",
                with_error(result.kt_bearing, result.error),
                "principal stress, on force ÷ (hole · thickness)",
            ),
            ("Kt at 90°", f"{result.kt_at_90:.3f}", "hoop stress on the bore, net"),
            ("Kt at the tip", f"{result.kt_tip:.3f}", "stress along the outer crown, net"),
            (
                "Contact",
                f"±{result.contact_half_angle:.3g}°",
                f"from the load line; peak pressure {result.peak_pressure:.4g} MPa",
            ),
        ]

    def charts(self, result: Any) -> list[tuple[Chart, str]]:
        around = result.around_bore
        series = [
            Series("hoop stress", around.angle, around.hoop_stress),
            Series("contact pressure", around.angle, around.pressure),
        ]
        chart = Chart("Round the bore", "angle from the load line (°)", "MPa", series)
        return [(chart, "Contact pressure and hoop stress round the bore.")]

    def views(self, peak: Point, outwards: Point) -> Views:
        return Views(close_up=1.3 * self.shape.hole)

    def sketch(self, pen: Pen) -> None:
        lug, radius = self.shape, self.shape.hole / 2
        _, right, half = frame = pen.outline(to_tip=True)
        span_size(pen, "width", frame)
        pen.polygon(ellipse((radius - min(lug.pin / 2, radius), 0), lug.pin / 2), "cut", False)
        pen.span("height", (0, half), (lug.height, half), (0, 0.2 * half))
        pen.leader(pen.words("hole"), (-0.7 * radius, 0.7 * radius), (-15, 15))
        pen.leader(pen.words("pin"), (0, -0.5 * radius), (-50, -25))
        pen.arrow((0, 0), (right + 0.5 * half, 0))
        pen.text(pen.words("force"), (right + 0.08 * half, 0.08 * half))
        pen.include((right + 0.6 * half, 0))
        pen.text(pen.words("thickness"), (0, -1.25 * half), "right")
