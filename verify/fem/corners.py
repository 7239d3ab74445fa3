"""Find the sharp inside corners of a mesh, where the stress may be infinite."""

import numpy as np

from verify.arrays import Floats
from verify.fem.mesh import CurvedMesh, derivatives, invert
from verify.fem.skeleton import Sides

_LEAST_KINK = {2: np.radians(0.02), 3: np.radians(1.0)}  # well above the kinks that meshing a smooth surface leaves


def inside_corners(mesh: CurvedMesh, group: str) -> tuple[Sides, Floats, Floats]:
    """The group's facets at such a corner, its barycentric point (facet, 1, dim) on each, and its place."""
    dim, sides, own = mesh.dim, mesh.group(group, "free" if group == "notch" else "notch"), len(mesh.group(group).cells)
    bare = len(sides.cells)
    sides = Sides(*np.hstack([sides, mesh.group("symmetry", "support")]))
    # Border k of a facet is the one opposite its vertex k.
    shares = (1 - np.eye(dim)) / (dim - 1)
    table = mesh.side_table(sides, shares)
    nodes, vertices = mesh.nodes[sides.cells], mesh.side_numbers(sides)[:, :dim]
    normals = mesh.side_normals(sides, invert(derivatives(table, nodes))[0])
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    places = table[:, :, 0] @ nodes
    # Along the facet, away from the border.
    into = np.einsum("fki,fkij->fkj", mesh.side_points(sides, np.eye(dim) - shares), derivatives(table, nodes))

    borders = np.stack([np.delete(vertices, k, axis=1) for k in range(dim)], axis=1).reshape(-1, dim - 1)
    keys = np.ravel_multi_index(tuple(np.sort(borders, axis=1).T), (len(mesh.points),) * (dim - 1))
    ranking = np.argsort(keys, kind="stable")
    paired = np.flatnonzero(np.diff(keys[ranking]) == 0)
    first, second = ranking[paired], ranking[paired + 1]
    normals, into = normals.reshape(-1, dim), into.reshape(-1, dim)
    cosine = (normals[first] * normals[second]).sum(axis=-1)
    concave = (into[first] * normals[second]).sum(axis=-1) > 0
    # On a plane of symmetry the facet meets its own mirror image.
    mirrored = second >= bare * dim
    kink = np.where(mirrored, 2 * np.arcsin(cosine.clip(-1, 1)), np.arccos(cosine.clip(-1, 1)) * concave)
    found = first[(first < own * dim) & (kink > _LEAST_KINK[dim])]
    return sides.take(found // dim), shares[found % dim, None], places.reshape(-1, dim)[found]
