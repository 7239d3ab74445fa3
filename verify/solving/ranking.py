"""A user's part's hot spots and singular places as a result lists them, and the highest of them all."""

from typing import Any

from verify.convergence.estimate import Attempt
from verify.convergence.hot_spots import RankedOrder
from verify.convergence.singular_edges import SingularPlace
from verify.recovery.part_stress import PartStress
from verify.recovery.peak import Spot, sense_at
from verify.recovery.zones import NO_ZONE
from verify.results.entries import HotSpot, Singular
from verify.shapes import Custom
from verify.shapes.base import Part
from verify.solving.verdict import locate

SPOTS = "the hot spots"


class Ranking:
    def __init__(self, part: Part[Custom], attempts: list[Attempt[Any]]) -> None:
        self._part, self._last, self._coarser = part, attempts[-1], attempts[-2].trial
        self._order: RankedOrder = attempts[-1].trial
        spots = sorted(self._order.spots, key=lambda each: -each.peak().value)
        self.hot_spots = tuple(map(self._hot_spot, spots))
        self.peaks = [each.peak() for each in spots]

        places = enumerate(zip(self._order.places.each, self._order.structural, strict=True))
        found = [self._singular(number, place, stress) for number, (place, stress) in places]
        found.sort(key=lambda pair: -(pair[0].stress or 0))
        entries: dict[object, Singular] = {}
        for entry, _ in found:
            # In a solid, the edges between the same faces are one place to the user.
            entries.setdefault((entry.kind, entry.faces) if part.shape.model == "solid" else entry, entry)
        self.singular = tuple(entries.values())
        self.structural = [spot for _, spot in found if spot]

    def _error(self, stress: PartStress) -> float:
        _, safety, least = self._last.estimates[SPOTS]
        return max(self._order.readings[SPOTS].error_of(stress, self._coarser.readings[SPOTS], safety), least)

    def _hot_spot(self, stress: PartStress) -> HotSpot:
        field, nominal = self._order.field, self._part.shape.nominal
        spot = stress.peak()
        face = int(field.mesh.skeleton.faces[spot.side][0])
        point = locate(self._part, self._order, as_hot_spot(spot)).point
        kt = nominal and spot.value / abs(nominal)
        return HotSpot(spot.value, self._error(stress), *point, face, sense_at(field, spot), kt)

    def _singular(self, number: int, place: SingularPlace, stress: PartStress) -> tuple[Singular, Spot | None]:
        if not (stress.surface or stress.structural):
            x, y, z = place.stations[0][0].point.tolist()
            return Singular(place.kind, place.artefact, x, y, z, place.faces), None
        spot = stress.peak()._replace(zone=number)
        point, sense = locate(self._part, self._order, spot).point, sense_at(self._order.field, spot)
        return Singular(place.kind, place.artefact, *point, place.faces, spot.value, self._error(stress), sense), spot


def as_hot_spot(spot: Spot) -> Spot:
    """A summit that stands clear is a hot spot, even close to a singular place's zone."""
    return spot._replace(zone=NO_ZONE)
