"""Solve a part whose stress is proportional to its loads."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

from verify.convergence.contract import unfilled_notes
from verify.convergence.estimate import Attempt
from verify.convergence.problem import Kept, Problem
from verify.convergence.quantities import GradientAtPeak, Order, PeakOf, Quantity, facet_errors
from verify.convergence.refinement import converge_problem
from verify.model.applied import Acting
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.peak import Spot, relative_gradient, sense_at
from verify.recovery.tensors import compression, tension, von_mises
from verify.result import Result
from verify.results.entries import Extreme, LoadFactor, Notch, Peak, Step
from verify.results.record import record
from verify.results.solution import Solution
from verify.shapes.base import Part
from verify.solving.asked import against_yield
from verify.solving.elsewhere import flattened_notes, higher_stresses, largest_tension, largest_von_mises
from verify.solving.headline import Settings, headline, held_against, script_for, shortfalls, versions
from verify.solving.loading import hand_estimate, kind_of

_GRADIENT, _VON_MISES = "the gradient", "the von Mises stress"
_EXTREMES = {"tension": "the largest tension", "compression": "the largest compression", "von_mises": _VON_MISES}


def solve_unit_load(part: Part[Any], load: Load, settings: Settings, shared: bool = False) -> Result:
    """With `shared`, other loads on this part may use its meshes."""
    attempts = _converge(part, [load], [1.0], settings, shared)
    numbers = _Numbers(part, attempts, settings, load, 1.0, None)
    if part.own_nominal:
        numbers.add_stresses(part.own_nominal / (load.net_over_gross or 1))
    if numbers.fields["peak"].sense == "compression" and load.name != "compression":
        numbers.notes.insert(0, largest_tension(attempts[-1].trial.field, load.on_net(1.0) or 1.0))
    return numbers.result()


def solve_real_loads(part: Part[Any], acting: Sequence[Acting], settings: Settings) -> Result:
    attempts = _converge(part, [each.load for each in acting], [each.nominal for each in acting], settings, True, True)
    last, factors = attempts[-1], []
    for each in acting:
        load, name = each.load, f"the {each.name}'s Kt"
        kt, error = last.trial.readings[name].surface.peak().value, last.estimates[name].error
        nominals = load.net_over_gross and each.nominal * load.net_over_gross, each.nominal
        formulas = held_against(part.shape, load, kt, error)
        factors.append(
            LoadFactor(each.name, kind_of(each), each.value, *nominals, load.on_net(kt), kt, error, formulas)
        )
    only = acting[0] if len(acting) == 1 else None
    numbers = _Numbers(part, attempts, settings, only and only.load, abs(acting[0].nominal), factors[0].kt_gross)
    numbers.notes += [note for each in acting for note in part.load_notes(each.load)]
    numbers.add_stresses(1.0)
    return numbers.result(
        load=kind_of(only) if only else "combined",
        loads=tuple(factors),
        open_ends=settings.applied.open_ends if settings.applied.pressure else None,
        hand_estimate=hand_estimate(factors, numbers.fields["peak_stress"], numbers.fields["peak_von_mises"]),
    )


def _converge(
    part: Part[Any], loads: list[Load], weights: list[float], settings: Settings, shared: bool, real: bool = False
) -> list[Attempt[Order]]:
    quantities: dict[str, Quantity] = {"peak": PeakOf(), _VON_MISES: PeakOf(von_mises), _GRADIENT: GradientAtPeak()}
    if real:
        quantities |= {_EXTREMES["tension"]: PeakOf(tension), _EXTREMES["compression"]: PeakOf(compression)}
        names = [name for name, value in settings.applied.loads.items() if value]
        quantities |= {f"the {name}'s Kt": PeakOf(alone=number) for number, name in enumerate(names)}
    quantities |= settings.asked.quantities()
    shape, script = part.shape, script_for(part)
    kept = _kept(repr(shape), settings.solver) if shared and not part.from_user else None  # a user's file may change
    material = Material(shape.poisson)
    problem = Problem(
        script, shape.model, material, tuple(loads), quantities, settings.solver, tuple(weights), real, kept
    )
    return converge_problem(problem, settings.tolerance, settings.progress)


@lru_cache(maxsize=2)
def _kept(shape: str, solver: object) -> Kept:
    return Kept()


class _Numbers:
    """Gathers a result. `load` is the only one, if there is but one, and `nominal` its gross stress in the field."""

    def __init__(
        self,
        part: Part[Any],
        attempts: list[Attempt[Order]],
        settings: Settings,
        load: Load | None,
        nominal: float,
        kt_gross: float | None,
    ) -> None:
        self._settings, self._load, self._nominal = settings, load, nominal
        self._last, self._coarser = last, coarser = attempts[-1], attempts[-2].trial
        field, error = last.trial.field, last.estimates["peak"].error
        self._spot = spot = last.trial.notch.settled(error)
        self.notes = [*unfilled_notes(field.mesh), *higher_stresses(last, coarser, part.from_user)]
        self.notes += [str(last.cut_short)] if last.cut_short else shortfalls(last, settings.tolerance)
        self.notes += flattened_notes(field.mesh)
        x, y, z = spot.position.tolist()
        where, (x, y, z) = part.describe((x, y, z)), spot.in_part(field)[0].tolist()
        if abs(turn := math.degrees(math.remainder(spot.image.angle, math.tau))) > 0.05:
            where += f"; {turn:.3g}° round the bar from x"
        self.fields: dict[str, Any] = {
            "shape": part.shape,
            **dict.fromkeys(("kt_net", "kt_gross")),
            "formulas": (),
            **(headline(part.shape, load, kt_gross or spot.value, error) if load else {}),
            "kt_von_mises": self._kts(self._peak(_VON_MISES).value / (math.sqrt(3) if load and load.shear else 1))[0],
            "von_mises_error": last.estimates[_VON_MISES].error,
            "error": error,
            "tolerance": settings.tolerance,
            "converged": not last.cut_short
            and all(
                each.error <= settings.tolerance * last.trial.readings[name].allowance
                for name, each in last.estimates.items()
                if name != _GRADIENT
            ),
            "peak": Peak(x, y, z, where, sense_at(field, spot)),
            "notches": tuple(self._notches()),
            "convergence": tuple(map(self._step, attempts)),
            "versions": dict(versions()),
        }

    def add_stresses(self, scale: float) -> None:
        """`scale` turns the field's stress into MPa."""
        order, peaks = self._last.trial, {}
        for key, name in _EXTREMES.items():
            if name in order.readings:
                error, spot = self._last.estimates[name].error, self._peak(name)
                peaks[key] = Extreme(
                    scale * spot.value,
                    scale * error * order.readings[name].scale,
                    *spot.in_part(order.field)[0].tolist(),
                )
        self.fields |= {"peak_stress": scale * self._spot.value, "peaks": peaks}
        self.fields |= {f"peak_{key}": peak.stress for key, peak in peaks.items()}
        if strength := self._settings.applied.yield_strength:
            largest = max(peaks["von_mises"].stress, scale * largest_von_mises(order.field))
            self.fields |= against_yield(strength, largest, self.notes)

    def result(self, **more: Any) -> Result:
        solution = partial(Solution, *_solution(self._last, self._coarser, self._spot))
        result = record(Result, solution, self._last.cut_short, **self.fields | more, notes=tuple(self.notes))
        return self._settings.asked.answered(result)

    def _peak(self, name: str) -> Spot:
        return self._last.trial.readings[name].surface.settled(self._last.estimates[name].error)

    def _kts(self, stress: float) -> tuple[float | None, float | None]:
        """Net and gross."""
        return (self._load.on_net(stress / self._nominal), stress / self._nominal) if self._load else (None, None)

    def _in_mpa(self, stress: float) -> float | None:
        return stress if self._last.trial.field.all_round else None

    def _step(self, attempt: Attempt[Order]) -> Step:
        field, peak = attempt.trial.field, attempt.trial.notch.peak().value
        unknowns = sum(each.values.size for each in field.fields)
        return Step(
            field.mesh.order, len(field.mesh.nodes), unknowns, *self._kts(peak), attempt.error, self._in_mpa(peak)
        )

    def _notches(self) -> Iterator[Notch]:
        order, (_, safety, least) = self._last.trial, self._last.estimates["peak"]
        parts, coarser = order.readings["peak"].parts, self._coarser.readings["peak"].parts
        for name in sorted(parts.keys() - {"notch"}, key=lambda name: (len(name), name)):
            spot = parts[name].peak()
            error = max(facet_errors(parts[name], coarser[name], safety).max() / parts[name].values.max(), least)
            (net, gross), (x, y, z) = self._kts(spot.value), spot.in_part(order.field)[0].tolist()
            yield Notch(name.removeprefix("notch "), net or gross, float(error), x, y, z, self._in_mpa(spot.value))


def _solution(last: Attempt[Order], coarser: Order, peak: Spot) -> tuple[Any, ...]:
    field, reading = last.trial.field, last.trial.readings[_GRADIENT]
    (position, normal), gradient = peak.in_part(field), relative_gradient(field, peak)
    error = (last.estimates[_GRADIENT].error * reading.scale + abs(gradient - reading.value)) / (
        abs(gradient) or 1e-300
    )
    return field, position, -normal, gradient, error, coarser.field
