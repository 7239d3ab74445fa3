"""Points, gauges and a yield strength: what a user asks for besides the peak."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import InputError
from verify.convergence.pointwise import AtPoints, BelowPeak, UnderGauge
from verify.convergence.quantities import Quantity
from verify.recovery.gauges import Gauge
from verify.recovery.tensors import largest_principal, von_mises
from verify.result import Result
from verify.results.entries import GaugeReading, PointStress
from verify.results.values import as_gauge, as_lengths, as_points

R = TypeVar("R", bound=Result)
_MOST = 10_000


class Asked(NamedTuple):
    points: Floats = np.zeros((0, 3))
    gauges: tuple[Gauge, ...] = ()
    depths: Floats = np.zeros(0)

    @classmethod
    def read(cls, points: Any, gauges: Any, depths: Any) -> "Asked":
        asked = cls(
            cls().points if points is None else as_points(points).reshape(-1, 3),
            tuple(map(as_gauge, gauges if isinstance(gauges, list | tuple) else [gauges])),
            cls().depths if depths is None else as_lengths("depths", depths).ravel(),
        )
        if len(asked.points) + len(asked.gauges) + len(asked.depths) > _MOST:
            raise InputError(f"A solve converges up to {_MOST:,} points and gauges: ask for fewer.")
        return asked

    def quantities(self) -> Iterator[tuple[str, Quantity]]:
        if len(self.points):
            yield "the stress at the points", AtPoints(self.points)
        if len(self.depths):
            yield "the stress below the peak", BelowPeak(self.depths)
        for number, gauge in enumerate(self.gauges, 1):
            yield f"gauge {number}", UnderGauge(gauge)

    def answered(self, result: R) -> R:
        if not len(self.points) and not self.gauges:
            return result
        points = []
        if len(self.points):
            stress, errors = result.stress(self.points), result.plus_minus.stress(self.points)
            numbers = np.c_[self.points, largest_principal(stress), von_mises(stress)].tolist()
            points = [
                PointStress(x, y, z, principal, equivalent, tuple(map(tuple, tensor)), error)
                for (x, y, z, principal, equivalent), tensor, error in zip(
                    numbers, stress.tolist(), errors.tolist(), strict=True
                )
            ]
        gauges = (
            GaugeReading(g.at[0], g.at[1], g.at[2], result.gauge(g), result.plus_minus.gauge(g)) for g in self.gauges
        )
        return replace(result, points=tuple(points), gauges=tuple(gauges))


def against_yield(strength: float | None, largest: float, notes: list[str]) -> dict[str, Any]:
    """A result's fields for the largest von Mises stress on the part's surface. A warning joins the notes."""
    if strength is None:
        return {}
    if largest > strength:
        notes.append(
            f"WARNING: the elastic von Mises stress of {largest:.4g} MPa is past the yield strength of "
            f"{strength:g} MPa, "
            "so the part yields there: its true stress is lower, and its strain higher."
        )
    return {"yield_strength": strength, "yield_margin": strength / largest - 1}
