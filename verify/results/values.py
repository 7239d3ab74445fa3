"""Values anywhere in a result's field, and their errors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verify.common.arrays import Floats
from verify.common.errors import InputError, shown
from verify.common.units import to_array, to_positive
from verify.convergence.constants import ROUNDING
from verify.convergence.pointwise import errors_inside, gauge_error, strain_error
from verify.elements.facets import in_space
from verify.recovery.gauges import Gauge
from verify.recovery.nearest import along_edge
from verify.results.record import Record, in_mpa, scale_of, solution_of

MOST_POINTS = 1_000_000


class PlusMinus:
    """The estimated errors of what the result's methods of the same names give, one for each point."""

    def __init__(self, result: Record) -> None:
        self._result, self._orders = result, solution_of(result).both_orders
        self._least = ROUNDING * ((result.peak_stress if in_mpa(result) else result.kt_gross) or 1)

    def stress(self, points: ArrayLike, nominal: float = 1.0) -> Floats:
        """It holds for every component, and for the principal stresses."""
        places = as_points(points)
        errors = np.maximum(errors_inside(*self._orders, places.reshape(-1, 3)).values, self._least)
        return abs(scale_of(self._result, nominal)) * errors.reshape(places.shape[:-1])[()]

    def strain(self, points: ArrayLike, nominal: float = 1.0, modulus: float = 1.0) -> Floats:
        return strain_error(self._orders[0], self.stress(points, nominal)) / to_positive("modulus", modulus, "MPa")

    def path(self, start: ArrayLike, end: ArrayLike, count: int = 101, nominal: float = 1.0) -> Floats:
        """Of the stress."""
        return self.stress(path_points(start, end, count), nominal)

    def below_root(self, depth: ArrayLike, nominal: float = 1.0) -> Floats:
        return self.stress(points_below(self._result, depth), nominal)

    def gauge(self, gauge: Gauge, nominal: float = 1.0, modulus: float = 1.0) -> float:
        error = max(gauge_error(*self._orders, as_gauge(gauge)), self._least)
        return error * abs(scale_of(self._result, nominal)) / to_positive("modulus", modulus, "MPa")


def points_below(result: Record, depth: ArrayLike) -> Floats:
    depths, solution = as_lengths("depth", depth), solution_of(result)
    points = along_edge(solution.field, solution.peak + depths.reshape(-1, 1) * solution.inward, solution.inward)
    return points.reshape(*depths.shape, 3)


def path_points(start: ArrayLike, end: ArrayLike, count: int) -> Floats:
    if not isinstance(count, int | np.integer) or not 2 <= count <= MOST_POINTS:
        raise InputError(f"count = {count} is not a whole number from 2 to {MOST_POINTS:,}.")
    return np.linspace(as_points(start), as_points(end), count)


def as_gauge(gauge: Any) -> Gauge:
    if not isinstance(gauge, Gauge):
        raise InputError(f"{shown(gauge)} is not a gauge: give verify.Gauge(at=..., direction=..., length=...).")
    return gauge


def as_lengths(name: str, values: ArrayLike) -> Floats:
    array = to_array(name, values, "mm")
    if not np.isfinite(array).all() or not 0 < array.size <= 3 * MOST_POINTS:
        raise InputError(f"{name} must hold finite numbers, for 1 to {MOST_POINTS:,} points.")
    return array


def as_points(points: ArrayLike) -> Floats:
    array = as_lengths("points", points)
    if array.shape[-1:] not in ((2,), (3,)):
        raise InputError("A point is (x, y, z), or (x, y) where z is 0.")
    return in_space(array)
