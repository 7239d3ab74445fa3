"""Read a field at any point of the whole part, not only of the modelled piece."""

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.common.errors import InputError, place
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.fem.boundary import Mirror
from verify.fem.field import Field, Samples
from verify.fem.kinematics import X, Y, Z

_SLACK = 2e-3  # of a cell: a point on the true surface may lie just outside the mesh's
_BATCH = 256


def probe(field: Field, points: Floats) -> Samples:
    """Samples at points (n, 3)."""
    cells, reference = locate(field.mesh, fold(field, points))
    if (cells < 0).any():
        raise InputError(
            f"The point {place(points[cells.argmin()])} lies outside the part, or beyond its modelled length."
        )
    batches = [field.inside(cells[rows], reference[rows, None]) for rows in _batches(len(points))]
    samples = Samples(*(np.concatenate(arrays)[:, 0] for arrays in zip(*batches, strict=True)))
    return unfold(field, samples, points)._replace(position=points)


def fold(field: Field, points: Floats) -> Floats:
    """The images (n, dim) of points (n, 3) in the modelled piece."""
    folded = points.copy()
    for mirror in field.mirrors:
        folded[:, mirror.axis] = mirror.position + mirror.side * np.abs(points[:, mirror.axis] - mirror.position)
    if field.kinematics.revolved:
        folded[:, X] = np.hypot(points[:, X], points[:, Z])
    return folded[:, : field.mesh.dim]


def unfold(field: Field, samples: Samples, points: Floats) -> Samples:
    """Samples of the modelled piece, carried back to the side and the angle of the points that were folded."""
    if field.kinematics.revolved:
        samples = revolve(field, samples, np.arctan2(points[:, Z], points[:, X]))
    samples = Samples(*map(np.array, samples))
    for mirror in field.mirrors:
        flip = (points[:, mirror.axis] - mirror.position) * mirror.side < 0
        for array, image in zip(samples, reflect(samples, mirror), strict=True):
            array[flip] = image[flip]
    return samples


def reflect(samples: Samples, mirror: Mirror) -> Samples:
    signs = np.where(np.arange(3) == mirror.axis, -1, 1)
    return Samples(
        samples.position * signs + (1 - signs) * mirror.position,
        samples.displacement * signs * mirror.parity,
        samples.stress * np.outer(signs, signs) * mirror.parity,
    )


def revolve(field: Field, section: Samples, angle: Floats) -> Samples:
    """Samples of a round bar's section, carried to angles from x towards z."""
    cos, sin = np.cos(angle), np.sin(angle)
    displacement, stress = section.displacement, section.stress
    if field.kinematics.name == "harmonic":
        hoop = np.arange(3) == Z
        displacement = displacement * np.where(hoop, sin[..., None], cos[..., None])
        stress = stress * np.where(hoop[:, None] != hoop, sin[..., None, None], cos[..., None, None])
    turn = np.zeros((*angle.shape, 3, 3))
    turn[..., X, X], turn[..., X, Z], turn[..., Z, X], turn[..., Z, Z], turn[..., Y, Y] = cos, -sin, sin, cos, 1
    return Samples(
        (turn @ section.position[..., None])[..., 0],
        (turn @ displacement[..., None])[..., 0],
        turn @ stress @ turn.swapaxes(-1, -2),
    )


def on_meridian(field: Field, samples: Samples) -> Samples:
    """The true values at angle 0. A bent bar's samples also hold the amplitudes that go with sin θ."""
    if field.kinematics.name != "harmonic":
        return samples
    in_plane = np.arange(3) != Z
    return Samples(samples.position, samples.displacement * in_plane, samples.stress * (in_plane[:, None] == in_plane))


def locate(mesh: CurvedMesh, points: Floats) -> tuple[Ints, Floats]:
    """Each point's cell, or −1, and its reference coordinates."""
    cells, reference = zip(*(_locate(mesh, points[rows]) for rows in _batches(len(points))), strict=True)
    return np.concatenate(cells), np.concatenate(reference)


def _batches(count: int) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, count, _BATCH)]


def _locate(mesh: CurvedMesh, points: Floats) -> tuple[Ints, Floats]:
    low, high = mesh.nodes.min(axis=1), mesh.nodes.max(axis=1)
    margin = 0.1 * (high - low)
    which, cells = np.nonzero(((points[:, None] >= low - margin) & (points[:, None] <= high + margin)).all(axis=-1))
    found, found_reference = np.full(len(points), -1), np.zeros(points.shape)
    if not len(cells):
        return found, found_reference

    nodes = mesh.nodes[cells] - points[which, None]
    reference = mesh.element.doflocs[(nodes**2).sum(axis=-1).argmin(axis=1)]
    with np.errstate(all="ignore"):
        for _ in range(8):
            table = mesh.element.tabulate(reference[:, None])
            step = (table[:, :, 0] @ nodes @ invert(derivatives(table, nodes))[0][:, 0])[:, 0]
            # A polynomial map is wild far from its cell.
            reference = np.clip(np.nan_to_num(reference - step), -0.2, 1.2)
    depth = np.minimum(reference.min(axis=1), 1 - reference.sum(axis=1))
    inside = np.flatnonzero((depth > -_SLACK) & (np.abs(step).max(axis=1) < 1e-5))
    deepest_last = inside[np.argsort(depth[inside])]
    found[which[deepest_last]], found_reference[which[deepest_last]] = cells[deepest_last], reference[deepest_last]
    return found, found_reference
