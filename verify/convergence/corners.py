"""Find the sharp inside corners of a mesh, where the stress may be infinite."""

import numpy as np

from verify.common.arrays import Floats
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.elements.skeleton import SURFACE, Sides

_LEAST_KINK = {2: np.radians(0.02), 3: np.radians(1.0)}  # well above the kinks that meshing a smooth surface leaves


def inside_corners(mesh: CurvedMesh, on_notch: bool) -> tuple[Sides, Floats, Floats]:
    """The facets at such a corner, on or off the notch; its barycentric point (facet, 1, dim) on each; its place."""
    both = [mesh.group("notch"), mesh.skeleton.besides(SURFACE, "notch")][:: 1 if on_notch else -1]
    dim, own, bare = mesh.dim, len(both[0].cells), len(mesh.group(*SURFACE).cells)
    sides = Sides(*np.hstack([*both, mesh.group("symmetry", "support")]))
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
    if dim == 2 and mesh.skeleton.ends is not None:
        kink *= np.isin(borders[first, 0], mesh.skeleton.ends)  # within a curve, a kink is the mesh's own
    kink *= ~mesh.skeleton.flattened[sides.cells[np.array([first, second]) // dim]].any(axis=0)
    found = first[(first < own * dim) & (kink > _LEAST_KINK[dim])]
    return sides.take(found // dim), shares[found % dim, None], places.reshape(-1, dim)[found]
