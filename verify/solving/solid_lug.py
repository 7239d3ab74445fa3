"""Solve a lug in three dimensions."""

import math
from dataclasses import dataclass, replace

import numpy as np

from verify.common.arrays import Floats
from verify.contact.joint import JointProblem, Plate
from verify.contact.solid_joint import SolidJoint, SolidProblem, Stack, solid_levels
from verify.convergence.estimate import MeshLevel, converge
from verify.fem.body import Body
from verify.fem.field import Field
from verify.model.loads import EVEN, Load, X, Y, Z
from verify.recovery.peak import SurfaceStress
from verify.recovery.probes import probe
from verify.recovery.tensors import tension
from verify.result import LugResult
from verify.results.entries import AroundBore, ThroughThickness
from verify.shapes.lug import LugPart
from verify.solving.headline import Settings
from verify.solving.lug_results import (
    LugField,
    OnBore,
    in_degrees,
    lug_result,
    outside_the_bore,
    plate_and_fit,
    to_net,
    with_errors,
)

_SINGULAR = (
    "An elastic pin's pressure is singular at the edges of the lug's faces, so there is no peak pressure, "
    "and no peak von Mises stress."
)


def solve_solid_lug(part: LugPart, load: Load, settings: Settings) -> LugResult:
    lug, (plate, fit), bearing = part.shape, plate_and_fit(part, settings), part.bearing_stress
    edge = JointProblem(plate, fit).solve(1.0, 4).contact.zones[0, 1]
    problem = SolidProblem(plate, fit, Stack(lug.thickness, lug.eccentricity, lug.fork, lug.gap), edge)
    attempts = converge(problem.solve, solid_levels(settings.tolerance), settings.tolerance, settings.progress)
    joint, estimate = attempts[-1].trial, attempts[-1].estimates["peak"]
    peak, grid, field = _on_bore(joint.surface), joint.pressure, joint.surface.field
    assert grid.values is not None
    outside, points = _off_the_bore(joint, lug.hole)
    elsewhere = outside_the_bore(
        part, peak.value, estimate, outside, points, lambda: _off_the_bore(attempts[-2].trial, lug.hole)[0].max()
    )

    angles, hoop = _round_the_bore(joint.surface, peak.z)
    pressure = np.interp(angles, grid.angles, [np.interp(peak.z, grid.levels, row) for row in grid.values])
    z, kt, _ = joint.profile(joint.surface)
    across = np.array([z, kt * to_net(part), bearing * np.interp(z, grid.levels, grid.values.max(axis=0))])
    across = across if lug.eccentricity else np.hstack([across[:, :0:-1] * [[-1], [1], [1]], across])
    steps = [
        (solved.mesh.order, len(solved.mesh.nodes), solved.values.size, each.trial.surface.peak().value)
        for each in attempts
        for solved in [each.trial.field]
    ]
    reach, levels = _reach(joint), [MeshLevel(1.0, range(field.mesh.order - 1, field.mesh.order + 1))]
    return lug_result(
        LugField(part, peak, settings, _Fields(plate, joint, lug.width / lug.hole), levels),
        load,
        attempts,
        steps,
        _on_bore(joint.equivalent) if joint.equivalent else None,
        float(outside.max()),
        [_SINGULAR] if lug.fork else [],
        **{"peak_pressure": None}
        | with_errors(_numbers(part, joint), _numbers(part, attempts[-2].trial), estimate.safety),
        elsewhere=elsewhere,
        kt_at_90=float(np.interp(np.pi / 2, angles, hoop)) * to_net(part),
        kt_tip=float(probe(field, np.array([[0, lug.height, peak.z]])).stress[0, X, X]) * to_net(part),
        contact_half_angle=math.degrees(reach),
        contact_zones=in_degrees(np.array([[0, reach]])),
        around_bore=AroundBore(
            *(tuple(each.tolist()) for each in (np.degrees(angles), bearing * pressure, bearing * hoop))
        ),
        through_thickness=ThroughThickness(*map(tuple, across.tolist())),
    )


@dataclass(frozen=True, eq=False)
class _Fields:
    """On the last mesh, at its own order and the one below."""

    plate: Plate
    joint: SolidJoint
    bearing: float

    def __call__(self, size_factor: float, order: int) -> Field:
        assert self.joint.pressure.values is not None
        pressure = replace(self.joint.pressure, values=self.bearing * self.joint.pressure.values)
        if order == self.joint.field.mesh.order:
            return replace(self.joint.field, values=self.bearing * self.joint.field.values, tractions=(pressure,))
        return Body(self.joint.field.mesh.at_order(order), "solid", self.plate.material, self.plate.solver).solve(
            EVEN, [pressure]
        )


def _off_the_bore(joint: SolidJoint, hole: float) -> tuple[Floats, Floats]:
    """Give the tension on the lug's other faces, and the points there."""
    field = joint.surface.field
    outside = SurfaceStress(field, field.mesh.group("free")).measured_by(tension)
    kept = np.hypot(outside.positions[..., X], outside.positions[..., Y]) > 0.55 * hole
    return outside.values[kept], outside.positions[kept]


def _on_bore(surface: SurfaceStress) -> OnBore:
    spot = surface.settled(1e-4)
    return OnBore(spot.value, math.atan2(abs(spot.position[X]), spot.position[Y]), float(spot.position[Z]))


def _round_the_bore(surface: SurfaceStress, z: float) -> tuple[Floats, Floats]:
    """The angles and the hoop stress on the level of the surface's grid that is nearest."""
    points, stresses = surface.positions.reshape(-1, 3), surface.stresses[0].reshape(-1, 3, 3)
    apart = np.abs(points[:, Z] - z)
    rows = (apart <= apart.min() + 1e-6 * np.ptp(points[:, Z])) & stresses.any(axis=(1, 2))
    angles, copies = np.unique(np.arctan2(np.abs(points[rows, X]), points[rows, Y]).round(5), return_inverse=True)
    along = np.c_[np.cos(angles), -np.sin(angles), 0 * angles][copies]
    return angles, np.bincount(copies, np.einsum("ni,nij,nj->n", along, stresses[rows], along)) / np.bincount(copies)


def _reach(joint: SolidJoint) -> float:
    """The widest angle of contact, which lies between the last node that presses and the next."""
    assert joint.pressure.values is not None
    last = np.flatnonzero(joint.pressure.values.max(axis=1) > 1e-3 * joint.pressure.values.max())[-1]
    return float(joint.pressure.angles[last : last + 2].mean())


def _numbers(part: LugPart, joint: SolidJoint) -> dict[str, float]:
    if joint.tilt is not None:
        assert joint.pressure.values is not None
        return {
            "peak_pressure": part.bearing_stress * float(joint.pressure.values.max()),
            "pin_tilt": math.degrees(joint.tilt * part.bearing_stress / part.shape.modulus),
        }
    return {"pin_bending_stress": (joint.bending or 0) * part.bearing_stress * (part.shape.hole / part.shape.pin) ** 3}
