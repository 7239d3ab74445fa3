"""The separate peaks of a part that is singular somewhere, as a quantity to converge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verify.common.arrays import Bools
from verify.convergence.constants import CLEAR, CLEAR_BESIDE_SINGULAR, LOWEST_SPOT, MOST_SPOTS, SKIRT
from verify.convergence.quantities import Doubtful, Order, PeakReading
from verify.convergence.singular_edges import SingularEdge, singular_edges
from verify.elements.facets import in_space
from verify.meshing.script import simplex_sizes
from verify.recovery.hills import hills
from verify.recovery.peak import SurfaceStress


@dataclass(frozen=True, eq=False)
class RankedOrder(Order):
    """Its notch is the hot spots' facets alone. The cells that touch a singular edge are never among those."""

    @cached_property
    def singular(self) -> tuple[list[SingularEdge], Bools]:
        return singular_edges(self.field)

    @cached_property
    def spoilt(self) -> Bools:
        """The cells on a singular edge, and their neighbours."""
        cells = self.field.mesh.topology.t
        return np.asarray(np.isin(cells, cells[:, self.singular[1]]).any(axis=0))

    @cached_property
    def searched(self) -> SurfaceStress:
        return SurfaceStress(self.field, self.field.mesh.group("notch"))

    @cached_property
    def _ranked(self) -> list[np.ndarray]:
        return self.rank(self.searched)

    def rank(self, surface: SurfaceStress) -> list[np.ndarray]:
        """The facets of each hot spot, the highest first."""
        cells, tops, touching = surface.sides.cells, surface.values.max(axis=1), self.singular[1]
        needed = np.where(self.spoilt[cells] & ~touching[cells], CLEAR_BESIDE_SINGULAR, CLEAR)
        found = [rows for rows in hills(surface, needed) if not touching[cells[rows[tops[rows].argmax()]]]]
        lowest = LOWEST_SPOT[self.field.mesh.dim]
        found = [rows for rows in found[:MOST_SPOTS] if tops[rows].max() >= lowest * tops[found[0]].max()]
        return [rows[~touching[cells[rows]] & (tops[rows] >= SKIRT * tops[rows].max())] for rows in found]

    @cached_property
    def spots(self) -> list[SurfaceStress]:
        return [self.searched.within(rows) for rows in self._ranked]

    @cached_property
    def notch(self) -> SurfaceStress:
        return self._on_hot_spots(self.searched, self._ranked)

    def finite(self, surface: SurfaceStress) -> SurfaceStress:
        return self._on_hot_spots(surface, self.rank(surface))

    def _on_hot_spots(self, surface: SurfaceStress, ranked: list[np.ndarray]) -> SurfaceStress:
        """Without a hot spot, the highest stress that is not singular, or else any."""
        if ranked:
            return surface.within(np.sort(np.concatenate(ranked)))
        clear = ~self.singular[1][surface.sides.cells]
        return surface.within(clear) if clear.any() else surface

    @property
    def named_notches(self) -> bool:
        return False

    @property
    def is_final(self) -> bool:
        return not self._ranked and self.meshes_before > 1


class HotSpots:
    def read(self, order: Order) -> "HotSpotsReading":
        assert isinstance(order, RankedOrder)
        return HotSpotsReading(order)


@dataclass(frozen=True, eq=False)
class HotSpotsReading:
    """Each one's error counts against its own stress."""

    order: RankedOrder
    allowance: float = 1.0

    def _pairs(self, coarser: "HotSpotsReading") -> list[tuple[PeakReading, PeakReading]]:
        before = PeakReading(coarser.order.searched, 1.0)
        return [(PeakReading(spot, float(spot.values.max())), before) for spot in self.order.spots]

    def errors(self, coarser: "HotSpotsReading", safety: float) -> list[float]:
        return [spot.error_from(before, safety) for spot, before in self._pairs(coarser)]

    def error_from(self, coarser: "HotSpotsReading", safety: float) -> float:
        return max(self.errors(coarser, safety), default=1.0)

    def doubtful(self, coarser: "HotSpotsReading", allowed: float, tolerance: float) -> list[Doubtful]:
        """A coarse cell on a singular edge spoils the stress for a few of its sizes around, and may hide a hot spot."""
        found = [each for spot, before in self._pairs(coarser) for each in spot.doubtful(before, allowed, tolerance)]
        skeleton, (edges, touching) = self.order.field.mesh.skeleton, self.order.singular
        if not edges:
            return found
        places, cells = np.vstack([edge.places for edge in edges]), skeleton.corners[touching]
        middles = in_space(cells.mean(axis=1))
        cells = cells[[np.linalg.norm(middles - each, axis=1).argmin() for each in places]]
        near = np.full(len(places), not self.order.spots or cells.shape[-1] == 2)
        for spot in self.order.spots:
            near |= np.linalg.norm(places - spot.peak().position, axis=1) < 2 * simplex_sizes(cells)
        return [*found, Doubtful(places[near], cells[near], np.ones(near.sum()))]
