"""Tractions on named faces. The same ones load the body, and tell the recovery what acts on its surface."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.elements.lagrange import lagrange, lattice
from verify.elements.mesh import CurvedMesh
from verify.elements.skeleton import Sides
from verify.fem.boundary import in_space, surface_rule
from verify.fem.kinematics import Kinematics, X, Z


class OnFace(NamedTuple):
    """Points (facet, point) on a face."""

    rows: Ints  # the facets' places in the face
    shares: Floats  # barycentric, ([facet,] point, dim)
    position: Floats
    normal: Floats


class Traction(Protocol):
    @property
    def face(self) -> str: ...

    def at(self, points: OnFace) -> Floats:
        """The force on a unit of area (facet, point, 3)."""


@dataclass(frozen=True)
class BeamTraction:
    """(pull + bending · x) n + twist · (x, y, z) × n, for the outward normal n. A pressure is a negative pull."""

    face: str
    pull: float = 0.0
    bending: float = 0.0
    twist: float = 0.0

    def at(self, points: OnFace) -> Floats:
        normal = (self.pull + self.bending * points.position[..., X, None]) * points.normal
        return normal + self.twist * np.cross(points.position, points.normal) if self.twist else normal


@dataclass(frozen=True, eq=False)
class TabulatedTraction:
    face: str
    order: int
    values: Floats  # (facet, node, 3)

    def at(self, points: OnFace) -> Floats:
        basis = lagrange(points.shares.shape[-1] - 1, self.order).tabulate(points.shares[..., 1:])[..., 0, :]
        return basis @ self.values[points.rows]


def end_traction(mesh: CurvedMesh, load: str, largest: float = 1.0) -> BeamTraction:
    """Beam theory's traction on the group `load`."""
    face = in_space(mesh.points[mesh.side_numbers(mesh.group("load"))])
    if load == "torsion":
        return BeamTraction("load", twist=largest / np.hypot(face[..., X], face[..., Z]).max())
    if load == "bending":
        return BeamTraction("load", bending=largest / np.abs(face[..., X]).max())
    return BeamTraction("load", pull=largest)


def nodal_forces(mesh: CurvedMesh, kinematics: Kinematics, traction: Traction, degree: int | None = None) -> Floats:
    rule = surface_rule(mesh, mesh.group(traction.face), degree or 2 * mesh.order + 2)
    area = np.linalg.norm(rule.area, axis=-1, keepdims=True)
    force = area * traction.at(OnFace(np.arange(len(area)), rule.shares, rule.place, rule.area / area))
    return rule.nodal(
        mesh, (force * rule.place[..., X, None] if kinematics.revolved else force) @ kinematics.directions
    )


def applied(
    mesh: CurvedMesh, tractions: Iterable[Traction], sides: Sides, shares: Floats, position: Floats, normal: Floats
) -> Floats:
    """The sum of the tractions at barycentric points of any facets."""
    total = np.zeros_like(normal)
    for traction in tractions:
        rows = mesh.skeleton.rows_in((traction.face,), sides)
        if (on := rows >= 0).any():
            total[on] += traction.at(
                OnFace(rows[on], shares[on] if shares.ndim == 3 else shares, position[on], normal[on])
            )
    return total


def tabulated(mesh: CurvedMesh, traction: Traction) -> TabulatedTraction:
    sides, shares = mesh.group(traction.face), lattice(mesh.dim - 1, mesh.order) / mesh.order
    position, normal = map(in_space, mesh.side_geometry(sides, shares))
    return TabulatedTraction(traction.face, mesh.order, applied(mesh, [traction], sides, shares, position, normal))
