"""Solve a flat lug in contact with its pin: half of it, or the whole."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.contact.joint import DEGREE, LEVELS, Joint, JointProblem, Plate, graded_meshes, joint_field
from verify.contact.whole_contact import WholeProblem, lift_off, under_fit
from verify.contact.whole_joint import AROUND, Bushing, JointTraction, Pull, WholeJoint, phi
from verify.convergence.estimate import Attempt, converge
from verify.convergence.problem import Meshes
from verify.fem.field import Field
from verify.model.loads import EVEN, Load
from verify.result import LugResult
from verify.results.entries import AroundBore
from verify.shapes.lug import LugPart
from verify.solving.headline import Settings
from verify.solving.lug_results import (
    LugField,
    OnBore,
    edge_notes,
    in_degrees,
    lug_result,
    outside_the_bore,
    plate_and_fit,
    to_net,
    with_errors,
)
from verify.solving.solid_lug import solve_solid_lug

_SHANK = 2.5  # widths from the hole, beyond which the clamp spoils the stress


def solve_lug(part: Any, load: Load, settings: Settings) -> LugResult:
    return (solve_solid_lug if part.shape.solid else _solve_whole if part.is_whole else _solve_half)(
        part, load, settings
    )


@dataclass(frozen=True, eq=False)
class _Fields:
    plate: Plate
    joint: Joint | WholeJoint
    bearing: float

    @cached_property
    def _meshes(self) -> Meshes:
        if isinstance(self.joint, Joint):
            return graded_meshes(self.plate, self.joint.contact.edges, np.ptp(self.joint.contact.zones, axis=1).max())
        contact = self.joint.contacts[-1]
        return graded_meshes(
            self.plate, phi(contact.edges) + self.joint.pull.angle, np.ptp(contact.zones, axis=1).max()
        )

    def __call__(self, size_factor: float, order: int) -> Field:
        body = self.plate.body(self._meshes.at(size_factor, order))
        if isinstance(self.joint, Joint):
            return joint_field(body, self.joint.contact, self.bearing)
        return body.solve(EVEN, [JointTraction(self.joint, self.bearing)], DEGREE)


def _flat_result(
    part: LugPart,
    load: Load,
    settings: Settings,
    plate: Plate,
    attempts: list[Attempt[Any]],
    notes: list[str],
    **own: Any,
) -> LugResult:
    joint, lug = attempts[-1].trial, part.shape
    peak, (outline, points) = OnBore(*joint.peak), _outline(joint, lug.width)
    estimate, before = attempts[-1].estimates["peak"], _outline(attempts[-2].trial, lug.width)[0]
    own["elsewhere"] = outside_the_bore(part, peak.value, estimate, outline, points, before.max)
    steps = [
        (each.trial.bore.order, each.trial.bore.elements, each.trial.bore.unknowns, each.trial.peak[0])
        for each in attempts
    ]
    field, crown = (
        LugField(part, peak, settings, _Fields(plate, joint, lug.width / lug.hole)),
        (points[:, 1] - 2 * np.abs(points[:, 0])).argmax(),
    )
    equivalent = OnBore(joint.von_mises.value, joint.von_mises.angle)
    return lug_result(
        field,
        load,
        attempts,
        steps,
        equivalent,
        np.abs(outline).max(),
        notes,
        kt_tip=float(outline[crown]) * to_net(part),
        **own,
    )


def _outline(joint: Joint | WholeJoint, width: float) -> tuple[Floats, Floats]:
    """Give the stress along the lug's outline, and the points there."""
    kept = joint.bore.outline_points[:, 1] > -_SHANK * width
    return joint.outline[kept], joint.bore.outline_points[kept]


def _listed(values: Floats) -> tuple[float, ...]:
    return tuple(values.tolist())


def _solve_half(part: LugPart, load: Load, settings: Settings) -> LugResult:
    plate, fit = plate_and_fit(part, settings)
    attempts = converge(JointProblem(plate, fit).solve, LEVELS, settings.tolerance, settings.progress)
    joint, bearing = attempts[-1].trial, part.bearing_stress
    angle, contact = joint.peak[1], joint.contact
    angles = np.unique(np.r_[np.radians(np.arange(181)), angle, contact.edges, contact.middles[contact.pressure > 0]])
    pressure, notes = bearing * contact.pressure_at(angles), edge_notes(contact.edges, angle)
    if len(contact.zones) > 1 or contact.zones[0, 0] > 0:
        notes.insert(0, f"The pin touches from {_spans(contact.zones)} on each side.")
    return _flat_result(
        part,
        load,
        settings,
        plate,
        attempts,
        notes,
        kt_at_90=float(joint.hoop_at(np.array(np.pi / 2))) * to_net(part),
        contact_half_angle=math.degrees(max(high for low, high in contact.zones if low < np.pi / 2)),
        contact_zones=in_degrees(contact.zones),
        peak_pressure=float(pressure.max()),
        around_bore=AroundBore(*map(_listed, (np.degrees(angles), pressure, bearing * joint.hoop_at(angles)))),
    )


