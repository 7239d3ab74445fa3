"""A lug loaded by a pin."""

from dataclasses import dataclass

from verify.common.errors import InputError
from verify.model.inputs import Choice, Number, Switch, declare, length
from verify.shapes.base import Parameters, Shape

_LIGHTEST = 1e8  # clearance or interference over the bearing strain


@dataclass(frozen=True, kw_only=True)
class Lug(Shape):
    """A flat lug pulled by a frictionless pin with a clearance or an interference. Its Kt depends on the force."""

    name = "lug"
    model = "plane-stress"
    loads = ("pin",)
    net_section = "force ÷ ((width − hole) · thickness)"
    gross_section = "force ÷ (width · thickness)"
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

    @property
    def _bearing_stress(self) -> float:
        return self.force / (self.hole * self.thickness)

    @property
    def _net_stress(self) -> float:
        return self.force / ((self.width - self.hole) * self.thickness)

    @property
    def _clearance(self) -> float:
        return (self.hole - self.pin) / self.hole

    def _check(self) -> None:
        if self.hole >= self.width:
            raise InputError(f"hole = {self.hole:g} breaks through the sides: give less than {self.width:g}.")
        if self.height <= self.hole / 2:
            raise InputError(
                f"height = {self.height:g} lets the hole break through the tip: give more than {self.hole / 2:g}."
            )
        self._limit("hole", self.hole, 1e-4, 0.96)
        self._limit("height", self.height, 0.52 * self.hole / self.width, 20)
        if not -0.05 - 1e-9 <= self._clearance <= 0.2 + 1e-9:
            raise InputError(
                f"pin = {self.pin:g} is too far from the hole's size for small displacements: "
                f"give {0.8 * self.hole:g} to {1.05 * self.hole:g}."
            )
        if self.rigid_pin == (self.pin_modulus is not None):
            raise InputError("A lug needs either pin_modulus or rigid_pin, and not both.")
        if self.pin_modulus is not None and self.pin_modulus < 1e-3 * self.modulus:
            raise InputError(
                f"pin_modulus = {self.pin_modulus:g} MPa is too soft for this lug: "
                f"give at least {1e-3 * self.modulus:g}."
            )
        if (excess := abs(self._clearance) * self.modulus / self._bearing_stress / _LIGHTEST) > 1:
            raise InputError(
                f"force = {self.force:g} is past the limit of a light load: give at least {self.force * excess:.2g}."
            )

    def _read_tolerance(self, tolerance: object) -> float:
        return super()._read_tolerance(5e-3 if tolerance is None else tolerance)

    def _parameters(self, load: str) -> Parameters:
        outline = self._scaled({"width": self.width, "hole": self.hole, "height": self.height})
        return outline | {"square": float(self.tip == "square")}

    def _net_over_gross(self, load: str) -> float:
        return self.width / (self.width - self.hole)
