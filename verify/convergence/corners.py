"""Find the sharp inside corners of a mesh, where the stress may be infinite."""

from typing import NamedTuple

import numpy as np

from verify.common.arrays import Bools, Floats, Ints
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.elements.skeleton import SURFACE, Sides

_LEAST_KINK = {2: np.radians(0.02), 3: np.radians(1.0)}  # well above the kinks that meshing a smooth surface leaves


class Borders(NamedTuple):
    """Where two facets meet. Each array but `places` has a row for either facet."""

    rows: Ints
    shares: Floats  # barycentric
    normals: Floats
    places: Floats
    concave: Bools
    is_edge: Bools  # false where any kink is the mesh's own

    def sharp(self, mirrored: Bools) -> Bools:
        """Whether it is an inside corner. Where `mirrored`, the first facet meets its own image in the second."""
        cosine = np.prod(self.normals, axis=0).sum(axis=-1).clip(-1, 1)
        kink = np.where(
            mirrored, np.where(self.concave, np.pi, 2 * np.arcsin(cosine)), np.arccos(cosine) * self.concave
        )
        return self.is_edge & (kink > _LEAST_KINK[self.places.shape[-1]])


def borders(mesh: CurvedMesh, sides: Sides) -> Borders:
    """Of two facets, the one that comes first among the sides is the first."""
    dim = mesh.dim
    shares = (1 - np.eye(dim)) / (dim - 1)  # border k of a facet is the one opposite its vertex k
    table = mesh.side_table(sides, shares)
    nodes, vertices = mesh.nodes[sides.cells], mesh.side_numbers(sides)[:, :dim]
    normals = mesh.side_normals(sides, invert(derivatives(table, nodes))[0]).reshape(-1, dim)
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    # Along the facet, away from the border.
    into = np.einsum("fki,fkij->fkj", mesh.side_points(sides, np.eye(dim) - shares), derivatives(table, nodes))

    ends = np.stack([np.delete(vertices, k, axis=1) for k in range(dim)], axis=1).reshape(-1, dim - 1)
    keys = np.ravel_multi_index(tuple(np.sort(ends, axis=1).T), (len(mesh.points),) * (dim - 1))
    ranking = np.argsort(keys, kind="stable")
    paired = np.flatnonzero(np.diff(keys[ranking]) == 0)
    first, second = both = ranking[np.array([paired, paired + 1])]
    is_edge = ~mesh.skeleton.flattened[sides.cells[both // dim]].any(axis=0)
    if dim == 2 and mesh.skeleton.ends is not None:
        is_edge &= np.isin(ends[first, 0], mesh.skeleton.ends)
    elif (faces := mesh.skeleton.faces[sides][both // dim]).all():
        is_edge &= faces[0] != faces[1]
    concave = (into.reshape(-1, dim)[first] * normals[second]).sum(axis=-1) > 0
    places = (table[:, :, 0] @ nodes).reshape(-1, dim)[first]
    return Borders(both // dim, shares[both % dim], normals[both], places, concave, is_edge)


def inside_corners(mesh: CurvedMesh, on_notch: bool) -> tuple[Sides, Floats, Floats]:
    """The facets at such a corner, on or off the notch; its barycentric point (facet, 1, dim) on each; its place."""
    both = [mesh.group("notch"), mesh.skeleton.besides(SURFACE, "notch")][:: 1 if on_notch else -1]
    sides = Sides(*np.hstack([*both, mesh.group("symmetry", "support", "slide")]))
    met = borders(mesh.truest, sides)
    found = (met.rows[0] < len(both[0].cells)) & met.sharp(met.rows[1] >= len(mesh.group(*SURFACE).cells))
    return sides.take(met.rows[0, found]), met.shares[0, found, None], met.places[found]
