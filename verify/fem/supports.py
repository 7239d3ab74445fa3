"""Which unknowns the supports hold."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from verify.common.arrays import Bools, Floats
from verify.elements.mesh import CurvedMesh
from verify.fem.kinematics import Kinematics
from verify.model.loads import Symmetry
from verify.model.supports import Support


class Mirror(NamedTuple):
    """A plane of symmetry, normal to a coordinate axis."""

    axis: int
    position: float
    side: int  # +1 if the model lies above the plane
    parity: int


def mirrors(mesh: CurvedMesh, supports: Iterable[Support], symmetry: Symmetry) -> tuple[Mirror, ...]:
    found = []
    for support in supports:
        for axis, sides in mesh.skeleton.planes(support.face).items() if support.kind == "mirror" else ():
            position = float(mesh.skeleton.side_corners(sides)[0, 0, axis])
            side = 1 if mesh.topology.p[axis].mean() > position else -1
            found.append(Mirror(axis, position, side, symmetry.parity[axis]))
    return tuple(found)


def held(mesh: CurvedMesh, kinematics: Kinematics, supports: Iterable[Support], symmetry: Symmetry) -> Bools:
    """Which unknowns (node, unknown) are zero."""
    fixed = np.zeros((len(mesh.points), kinematics.unknowns), dtype=bool)
    for support in supports:
        if support.kind in ("clamp", "axis"):
            which = range(kinematics.unknowns) if support.kind == "clamp" else kinematics.zero_on_axis
            fixed[mesh.side_numbers(mesh.group(support.face)).reshape(-1, 1), np.array(which, dtype=int)] = True
            continue
        for axis, sides in mesh.skeleton.planes(support.face).items():
            along_normal = kinematics.directions[axis] != 0
            fixed[mesh.side_numbers(sides)] |= along_normal if symmetry.parity[axis] > 0 else ~along_normal
    return fixed


def free_motions(points: Floats, kinematics: Kinematics, fixed: Bools) -> Floats:
    """The rigid motions (mode, point, unknown) that the supports leave, at points scaled to unit size."""
    modes = kinematics.rigid_modes(points)
    stopped = modes[:, fixed]
    strengths, mixtures = np.linalg.eigh(stopped @ stopped.T)
    return np.einsum("mk,mpu->kpu", mixtures[:, strengths <= 1e-14 * strengths[-1]], modes)


def pinned(mesh: CurvedMesh, kinematics: Kinematics, fixed: Bools) -> Bools:
    """The supports, with one more unknown held for each free motion. A balanced load puts no force on these."""
    fixed = fixed.copy()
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
