"""Ōno and Yoshimatsu (1967), Tables 7 to 9: gauges beside the hole of a thin tube in bending."""

import math
from typing import Any, cast

import numpy as np

from verify.common.arrays import Floats
from verify.common.charts import Chart, Series
from verify.common.tables import Table
from verify.recovery.gauges import Gauge
from verify.result import Result
from verify.results.record import scale_of
from verify.shapes import HoledTube
from verify.shapes.holed_tube import HoledTubePart
from verify.solving import solve
from verify.studies.outcome import Comparison, Outcome
from verify.studies.papers.data import read

TUBES = {
    "A": HoledTube(diameter=104, bore=100, hole=27.2, hole_length=17.6, corner=6),
    "B": HoledTube(diameter=104, bore=100, hole=17.6, hole_length=27.2, corner=6),
    "C": HoledTube(diameter=104, bore=100, hole=17.6),
}
DISTANCES = (0.0, 0.5, 1.0, 1.5)
_GAUGE_LENGTH = 1.0
_ON_THE_SURFACE = 0.004  # mm: a gauge at the edge lies on the outer surface, not in the hole
# Shares of the outline: 0 to 1 is the side along the axis, 1 to 2 the corner's arc, and 2 to 3 the end.
_SPOTS: dict[str, Any] = {"peak": np.linspace(1, 1.5, 11), "side": [0.0], "end": [3.0]}


def edge_gauge(tube: HoledTube, share: float, distance: float, length: float = _GAUGE_LENGTH) -> Gauge:
    """A gauge on the outer surface, along the hole's edge and at a distance from it."""
    radius = HoledTubePart(tube).hole.radius
    side, end = HoledTubePart(tube).hole.length / 2 - radius, tube.hole / 2 - radius
    angle = math.pi / 2 * min(max(share - 1, 0), 1)
    reach = radius + max(distance, _ON_THE_SURFACE)
    y, z = side * min(share, 1) + reach * math.sin(angle), end * min(3 - share, 1) + reach * math.cos(angle)
    x = math.sqrt(tube.diameter**2 / 4 - z**2)
    return Gauge(at=(x, y, z), direction=(z / x * math.sin(angle), math.cos(angle), -math.sin(angle)), length=length)


def ratios(result: Result, shares: Any, distance: float, length: float = _GAUGE_LENGTH) -> Floats:
    """Readings over the strain that beam theory gives far from the hole."""
    tube = cast(HoledTube, result.shape)
    return np.array([result.gauge(edge_gauge(tube, share, distance, length)) for share in shares]) / scale_of(result)


def tube_strains() -> Outcome:
    readings, outcome, cells = read("ono-yoshimatsu-strains"), Outcome(), list[tuple[str, ...]]()
    for name, tube in TUBES.items():
        # Converged under the gauges whose readings are compared.
        shares = (*_SPOTS["peak"][::2], *_SPOTS["side"], *_SPOTS["end"])
        result = solve(
            tube, "bending", gauges=[edge_gauge(tube, share, away) for share in shares for away in DISTANCES]
        )
        outcome.shown = outcome.shown or result
        away, mine = [], [row for row in readings if row["tube"] == name]
        for colour, position in enumerate(dict.fromkeys(row["position"] for row in mine)):
            rows = [row for row in mine if row["position"] == position]
            measured, spot = np.array([row["ratio"] for row in rows]), rows[0]["assumed_place"]
            curve = [float(max(ratios(result, _SPOTS[spot], distance), key=abs)) for distance in DISTANCES]
            error = max(
                result.plus_minus.gauge(edge_gauge(tube, _SPOTS[spot][0], away)) for away in DISTANCES
            ) / scale_of(result)
            mean, low, high = float(measured.mean()), min(curve), max(curve)
            verdict = "inside" if low <= mean <= high else "OUTSIDE"
            outside = int(((measured < low) | (measured > high)).sum())
            scatter = f"{measured.min():.2f} to {measured.max():.2f}" if len(measured) > 1 else "one reading"
            label = f"tube {name}, gauge {position:g} ({spot})"
            outcome.findings.append(
                f"The mean of {label} is {mean:.2f} ({scatter}), {verdict} the model's band of {low:.2f} to "
                f"{high:.2f} (± {max(error, 0.001):.3f}); {outside} of {len(measured)} readings fall outside."
            )
            cells.append((label, f"{mean:.2f}", scatter, " / ".join(f"{value:.2f}" for value in curve), verdict))
            for row in rows:
                where = {"tube": name, "position": position, "load_kgf": row["load_kgf"] or "not given"}
                nearest = min(max(row["ratio"], low), high)
                outcome.rows.append(
                    Comparison(
                        name="reading against the nearest value of its band",
                        quantity="gauge",
                        where=where,
                        computed=nearest,
                        error=error / abs(nearest),
                        reference=row["ratio"],
                    )
                )
            away += [
                Series(f"model, {spot}", DISTANCES, curve, "joined", colour),
                Series(
                    f"gauge {position:g}, all loads",
                    DISTANCES,
                    None,
                    "band",
                    colour,
                    ([measured.min() - 0.01] * 4, [measured.max() + 0.01] * 4),
                ),
                Series("", DISTANCES, [mean] * 4, "dashed", colour),
            ]
        highest = np.mean([row["ratio"] for row in mine if row["assumed_place"] == "peak"])
        outcome.findings.append(
            f"The true peak of tube {name} is {result.kt_gross:.2f} times the remote stress, "
            f"{result.peak.where}; the best gauge reads {highest / result.kt_gross:.0%} of it."
        )
        caption = (
            "Strain away from the edge. Dashed lines and shading are the measured mean and scatter, "
            "at a distance that is not known."
        )
        outcome.charts += [
            (
                _around(result, name),
                "Strain along the edge, from the middle of the hole's side to the middle of its end.",
            ),
            (
                Chart(
                    f"Tube {name}: away from the hole", "distance from the edge (mm)", "strain / remote strain", away
                ),
                caption,
            ),
        ]
    outcome.findings.sort(key=lambda finding: "OUTSIDE" not in finding)
    outcome.tables.append(
        Table(
            "Ratios to the remote gauge",
            ("gauge", "measured", "scatter", "model at 0 / 0.5 / 1 / 1.5 mm", "band"),
            cells,
        )
    )
    return outcome


def _around(result: Result, name: str) -> Chart:
    tube = TUBES[name]
    lengths = np.cumsum(
        [
            0,
            HoledTubePart(tube).hole.length / 2 - HoledTubePart(tube).hole.radius,
            math.pi / 2 * HoledTubePart(tube).hole.radius,
            tube.hole / 2 - HoledTubePart(tube).hole.radius,
        ]
    )
    along = np.linspace(0, lengths[-1], 25)
    shares = np.interp(along, lengths + 1e-9 * np.arange(4), np.arange(4))
    series = [
        Series(f"{distance:g} mm from the edge", along, ratios(result, shares, distance)) for distance in (0.0, 1.5)
    ]
    series.append(Series("true peak stress", along[[0, -1]], [result.kt_gross] * 2, "guide"))
    return Chart(f"Tube {name}: around the hole", "distance along the edge (mm)", "strain / remote strain", series)
