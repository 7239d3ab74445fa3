"""Ikeda and Yamagishi (1970), Tables 4 to 7: aluminium lugs at 5% clearance. Stress is net, over the strength."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from verify.common.charts import Chart, Series
from verify.common.tables import Table, percent
from verify.common.units import KGF
from verify.fatigue import heywood
from verify.fatigue.lugs import ETA, papers_lug
from verify.result import LugResult
from verify.results.record import kt_of
from verify.solving import solve
from verify.studies.outcome import Outcome
from verify.studies.papers.data import method_errors, parity_chart, prediction, read

_MATERIALS = {"a": (45.0, 7442), "b": (26.07, 7270)}  # tensile strength and modulus in kgf/mm²
_LUGS = {"10H8TR": (10, 8), "10H8TS": (10, 8), "8H4TR": (8, 4), "8H6TR": (8, 6.5)}  # hole and thickness
_HEYWOOD_KT = 2.75


def _solved(name: str, material: str, net_stress: float) -> LugResult:
    hole, thickness = _LUGS[name]
    sizes = {"width": 2 * hole, "hole": hole, "height": hole, "thickness": thickness, "pin": 0.95 * hole}
    tip, force = "square" if name.endswith("S") else "round", net_stress * KGF * hole * thickness
    result = solve(papers_lug(**sizes, tip=tip, force=force, modulus=_MATERIALS[material][1] * KGF))
    return result


def lug_fatigue() -> Outcome:
    table, outcome = read("ikeda-yamagishi-fatigue"), Outcome()
    plain = {(row["material"], row["life"]): row["stress"] for row in table if row["specimen"] == "plain"}
    lugs = [row for row in table if row["specimen"] in _LUGS]
    for row in lugs:
        strength, life = _MATERIALS[row["material"]][0], row["life"]
        ratio = row["minimum"] / (row["stress"] * strength)
        result = _solved(row["specimen"], row["material"], row["stress"] * strength)
        outcome.shown = outcome.shown or result
        predictions = {
            f"Heywood, alloy {row['material']}": heywood(
                life=life, ratio=ratio, strength=strength * KGF, kt=_HEYWOOD_KT, hole=_LUGS[row["specimen"]][0]
            )
            / (strength * KGF),
            "η with their Kt": plain[row["material"], life] / (ETA * row["kt"]),
            "η with our Kt": plain[row["material"], life] / (ETA * kt_of(result)),
        }
        where = {"lug": f"{row['specimen']} ({row['material']})", "life": life}
        outcome.rows += [
            prediction(name, "max_stress", value, row["stress"], **where) for name, value in predictions.items()
        ]
    remarks = {
        "η with their Kt": "η was fitted to these same tests.",
        "η with our Kt": "Our Kt is lower than theirs, so η must not be used with it unscaled.",
    }
    outcome.findings = [
        *method_errors(outcome.rows, remarks),
        *_misprints(table, plain),
        _static(),
        *_tip_failures(outcome),
    ]
    outcome.charts = [
        parity_chart("Fatigue strength of the lugs", "maximum / tensile strength", outcome.rows),
        *(_sn_chart(lugs, material) for material in _MATERIALS),
    ]
    names = list(dict.fromkeys(row.name.partition(",")[0] for row in outcome.rows))
    cells: list[tuple[str, ...]] = [
        (
            three[0].where["lug"],
            f"{three[0].where['life']:.0e}",
            f"{three[0].reference:.3f}",
            *(f"{row.computed:.3f} ({percent(row.deviation or 0)})" for row in three),
        )
        for three in zip(*[iter(outcome.rows)] * 3, strict=True)
    ]
    outcome.tables.insert(
        0, Table("Maximum net stress over the tensile strength", ("lug", "life", "measured", *names), cells)
    )
    return outcome


def _sn_chart(lugs: list[dict[str, Any]], material: str) -> tuple[Chart, str]:
    mine, strength, lives = (
        [row for row in lugs if row["material"] == material],
        _MATERIALS[material][0] * KGF,
        np.geomspace(3e4, 2e7, 20),
    )
    series = [
        Series(
            name,
            [row["life"] for row in mine if row["specimen"] == name],
            [row["stress"] for row in mine if row["specimen"] == name],
            "joined",
        )
        for name in dict.fromkeys(row["specimen"] for row in mine)
    ]
    series.append(
        Series(
            "Heywood, 10 mm hole",
            lives,
            [heywood(life=n, ratio=0, strength=strength, kt=_HEYWOOD_KT, hole=10) / strength for n in lives],
            "dashed",
            6,
        )
    )
    caption = "The paper tabulates its faired S-N curves, not single tests, so there are no run-outs to mark."
    return Chart(f"Alloy {material}", "life (cycles)", "maximum / tensile strength", series, "x"), caption


def _misprints(table: list[dict[str, Any]], plain: dict[tuple[str, float], float]) -> Iterator[str]:
    misfits = []
    for row in (row for row in table if row["kf"]):
        off = {
            "Kf": row["kf"] * row["stress"] / plain[row["material"], row["life"]],
            "η": row["eta"] * row["kt"] / row["kf"],
        }
        misfits += [
            f"{name} of {row['specimen']} ({row['material']}) at {row['life']:.0e} by {percent(ratio - 1)}"
            for name, ratio in off.items()
            if abs(ratio - 1) > 0.01
        ]
    yield f"In Table 6, {len(misfits)} cells miss Kf = plain ÷ lug or η = Kf ÷ α by more than 1%: {'; '.join(misfits)}."


def _static() -> str:
    rows, shares = read("ikeda-yamagishi-static"), []
    for key in dict.fromkeys((row["specimen"], row["material"]) for row in rows if row["specimen"] in _LUGS):
        shares.append(
            np.mean([row["strength"] for row in rows if (row["specimen"], row["material"]) == key])
            / _MATERIALS[key[1]][0]
        )
    return (
        f"Statically the lugs bore {min(shares):.0%} to {max(shares):.0%} of the tensile strength on the net "
        "section, where Heywood's formula, as used here, takes 100%."
    )


def _tip_failures(outcome: Outcome) -> Iterator[str]:
    cells: list[tuple[str, ...]] = []
    shares = []
    for row in read("ikeda-yamagishi-tip-failures"):
        result = _solved(row["specimen"], "a", row["stress"] * _MATERIALS["a"][0])
        shares.append(result.kt_tip / kt_of(result))
        cells.append(
            (
                f"{row['specimen']} no. {row['number']:g}",
                f"{row['stress']:g}",
                f"{row['life']:.3g}",
                f"{kt_of(result):.2f}",
                f"{result.kt_tip:.2f}",
            )
        )
    outcome.tables.append(
        Table(
            "The lugs that broke at the tip",
            ("lug", "maximum / strength", "life", "Kt on the bore", "Kt at the tip"),
            cells,
        )
    )
    yield (
        f"In the {len(shares)} lugs that broke at the tip, the tip's stress is {min(shares):.0%} to "
        f"{max(shares):.0%} of the bore's: high, but the elastic peak alone does not predict those failures."
    )
