"""Look over the rest of the body, and say what the peak on the notch does not."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from verify.common.arrays import Bools, Floats
from verify.common.errors import place
from verify.convergence.corners import inside_corners
from verify.convergence.estimate import Attempt
from verify.convergence.quantities import Order
from verify.elements.lagrange import lattice
from verify.elements.mesh import CurvedMesh
from verify.elements.skeleton import SURFACE, Sides
from verify.fem.field import Samples
from verify.recovery.images import carry
from verify.recovery.peak import SurfaceStress
from verify.recovery.superposed import Superposed
from verify.recovery.tensors import magnitude, tension, von_mises

_CELLS_PER_BATCH = 2000
Region = tuple[Floats, Floats] | None  # positions, and each field's stress there


def higher_stresses(last: Attempt[Order], coarser: Order, from_user: bool, singular: Bools | None) -> Iterator[str]:
    """A shipped shape is known to have its highest stress on a surface that is not held; a user's may not."""
    notch, (error, safety, _) = last.trial.notch, last.estimates["peak"]
    field, peak = notch.field, notch.peak().value
    if (excess := _off_meridian(notch) / peak - 1) > error:
        yield (
            "Round the bar, off the plane of bending, "
            f"the stress is about {excess:.1%} above the peak that Kt refers to."
        )
    if from_user and singular is None and len(corners := inside_corners(field.mesh, on_notch=False)[2]):
        yield f"There is a sharp inside corner off the notch, at {place(corners[0])}: its stress may be infinite."
    wanted = np.ones(len(field.mesh.nodes), dtype=bool) if singular is None else ~singular
    regions = {"off the notch": partial(_off_notch, notch=notch.sides)}
    regions |= {"on a support": partial(_held), "inside the body": partial(_inside)} if from_user else {}
    highest = peak  # that has been reported
    for where, sample in regions.items():
        if (region := sample(field, wanted)) is None:
            continue
        largest = field.largest(magnitude, region[1])
        if not from_user and largest.values.max() <= peak * (1 + error):
            continue
        values = largest.values
        doubt = safety * np.abs(
            values - coarser.field.largest(magnitude, (sample(coarser.field, wanted) or region)[1]).values
        )
        surely = values - doubt > highest * (1 + error)
        # Beside the peak itself, the stress is always nearly as high.
        perhaps = values + doubt * (where == "off the notch") > highest * (1.01 + 3 * error)
        if (surely | perhaps).any():
            at = np.unravel_index(np.where(surely | perhaps, values, 0).argmax(), values.shape)
            point = carry(
                field.first, Samples(region[0][at], np.zeros(3), np.zeros((3, 3))), largest.image(at)
            ).position
            excess = values[at] / peak - 1
            amount = f"is about {excess:.{0 if excess > 0.1 else 1}%}" if excess > error else "may be a little"
            subject = "on the notch" if field.all_round else "that Kt refers to"
            if singular is None:
                yield f"The stress at {place(point)}, {where}, {amount} above the peak {subject}."
            else:
                where = where.replace("off the notch", "off the notch or on the way to a singular place")
                yield f"The stress at {place(point)}, {where}, {amount} above the highest hot spot."
            highest = max(highest, values[at])


def _off_meridian(notch: SurfaceStress) -> float:
    """The largest value at other angles round a bent bar, or 0 if its shear is too small for that to be higher."""
    field = notch.field
    if (
        field.all_round
        or field.first.kinematics.name != "harmonic"
        or np.abs(notch.stresses[..., 2, :2]).max() < 0.2 * notch.values.max()
    ):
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


def largest_von_mises(notch: SurfaceStress, singular: Bools | None) -> float:
    """Off the notch, where the part may yield first."""
    wanted = np.ones(len(notch.field.mesh.nodes), dtype=bool) if singular is None else ~singular
    region = _off_notch(notch.field, wanted, notch.sides)
    return float(notch.field.largest(von_mises, region[1]).values.max()) if region else 0.0


def _off_notch(field: Superposed, wanted: Bools, notch: Sides) -> Region:
    sides = field.mesh.group(*SURFACE)
    sides = sides.take(wanted[sides.cells] & ~np.isin(4 * sides.cells + sides.sides, 4 * notch.cells + notch.sides))
    if not len(sides.cells):
        return None
    surface = SurfaceStress(replace(field, all_round=False), sides, divisions=6)
    return surface.positions, surface.stresses


def _held(field: Superposed, wanted: Bools) -> Region:
    mesh, sides = field.mesh, field.mesh.group("fixed", "support", "slide")
    if not len((sides := sides.take(wanted[sides.cells])).cells):
        return None
    points = mesh.side_points(sides, lattice(mesh.dim - 1, 4) / 4)
    return _region([[each.inside(sides.cells, points)] for each in field.fields])


def _inside(field: Superposed, wanted: Bools) -> Region:
    if not wanted.any():
        return None
    shares, cells = lattice(field.mesh.dim, 6), np.flatnonzero(wanted)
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
