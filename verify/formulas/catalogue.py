"""Which formulas apply to a part, and what they give."""

import re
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
from verify.formulas.families import FAMILIES
from verify.formulas.formula import Formula, evaluate
from verify.formulas.kt_fit import fit_of
from verify.shapes import Shape
from verify.shapes.base import part_of

BY_NAME = {
    name: formula
    for module in (cross_hole, flat_bars, handbook, holes, hyperboloid, plates, shafts, v_groove)
    for name, formula in vars(module).items()
    if isinstance(formula, Formula)
} | {f"kt_fit_{name}": fit_of(name) for name in FAMILIES}
UNSAFE_BEYOND = 0.01  # no chart is read more finely, so a formula that is low by less is not called unsafe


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

    @property
    def clearly_unsafe(self) -> bool:
        """Whether it is called unsafe in words: low by more than 1%, and by more than the solution's error."""
        return bool(self.unsafe) and (self.deviation or 0) < -UNSAFE_BEYOND

    @property
    def caveat(self) -> str:
        """What a finding against this formula must admit."""
        doubts = {
            "Its range is our assumption, at least in part.": "assumed" in self.range,
            "Its nominal stress is our assumption.": "assumed" in self.source,
            "It rests on one transcription.": bool(re.search(r"\b(one|a) (public )?transcription", self.source)),
            "It is our reconstruction from a damaged print.": "reconstruction" in self.source,
        }
        return " ".join(text for text, applies in doubts.items() if applies)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


def beside(estimate: Estimate, kt: float, error: float) -> Estimate:
    deviation = estimate.kt / kt - 1
    return replace(estimate, deviation=deviation, unsafe=deviation < -error)


def estimates(shape: Shape, load: str | None = None) -> tuple[Estimate, ...]:
    """Kt by every formula that applies to the part, without solving it."""
    load, found = part_of(shape).load(load).name.replace("compression", "tension"), []
    for name in part_of(shape).formulas():
        if load in (formula := BY_NAME[name]).loads:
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


def spreadsheet_lines(shape: Shape, load: str) -> dict[str, tuple[tuple[str, ...], str]]:
    """By the formula's name: the inputs that go in the cells from A2 on, and the line."""
    load, found = load.replace("compression", "tension"), (BY_NAME[name] for name in part_of(shape).formulas())
    return {each.name: (each.cells, line) for each in found if load in each.loads and (line := each.spreadsheet(load))}
