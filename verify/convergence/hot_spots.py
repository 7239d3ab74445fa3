"""The separate peaks of a part that is singular somewhere, and the structural stress at each singular place."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Ints
from verify.convergence.constants import (
    BESIDE_A_JUMP,
    CLEAR,
    CLEAR_BESIDE_SINGULAR,
    LEAST_AT_A_JUMP,
    LEAST_SPOT,
    LOWEST_SPOT,
    MOST_SPOTS,
    NEARLY,
    SKIRT,
)
from verify.convergence.peak_readings import Doubtful, HighestReading
from verify.convergence.quantities import Order
from verify.convergence.singular_places import SingularPlaces
from verify.meshing.script import simplex_sizes
from verify.recovery.hills import hills
from verify.recovery.part_stress import PartStress
from verify.recovery.structural import NEAR
from verify.recovery.superposed import Measure
from verify.recovery.zones import JUMP, NO_ZONE


class Hill(NamedTuple):
    """Some rows of the whole surface, which rise to one summit."""

    rows: Ints
    top: float  # outside any zone
    owner: int  # the singular place that it is the flank of, or else NO_ZONE or JUMP

    @property
    def is_flank(self) -> bool:
        return self.owner not in (NO_ZONE, JUMP)


@dataclass(frozen=True, eq=False)
class RankedOrder(Order):
    """Its headline is the highest stress of the whole part."""

    @property
    def places(self) -> SingularPlaces:
        assert self.singular
        return self.singular

    @cached_property
    def whole_hills(self) -> list[Hill]:
        return self._hills(np.arange(len(self.sampled.sides.cells)))

    @property
    def searched_hills(self) -> list[Hill]:
        """Those among which the hot spots are sought."""
        return self.whole_hills

    def _hills(self, rows: Ints) -> list[Hill]:
        """Divide the surface as it is, zones and all, so that a flank is known by the summit that it rises to."""
        surface, clear = self.sampled.within(rows), self.whole.surface
        assert clear
        cells, touching = surface.sides.cells, self.places.touching
        needed = np.where(self.places.spoilt[cells] & ~touching[cells], CLEAR_BESIDE_SINGULAR, CLEAR)
        beside_a_jump = self.places.zones.owners(surface.sides, surface.grid, BESIDE_A_JUMP) == JUMP
        found = []
        for own in hills(surface, needed):
            row, column = np.unravel_index(surface.values[own].argmax(), surface.values[own].shape)
            owner = int(clear.owners[rows[own[row]], column])
            if owner < 0 and touching[cells[own[row]]]:
                owner = self.places.nearest(surface.positions[own[row], column])[0]
            if owner == NO_ZONE and beside_a_jump[own[row], column]:
                owner = JUMP
            hill = Hill(rows[own], float(clear.values[rows[own]].max()), owner)
            found.append(hill._replace(owner=self._swell_of(hill)) if owner == NO_ZONE else hill)
        return sorted(found, key=lambda hill: -hill.top)

    def _swell_of(self, hill: Hill) -> int:
        """Find the singular place whose paths run over a hill's summit, and give more than it; or else NO_ZONE.

        Beside a clamp the stress dips before it soars, which leaves a low swell that no feature of the part causes.
        """
        surface, structural = self.whole.surface, self.whole.structural
        if not surface or not structural or hill.top < LEAST_SPOT * self._top:
            return NO_ZONE
        highest = hill.rows[surface.values[hill.rows].max(axis=1) >= (1 - NEARLY) * hill.top]
        corners = np.eye(self.field.mesh.dim)
        owners = self.places.zones.owners(surface.sides.take(highest), corners, 1 / NEAR).max(axis=1)
        if (place := int(owners.min())) < 0:  # some of the summit lies on another face, or beyond every path
            return NO_ZONE
        readings = structural.values[structural.readings.places == place, 0]
        return place if readings.max(initial=0) >= hill.top else NO_ZONE

    @cached_property
    def _top(self) -> float:
        return self.whole.top

    def _searched_top(self) -> float:
        return self._top

    @cached_property
    def spots(self) -> list[PartStress]:
        """Each hot spot, the highest first. Where a load ends, a low one only tells how that load is spread."""
        highest = self._searched_top()
        least = {NO_ZONE: LEAST_SPOT * highest, JUMP: LEAST_AT_A_JUMP * highest}
        finite = (hill for hill in self.searched_hills if not hill.is_flank)
        found = [hill for hill in finite if hill.top > least[hill.owner]][:MOST_SPOTS]
        lowest = LOWEST_SPOT[self.field.mesh.dim]
        return [self._upper_part(hill) for hill in found if hill.top >= lowest * found[0].top]

    def _upper_part(self, hill: Hill) -> PartStress:
        assert self.whole.surface
        high = self.whole.surface.values[hill.rows].max(axis=1) >= SKIRT * hill.top
        return PartStress(self.whole.surface.within(hill.rows[high]), None)

    @cached_property
    def structural(self) -> list[PartStress]:
        """Each singular place's readings, with the surface that rises towards it. So nothing is left out."""
        found = []
        for number in range(len(self.places.each)):
            flanks = [hill.rows for hill in self.whole_hills if hill.owner == number and hill.top]
            rows = np.concatenate([np.zeros(0, dtype=int), *flanks])
            found.append(self.whole.within(rows, self.places.readings.places == number))
        return found

    def peak_of(self, measure: Measure) -> HighestReading:
        return self.highest(measure)

    @property
    def may_hide_spots(self) -> bool:
        """Whether a finer mesh is worth a try for a hot spot that this one lacks."""
        return False


