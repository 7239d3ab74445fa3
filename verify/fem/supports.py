"""Which unknowns the supports hold."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from verify.common.arrays import Bools, Floats
from verify.common.errors import InputError
from verify.elements.facets import in_space
from verify.elements.lagrange import lattice
from verify.elements.mesh import CurvedMesh
from verify.elements.skeleton import Sides
from verify.fem.kinematics import Kinematics
from verify.model.loads import Symmetry
from verify.model.supports import Support

_KINK = 0.01  # normals more than about 12° apart count as two
_ROUND = 1e-6  # a face that is round but for the mesh's error leaves the turn about its axis free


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


class Hold(NamedTuple):
    """Which unknowns (node, unknown) are zero. On a sliding face they are taken along the node's own axes."""

    fixed: Bools
    frames: Floats | None = None  # (node, own axis, unknown)

    def local(self, values: Floats) -> Floats:
        """Values (node, unknown, ...) along the nodes' own axes."""
        return values if self.frames is None else np.einsum("nau,nu...->na...", self.frames, values)

    def world(self, values: Floats) -> Floats:
        return values if self.frames is None else np.einsum("nau,na...->nu...", self.frames, values)


def held(mesh: CurvedMesh, kinematics: Kinematics, supports: Sequence[Support], symmetry: Symmetry) -> Hold:
    fixed = np.zeros((len(mesh.points), kinematics.unknowns), dtype=bool)
    for support in supports:
        if support.kind in ("clamp", "axis"):
            which = range(kinematics.unknowns) if support.kind == "clamp" else kinematics.zero_on_axis
            fixed[mesh.side_numbers(mesh.group(support.face)).reshape(-1, 1), np.array(which, dtype=int)] = True
        for axis, sides in mesh.skeleton.planes(support.face).items() if support.kind in ("plane", "mirror") else ():
            along_normal = kinematics.directions[axis] != 0
            fixed[mesh.side_numbers(sides)] |= along_normal if symmetry.parity[axis] > 0 else ~along_normal
    for name in (name for name in mesh.groups if name.startswith("hold ")):
        fixed |= held_by(mesh, name)
    sliding = mesh.group(*(support.face for support in supports if support.kind == "slide"))
    if not len(sliding.cells):
        return Hold(fixed)
    # Where faces meet at an angle, a node is held along every normal.
    spans, nodes = normal_spans(mesh, kinematics, sliding), np.unique(mesh.side_numbers(sliding))
    strengths, axes = np.linalg.eigh(spans[nodes] + fixed[nodes, None] * np.eye(kinematics.unknowns))
    frames = np.tile(np.eye(kinematics.unknowns), (len(fixed), 1, 1))
    frames[nodes], fixed[nodes] = axes.swapaxes(1, 2), strengths > _KINK
    return Hold(fixed, frames)


def held_by(mesh: CurvedMesh, name: str) -> Bools:
    """The group `hold 2 xy` is held along x and y, where it touches the group `meets 2`."""
    (_, number, axes), fixed = name.split(), np.zeros(mesh.points.shape, dtype=bool)
    nodes = np.intersect1d(mesh.side_numbers(mesh.group(name)), mesh.side_numbers(mesh.group(f"meets {number}")))
    if not len(nodes):
        raise InputError("The faces that fix joins by & share no edge: choose two that meet.")
    fixed[nodes] = [axis in axes for axis in "xyz"[: mesh.dim]]
    return fixed


def normal_spans(mesh: CurvedMesh, kinematics: Kinematics, sides: Sides) -> Floats:
    """At each node (node, unknown, unknown), the mean of n ⊗ n over those facets."""
    numbers, shares = mesh.side_numbers(sides), lattice(mesh.dim - 1, mesh.order) / mesh.order
    normals = in_space(mesh.truest.side_geometry(sides, shares)[1]) @ kinematics.directions
    spans = np.zeros((len(mesh.points), kinematics.unknowns, kinematics.unknowns))
    np.add.at(spans, numbers, normals[..., None] * normals[..., None, :])
    return spans / np.maximum(np.bincount(numbers.ravel(), minlength=len(spans)), 1)[:, None, None]


def unit_motions(mesh: CurvedMesh, kinematics: Kinematics, points: Floats) -> Floats:
    """The rigid motions (mode, point, unknown) about the model's middle, each of about unit size."""
    return kinematics.rigid_modes(kinematics.centred(points, mesh.topology.p.mean(axis=1)) / mesh.size)


def free_motions(mesh: CurvedMesh, kinematics: Kinematics, hold: Hold, points: Floats) -> Floats:
    """Those that the supports leave, at the first of the mesh's points."""
    modes, fixed = unit_motions(mesh, kinematics, points), hold.fixed[: len(points)]
    stopped = hold.local(modes.transpose(1, 2, 0))[fixed]
    strengths, mixtures = np.linalg.eigh(stopped.T @ stopped)
    exact = hold.frames is None or len(mesh.group("fixed").cells)
    return np.einsum("mk,mpu->kpu", mixtures[:, strengths <= (1e-14 if exact else _ROUND) * strengths[-1]], modes)


def pinned(mesh: CurvedMesh, kinematics: Kinematics, hold: Hold) -> Hold:
    """The supports, with one more unknown held for each free motion. A balanced load puts no force on these."""
    # Vertices come first, and but for a curved support they alone decide which motions are free.
    fixed, points = hold.fixed.copy(), mesh.topology.p.T if hold.frames is None else mesh.points
    motions = hold.local(free_motions(mesh, kinematics, hold, points).transpose(1, 2, 0))[: mesh.topology.nvertices]
    if count := motions.shape[-1]:
        # Pins near the notch keep its displacements, and so their rounding errors, small.
        notch = mesh.skeleton.side_corners(mesh.group("notch"))[:, 0]
        offsets = mesh.topology.p.T - np.sort(notch, axis=0)[len(notch) // 2]
        weighted = motions / (1 + np.sqrt((offsets * offsets).sum(axis=1)) / mesh.size)[:, None, None]
        fixed.flat[lapack.dgeqp3(weighted.reshape(-1, count).T)[1][:count] - 1] = True
    return hold._replace(fixed=fixed)
