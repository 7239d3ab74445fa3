"""Solve a lug in contact with its pin."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.contact.joint import LEVELS, Joint, JointProblem, joint_field
from verify.contact.panels import Contact, Fit
from verify.convergence.estimate import Progress, converge
from verify.lug_result import AroundBore, LugResult
from verify.recovery.probes import probe
from verify.result import Peak, Solution, Step
from verify.shapes import Lug
from verify.solving.headline import headline, on_net, script_for

_GRADIENT_STEP = 0.002  # of the hole


def solve_lug(lug: Lug, tolerance: float, progress: Progress | None) -> LugResult:
    fit = Fit(lug._clearance * lug.modulus / lug._bearing_stress, lug.modulus / (lug.pin_modulus or math.inf))
    attempts = converge(JointProblem(script_for(lug, "pin"), lug.poisson, fit).solve, LEVELS, tolerance, progress)
    joint, error = attempts[-1].trial, attempts[-1].error
    assert error is not None
    (hoop, angle), contact = joint.peak, joint.contact
    to_gross, to_net = lug.width / lug.hole, lug._bearing_stress / lug._net_stress

    angles = np.unique(np.r_[np.radians(np.arange(181)), angle, contact.edges, contact.middles[contact.pressure > 0]])
    around, pressure = joint.hoop_at(angles), contact.pressure_at(angles)
    outwards = np.array([math.sin(angle), math.cos(angle), 0])
    x, y, z = map(float, outwards * lug.hole / 2)
    steps = []
    for attempt in attempts:
        bore, kt = attempt.trial.bore, attempt.trial.peak[0] * to_gross
        steps.append(Step(bore.order, bore.elements, bore.unknowns, on_net(lug, "pin", kt), kt, attempt.error))
    return LugResult(
        **headline(lug, "pin", hoop * to_gross, error, tolerance),
        kt_von_mises=float(np.sqrt(around**2 + around * pressure + pressure**2).max()) * to_net,
        peak=Peak(x, y, z, f"on the bore, {math.degrees(angle):.1f}° from the load line"),
        notches=(),
        convergence=tuple(steps),
        notes=tuple(_notes(lug, joint, error)),
        _solve_field=partial(_solution, lug, contact, outwards),
        kt_bearing=hoop,
        kt_at_90=float(joint.hoop_at(np.array(np.pi / 2))) * to_net,
        kt_tip=joint.at_crown * to_net,
        peak_angle=math.degrees(angle),
        contact_half_angle=math.degrees(max(high for low, high in contact.zones if low < np.pi / 2)),
        contact_zones=tuple((math.degrees(low), math.degrees(high)) for low, high in contact.zones),
        peak_pressure=float(pressure.max()) * lug._bearing_stress,
        around_bore=AroundBore(
            tuple(np.degrees(angles).tolist()),
            tuple((pressure * lug._bearing_stress).tolist()),
            tuple((around * lug._bearing_stress).tolist()),
        ),
    )


def _solution(lug: Lug, contact: Contact, outwards: Floats) -> Solution:
    field = joint_field(script_for(lug, "pin"), lug.poisson, contact, lug.width / lug.hole)
    step, around = _GRADIENT_STEP * lug.hole, np.cross([0, 0, 1], outwards)
    hoop = around @ probe(field, np.outer(lug.hole / 2 + step * np.arange(3), outwards)).stress @ around
    return Solution(field, outwards, float(hoop @ [1.5, -2, 0.5] / (step * hoop[0])))


def _notes(lug: Lug, joint: Joint, error: float) -> Iterator[str]:
    hoop, angle = joint.peak
    yield f"Kt depends on the load in a pinned joint: these values hold at {lug.force:g} N."
    if lug._clearance < 0:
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
    if (strain := hoop * lug._bearing_stress / lug.modulus) > 0.02:
        yield (
            f"The peak strain is {strain:.0%}, which is far past where a metal yields; the solution is linear elastic."
        )
