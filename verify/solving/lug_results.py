"""What the results of every kind of lug share."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.contact.joint import Plate
from verify.contact.panels import Fit
from verify.convergence.constants import ROUNDING
from verify.convergence.estimate import Attempt, Estimate, MeshLevel, converge
from verify.convergence.peak_readings import Doubtful
from verify.convergence.quantities import Order
from verify.elements.facets import in_space
from verify.fem.field import Field
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.probes import probe
from verify.recovery.superposed import Superposed
from verify.result import LugResult
from verify.results.entries import Elsewhere, Extreme, Peak, Step
from verify.results.record import record
from verify.results.solution import Solution
from verify.shapes.lug import LugPart
from verify.solving.asked import against_yield
from verify.solving.headline import Settings, by_importance, headline, script_for, shortfalls, versions

_FIELD_LEVELS = (MeshLevel(1.0, range(4, 9)), MeshLevel(0.5, range(6, 9)))
_GRADIENT_STEP = 0.002  # of the hole


class OnBore(NamedTuple):
    """A stress over the bearing stress, at an angle from the load line."""

    value: float
    angle: float
    z: float = 0.0

    def point(self, part: LugPart) -> Floats:
        angle = self.angle + part.pin.angle
        return np.array([part.shape.hole / 2 * math.sin(angle), part.shape.hole / 2 * math.cos(angle), self.z])


def plate_and_fit(part: LugPart, settings: Settings) -> tuple[Plate, Fit]:
    lug, script = part.shape, replace(script_for(part), dim=2)
    plate = Plate(script, float(f"{lug.hole / part.size:.14g}") / 2, Material(lug.poisson), settings.solver)
    clearance = (part.bore - lug.pin) / lug.hole * lug.modulus / part.bearing_stress
    return plate, Fit(clearance, lug.modulus / (lug.pin_modulus or math.inf))


def to_net(part: LugPart) -> float:
    return part.bearing_stress / part.own_nominal


def in_degrees(zones: Floats) -> tuple[tuple[float, float], ...]:
    return tuple((math.degrees(low), math.degrees(high)) for low, high in zones)


def with_errors(last: Mapping[str, float], before: Mapping[str, float], safety: float) -> dict[str, Any]:
    errors = {
        name: max(safety * abs(before[name] / value - 1), ROUNDING) if value else 0.0 for name, value in last.items()
    }
    return {**last, "errors": errors}


@dataclass(frozen=True, eq=False)
class LugField:
    """The whole field under the contact's tractions, which is solved only when it is needed."""

    part: LugPart
    peak: OnBore
    settings: Settings
    solve: Callable[[float, int], Field]  # for a gross nominal stress of 1
    levels: Sequence[MeshLevel] = _FIELD_LEVELS

    @cached_property
    def attempts(self) -> list[Attempt[Order]]:
        quantities = {"the gradient": _Gradient(self.peak.point(self.part)), **dict(self.settings.asked.quantities())}
        return converge(
            lambda *step: Order(Superposed((self.solve(*step),)), quantities), self.levels, self.settings.tolerance
        )

    def solution(self) -> Solution:
        (*_, coarser, last), point = self.attempts, self.peak.point(self.part)
        outwards = point * [1, 1, 0] / (self.part.shape.hole / 2)
        return Solution(
            last.trial.field,
            point,
            outwards,
            last.trial.readings["the gradient"].value,
            last.error,
            coarser.trial.field,
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"settings": self.settings._replace(progress=None)}


