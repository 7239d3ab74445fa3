"""Look over the rest of the body, and say what the peak on the notch does not."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.convergence.estimate import Attempt
from verify.convergence.hot_spots import NotchOrder
from verify.convergence.quantities import Order
from verify.elements.lagrange import lattice
from verify.elements.mesh import CurvedMesh
from verify.elements.skeleton import SURFACE
from verify.fem.field import Samples
from verify.recovery.boundary import Condition
from verify.recovery.images import carry
from verify.recovery.peak import Spot, SurfaceStress
from verify.recovery.superposed import Measure, Superposed
from verify.recovery.tensors import magnitude, tension, von_mises
from verify.shapes.base import Part
from verify.solving.verdict import locate

_CELLS_PER_BATCH = 2000
_NOTICED = 1e-3  # the least excess inside the body that is worth a word
Region = tuple[Floats, Floats] | None  # positions, and each field's stress there


def higher_stresses(last: Attempt[Order], coarser: Order, part: Part[Any], elsewhere: Spot | None) -> Iterator[str]:
    """Tell of every stress that is above the headline. `elsewhere` is the highest on the surface, if that is known.

    A shipped shape is known to have its highest stress on its surface; a user's may not.
    """
    order, error = last.trial, last.estimates["peak"].error
    field, peak = order.field, order.headline.peak().value
    subject = "the peak on the notch" if field.all_round else "the peak that Kt refers to"
    if part.on_faces and not isinstance(order, NotchOrder):
        subject = "the peak stress"
    if not field.all_round and (excess := _off_meridian(order.notch) / peak - 1) > error:
        yield f"Round the bar, off the plane of bending, the stress is about {excess:.1%} above {subject}."
    if corner := _worst_corner_off_the_notch(order):
        point = place(locate(part, order, corner).point)
        yield f"There is a sharp inside corner off the notch, at {point}: its true stress has no bound."

    def higher(point: Iterable[float], where: str, value: float) -> str:
        excess = value / peak - 1
        amount = f"is about {excess:.{0 if excess > 0.1 else 1}%}" if excess > error else "may be a little"
        return f"The stress at {place(point)}, {where}, {amount} above {subject}."

    highest = peak  # that has been reported
    if elsewhere and elsewhere.value > peak:
        highest = elsewhere.value
        yield higher(locate(part, order, elsewhere).point, "off the notch", highest)
    regions = {"on a plane of support": _on_mirrors, "inside the body": _inside} if order.singular else {}
    if not (order.singular or field.all_round):
        regions = {"off the notch": _off_notch}
    for where, sample in regions.items():
        # Beside the peak itself, the stress is always nearly as high.
        if found := _above(last, coarser, sample, magnitude, highest, in_doubt=not order.singular):
            highest = found[0]
            yield higher(found[1], where, highest)


def _worst_corner_off_the_notch(order: Order) -> Spot | None:
    if not order.singular or not (structural := order.whole.structural):
        return None
    corners = [n for n, each in enumerate(order.singular.each) if not each.artefact and not each.on_notch]
    rows = np.flatnonzero(np.isin(structural.readings.places, corners))
    return structural.within(rows).peak() if len(rows) else None


def yields_inside(last: Attempt[Order], coarser: Order, on_surface: float) -> tuple[float, Floats] | None:
    """Find a von Mises stress in a user's part that is above the surface's, as beneath a pressure, and its place."""
    return _above(last, coarser, _inside, von_mises, on_surface) if last.trial.singular else None


def _above(
    last: Attempt[Order],
    coarser: Order,
    sample: Callable[[Order], Region],
    measure: Measure,
    highest: float,
    in_doubt: bool = False,
) -> tuple[float, Floats] | None:
    """Find a region's largest value and its place, if it is surely above `highest`; with `in_doubt`, if it may be."""
    order, (error, safety, _) = last.trial, last.estimates["peak"]
    if (region := sample(order)) is None:
        return None
    largest, least = order.field.largest(measure, region[1]), highest * (1 + error)
    values = largest.values
    if order.singular:
        values, least = np.where(order.singular.zones.near(region[0]), 0, values), least * (1 + _NOTICED)
    if values.max() <= least:
        return None
    before = sample(coarser)
    assert before, "both orders have the same cells"
    doubt = safety * np.abs(values - coarser.field.largest(measure, before[1]).values)
    reported = values - doubt > least
    if in_doubt:
        reported |= values + doubt > highest * (1.01 + 3 * error)
    if not reported.any():
        return None
    at = np.unravel_index(np.where(reported, values, 0).argmax(), values.shape)
    point = carry(order.field.first, Samples(region[0][at], np.zeros(3), np.zeros((3, 3))), largest.image(at))
    return float(values[at]), point.position


