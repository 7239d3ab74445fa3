"""Find the largest stress on a surface."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Bools, Floats, Ints
from verify.elements.lagrange import lattice
from verify.elements.mesh import derivatives, invert
from verify.elements.skeleton import Sides
from verify.fem.boundary import Mirror
from verify.fem.field import Field, Samples
from verify.recovery.probes import on_meridian, revolve
from verify.recovery.tensors import largest_principal, sense_of

Measure = Callable[[Floats], Floats]
_RIVALS = 3  # facets searched closely, besides the best
_CLOSE = {2: 0.998, 3: 0.98}  # if they come this close to it
_NEARLY = 0.01  # below the peak
_ZOOMS = {2: (48,), 3: (6, 6)}


def principal_magnitude(stress: Floats) -> Floats:
    return np.abs(largest_principal(stress))


class Spot(NamedTuple):
    """A point on a facet, with the measure's value there."""

    value: float
    side: Sides
    shares: Floats
    position: Floats
    normal: Floats


class SurfaceStress:
    """A measure of stress on a fixed grid over some facets, so that two orders compare point by point."""

    def __init__(self, field: Field, sides: Sides, divisions: int | None = None) -> None:
        self.field, self.sides = field, sides
        self.measure: Measure = principal_magnitude
        self._peak: Spot | None = None
        self._divisions = divisions or (16 if field.mesh.dim == 2 else 6)
        self._grid = lattice(field.mesh.dim - 1, self._divisions) / self._divisions
        self.samples, self._normals = self._sample(slice(None), self._grid)
        self.values = self.measured(self.samples)
        self._on_planes = sum((self._on(mirror, self.samples.position) for mirror in field.mirrors), 0 * self.values)

    def _on(self, mirror: Mirror, positions: Floats) -> Bools:
        return np.abs(positions[..., mirror.axis] - mirror.position) < 1e-13 * self.field.mesh.size

    def _sample(self, rows: Ints | slice, shares: Floats) -> tuple[Samples, Floats]:
        samples, normals, trusted = self.field.on_surface(self.sides.take(rows), shares)
        samples.stress[~trusted] = 0
        return samples, normals

    def measured_by(self, measure: Measure) -> "SurfaceStress":
        other = copy(self)
        other.measure, other._peak = measure, None
        other.values = other.measured(self.samples)
        return other

    def measured(self, samples: Samples) -> Floats:
        return self.measure(on_meridian(self.field, samples).stress)

    def off_meridian(self) -> float:
        """The largest value at other angles round a bent bar, or 0 if its shear is too small for that to be higher."""
        shear = np.abs(self.samples.stress[..., 2, :2]).max()
        if self.field.kinematics.name != "harmonic" or shear < 0.2 * self.values.max():
            return 0.0
        angles = np.radians(np.arange(15, 91, 15))[:, None, None]
        return float(self.measure(revolve(self.field, self.samples, angles).stress).max())

    def peak(self) -> Spot:
        """The largest value, sought between the grid's points too."""
        if self._peak is None:
            self._peak = self._search()
        return self._peak

    def _search(self) -> Spot:
        tops, dim = self.values.max(axis=1), self.field.mesh.dim
        best = np.argsort(-tops)[: 1 + _RIVALS]
        best = best[tops[best] >= _CLOSE[dim] * tops[best[0]]]
        columns = self.values[best].argmax(axis=1)
        if dim == 2 and len(best) == 1 and self._on_planes[best[0], columns[0]]:
            return self._spot(best[0], columns[0], float(tops[best[0]]))  # by symmetry, the stress is level there
        centre, reach = self._grid[columns], 1 / self._divisions
        for divisions in _ZOOMS[dim]:
            pattern = np.vstack([np.zeros(dim), dim * lattice(dim - 1, divisions) / divisions - 1])
            shares = np.clip(centre[:, None] + reach * pattern, 0, None)
            shares /= shares.sum(axis=-1, keepdims=True)
            samples, normals = self._sample(best, shares)
            values = self.measured(samples)
            centre, reach = shares[np.arange(len(best)), values.argmax(axis=1)], reach * dim / divisions
        at = np.unravel_index(values.argmax(), values.shape)
        return Spot(float(values[at]), self.sides.take(best[[at[0]]]), shares[at], samples.position[at], normals[at])

    def settled(self, peak: Spot, error: float) -> Spot:
        """The peak, moved onto a plane of symmetry if the stress there is the same within the error."""
        score = np.where(self.values >= peak.value * (1 - error), self._on_planes + self.values / (2 * peak.value), 0)
        row, column = divmod(int(score.argmax()), score.shape[1])
        return peak if score[row, column] < 1 else self._spot(row, column, peak.value)

    def _spot(self, row: int, column: int, value: float) -> Spot:
        """A point of the grid, put exactly on the planes of symmetry that it touches."""
        position, normal = self.samples.position[row, column].copy(), self._normals[row, column].copy()
        for mirror in self.field.mirrors:
            if self._on(mirror, position):
                position[mirror.axis], normal[mirror.axis] = mirror.position, 0
        return Spot(value, self.sides.take([row]), self._grid[column], position, normal / np.linalg.norm(normal))

    def error_from(self, coarser: "SurfaceStress", safety: float) -> float:
        """How far the peak of any named notch may be off, over the highest peak."""
        parts = [self.part(name).facet_errors(coarser.part(name), safety).max() for name in self.notches]
        return float(max([self.facet_errors(coarser, safety).max(), *parts]) / self.values.max())

    def facet_errors(self, coarser: "SurfaceStress", safety: float) -> Floats:
        """How much each facet may move this survey's peak.

        Two peak values can agree by chance; two stress profiles over the whole facet of the peak rarely do. An
        ill-shaped tetrahedron can stall for an order, so in a solid all that is nearly as high counts in full too.
        Any other point counts as far as its own error could lift it above the peak.
        """
        errors, top = safety * np.abs(self.values - coarser.values), self.values.max(axis=1).argmax()
        shortfall = self.values.max() - self.values
        shortfall[top] = 0
        if self.field.mesh.dim == 3:
            shortfall[shortfall < _NEARLY * self.values.max()] = 0
        return (errors - shortfall).max(axis=1)

    @property
    def notches(self) -> list[str]:
        """The groups whose peaks are reported one by one."""
        return [name for name in self.field.mesh.groups if name.startswith("notch ")]

    def part(self, group: str) -> "SurfaceStress":
        """The same survey on one group's facets alone."""
        rows = self.field.mesh.skeleton.rows_in((group,), self.sides) >= 0
        part = copy(self)
        part.sides, part.values, part._normals = self.sides.take(rows), self.values[rows], self._normals[rows]
        part._on_planes, part._peak = self._on_planes[rows], None
        part.samples = Samples(*(array[rows] for array in self.samples))
        return part


def relative_gradient(field: Field, spot: Spot) -> float:
    """How fast the peak's principal stress falls along the inward normal, over that stress."""
    mesh, step = field.mesh, 1e-3
    point = mesh.side_points(spot.side, spot.shares[None])
    inverse = invert(derivatives(mesh.element.tabulate(point), mesh.nodes[spot.side.cells]))[0][0, 0]
    outwards = spot.normal[: mesh.dim] @ inverse
    distance = step / np.linalg.norm(outwards)
    stress = on_meridian(field, field.inside(spot.side.cells, point + np.outer([1, -1], outwards * distance))).stress[0]
    values, directions = np.linalg.eigh(stress.mean(axis=0))
    direction = directions[:, np.abs(values).argmax()]
    outer, inner = direction @ stress @ direction
    return float((outer - inner) / (outer + inner) / distance)


def sense_at(field: Field, spot: Spot) -> str:
    return sense_of(on_meridian(field, field.on_surface(spot.side, spot.shares[None]).samples).stress[0, 0])
