"""Supports and loads, as the mesh's physical groups ask for them."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from verify.common.arrays import Bools, Floats, Ints
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.elements.quadrature import quadrature
from verify.elements.skeleton import Sides
from verify.fem.kinematics import Kinematics

# Whether a load stays (+1) or reverses (−1) when mirrored along x, y and z.
_PARITY = {"tension": (1, 1, 1), "bending": (-1, 1, 1), "torsion": (-1, -1, -1)}


class Mirror(NamedTuple):
    """A plane of symmetry, normal to a coordinate axis."""

    axis: int
    position: float
    side: int  # +1 if the model lies above the plane
    parity: int


def mirrors(mesh: CurvedMesh, load: str) -> tuple[Mirror, ...]:
    found = []
    for axis, sides in mesh.skeleton.planes("symmetry").items():
        position = float(mesh.skeleton.side_corners(sides)[0, 0, axis])
        side = 1 if mesh.topology.p[axis].mean() > position else -1
        found.append(Mirror(axis, position, side, _PARITY[load][axis]))
    return tuple(found)


def supports(mesh: CurvedMesh, kinematics: Kinematics, load: str) -> Bools:
    """Which unknowns (node, unknown) the axis, the planes of symmetry and the supports hold at zero."""
    fixed = np.zeros((len(mesh.points), kinematics.unknowns), dtype=bool)
    fixed[mesh.side_numbers(mesh.group("axis")).reshape(-1, 1), np.array(kinematics.zero_on_axis, dtype=int)] = True
    fixed[mesh.side_numbers(mesh.group("fixed"))] = True
    for name in ("symmetry", "support"):
        for axis, sides in mesh.skeleton.planes(name).items():
            along_normal = kinematics.directions[axis] != 0
            fixed[mesh.side_numbers(sides)] |= along_normal if _PARITY[load][axis] > 0 else ~along_normal
    return fixed


def free_motions(points: Floats, kinematics: Kinematics, fixed: Bools) -> Floats:
    """The rigid motions (mode, point, unknown) that the supports leave, at points scaled to unit size."""
    modes = kinematics.rigid_modes(points)
    held = modes[:, fixed]
    strengths, mixtures = np.linalg.eigh(held @ held.T)
    return np.einsum("mk,mpu->kpu", mixtures[:, strengths <= 1e-14 * strengths[-1]], modes)


def pinned(mesh: CurvedMesh, kinematics: Kinematics, load: str) -> Bools:
    """The supports, with one more unknown held for each free motion. A balanced load puts no force on these."""
    fixed = supports(mesh, kinematics, load)
    # Vertices come first, and they alone decide which motions are free.
    vertices = mesh.topology.p.T
    motions = free_motions(vertices / mesh.size, kinematics, fixed[: len(vertices)])
    if len(motions):
        # Pins near the notch keep its displacements, and so their rounding errors, small.
        notch = mesh.skeleton.side_corners(mesh.group("notch"))[:, 0]
        offsets = vertices - np.sort(notch, axis=0)[len(notch) // 2]
        weighted = motions / (1 + np.sqrt((offsets * offsets).sum(axis=1, keepdims=True)) / mesh.size)
        columns = lapack.dgeqp3(weighted.reshape(len(motions), -1))[1] - 1
        fixed.flat[columns[: len(motions)]] = True
    return fixed


class SurfaceRule(NamedTuple):
    """Points (facet, point) on a surface, each with its share of the area as an outward vector."""

    numbers: Ints
    basis: Floats
    place: Floats
    area: Floats
    shares: Floats  # the points' barycentric coordinates

    def nodal(self, mesh: CurvedMesh, forces: Floats) -> Floats:
        """Nodal forces (node, ...) from forces (facet, point, ...) at the points."""
        nodal = np.zeros((len(mesh.points), *forces.shape[2:]))
        by_facet = self.basis.transpose(0, 2, 1) @ forces.reshape(*forces.shape[:2], -1)
        np.add.at(nodal, self.numbers, by_facet.reshape(*self.numbers.shape, *forces.shape[2:]))
        return nodal


def surface_rule(mesh: CurvedMesh, sides: Sides, degree: int) -> SurfaceRule:
    points, weights = quadrature(mesh.dim - 1, degree)
    table = mesh.side_table(sides, shares := np.c_[1 - points.sum(axis=1), points])
    nodes = mesh.nodes[sides.cells]
    inverse, determinant = invert(derivatives(table, nodes))
    area = in_space(mesh.side_normals(sides, inverse)) * (np.abs(determinant) * weights)[..., None]
    return SurfaceRule(mesh.numbers[sides.cells], table[:, :, 0], in_space(table[:, :, 0] @ nodes), area, shares)


def in_space(vectors: Floats) -> Floats:
    """Vectors of a 2-D model, with their z of zero added."""
    if vectors.shape[-1] == 3:
        return vectors
    return np.concatenate([vectors, np.zeros_like(vectors[..., :1])], axis=-1)
