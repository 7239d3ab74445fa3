"""What a solve may be asked to converge. A quantity reads itself from each order, and says where it is in doubt."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from verify.common.arrays import Floats
from verify.convergence.constants import BESIDE, FLATTENED, GRADIENT_SAFETY, MINOR, NEARLY, ON_ITS_FACET
from verify.convergence.estimate import Reading
from verify.elements.facets import in_space
from verify.fem.field import Field
from verify.recovery.peak import Spot, SurfaceStress, gradients, relative_gradient
from verify.recovery.superposed import Measure, Superposed
from verify.recovery.tensors import compression, magnitude, tension


class Doubtful(NamedTuple):
    """Places in the modelled piece, each with the corners of the simplex that is too large there."""

    places: Floats
    corners: Floats
    excess: Floats  # the change there, over the one allowed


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

    @cached_property
    def notch(self) -> SurfaceStress:
        return SurfaceStress(self.field, self.field.mesh.group("notch"))

    def finite(self, surface: SurfaceStress) -> SurfaceStress:
        """Of another measure on the same mesh, the facets that may hold its peak."""
        return surface

    @property
    def named_notches(self) -> bool:
        return True

    @property
    def is_final(self) -> bool:
        """Whether nothing is to be gained by going on, whatever the error."""
        return False

    @property
    def answer(self) -> str:
        peak = self.notch.values.max()
        return f"peak stress {peak:.4g} MPa" if self.field.all_round else f"Kt gross {peak:.4g}"

    @cached_property
    def readings(self) -> dict[str, Any]:
        return {name: quantity.read(self) for name, quantity in self.quantities.items()}


@dataclass(frozen=True)
class PeakOf:
    """The largest value of a measure on the notch; with `alone`, of that one among the superposed fields."""

    measure: Measure = magnitude
    alone: int | None = None

    def read(self, order: Order) -> "PeakReading":
        if self.alone is not None:
            return PeakReading(surface := order.notch.alone(self.alone), float(surface.values.max()))
        if self.measure is magnitude:
            return PeakReading(order.notch, float(order.notch.values.max()), each_notch=order.named_notches)
        surface = order.notch.measured_by(self.measure)
        own, peak = float(surface.values.max()), float(order.notch.values.max())
        if self.measure not in (tension, compression):
            return PeakReading(surface, own)
        # One of these may be zero, so its error counts against the larger, and the less if it is only a small share.
        return PeakReading(surface, peak, allowance=1 if own > MINOR * peak else 1 / MINOR)


@dataclass(frozen=True, eq=False)
class PeakReading:
    surface: SurfaceStress
    scale: float  # what its error is relative to
    each_notch: bool = False  # whether the peak of every named notch counts too
    allowance: float = 1.0

    @cached_property
    def parts(self) -> dict[str, SurfaceStress]:
        names = [name for name in self.surface.field.mesh.groups if name.startswith("notch ") and self.each_notch]
        return {"notch": self.surface} | {name: self.surface.part(name) for name in names}

    def error_from(self, coarser: "PeakReading", safety: float) -> float:
        errors = [facet_errors(part, coarser.parts[name], safety).max() for name, part in self.parts.items()]
        return float(max(errors) / self.scale)

    def doubtful(self, coarser: "PeakReading", allowed: float, tolerance: float) -> list[Doubtful]:
        mesh, found = self.surface.field.mesh, []
        for name, part in self.parts.items():
            change, room = (
                _change(part, coarser.parts[name]),
                allowed * (1 + _shortfall(part) / (self.scale * tolerance)),
            )
            excess = change / (room * self.scale)
            rows = excess.max(axis=1) > 1
            corners = mesh.points[mesh.side_numbers(part.sides.take(rows))[:, : mesh.dim]]
            highest, excess = part.positions[rows, part.values[rows].argmax(axis=1)], excess[rows].max(axis=1)
            found += [Doubtful(highest, corners, excess), Doubtful(in_space(corners.mean(axis=1)), corners, excess)]
        return found


@dataclass(frozen=True)
class GradientAtPeak:
    allowance: float = 10.0

    def read(self, order: Order) -> "GradientReading":
        return GradientReading(order.field, order.notch.peak(), self.allowance)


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


def facet_errors(surface: SurfaceStress, coarser: SurfaceStress, safety: float) -> Floats:
    """How much each facet may move the peak.

    Two peak values can agree by chance; two stress profiles over the whole facet of the peak rarely do. An
    ill-shaped tetrahedron can stall for an order, so in a solid all that is nearly as high counts in full too.
    Any other point counts as far as its own error could lift it above the peak.
    """
    return (safety * _change(surface, coarser) - _shortfall(surface)).max(axis=1)


def _change(surface: SurfaceStress, coarser: SurfaceStress) -> Floats:
    flattened = surface.field.mesh.skeleton.flattened[surface.sides.cells, None]
    return np.abs(surface.values - coarser.like(surface).values) + FLATTENED * flattened * surface.values


def _shortfall(surface: SurfaceStress) -> Floats:
    values = surface.values
    shortfall = values.max() - values
    row, solid = values.max(axis=1).argmax(), surface.field.mesh.dim == 3
    shortfall[row] = np.maximum(shortfall[row] - ON_ITS_FACET * values.max(), 0) * solid
    if solid:
        shortfall[shortfall < NEARLY * values.max()] = 0
    return shortfall
