"""From a solve's attempts to the numbers of its result."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.convergence.contract import unfilled_notes
from verify.convergence.estimate import Attempt
from verify.convergence.peak_readings import facet_errors
from verify.convergence.quantities import HighestOf, Order, Quantity
from verify.model.loads import Load
from verify.recovery.peak import Spot, relative_gradient, sense_at
from verify.recovery.tensors import von_mises
from verify.result import Result
from verify.results.entries import Elsewhere, Extreme, Notch, Peak, Step
from verify.results.record import record
from verify.results.solution import Solution
from verify.shapes.base import Part
from verify.solving.asked import against_yield
from verify.solving.elsewhere import flattened_notes, higher_stresses, yields_inside
from verify.solving.headline import Settings, by_importance, headline, shortfalls, versions
from verify.solving.verdict import locate

GRADIENT, VON_MISES = "the gradient", "the von Mises stress"
ELSEWHERE, YIELD = "the part's highest stress", "the part's highest von Mises stress"
EXTREMES = {"tension": "the largest tension", "compression": "the largest compression", "von_mises": VON_MISES}


class Solved(NamedTuple):
    result: Result
    last: Attempt[Order]


def off_the_notch(settings: Settings) -> dict[str, Quantity]:
    """Give what a solve is to converge on the whole part, where its headline is the notch's."""
    quantities: dict[str, Quantity] = {ELSEWHERE: HighestOf(aside=True)}
    if settings.applied.yield_strength:
        quantities[YIELD] = HighestOf(von_mises)
    return quantities


