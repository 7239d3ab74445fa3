"""Which formulas apply to a part, and what they give."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import verify.formulas.cross_hole as cross_hole
import verify.formulas.flat_bars as flat_bars
import verify.formulas.handbook as handbook
import verify.formulas.holes as holes
import verify.formulas.hyperboloid as hyperboloid
import verify.formulas.plates as plates
import verify.formulas.shafts as shafts
import verify.formulas.v_groove as v_groove
from verify.formulas.formula import Formula, evaluate
from verify.shapes import Shape
from verify.shapes.base import part_of

_BY_NAME = {
    name: formula
    for module in (cross_hole, flat_bars, handbook, holes, hyperboloid, plates, shafts, v_groove)
    for name, formula in vars(module).items()
    if isinstance(formula, Formula)
}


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
    gradient: float | None = None  # the source's own, in 1/mm

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


def beside(estimate: Estimate, kt: float, error: float) -> Estimate:
    deviation = estimate.kt / kt - 1
    return replace(estimate, deviation=deviation, unsafe=deviation < -error)


def estimates(shape: Shape, load: str | None = None) -> tuple[Estimate, ...]:
    """Kt by every formula that applies to the part, without solving it."""
    load, found = part_of(shape).load(load).name.replace("compression", "tension"), []
    for name in part_of(shape).formulas():
        if load in (formula := _BY_NAME[name]).loads:
            kt, in_range, gradient = evaluate(formula, load, part_of(shape).formula_inputs)
            found.append(
                Estimate(
                    formula.name,
                    float(kt),
                    formula.basis,
                    bool(in_range),
                    formula.source,
                    formula.range,
                    gradient=gradient and float(gradient),
                )
            )
    return tuple(found)
