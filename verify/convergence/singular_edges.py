"""The edges of a part at which the stress has no finite value, or no single one. The geometry and the loads tell."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from verify.common.arrays import Bools, Floats, Ints
from verify.convergence.corners import borders
from verify.elements.facets import in_space
from verify.elements.skeleton import SURFACE, Sides
from verify.fem.supports import held_by
from verify.fem.tractions import applied
from verify.recovery.superposed import Superposed

CORNER, KNIFE = "sharp inside corner", "support on an edge"
_MISMATCH = 0.02  # of the largest traction


class SingularEdge(NamedTuple):
    kind: str
    places: Floats  # along it
    faces: tuple[int, ...]
    on_notch: bool


def singular_edges(field: Superposed) -> tuple[list[SingularEdge], Bools]:
    """Each run of such edges, and the cells that touch any."""
    mesh, skeleton = field.mesh, field.mesh.skeleton
    sides = Sides(*np.hstack([mesh.group(*SURFACE), mesh.group("fixed", "symmetry", "support", "slide", "held")]))
    met, bare = borders(mesh.truest, sides), len(mesh.group(*SURFACE).cells)

    def second_in(*names: str) -> Bools:
        return skeleton.rows_in(names, sides)[met.rows[1]] >= 0

    free, clamp = met.rows[1] < bare, second_in("fixed", "held")
    mirror = second_in("symmetry", *(name for name in mesh.groups if name.startswith("mirror ")))
    sharp = met.sharp(~free)
    kinds = {
        "edge of a clamp": clamp,
        "edge of a support": sharp & ~free & ~mirror,
        CORNER: sharp,
        "edge of a load": free & _tractions_clash(field, sides, met.rows, met.shares, in_space(met.normals)),
    }
    corners = mesh.side_numbers(sides)[met.rows[0], : mesh.dim]
    ends = corners[met.shares[0] > 0].reshape(len(corners), -1)
    left, found, touched = met.rows[0] < bare, [], np.zeros(mesh.topology.nvertices, dtype=bool)
    for kind, chosen in kinds.items():
        rows, left = np.flatnonzero(chosen & left), left & ~chosen
        touched[ends[rows]] = True
        links = coo_array((np.ones(len(rows)), (ends[rows, 0], ends[rows, -1])), (len(touched),) * 2)
        runs = connected_components(links, directed=False)[1][ends[rows, 0]]
        for run in np.unique(runs):
            beside = sides.take(met.rows[:, rows[runs == run]].ravel())
            faces, on_notch = (
                np.unique(skeleton.faces[beside]).tolist(),
                (skeleton.rows_in(("notch",), beside) >= 0).any(),
            )
            found.append(SingularEdge(kind, in_space(met.places[rows[runs == run]]), tuple(faces), bool(on_notch)))
    for name in (name for name in mesh.groups if name.startswith("hold ")):
        both, on_line = (name, f"meets {name.split()[1]}"), held_by(mesh, name)[: len(touched)].any(axis=1)
        if not np.array_equal(mesh.group(name), mesh.group(both[1])):
            touched |= on_line
            faces = np.unique(skeleton.faces[mesh.group(*both)]).tolist()
            found.append(SingularEdge(KNIFE, in_space(mesh.topology.p.T[on_line]), tuple(faces), False))
    return found, np.asarray(touched[mesh.topology.t].any(axis=0))


def _tractions_clash(field: Superposed, sides: Sides, rows: Ints, shares: Floats, normals: Floats) -> Bools:
    """One stress tensor gives both facets' tractions only if t₁ · n₂ = t₂ · n₁, and if t₁ = t₂ where they are flush."""
    mesh, clash = field.mesh, np.zeros(rows.shape[1], dtype=bool)
    both, at = sides.take(rows.ravel()), shares.reshape(-1, 1, mesh.dim)
    position, flush = in_space(mesh.side_geometry(both, at)[0]), np.prod(normals, axis=0).sum(axis=-1) > 0.999
    for each in field.fields:
        first, second = applied(mesh, each.tractions, both, at, position, normals.reshape(-1, 1, 3)).reshape(2, -1, 3)
        mismatch = np.where(
            flush,
            np.linalg.norm(first - second, axis=1),
            np.abs((first * normals[1] - second * normals[0]).sum(axis=1)),
        )
        clash |= mismatch > _MISMATCH * np.abs([first, second]).max()
    return clash & (np.diff(mesh.skeleton.faces[both].reshape(2, -1), axis=0)[0] != 0)