def lug_result(
    field: LugField,
    load: Load,
    attempts: Sequence[Attempt[Any]],
    steps: Sequence[tuple[int, int, int, float]],
    equivalent: OnBore | None,
    outside: float,
    notes: list[str],
    **own: Any,
) -> LugResult:
    """`steps` has each attempt's order, elements, unknowns and peak. `outside` is the largest stress off the bore."""
    part, peak, settings, last = field.part, field.peak, field.settings, attempts[-1]
    lug, bearing, tolerance, error = part.shape, part.bearing_stress, settings.tolerance, last.estimates["peak"].error
    to_gross, (x, y, z) = lug.width / lug.hole, peak.point(part).tolist()
    notes = [
        *_outside_notes(own["elsewhere"], peak.value * bearing),
        *part.notes(),
        *notes,
        *_general_notes(part, peak.value),
    ]
    notes += [str(last.cut_short)] if last.cut_short else shortfalls(last, tolerance)
    peaks = {"tension": Extreme(peak.value * bearing, error * peak.value * bearing, x, y, z)}
    own |= {"kt_von_mises": equivalent and equivalent.value * to_net(part)}
    if equivalent:
        stress, share = equivalent.value * bearing, last.estimates["the von Mises stress"].error
        peaks["von_mises"] = Extreme(stress, share * stress, *equivalent.point(part).tolist())
        own |= {"peak_von_mises": stress, "von_mises_error": share}
        own |= against_yield(settings.applied.yield_strength, max(stress, bearing * outside), notes)
    elif settings.applied.yield_strength:
        notes.append("There is no margin to first yield, since the von Mises stress is singular with the pressure.")
    converged, asked = last.worst <= tolerance and not last.cut_short, settings.asked
    if len(asked.points) or asked.gauges or len(asked.depths):
        notes += shortfalls(field.attempts[-1], tolerance)
        converged &= field.attempts[-1].worst <= tolerance
    where = f"on the bore, {math.degrees(peak.angle):.1f}° from the load line" + f", at z = {z:.3g} mm" * lug.solid
    result = record(
        LugResult,
        field.solution,
        last.cut_short,
        **headline(lug, load, peak.value * to_gross, error),
        shape=lug,
        error=error,
        tolerance=tolerance,
        converged=converged,
        versions=dict(versions()),
        peak_stress=peak.value * bearing,
        peak_tension=peak.value * bearing,
        peaks=peaks,
        peak=Peak(x, y, z, where),
        notches=(),
        convergence=tuple(
            Step(order, elements, unknowns, load.on_net(kt * to_gross), kt * to_gross, attempt.error)
            for (order, elements, unknowns, kt), attempt in zip(steps, attempts, strict=True)
        ),
        notes=by_importance(notes),
        kt_bearing=peak.value,
        peak_angle=math.degrees(peak.angle),
        **own,
    )
    return asked.answered(result)


def _general_notes(part: LugPart, hoop: float) -> Iterator[str]:
    if part.clearance < 0 or part.shape.bushing_interference:
        yield "The peak includes the stress of the interference fit, so Kt grows without bound as the force falls."
    if (strain := hoop * part.bearing_stress / part.shape.modulus) > 0.02:
        yield (
            f"The peak strain is {strain:.0%}, which is far past where a metal yields; the solution is linear elastic."
        )


def outside_the_bore(
    part: LugPart, hoop: float, estimate: Estimate, stresses: Floats, points: Floats, before: Callable[[], float]
) -> Elsewhere | None:
    """Give the outline's largest tension if it is above the bore's. `before` gives it for the order before."""
    highest, lug = float(stresses.max()), part.shape
    if highest <= hoop * (1 + estimate.error):
        return None
    x, y, z = in_space(points[stresses.argmax()]).tolist()
    name = "shank" if y < -lug.width else "flank" if y < lug.height - lug.width / 2 else "outer tip"
    error = max(estimate.safety * abs(before() / highest - 1), estimate.error)
    return Elsewhere(highest * part.bearing_stress, error, x, y, z, f"on the {name}", "tension")


def _outside_notes(found: Elsewhere | None, bore: float) -> list[str]:
    if not found:
        return []
    name, point = found.where.removeprefix("on "), place((found.x, found.y, found.z))
    excess = found.stress / bore - 1
    return [f"WARNING: {name}, at {point}, is stressed {excess:.0%} more than the bore, to which Kt refers."]


def edge_notes(edges: Floats, angle: float) -> list[str]:
    note = (
        "The peak is at the contact's edge, where the gradient has no bound: "
        f"it is taken over {2 * _GRADIENT_STEP:.1%} of the hole."
    )
    return [note] * bool((np.abs(edges - angle) < 1e-2).any())


@dataclass(frozen=True, eq=False)
class _Gradient:
    """Of the hoop stress, over a finite depth, since at the contact's edge it has no bound."""

    point: Floats
    value: float = math.nan
    allowance: float = 10.0

    def read(self, order: Order) -> "_Gradient":
        step = 2 * _GRADIENT_STEP * self.point * [1, 1, 0]
        around = np.cross([0, 0, 1], step)
        hoop = around @ probe(order.field, self.point + np.outer(np.arange(3), step)).stress @ around
        return replace(self, value=float(hoop @ [1.5, -2, 0.5] / (np.linalg.norm(step) * hoop[0])))

    def error_from(self, coarser: "_Gradient", safety: float) -> float:
        return safety * abs(coarser.value / self.value - 1)

    def doubtful(self, coarser: "_Gradient", allowed: float, tolerance: float) -> list[Doubtful]:
        return []
