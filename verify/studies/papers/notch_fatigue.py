"""Kamohara and Matake (1962), Tables 3 and 4: grooved CrMo bars in rotating bending. Stress is net, in kgf/mm²."""

import numpy as np

from verify.common.charts import Chart, Series
from verify.fatigue import notch
from verify.result import Result
from verify.results.record import kt_of
from verify.shapes import HyperbolicBar
from verify.solving import solve
from verify.studies.outcome import Outcome
from verify.studies.papers.data import from_strength, method_errors, prediction, prediction_table, read, test_series

CRITICAL_DISTANCE = 2 * 0.043  # mm: twice their ε0
# The plain limit, the yield or proof strength, and the tensile strength.
_STEELS = {"annealed": (28.0, 38.4, 67.4), "tempered": (41.0, 83.0, 97.0)}
_DIAMETER = 15.0  # assumed


def specimen(root_diameter: float, radius: float) -> Result:
    return solve(HyperbolicBar(diameter=_DIAMETER, depth=(_DIAMETER - root_diameter) / 2, radius=radius), "bending")


def groove_fatigue() -> Outcome:
    tests, outcome, remarks = read("kamohara-matake-fatigue"), Outcome(), {}
    curve = [specimen(10, radius) for radius in np.geomspace(4, 0.08, 10)]
    for steel, (plain, yielding, strength) in _STEELS.items():
        mine, distances = [test for test in tests if test["steel"] == steel], []
        for test in (test for test in mine if test["limit"]):
            result = specimen(test["root_diameter"], test["radius"])
            outcome.shown = outcome.shown or result
            cracks = test["limit"] == "crack strength"
            found = notch(
                result,
                fatigue_limit=plain,
                critical_distance=CRITICAL_DISTANCE,
                yield_strength=yielding if cracks else None,
            )
            limits = {f"{method.name.capitalize()} method": method.fatigue_limit for method in found.methods}
            limits = (
                {"Crack strength": found.methods[-1].fatigue_limit}
                if cracks
                else limits | from_strength(result, plain, strength, yielding)
            )
            for method, limit in limits.items():
                name = f"{method}, {steel}"
                outcome.rows.append(
                    prediction(
                        name,
                        "fatigue_limit",
                        limit,
                        test["stress"],
                        specimen=f"{test['specimen']:g}",
                        kt=kt_of(result),
                    )
                )
            if not cracks:
                distances.append(
                    notch(result, fatigue_limit=plain, notched_limit=test["stress"]).critical_distance or 0
                )
            elif found.branch_point and found.branch_point.kt:
                remarks[f"Crack strength, {steel}"] = (
                    f"The branch point comes out at Kt = {found.branch_point.kt:.1f}; "
                    f"the paper draws it at {4.3 if steel == 'annealed' else 4.2}."
                )
        origin = (
            "The paper fitted L to these same tests"
            if steel == "annealed"
            else "L is the annealed steel's, and no single one fits"
        )
        remarks[f"Point method, {steel}"] = (
            f"{origin}: they give L from {min(distances):.3f} to {max(distances):.3f} mm."
        )

        series = test_series("broken", mine, "printed_kt", "stress", 0)
        cracked = [test for test in mine if test["outcome"] == "cracked"]
        series.append(
            Series(
                "run-out with a stopped crack",
                [t["printed_kt"] for t in cracked],
                [t["stress"] for t in cracked],
                "run-out",
                1,
            )
        )
        along = [notch(result, fatigue_limit=plain, critical_distance=CRITICAL_DISTANCE).methods for result in curve]
        kts = [kt_of(result) for result in curve]
        series += [
            Series(along[0][i].name, kts, [methods[i].fatigue_limit for methods in along], "line", 2 + i)
            for i in range(2)
        ]
        untuned = [from_strength(result, plain, strength, yielding) for result in curve]
        series += [
            Series(name, kts, [each[name] for each in untuned], "dashed", 4 + i) for i, name in enumerate(untuned[0])
        ]
        series.append(Series("plain limit / Kt", kts, [plain / kt for kt in kts], "guide"))
        outcome.charts.append(
            (
                Chart(f"{steel.capitalize()} steel", "Kt", "amplitude (kgf/mm²)", series, "y"),
                "Every test against its printed Kt; arrows are run-outs.",
            )
        )
    outcome.findings = sorted(method_errors(outcome.rows, remarks), key=lambda finding: not finding.startswith("Point"))
    outcome.tables.append(prediction_table("Net fatigue limits in kgf/mm²", outcome.rows))
    return outcome
