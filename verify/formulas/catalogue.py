"""Which formulas apply to a part, and what they give."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from verify.formulas import handbook
from verify.formulas.cross_hole import ono, peterson_cross_hole
from verify.formulas.formula import Formula, within
from verify.formulas.hyperboloid import DEEP, neuber
from verify.formulas.v_groove import noda
from verify.shapes import HoledStrip, HoledTube, HyperbolicBar, Lug, NotchedBar, NotchedStrip, Shape, ShoulderedBar


@dataclass(frozen=True)
class Estimate:
    """What one formula says of one part."""

    name: str
    kt: float
    basis: str
    in_range: bool
    source: str
    range: str
    deviation: float | None = None  # formula ÷ FE − 1
    unsafe: bool | None = None  # below the FE value by more than that value's error

    def _beside(self, kt: float, error: float) -> "Estimate":
        deviation = self.kt / kt - 1
        return replace(self, deviation=deviation, unsafe=deviation < -error)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


def _formulas_for(shape: Shape) -> list[Formula]:
    match shape:
        case NotchedBar(bore=0):
            deep = within(2 * shape.depth / shape.diameter, DEEP, 1)
            return [noda, handbook.peterson_groove, *([neuber] if deep else [])]
        case HyperbolicBar():
            return [neuber]
        case ShoulderedBar():
            return [handbook.peterson_shoulder]
        case NotchedStrip():
            return [handbook.peterson_notched_strip]
        case HoledStrip():
            return [handbook.peterson_holed_strip]
        case HoledTube():
            return [ono] * (shape._length <= shape.hole) + [peterson_cross_hole] * (shape.through and shape._round)
        case Lug():
            return [handbook.peterson_lug]
    return []


def estimates(shape: Shape, load: str | None = None) -> tuple[Estimate, ...]:
    """Kt by every formula that applies to the part, without solving it."""
    load = shape._read_load(load)
    found = []
    for formula in _formulas_for(shape):
        if load in formula.loads:
            inputs = {name: value for name, value in shape.inputs.items() if name in formula._names}
            kt, in_range = formula._with_range(load, inputs)
            found.append(
                Estimate(formula.name, float(kt), formula.basis, bool(in_range), formula.source, formula.range)
            )
    return tuple(found)
