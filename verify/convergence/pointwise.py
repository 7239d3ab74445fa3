"""The error of the stress at any point or under a gauge, and these as quantities to converge."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.convergence.constants import BESIDE
from verify.convergence.peak_readings import Doubtful
from verify.convergence.quantities import Order
from verify.elements.facets import in_space
from verify.recovery.gauges import Gauge, lay
from verify.recovery.images import fold
from verify.recovery.nearest import along_edge, nearest_facets, on_facets
from verify.recovery.probes import find, in_cells
from verify.recovery.superposed import Superposed
from verify.recovery.tensors import magnitude


class Errors(NamedTuple):
    """Of the stress tensor at some points, as its largest principal value; and where they lie in the modelled piece."""

    values: Floats
    cells: Ints
    places: Floats


def errors_inside(fine: Superposed, coarse: Superposed, points: Floats) -> Errors:
    """Two orders may agree at a point by chance, but not all round it too."""
    cells, reference, image = find(fine, points)
    corners = np.eye(fine.mesh.dim + 1, fine.mesh.dim)
    around = [reference, *(reference + BESIDE * (corner - reference) for corner in corners)]
    changes = [in_cells(fine, cells, at, image).stress - in_cells(coarse, cells, at, image).stress for at in around]
    return _errors(fine, changes, cells, points)


def errors_on_surface(fine: Superposed, coarse: Superposed, points: Floats) -> Errors:
    sides, shares, image = nearest_facets(fine, points)
    around = [shares, *(shares + BESIDE * (corner - shares) for corner in np.eye(fine.mesh.dim))]
    changes = [
        on_facets(fine, sides, at, image)[0].stress - on_facets(coarse, sides, at, image)[0].stress for at in around
    ]
    return _errors(fine, changes, sides.cells, points)


def _errors(fine: Superposed, changes: Sequence[Floats], cells: Ints, points: Floats) -> Errors:
    safety = (fine.mesh.order + 1) / 4  # as for the peak
    return Errors(safety * magnitude(np.array(changes)).max(axis=0), cells, in_space(fold(fine.first, points)[0]))


def gauge_points(field: Superposed, gauge: Gauge) -> tuple[Floats, bool]:
    """Some points of its grid, and whether these lie on the boundary, and not on a flat part's face."""
    grid = lay(field, gauge)
    on_face = field.first.kinematics.plane and bool(grid.normal[0, 0, 2])
    return np.unique(grid.position[::4, ::2].reshape(-1, 3), axis=0), not on_face


def gauge_error(fine: Superposed, coarse: Superposed, gauge: Gauge) -> float:
    """Of its reading, for a modulus of 1."""
    points, on_boundary = gauge_points(fine, gauge)
    errors = (errors_on_surface if on_boundary else errors_inside)(fine, coarse, points)
    return strain_error(fine, float(errors.values.mean()))


def strain_error(field: Superposed, stress_error: Any) -> Any:
    """The most that such an error of the stress can do to a strain."""
    return (1 + 2 * field.material.poisson) * stress_error


@dataclass(frozen=True, eq=False)
class AtPoints:
    points: Floats

    def read(self, order: Order) -> "PointsReading":
        return PointsReading(order, self.points)


@dataclass(frozen=True, eq=False)
class BelowPeak:
    depths: Floats

    def read(self, order: Order) -> "PointsReading":
        peak, normal = order.headline.peak().in_part(order.field)
        return PointsReading(order, along_edge(order.field, peak - self.depths[:, None] * normal, -normal))


@dataclass(frozen=True, eq=False)
class UnderGauge:
    gauge: Gauge
    _laid: list[tuple[Floats, bool]] = field(default_factory=list)  # on the first mesh, since that is slow

    def read(self, order: Order) -> "PointsReading":
        if not self._laid:
            self._laid.append(gauge_points(order.field, self.gauge))
        return PointsReading(order, *self._laid[0], averaged=True)


@dataclass(frozen=True, eq=False)
class PointsReading:
    """Its error counts against the peak."""

    order: Order
    points: Floats
    on_boundary: bool = False
    averaged: bool = False
    allowance: float = 1.0
    _known: dict[int, Errors] = field(default_factory=dict)

    def _errors(self, coarser: "PointsReading") -> Errors:
        if (key := coarser.order.field.mesh.order) not in self._known:
            estimate = errors_on_surface if self.on_boundary else errors_inside
            errors = estimate(self.order.field, coarser.order.field, self.points)
            values = strain_error(self.order.field, errors.values) if self.averaged else errors.values
            self._known[key] = errors._replace(values=values / self.order.headline.top)
        return self._known[key]

    def error_from(self, coarser: "PointsReading", safety: float) -> float:
        """With a safety factor of its own, so that it is the error that the result states."""
        values = self._errors(coarser).values
        return float(values.mean() if self.averaged else values.max())

    def doubtful(self, coarser: "PointsReading", allowed: float, tolerance: float) -> list[Doubtful]:
        errors, cells, places = self._errors(coarser)
        rows = (errors > allowed) & (self.error_from(coarser, 1) > allowed)
        return [Doubtful(places[rows], self.order.field.mesh.skeleton.corners[cells[rows]], errors[rows] / allowed)]
