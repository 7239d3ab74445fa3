"""What a solve may be asked to converge. A quantity reads itself from each order, and says where it is in doubt."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from verify.convergence.constants import BESIDE, ELSEWHERE, GRADIENT_SAFETY, MINOR, ROUGH_SECTION
from verify.convergence.estimate import Reading
from verify.convergence.peak_readings import Doubtful, HighestReading, PeakReading
from verify.convergence.singular_places import SingularPlaces
from verify.elements.skeleton import SURFACE
from verify.fem.field import Field
from verify.recovery.part_stress import PartStress, StructuralStress
from verify.recovery.peak import Spot, SurfaceStress, gradients, relative_gradient
from verify.recovery.superposed import Measure, Superposed
from verify.recovery.tensors import compression, magnitude, tension
from verify.recovery.zones import NO_ZONE


class LocalReading(Reading, Protocol):
    def doubtful(self, coarser: Any, allowed: float, tolerance: float) -> list[Doubtful]:
        """Where the change since the coarser order is more than the one allowed."""


class Quantity(Protocol):
    def read(self, order: "Order") -> LocalReading: ...


@dataclass(frozen=True, eq=False)
class Order:
    """The solution at one order on one mesh."""

    field: Superposed
    quantities: Mapping[str, Quantity]
    meshes_before: int = 0
    extra: tuple[Field, ...] = ()
    singular: SingularPlaces | None = None  # of a user's part; a shipped shape has none
    tolerance: float = 1.0

    @cached_property
    def notch(self) -> SurfaceStress:
        return SurfaceStress(self.field, self.field.mesh.group("notch"))

    @cached_property
    def sampled(self) -> SurfaceStress:
        """The stress on all the surface as the elements give it, singular places included."""
        return self._sample(self.field)

    @cached_property
    def whole(self) -> PartStress:
        """The stress that a verdict on the whole part rests on."""
        return self._finite_part(self.sampled)

    def whole_under(self, field: Superposed) -> PartStress:
        """The same under other loads on this mesh."""
        return self._finite_part(self._sample(field))

    def _sample(self, field: Superposed) -> SurfaceStress:
        return SurfaceStress(field, self.singular.boundary.searched if self.singular else field.mesh.group(*SURFACE))

    def _finite_part(self, surface: SurfaceStress) -> PartStress:
        if not self.singular:
            return PartStress(surface, None)
        readings = self.singular.readings
        structural = StructuralStress(surface.field, readings) if len(readings) else None
        return PartStress(surface.outside(self.singular.zones), structural)

    def highest(self, measure: Measure) -> HighestReading:
        """Read a measure's largest value on the whole part."""
        stress = self.whole if measure is magnitude else self.whole.measured_by(measure)
        return self.reading(stress, stress)

    def reading(self, stress: PartStress, whole: PartStress) -> HighestReading:
        """Read the highest of some of a whole part's stress, with an error that counts against it."""
        return HighestReading(stress, whole, stress.top or 1.0, self.singular, self._allowance(stress))

    def _allowance(self, stress: PartStress) -> float:
        """Loosen the tolerance in a solid where a section at a sharp corner may govern.

        It converges too slowly, and the part has no finite peak to converge anyway.
        """
        if self.field.mesh.dim == 2 or not self.singular or not (structural := stress.structural):
            return 1.0
        own = np.array([not place.artefact for place in self.singular.each])[structural.readings.places]
        sections = structural.values[own & structural.readings.is_section, 0]
        may_govern = sections.max(initial=0) > (1 - 2 * ROUGH_SECTION) * stress.top
        return max(ROUGH_SECTION / self.tolerance, 1.0) if may_govern else 1.0

    def peak_of(self, measure: Measure) -> PeakReading | HighestReading:
        """Read its largest value where the headline is sought."""
        surface = self.notch if measure is magnitude else self.notch.measured_by(measure)
        return PeakReading(surface, float(surface.values.max()), each_notch=measure is magnitude)

    @cached_property
    def headline(self) -> PeakReading | HighestReading:
        return self.peak_of(magnitude)

    @property
    def answer(self) -> str:
        peak = self.headline.top
        return f"peak stress {peak:.4g} MPa" if self.field.all_round else f"Kt gross {peak:.4g}"

    @cached_property
    def readings(self) -> dict[str, Any]:
        return {name: quantity.read(self) for name, quantity in self.quantities.items()}


@dataclass(frozen=True)
class PeakOf:
    """The largest value of a measure where the headline is sought; with `alone`, of that one among the fields."""

    measure: Measure = magnitude
    alone: int | None = None

    def read(self, order: Order) -> PeakReading | HighestReading:
        if self.alone is not None:
            return PeakReading(surface := order.notch.alone(self.alone), float(surface.values.max()))
        if self.measure is magnitude:
            return order.headline
        reading, peak = order.peak_of(self.measure), order.headline.top
        if self.measure not in (tension, compression):
            return reading
        # One of these may be zero, so its error counts against the larger, and the less if it is only a small share.
        return replace(
            reading, scale=peak, allowance=max(reading.allowance, 1 if reading.top > MINOR * peak else 1 / MINOR)
        )


@dataclass(frozen=True)
class HighestOf:
    """The largest value of a measure on the whole part. With `aside`, it only stands beside the headline."""

    measure: Measure = magnitude
    aside: bool = False

    def read(self, order: Order) -> HighestReading:
        reading = order.highest(self.measure)
        return (
            replace(reading, allowance=max(reading.allowance, ELSEWHERE[order.field.mesh.dim]))
            if self.aside
            else reading
        )


@dataclass(frozen=True)
class GradientAtPeak:
    allowance: float = 10.0

    def read(self, order: Order) -> "GradientReading":
        spot = order.headline.peak()
        # Beside a singular place or a jump in the traction, the gradient says nothing that is worth a finer mesh.
        return GradientReading(order.field, spot, self.allowance if spot.zone == NO_ZONE else math.inf)


@dataclass(frozen=True, eq=False)
class GradientReading:
    field: Superposed
    spot: Spot
    allowance: float

    @cached_property
    def value(self) -> float:
        return relative_gradient(self.field, self.spot)

    @property
    def scale(self) -> float:
        """A gradient may be zero, and one that spans the whole model is as good as none."""
        return max(abs(self.value), 1 / self.field.mesh.size)

    def error_from(self, coarser: "GradientReading", safety: float) -> float:
        """At the peak, and beside it, where the two orders do not agree by the same chance."""
        shares = self.spot.shares + BESIDE * (np.eye(self.field.mesh.dim + 1, self.field.mesh.dim) - self.spot.shares)
        shares[-1] = self.spot.shares
        ours, theirs = (gradients(field, self.spot, shares) for field in (self.field, coarser.field))
        change = float(np.abs(ours - theirs).max())
        if self.field.mesh.dim == 3:  # where the peak may move along a ridge
            change, safety = max(change, abs(self.value - coarser.value)), min(safety, GRADIENT_SAFETY)
        return safety * change / self.scale

    def doubtful(self, coarser: "GradientReading", allowed: float, tolerance: float) -> list[Doubtful]:
        mesh = self.field.mesh
        corners = mesh.points[mesh.side_numbers(self.spot.side)[:, : mesh.dim]]
        excess = self.error_from(coarser, 1) / allowed
        return [Doubtful(self.spot.position[None], corners, np.array([excess]))] * (excess > 1)
