"""The outcome of solving a lug."""

from dataclasses import asdict, dataclass
from typing import Any

from verify.result import Result


@dataclass(frozen=True)
class AroundBore:
    """Values round the bore, in degrees from the load line and in MPa."""

    angle: tuple[float, ...]
    pressure: tuple[float, ...]
    hoop_stress: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LugResult(Result):
    """A lug's result, which holds for its force alone. Angles are in degrees from the load line."""

    _NUMBERS = ("kt_bearing", "kt_at_90", "kt_tip", "peak_angle", "contact_half_angle", "peak_pressure")

    kt_bearing: float  # on force ÷ (hole · thickness)
    kt_at_90: float  # net, like the next
    kt_tip: float
    peak_angle: float
    contact_half_angle: float
    contact_zones: tuple[tuple[float, float], ...]
    peak_pressure: float  # MPa
    around_bore: AroundBore

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            **{name: getattr(self, name) for name in self._NUMBERS},
            "contact_zones": [list(zone) for zone in self.contact_zones],
            "around_bore": {name: list(values) for name, values in asdict(self.around_bore).items()},
        }
