"""Solve a lug in contact with its pin."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.contact.joint import LEVELS, Joint, JointProblem, Plate, graded_meshes, joint_field
from verify.contact.panels import Contact, Fit
from verify.convergence.estimate import Attempt, MeshLevel, converge
from verify.convergence.quantities import Doubtful, Order
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.probes import probe
from verify.recovery.superposed import Superposed
from verify.result import LugResult
from verify.results.entries import AroundBore, Extreme, Peak, Step
from verify.results.record import record
from verify.results.solution import Solution
from verify.shapes import Lug
from verify.shapes.lug import LugPart
from verify.solving.asked import Asked, against_yield
from verify.solving.headline import Settings, headline, script_for, shortfalls, versions

_FIELD_LEVELS = [MeshLevel(1.0, range(4, 9)), MeshLevel(0.5, range(6, 9))]
_GRADIENT_STEP = 0.002  # of the hole


def solve_lug(part: Any, load: Load, settings: Settings) -> LugResult:
    lug, tolerance, script = part.shape, settings.tolerance, script_for(part)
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
    x, y, z = _on_bore(lug, angle)
    steps = []
    for attempt in attempts:
        bore, kt = attempt.trial.bore, attempt.trial.peak[0] * to_gross
        steps.append(Step(bore.order, bore.elements, bore.unknowns, load.on_net(kt), kt, attempt.error))
    equivalent, notes = (
        joint.von_mises,
        [
            *_notes(part, joint, error),
            *([str(stop)] if (stop := attempts[-1].cut_short) else shortfalls(attempts[-1], tolerance)),
        ],
    )
    von_mises_error, bearing = attempts[-1].estimates["the von Mises stress"].error, part.bearing_stress
    peaks = {
        "tension": Extreme(hoop * bearing, error * hoop * bearing, x, y, z),
        "von_mises": Extreme(
            equivalent.value * bearing, von_mises_error * equivalent.value * bearing, *_on_bore(lug, equivalent.angle)
        ),
    }
    largest = bearing * max(equivalent.value, float(np.abs(joint.outline).max()))
    field = _Field(lug, plate, contact, outwards, settings.asked, tolerance)
    result = record(
        LugResult,
        field.solution,
        attempts[-1].cut_short,
        **headline(lug, load, hoop * to_gross, error),
        **against_yield(settings.applied.yield_strength, largest, notes),
        shape=lug,
        error=error,
        tolerance=tolerance,
        converged=attempts[-1].worst <= tolerance,
        versions=dict(versions()),
        peak_stress=hoop * bearing,
        peak_tension=hoop * bearing,
        peak_von_mises=equivalent.value * bearing,
        peaks=peaks,
        kt_von_mises=equivalent.value * to_net,
        von_mises_error=von_mises_error,
        peak=Peak(x, y, z, f"on the bore, {math.degrees(angle):.1f}° from the load line"),
        notches=(),
        convergence=tuple(steps),
        notes=tuple(notes),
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
    if len(settings.asked.points) or settings.asked.gauges or len(settings.asked.depths):
        last = field.attempts[-1]
        result = replace(
            result, notes=(*notes, *shortfalls(last, tolerance)), converged=result.converged and last.worst <= tolerance
        )
    return settings.asked.answered(result)


def _on_bore(lug: Lug, angle: float) -> tuple[float, float, float]:
    return lug.hole / 2 * math.sin(angle), lug.hole / 2 * math.cos(angle), 0.0


@dataclass(frozen=True, eq=False)
class _Field:
    """The whole field under the contact's pressure, which is solved only when it is needed."""

    lug: Lug
    plate: Plate
    contact: Contact
    outwards: Floats
    asked: Asked
    tolerance: float

    @cached_property
    def attempts(self) -> list[Attempt[Order]]:
        meshes, bearing = graded_meshes(self.plate, self.contact), self.lug.width / self.lug.hole
        quantities = {"the gradient": _Gradient(self.outwards, self.lug.hole), **dict(self.asked.quantities())}

        def solve(size_factor: float, order: int) -> Order:
            field = joint_field(self.plate.body(meshes.at(size_factor, order)), self.contact, bearing)
            return Order(Superposed((field,)), quantities)

        return converge(solve, _FIELD_LEVELS, self.tolerance)

    def solution(self) -> Solution:
        *_, coarser, last = self.attempts
        gradient, peak = last.trial.readings["the gradient"].value, self.outwards * self.lug.hole / 2
        return Solution(last.trial.field, peak, self.outwards, gradient, last.error, coarser.trial.field)


@dataclass(frozen=True, eq=False)
class _Gradient:
    """Of the hoop stress, over a finite depth, since at the contact's edge it has no bound."""

    outwards: Floats
    hole: float
    value: float = math.nan
    allowance: float = 10.0

    def read(self, order: Order) -> "_Gradient":
        step, around = _GRADIENT_STEP * self.hole, np.cross([0, 0, 1], self.outwards)
        hoop = around @ probe(order.field, np.outer(self.hole / 2 + step * np.arange(3), self.outwards)).stress @ around
        return replace(self, value=float(hoop @ [1.5, -2, 0.5] / (step * hoop[0])))

    def error_from(self, coarser: "_Gradient", safety: float) -> float:
        return safety * abs(coarser.value / self.value - 1)

    def doubtful(self, coarser: "_Gradient", allowed: float, tolerance: float) -> list[Doubtful]:
        return []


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
