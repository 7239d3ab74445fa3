"""Ōno and Yoshimatsu (1967), Tables 4, 6 and 10: holed tubes in rotating bending. Stress is gross, in kgf/mm²."""

from verify.common.charts import Chart, Series
from verify.common.units import KGF
from verify.fatigue import notch
from verify.fatigue.notches import cross_hole_factor
from verify.results.record import kt_of
from verify.shapes import HoledTube
from verify.solving import solve
from verify.studies.outcome import Outcome
from verify.studies.papers.data import (
    from_strength,
    method_errors,
    parity_chart,
    prediction,
    prediction_table,
    read,
    test_series,
)
from verify.studies.papers.tube_strains import TUBES

_FITTED = "II, one hole"


def tube_fatigue() -> Outcome:
    tubes = {row["series"]: row for row in read("ono-yoshimatsu-limits")}
    results = {
        name: solve(
            HoledTube(diameter=row["diameter"], bore=row["bore"], hole=row["hole"], through=row["through"]), "bending"
        )
        for name, row in tubes.items()
    }
    outcome, tests = Outcome(shown=results[_FITTED]), read("ono-yoshimatsu-fatigue")
    fitted = tubes[_FITTED]
    to_net = {name: result.kt_gross / kt_of(result) for name, result in results.items()}
    distance = notch(
        results[_FITTED], fatigue_limit=fitted["plain_limit"], notched_limit=fitted["limit"] * to_net[_FITTED]
    ).critical_distance
    for name, row in tubes.items():
        plain, result = row["plain_limit"], results[name]
        factors = {
            "Formula (2)": cross_hole_factor(row["diameter"], row["hole"], row["strength"] * KGF),
            "Kt as Kf": kt_of(result),
        }
        factors |= {method: plain / limit for method, limit in from_strength(result, plain, row["strength"]).items()}
        if name.startswith("II") and name != _FITTED:
            factors["Point method"] = notch(result, fatigue_limit=plain, critical_distance=distance).methods[0].kf
        outcome.rows += [
            prediction(method, "fatigue_limit", plain / kf / to_net[name], row["limit"], series=name)
            for method, kf in factors.items()
        ]
    remark = (
        f"Its L = {distance:.2f} mm was fitted to the same steel with one hole, "
        "so only the through hole is a prediction."
    )
    outcome.findings = method_errors(outcome.rows, {"Point method": remark})

    large = {name: solve(TUBES[name], "bending").kt_gross for name in "AB"}
    broke = min(test["stress"] for test in tests if test["series"] == "A" and test["outcome"] == "broken")
    lasted = max(test["stress"] for test in tests if test["series"] == "B")
    outcome.findings.append(
        f"Large tube A broke from {broke:g} kgf/mm² up, a true peak of {broke * large['A']:.1f}; "
        f"B ran out at {lasted:g}, a peak of "
        f"{lasted * large['B']:.1f}. That agrees in order, "
        "but without a plain limit for their steel it tests no method."
    )
    outcome.charts.append(parity_chart("Fatigue limits of the small tubes", "kgf/mm²", outcome.rows))
    for title, prefixes in {"Steel I": ("I,",), "Steel II": ("II,",), "Large tubes": ("A", "B")}.items():
        names = dict.fromkeys(test["series"] for test in tests if test["series"].startswith(prefixes))
        series: list[Series] = []
        for colour, name in enumerate(names):
            series += test_series(
                name, [test for test in tests if test["series"] == name], "million_cycles", "stress", colour
            )
        outcome.charts.append(
            (
                Chart(title, "million cycles", "gross amplitude (kgf/mm²)", series, "x"),
                "The tests; arrows are run-outs.",
            )
        )
    outcome.tables.append(prediction_table("Gross fatigue limits in kgf/mm²", outcome.rows))
    return outcome
