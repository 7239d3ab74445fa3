"""Hold each `kt-fit` to new solutions, of parts that neither made it nor gave its stated error."""

from verify.formulas import estimates
from verify.formulas.families import FAMILIES, calculate
from verify.formulas.kt_fit import NAME
from verify.shapes import make_shape
from verify.shapes.base import part_of
from verify.solving import solve
from verify.studies.atlas.points import scattered
from verify.studies.outcome import Comparison, Outcome

_PARTS = {"solid": 1, "other": 4}
_SOLID_TOLERANCE = 0.01


def fresh_checks() -> Outcome:
    outcome = Outcome()
    for family in FAMILIES.values():
        shapes = [make_shape(family.shape, part) for part in scattered(family, "fresh", 12)]
        solid = shapes[0].model == "solid"
        inside = [shape for shape in shapes if family.covers(part_of(shape).formula_inputs)]
        for shape in inside[: _PARTS["solid" if solid else "other"]]:
            where = {each.symbol: float(calculate(each.text, part_of(shape).formula_inputs)) for each in family.ratios}
            for result in solve(shape, list(family.loads), tolerance=_SOLID_TOLERANCE if solid else None):
                fit, quantity = next(x for x in estimates(shape, result.load) if x.name == NAME), f"kt_{family.basis}"
                kt = getattr(result, quantity)
                outcome.rows.append(
                    Comparison(
                        name=f"{family.shape} in {result.load}",
                        quantity=quantity,
                        where=where,
                        inputs={"shape": shape.name, "load": result.load, **shape.inputs},
                        computed=kt,
                        error=result.error,
                        reference=fit.kt,
                        allowed=family.target * kt,
                        in_range=fit.in_range,
                        problem="" if result.converged else "The solve did not converge.",
                    )
                )
    return outcome