def _off_meridian(notch: SurfaceStress) -> float:
    """The largest value at other angles round a bent bar, or 0 if its shear is too small for that to be higher."""
    field = notch.field
    if field.first.kinematics.name != "harmonic" or np.abs(notch.stresses[..., 2, :2]).max() < 0.2 * notch.values.max():
        return 0.0
    return float(replace(field, all_round=True).largest(magnitude, notch.stresses).values.max())


def largest_tension(field: Superposed, scale: float) -> str:
    """For a part whose peak is compressive. `scale` turns the field's stress into multiples of the nominal one."""
    if field.first.kinematics.name == "harmonic" or any(mirror.parity < 0 for mirror in field.first.mirrors):
        return "The peak is compressive, and its mirror image on the other side is as high in tension."
    spot = SurfaceStress(field, field.mesh.group(*SURFACE)).measured_by(tension).peak()
    if spot.value * scale < 1e-3:
        return "The peak is compressive, and there is no tension on the surface."
    return (
        f"The peak is compressive. The largest tension on the whole surface is about {spot.value * scale:.3g} times "
        f"the nominal stress, at {place(spot.position)}."
    )


def _off_notch(order: Order) -> Region:
    sides = order.field.mesh.skeleton.besides(SURFACE, "notch")
    if not len(sides.cells):
        return None
    surface = SurfaceStress(order.field, sides, divisions=6)
    return surface.positions, surface.stresses


def _on_mirrors(order: Order) -> Region:
    assert order.singular
    mesh, boundary = order.field.mesh, order.singular.boundary
    sides = boundary.sides.take(
        (boundary.conditions == Condition.MIRROR) & ~order.singular.spoilt[boundary.sides.cells]
    )
    if not len(sides.cells):
        return None
    points = mesh.side_points(sides, lattice(mesh.dim - 1, 4) / 4)
    return _region([[each.inside(sides.cells, points)] for each in order.field.fields])


def _inside(order: Order) -> Region:
    assert order.singular
    field, cells = order.field, np.flatnonzero(~order.singular.spoilt)
    if not len(cells):
        return None
    shares = lattice(field.mesh.dim, 6)
    points, batches = shares[shares.all(axis=1), 1:] / 6, np.array_split(cells, 1 + len(cells) // _CELLS_PER_BATCH)
    return _region([[each.inside(rows, points) for rows in batches] for each in field.fields])


def _region(fields: Sequence[Sequence[Samples]]) -> Region:
    stresses = np.array([np.concatenate([batch.stress for batch in batches]) for batches in fields])
    return np.concatenate([batch.position for batch in fields[0]]), stresses


def flattened_notes(mesh: CurvedMesh) -> list[str]:
    if not len(cells := np.flatnonzero(mesh.skeleton.flattened)):
        return []
    return [
        f"{len(cells)} elements, such as one near {place(mesh.skeleton.corners[cells[0]].mean(axis=0))}, could not "
        "follow the curved surface and were flattened. The error allows for any that are close to the peak."
    ]
