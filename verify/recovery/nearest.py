"""The nearest point of the part's surface."""

import numpy as np

from verify.common.arrays import Floats
from verify.elements.lagrange import lagrange
from verify.elements.mesh import derivatives
from verify.elements.skeleton import SURFACE
from verify.fem.field import Field, Samples
from verify.recovery.probes import fold, locate, probe, unfold

_CANDIDATES = 12


def nearest_on_surface(field: Field, points: Floats, groups: tuple[str, ...] = SURFACE) -> tuple[Samples, Floats]:
    """Samples and outward normals at the surface points that are closest to a few points (n, 3)."""
    mesh, folded = field.mesh, fold(field, points)
    sides = mesh.group(*groups)
    facets, element = mesh.points[mesh.side_numbers(sides)], lagrange(mesh.dim - 1, mesh.order)
    outside_box = np.maximum(facets.min(axis=1) - folded[:, None], folded[:, None] - facets.max(axis=1)).clip(0)
    to_centre = np.linalg.norm(facets.mean(axis=1) - folded[:, None], axis=-1)
    candidates = np.argsort(np.linalg.norm(outside_box, axis=-1) + 1e-3 * to_centre, axis=1)[:, :_CANDIDATES]

    nodes = (facets[candidates] - folded[:, None, None]).reshape(-1, *facets.shape[1:])
    reference = element.doflocs[(nodes**2).sum(axis=-1).argmin(axis=1)]
    for _ in range(8):
        table = element.tabulate(reference[:, None])
        step = table[:, :, 0] @ nodes @ np.linalg.pinv(derivatives(table, nodes)[:, 0])
        reference = np.clip(reference - step[:, 0], 0, None)
        reference /= np.maximum(reference.sum(axis=1, keepdims=True), 1)
    distance = np.linalg.norm(element.tabulate(reference[:, None])[:, :, 0] @ nodes, axis=-1).reshape(candidates.shape)
    best = distance.argmin(axis=1) + np.arange(len(points)) * candidates.shape[1]

    shares = np.c_[1 - reference[best].sum(axis=1), reference[best]]
    found, normals, _ = field.on_surface(sides.take(candidates.ravel()[best]), shares[:, None])
    samples = Samples(*(array[:, 0] for array in found))
    whole = unfold(field, samples, points)
    tips = unfold(field, samples._replace(position=samples.position + normals[:, 0] * mesh.size), points).position
    if mesh.dim == 2 and not field.kinematics.revolved:
        whole.position[:, 2] = tips[:, 2] = points[:, 2]
    return whole, (tips - whole.position) / mesh.size


def along_edge(field: Field, points: Floats, heading: Floats) -> Samples:
    """Samples on a straight path that starts on a solid's edge. Where the surface curves away, the path follows it."""
    points = points.copy()
    if field.mesh.dim == 3:
        for row in np.flatnonzero(locate(field.mesh, fold(field, points))[0] < 0):
            nearest, normal = nearest_on_surface(field, points[[row]])
            if abs(normal[0] @ heading) < 0.95:
                points[row] = nearest.position[0]
    return probe(field, points)
