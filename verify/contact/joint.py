"""A pinned joint: the stress round its bore, and on request its whole field."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from verify.common.arrays import Floats
from verify.contact.bore import ANGLES, Bore, condense
from verify.contact.panels import Contact, Fit, find_contact
from verify.convergence.estimate import MeshLevel
from verify.convergence.problem import Meshes
from verify.fem.field import Field, solve_field
from verify.fem.kinematics import Kinematics, X, Y
from verify.fem.tractions import OnFace, nodal_forces
from verify.meshing.script import Script

LEVELS = [MeshLevel(1.0, range(4, 9)), MeshLevel(0.5, range(6, 9))]
_FIELD_ORDER = 5
_DEGREE = 24  # of the quadrature under the pressure, which has a square root at its edges


@dataclass(frozen=True, eq=False)
class Joint:
    """One solution. Stress is in multiples of the bearing stress."""

    bore: Bore
    contact: Contact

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


@dataclass
class JointProblem:
    script: Script
    poisson: float
    fit: Fit
    _last: Contact | None = None

    def solve(self, size_factor: float, order: int) -> Joint:
        bore = _bore(self.script, self.poisson, size_factor, order)
        self._last = find_contact(bore, self.fit, self._last)
        return Joint(bore, self._last)


@lru_cache(maxsize=32)
def _bore(script: Script, poisson: float, size_factor: float, order: int) -> Bore:
    return condense(_meshes(script).at(size_factor, order), poisson)


@lru_cache(maxsize=4)
def _meshes(script: Script) -> Meshes:
    return Meshes(script)


def joint_field(script: Script, poisson: float, contact: Contact, bearing: float) -> Field:
    """The plate under the contact's pressure, on a mesh graded towards its edges, for a given bearing stress."""
    if len(contact.edges):
        radius = float(np.asarray(script.parameters["hole"])) / 2
        edge_size = 1e-4 * radius * min(float(np.ptp(contact.zones, axis=1).max()), 1)
        script = replace(
            script, parameters={**script.parameters, "edges": tuple(contact.edges), "edge_size": edge_size}
        )
    mesh = Meshes(script).at(1.0, _FIELD_ORDER)
    kinematics, unit = Kinematics("plane-stress", poisson), _PinPressure(contact, 1.0)
    # Interpolation loses a little of the resultant, unless an interference dwarfs it.
    radius = float(np.linalg.norm(mesh.points[mesh.side_numbers(mesh.group("notch"))[0, 0]]))
    resultant = float(nodal_forces(mesh, kinematics, unit, _DEGREE)[:, Y].sum() / radius)
    scale = bearing / resultant if contact.waves[0] < 1 else bearing
    return solve_field(mesh, kinematics, "tension", replace(unit, scale=scale), _DEGREE)


@dataclass(frozen=True)
class _PinPressure:
    contact: Contact
    scale: float
    face: str = "notch"

    def at(self, points: OnFace) -> Floats:
        angles = np.arctan2(points.position[..., X], points.position[..., Y])
        return -self.scale * self.contact.pressure_at(angles)[..., None] * points.normal