def _spans(zones: Floats) -> str:
    return " and ".join(f"{low:.1f}° to {high:.1f}°" for low, high in np.degrees(zones))


def _solve_whole(part: LugPart, load: Load, settings: Settings) -> LugResult:
    lug, (plate, fit), bearing, bushing = part.shape, plate_and_fit(part, settings), part.bearing_stress, None
    if lug.bushing_modulus:
        interference = lug.bushing_interference / lug.hole * lug.modulus / bearing
        bushing = Bushing(part.bore / lug.hole, lug.modulus / lug.bushing_modulus, interference)
    problem = WholeProblem(plate, Pull(fit, part.pin.angle, lug.friction, bushing))
    attempts = converge(problem.solve, LEVELS, settings.tolerance, settings.progress)
    joint = attempts[-1].trial
    pin, seat, angle = joint.contacts[0], joint.contacts[-1], joint.peak[1]
    angles = np.unique(np.r_[AROUND[::4], angle, phi(seat.edges), phi(seat.middles[seat.pressure > 0])])
    zones, notes = phi(pin.zones), edge_notes(phi(seat.edges), angle)
    ahead = zones[(zones[:, 0] < np.pi / 2) & (zones[:, 1] > -np.pi / 2)]
    notes += [f"The pin touches from {_spans(zones)}."] * (len(zones) > 1)
    notes += [f"The bushing has lifted off, and touches the lug from {_spans(phi(seat.zones))}."] * bool(
        lug.bushing_interference and len(seat.edges)
    )
    numbers, around, own = _numbers(part, joint), dict[str, Any](), dict[str, Any]()
    if bushing:
        around["fit_stress"] = _listed(
            bearing * under_fit(joint).hoop_at(angles) if bushing.interference else 0 * angles
        )
    if joint.rubbed:
        around = {"shear": _listed(bearing * joint.shear_at(angles)), "slip": _listed(_slip(part, joint, angles))}
        runs = np.flatnonzero(np.diff(joint.rubbed.sticks, prepend=False, append=False)).reshape(-1, 2)
        own["stick_zones"] = in_degrees(phi(pin.borders[runs]))
    before = _numbers(part, attempts[-2].trial, numbers.get("lift_off_force"))
    return _flat_result(
        part,
        load,
        settings,
        plate,
        attempts,
        notes,
        **own | with_errors(numbers, before, attempts[-1].estimates["peak"].safety),
        other_side_angle=math.degrees(joint.sides[angle >= 0][1]),
        kt_at_90=float(joint.hoop_at(np.array([-np.pi, np.pi]) / 2).max()) * to_net(part),
        contact_half_angle=math.degrees(np.ptp(ahead) / 2),
        contact_zones=in_degrees(zones),
        peak_pressure=bearing * float(pin.pressure.max()),
        around_bore=AroundBore(
            *map(_listed, (np.degrees(angles), bearing * joint.pressure_at(angles), bearing * joint.hoop_at(angles))),
            **around,
        ),
    )


def _slip(part: LugPart, joint: WholeJoint, angles: Floats) -> Floats:
    assert joint.rubbed
    in_mm = part.shape.hole / 2 * part.bearing_stress / part.shape.modulus
    return in_mm * np.interp(angles, phi(joint.contacts[0].middles), joint.rubbed.slip)


def _numbers(part: LugPart, joint: WholeJoint, guess: float | None = None) -> dict[str, float]:
    """`guess` is for the force at which a bushing lifts."""
    bearing, lug, angles = part.bearing_stress, part.shape, joint.angles
    numbers = {"kt_other_side": joint.sides[joint.peak[1] >= 0][0] * to_net(part)}
    if joint.rubbed:
        numbers["fretting"] = bearing * float(np.abs(_slip(part, joint, angles) * joint.shear_at(angles)).max())
    if lug.bushing:
        fit = under_fit(joint) if lug.bushing_interference else None
        fitted = fit.hoop_at(angles) if fit else 0 * angles
        numbers["fit_stress"] = bearing * float(fitted.max())
        numbers["stress_range"] = bearing * float((joint.hoop_at(angles) - fitted).max())
        numbers["lift_off_force"] = lug.force * lift_off(joint, fit, (guess or lug.force) / lug.force) if fit else 0.0
    return numbers
