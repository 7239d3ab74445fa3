"""A pinned joint: the stress round its bore, and on request its whole field."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Floats
from verify.contact.bore import ANGLES, Bore, bore_radius, condense
from verify.contact.panels import Contact, Fit, find_contact
from verify.convergence.estimate import MeshLevel, Reading
from verify.convergence.problem import Meshes
from verify.elements.mesh import CurvedMesh
from verify.fem.body import Body
from verify.fem.field import Field
from verify.fem.solvers import Solver
from verify.fem.tractions import OnFace
from verify.meshing.script import Script
from verify.model.loads import EVEN, X, Y
from verify.model.material import Material

LEVELS = [MeshLevel(1.0, range(4, 9)), MeshLevel(0.5, range(6, 9))]
DEGREE = 24  # of the quadrature under the pressure, which has a square root at its edges


class VonMises(NamedTuple):
    """The largest on the bore."""

    value: float
    angle: float
    excess: Floats
    allowance: float = 1.0

    def error_from(self, coarser: "VonMises", safety: float) -> float:
        return (
            safety
            * max(float(np.abs(self.excess - coarser.excess).max()), abs(self.value - coarser.value))
            / self.value
        )


@dataclass(frozen=True, eq=False)
class Joint:
    """One solution. Stress is in multiples of the bearing stress."""

    bore: Bore
    contact: Contact
    allowance: float = 1.0

    @property
    def readings(self) -> dict[str, Reading]:
        return {"peak": self, "the von Mises stress": self.von_mises}

    @property
    def answer(self) -> str:
        return f"Kt bearing {self.peak[0]:.4g}"

    @cached_property
    def von_mises(self) -> "VonMises":
        angles = np.r_[self.contact.edges, ANGLES]
        hoop, pressure = self.hoop_at(angles), self.contact.pressure_at(angles)
        values = np.sqrt(hoop**2 + hoop * pressure + pressure**2)
        return VonMises(float(values.max()), float(angles[values.argmax()]), self._excess)

    @cached_property
    def _excess(self) -> Floats:
        return self.bore.excess_at_angles @ self.contact.waves

    @cached_property
    def outline(self) -> Floats:
        return self.bore.outline @ self.contact.waves

    @property
    def at_crown(self) -> float:
        points = self.bore.outline_points
        return float(self.outline[(points[:, Y] - 2 * points[:, X]).argmax()])

    def hoop_at(self, angles: Floats) -> Floats:
        return np.interp(angles, ANGLES, self._excess) - self.contact.pressure_at(angles)

    @cached_property
    def peak(self) -> tuple[float, float]:
        """The largest hoop stress and its angle. With a close fit it is a cusp at the edge of the contact."""
        angles = np.r_[self.contact.edges, ANGLES]
        hoop = self.hoop_at(angles)
        return float(hoop.max()), float(angles[hoop.argmax()])

    def error_from(self, coarser: "Joint", safety: float) -> float:
        changes = np.abs(self._excess - coarser._excess).max(), abs(self.at_crown - coarser.at_crown)
        return float(safety * max(*changes, abs(self.peak[0] - coarser.peak[0])) / self.peak[0])


@dataclass(frozen=True)
class Plate:
    """With a round hole at the origin. Its script grades the mesh towards the angles `edges`, down to `edge_size`."""

    script: Script
    radius: float  # of the hole, in the script's lengths
    material: Material
    solver: Solver

    def body(self, mesh: CurvedMesh) -> Body:
        return Body(mesh, "plane-stress", self.material, self.solver)


@dataclass
class JointProblem:
    plate: Plate
    fit: Fit
    _last: Contact | None = None

    def solve(self, size_factor: float, order: int) -> Joint:
        bore = _bore(self.plate, size_factor, order)
        self._last = find_contact(bore, self.fit, self._last)
        return Joint(bore, self._last)


@lru_cache(maxsize=32)
def _bore(plate: Plate, size_factor: float, order: int) -> Bore:
    return condense(plate.body(meshes_of(plate.script).at(size_factor, order)))


@lru_cache(maxsize=4)
def meshes_of(script: Script) -> Meshes:
    return Meshes(script)


def graded_meshes(plate: Plate, angles: Floats, widest: float) -> Meshes:
    """Finer towards the contact's edges, given with the angle that its widest zone spans."""
    edges = {"edges": tuple(angles), "edge_size": 1e-4 * plate.radius * min(widest, 1)} if len(angles) else {}
    return Meshes(replace(plate.script, parameters={**plate.script.parameters, **edges}))  # type: ignore[dict-item]


def joint_field(body: Body, contact: Contact, bearing: float) -> Field:
    """The plate under the contact's pressure, for a given bearing stress."""
    # Interpolation loses a little of the resultant, unless an interference dwarfs it.
    resultant = float(body.forces(EVEN, _PinPressure(contact, 1.0), DEGREE)[:, Y].sum()) / bore_radius(body.mesh)
    return body.solve(EVEN, [_PinPressure(contact, bearing / resultant if contact.waves[0] < 1 else bearing)], DEGREE)


@dataclass(frozen=True)
class _PinPressure:
    contact: Contact
    scale: float
    face: str = "notch"

    def at(self, points: OnFace) -> Floats:
        angles = np.arctan2(points.position[..., X], points.position[..., Y])
        return -self.scale * self.contact.pressure_at(angles)[..., None] * points.normal