class Numbers:
    """Gathers a result. `load` is the only one, if there is but one, and `nominal` its gross stress in the field.

    `top` is the headline, if the caller has chosen it.
    """

    def __init__(
        self,
        part: Part[Any],
        attempts: list[Attempt[Order]],
        settings: Settings,
        load: Load | None,
        nominal: float,
        kt_gross: float | None,
        top: Spot | None = None,
    ) -> None:
        self._part, self._settings, self._load, self._nominal = part, settings, load, nominal
        self._last, self._coarser = last, coarser = attempts[-1], attempts[-2].trial
        field, error = last.trial.field, last.estimates["peak"].error
        self._spot = spot = top or last.trial.headline.settled(error)
        self.notes = [str(last.cut_short)] if last.cut_short else []
        self.notes += higher_stresses(last, coarser, part, self._elsewhere(spot.value))
        self.notes += [] if last.cut_short else shortfalls(last, settings.tolerance)
        self.notes += [*unfilled_notes(field.mesh), *flattened_notes(field.mesh), *part.notes()]
        x, y, z = spot.position.tolist()
        where, (x, y, z) = part.describe((x, y, z)), spot.in_part(field)[0].tolist()
        if abs(turn := math.degrees(math.remainder(spot.image.angle, math.tau))) > 0.05:
            where += f"; {turn:.3g}° round the bar from x"
        self.fields: dict[str, Any] = {
            "shape": part.shape,
            **dict.fromkeys(("kt_net", "kt_gross")),
            "formulas": (),
            **(headline(part.shape, load, kt_gross or spot.value, error) if load else {}),
            "kt_von_mises": self._kts(self._peak(VON_MISES).value / (math.sqrt(3) if load and load.shear else 1))[0],
            "von_mises_error": last.estimates[VON_MISES].error,
            "error": error,
            "tolerance": settings.tolerance,
            "converged": not last.cut_short
            and all(
                each.error <= settings.tolerance * last.trial.readings[name].allowance
                for name, each in last.estimates.items()
                if name != GRADIENT
            ),
            "peak": Peak(x, y, z, where, sense_at(field, spot)),
            "notches": tuple(self._notches()),
            "convergence": tuple(map(self._step, attempts)),
            "versions": dict(versions()),
        }

    def add_stresses(self, scale: float) -> None:
        """`scale` turns the field's stress into MPa."""
        order, peaks = self._last.trial, {}
        for key, name in EXTREMES.items():
            if name in order.readings:
                error, spot = self._last.estimates[name].error, self._peak(name)
                point = locate(self._part, order, spot).point
                peaks[key] = Extreme(scale * spot.value, scale * error * order.readings[name].scale, *point)
        self.fields |= {"peak_stress": scale * self._spot.value, "peaks": peaks}
        self.fields |= {f"peak_{key}": peak.stress for key, peak in peaks.items()}
        self.add_elsewhere(scale, self._spot.value)

    def add_elsewhere(self, scale: float, above: float) -> None:
        """Add the verdicts on the whole part: a stress that is higher than `above`, and the margin to yield."""
        order = self._last.trial
        if spot := self._elsewhere(above):
            located, error = locate(self._part, order, spot), self._last.estimates[ELSEWHERE].error
            sense = sense_at(order.field, spot)
            self.fields["elsewhere"] = Elsewhere(scale * spot.value, error, *located.point, located.where, sense)
        if strength := self._settings.applied.yield_strength:
            spot = self._peak(YIELD if YIELD in order.readings else VON_MISES)
            largest = spot.value
            if inside := yields_inside(self._last, self._coarser, largest):
                largest = inside[0]
                self.notes.append(
                    f"The part yields first beneath its surface, near {place(inside[1])}, where the von Mises stress "
                    f"is about {scale * largest:.3g} MPa. The margin to yield takes that."
                )
            self.fields |= against_yield(strength, scale * largest, self.notes)
            if (located := locate(self._part, order, spot)).at_own_corner:
                self.notes.append(
                    "WARNING: the margin to yield is an upper bound, since it rests on the structural stress at the "
                    f"sharp inside corner at {place(located.point)}."
                )

    def _elsewhere(self, above: float) -> Spot | None:
        """Give the whole part's peak, if it is higher than the notch's by more than their errors can explain."""
        if ELSEWHERE not in self._last.trial.readings:
            return None
        spot, error = self._peak(ELSEWHERE), self._last.estimates["peak"].error
        return spot if spot.value > above * (1 + error) else None

    def result(self, **more: Any) -> Result:
        peak = self.fields["peak"]
        position = np.array([peak.x, peak.y, peak.z])
        solution = partial(Solution, *_solution(self._last, self._coarser, self._spot, position))
        notes = by_importance(self.notes)
        result = record(Result, solution, self._last.cut_short, **self.fields | more, notes=notes)
        return self._settings.asked.answered(result)

    def solved(self, **more: Any) -> Solved:
        return Solved(self.result(**more), self._last)

    def _peak(self, name: str) -> Spot:
        return self._last.trial.readings[name].settled(self._last.estimates[name].error)

    def _kts(self, stress: float) -> tuple[float | None, float | None]:
        """Net and gross."""
        return (self._load.on_net(stress / self._nominal), stress / self._nominal) if self._load else (None, None)

    def _in_mpa(self, stress: float) -> float | None:
        return stress if self._last.trial.field.all_round else None

    def _step(self, attempt: Attempt[Order]) -> Step:
        field, peak = attempt.trial.field, attempt.trial.headline.peak().value
        unknowns = sum(each.values.size for each in field.fields)
        return Step(
            field.mesh.order, len(field.mesh.nodes), unknowns, *self._kts(peak), attempt.error, self._in_mpa(peak)
        )

    def _notches(self) -> Iterator[Notch]:
        order, (_, safety, least) = self._last.trial, self._last.estimates["peak"]
        if self._part.on_faces:
            return
        parts, coarser = order.readings["peak"].parts, self._coarser.readings["peak"].parts
        for name in sorted(parts.keys() - {"notch"}, key=lambda name: (len(name), name)):
            spot = parts[name].peak()
            error = max(facet_errors(parts[name], coarser[name], safety).max() / parts[name].values.max(), least)
            (net, gross), (x, y, z) = self._kts(spot.value), spot.in_part(order.field)[0].tolist()
            yield Notch(name.removeprefix("notch "), net or gross, float(error), x, y, z, self._in_mpa(spot.value))


def _solution(last: Attempt[Order], coarser: Order, peak: Spot, position: Floats) -> tuple[Any, ...]:
    field, reading = last.trial.field, last.trial.readings[GRADIENT]
    normal, gradient = peak.in_part(field)[1], relative_gradient(field, peak)
    error = (last.estimates[GRADIENT].error * reading.scale + abs(gradient - reading.value)) / (abs(gradient) or 1e-300)
    return field, position, -normal, gradient, error, coarser.field
