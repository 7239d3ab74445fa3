"""Look over the rest of the body, and say what the peak on the notch does not."""

from collections.abc import Iterator

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.convergence.corners import inside_corners
from verify.convergence.estimate import Attempt
from verify.elements.lagrange import lattice
from verify.elements.skeleton import SURFACE
from verify.fem.field import Field, Samples
from verify.recovery.peak import SurfaceStress

_CELLS_PER_BATCH = 2000


def higher_stresses(last: Attempt[SurfaceStress], coarser: SurfaceStress, from_user: bool) -> Iterator[str]:
    """A shipped shape is known to have its highest stress on a surface that is not held; a user's may not."""
    notch, error = last.trial, last.error or 0
    mesh, peak = notch.field.mesh, notch.peak().value
    if (excess := notch.off_meridian() / peak - 1) > error:
        yield (
            f"Round the bar, off the plane of bending, the stress is about {excess:.1%} above the peak that Kt "
            "refers to."
        )
    if from_user and len(corners := inside_corners(mesh, on_notch=False)[2]):
        yield f"There is a sharp inside corner off the notch, at {place(corners[0])}: its stress may be infinite."
    regions = {"off the notch": _off_notch} | ({"on a support": _held, "inside the body": _inside} if from_user else {})
    for where, sample in regions.items():
        if (samples := sample(notch.field)) is None:
            continue
        values = notch.measured(samples).ravel()
        if not from_user and values.max() <= peak * (1 + error):
            continue
        doubt = last.safety * np.abs(values - notch.measured(sample(coarser.field) or samples).ravel())
        surely = values - doubt > peak * (1 + error)
        # Beside the peak itself, the stress is always nearly as high.
        perhaps = values + doubt * (where == "off the notch") > peak * (1.01 + 3 * error)
        if (surely | perhaps).any():
            at = int(np.where(surely | perhaps, values, 0).argmax())
            excess, position = values[at] / peak - 1, place(samples.position.reshape(-1, 3)[at])
            amount = f"is about {excess:.{0 if excess > 0.1 else 1}%}" if excess > error else "may be a little"
            yield f"The stress at {position}, {where}, {amount} above the peak that Kt refers to."
            peak = max(peak, values[at])


def largest_tension(field: Field, scale: float) -> str:
    """For a part whose peak is compressive. `scale` turns the field's stress into multiples of the nominal one."""
    reversing = field.kinematics.name == "harmonic" or any(mirror.parity < 0 for mirror in field.mirrors)
    if reversing:
        return "The peak is compressive, and its mirror image on the other side is as high in tension."
    spot = SurfaceStress(field, field.mesh.group(*SURFACE)).measured_by(_tension).peak()
    if spot.value * scale < 1e-3:
        return "The peak is compressive, and there is no tension on the surface."
    return (
        f"The peak is compressive. The largest tension on the whole surface is about {spot.value * scale:.3g} times "
        f"the nominal stress, at {place(spot.position)}."
    )


def _tension(stress: Floats) -> Floats:
    return np.linalg.eigvalsh(stress)[..., -1].clip(0)


def _off_notch(field: Field) -> Samples | None:
    sides = field.mesh.skeleton.besides(SURFACE, "notch")
    return SurfaceStress(field, sides, divisions=6).samples if len(sides.cells) else None


def _held(field: Field) -> Samples | None:
    mesh = field.mesh
    if not len((sides := mesh.group("fixed", "support")).cells):
        return None
    return field.inside(sides.cells, mesh.side_points(sides, lattice(mesh.dim - 1, 4) / 4))


def _inside(field: Field) -> Samples:
    shares, cells = lattice(field.mesh.dim, 6), np.arange(len(field.mesh.nodes))
    points = shares[shares.all(axis=1), 1:] / 6
    batches = [field.inside(rows, points) for rows in np.array_split(cells, 1 + len(cells) // _CELLS_PER_BATCH)]
    return Samples(*map(np.concatenate, zip(*batches, strict=True)))