@dataclass(frozen=True, eq=False)
class NotchOrder(RankedOrder):
    """Its hot spots and its headline lie on the faces that the user chose."""

    @cached_property
    def searched_hills(self) -> list[Hill]:
        return self._hills(np.flatnonzero(self.field.mesh.skeleton.rows_in(("notch",), self.sampled.sides) >= 0))

    @cached_property
    def _finite(self) -> list[Hill]:
        return [hill for hill in self.searched_hills if hill.top and not hill.is_flank]

    def _searched_top(self) -> float:
        return self._finite[0].top if self._finite else np.inf

    def peak_of(self, measure: Measure) -> HighestReading:
        """Without a hot spot on those faces, the rest of the part is all that can be converged."""
        reading = self.highest(measure)
        if not self._finite:
            return reading
        rows = np.sort(np.concatenate([hill.rows for hill in self._finite]))
        stress = PartStress(reading.whole.within(rows).surface, None)
        return self.reading(stress, reading.whole)

    @property
    def may_hide_spots(self) -> bool:
        return not self._finite and self.meshes_before < 2


class HotSpots:
    def read(self, order: Order) -> "HotSpotsReading":
        assert isinstance(order, RankedOrder)
        return HotSpotsReading(order)


@dataclass(frozen=True, eq=False)
class HotSpotsReading:
    """Each one's error counts against its own stress. In 2-D, where it costs little, so does a structural stress's."""

    order: RankedOrder
    allowance: float = 1.0

    def _reading(self, stress: PartStress) -> HighestReading:
        return self.order.reading(stress, self.order.whole)

    def error_of(self, stress: PartStress, coarser: "HotSpotsReading", safety: float) -> float:
        return self._reading(stress).error_from(coarser._reading(coarser.order.whole), safety)

    @cached_property
    def _converged(self) -> list[PartStress]:
        order = self.order
        if order.field.mesh.dim == 3:
            return order.spots
        highest = sorted(order.structural, key=lambda each: -each.top)[:MOST_SPOTS]
        return [*order.spots, *(each for each in highest if each.top >= LOWEST_SPOT[2] * order.whole.top)]

    def error_from(self, coarser: "HotSpotsReading", safety: float) -> float:
        if self.order.may_hide_spots:
            return 1.0
        return max((self.error_of(each, coarser, safety) for each in self._converged), default=0.0)

    def doubtful(self, coarser: "HotSpotsReading", allowed: float, tolerance: float) -> list[Doubtful]:
        """A coarse cell on a singular edge spoils the stress for a few of its sizes around, and may hide a hot spot."""
        before = coarser._reading(coarser.order.whole)
        found = [x for each in self._converged for x in self._reading(each).doubtful(before, allowed, tolerance)]
        if not len(places := self.order.places.middles):
            return found
        cells = self.order.places.cells_at(places)
        near = np.full(len(places), self.order.may_hide_spots or cells.shape[-1] == 2)
        for spot in self.order.spots:
            near |= np.linalg.norm(places - spot.peak().position, axis=1) < 2 * simplex_sizes(cells)
        return [*found, Doubtful(places[near], cells[near], np.ones(near.sum()))]
