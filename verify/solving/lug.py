"""Solve a lug in contact with its pin."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.contact.joint import LEVELS, Joint, JointProblem, Plate, graded_meshes, joint_field
from verify.contact.panels import Contact, Fit
from verify.convergence.estimate import converge
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.probes import probe
from verify.recovery.superposed import Superposed
from verify.result import LugResult
from verify.results.record import AroundBore, Peak, Step, record
from verify.results.solution import Solution
from verify.shapes import Lug
from verify.shapes.lug import LugPart
from verify.solving.headline import Settings, headline, script_for

_FIELD_ORDER = 5
_GRADIENT_STEP = 0.002  # of the hole


def solve_lug(part: Any, load: Load, settings: Settings) -> LugResult:
    lug, tolerance, script = part.shape, settings.tolerance, script_for(part, load)
    plate = Plate(script, float(f"{lug.hole / part.size:.14g}") / 2, Material(lug.poisson), settings.solver)
    fit = Fit(part.clearance * lug.modulus / part.bearing_stress, lug.modulus / (lug.pin_modulus or math.inf))
    attempts = converge(JointProblem(plate, fit).solve, LEVELS, tolerance, settings.progress)
    joint, error = attempts[-1].trial, attempts[-1].error
    assert error is not None
    (hoop, angle), contact = joint.peak, joint.contact
    to_gross, to_net = lug.width / lug.hole, part.bearing_stress / part.own_nominal

    angles = np.unique(np.r_[np.radians(np.arange(181)), angle, contact.edges, contact.middles[contact.pressure > 0]])
    around, pressure = joint.hoop_at(angles), contact.pressure_at(angles)
    outwards = np.array([math.sin(angle), math.cos(angle), 0])
    x, y, z = map(float, outwards * lug.hole / 2)
    steps = []
    for attempt in attempts:
        bore, kt = attempt.trial.bore, attempt.trial.peak[0] * to_gross
        steps.append(Step(bore.order, bore.elements, bore.unknowns, load.on_net(kt), kt, attempt.error))
    return record(
        LugResult,
        partial(_solution, lug, plate, contact, outwards),
        **headline(lug, load, hoop * to_gross, error, tolerance),
        kt_von_mises=float(np.sqrt(around**2 + around * pressure + pressure**2).max()) * to_net,
        peak=Peak(x, y, z, f"on the bore, {math.degrees(angle):.1f}° from the load line"),
        notches=(),
        convergence=tuple(steps),
        notes=tuple(_notes(part, joint, error)),
        kt_bearing=hoop,
        kt_at_90=float(joint.hoop_at(np.array(np.pi / 2))) * to_net,
        kt_tip=joint.at_crown * to_net,
        peak_angle=math.degrees(angle),
        contact_half_angle=math.degrees(max(high for low, high in contact.zones if low < np.pi / 2)),
        contact_zones=tuple((math.degrees(low), math.degrees(high)) for low, high in contact.zones),
        peak_pressure=float(pressure.max()) * part.bearing_stress,
        around_bore=AroundBore(
            tuple(np.degrees(angles).tolist()),
            tuple((pressure * part.bearing_stress).tolist()),
            tuple((around * part.bearing_stress).tolist()),
        ),
    )


def _solution(lug: Lug, plate: Plate, contact: Contact, outwards: Floats) -> Solution:
    body = plate.body(graded_meshes(plate, contact).at(1.0, _FIELD_ORDER))
    field = Superposed((joint_field(body, contact, lug.width / lug.hole),))
    step, around = _GRADIENT_STEP * lug.hole, np.cross([0, 0, 1], outwards)
    hoop = around @ probe(field, np.outer(lug.hole / 2 + step * np.arange(3), outwards)).stress @ around
    return Solution(field, outwards * lug.hole / 2, outwards, float(hoop @ [1.5, -2, 0.5] / (step * hoop[0])))


def _notes(part: LugPart, joint: Joint, error: float) -> Iterator[str]:
    lug, (hoop, angle) = part.shape, joint.peak
    yield from part.notes()
    if part.clearance < 0:
        yield "The peak includes the stress of the interference fit, so Kt grows without bound as the force falls."
    if (excess := joint.outline.max() / hoop - 1) > error:
        where = place(joint.bore.outline_points[joint.outline.argmax()])
        yield f"WARNING: the outer tip, at {where}, is stressed {excess:.0%} more than the bore, to which Kt refers."
    if len(joint.contact.zones) > 1 or joint.contact.zones[0, 0] > 0:
        spans = " and ".join(f"{low:.1f}° to {high:.1f}°" for low, high in np.degrees(joint.contact.zones))
        yield f"The pin touches from {spans} on each side."
    if (np.abs(joint.contact.edges - angle) < 1e-2).any():
        yield (
            "The peak is at the contact's edge, where the gradient has no bound: "
            f"it is taken over {2 * _GRADIENT_STEP:.1%} of the hole."
        )
    if (strain := hoop * part.bearing_stress / lug.modulus) > 0.02:
        yield (
            f"The peak strain is {strain:.0%}, which is far past where a metal yields; the solution is linear elastic."
        )
