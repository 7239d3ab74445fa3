"""Solve a part whose stress is proportional to its loads."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from verify.convergence.estimate import Attempt
from verify.convergence.problem import Kept, Problem
from verify.convergence.quantities import GradientAtPeak, Order, PeakOf, Quantity
from verify.convergence.refinement import converge_problem
from verify.model.applied import Acting
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.tensors import compression, tension, von_mises
from verify.result import Result
from verify.results.entries import LoadFactor
from verify.shapes.base import Part
from verify.solving.elsewhere import largest_tension
from verify.solving.headline import Settings, held_against, script_for
from verify.solving.loading import hand_estimate, kind_of
from verify.solving.numbers import EXTREMES, GRADIENT, VON_MISES, Numbers, Solved, off_the_notch


def solve_unit_load(part: Part[Any], load: Load, settings: Settings, shared: bool = False) -> Result:
    """With `shared`, other loads on this part may use its meshes."""
    attempts = _converge(part, [load], [1.0], settings, shared)
    numbers = Numbers(part, attempts, settings, load, 1.0, None)
    if part.own_nominal:
        numbers.add_stresses(part.own_nominal / (load.net_over_gross or 1))
    if numbers.fields["peak"].sense == "compression" and load.name != "compression":
        numbers.notes.insert(0, largest_tension(attempts[-1].trial.field, load.on_net(1.0) or 1.0))
    return numbers.result()


def solve_real_loads(part: Part[Any], acting: Sequence[Acting], settings: Settings) -> Solved:
    attempts = _converge(part, [each.load for each in acting], [each.nominal for each in acting], settings, True, True)
    last, factors = attempts[-1], []
    for each in acting:
        load, name = each.load, own_kt(each.name)
        kt, error = last.trial.readings[name].surface.peak().value, last.estimates[name].error
        nominals = load.net_over_gross and each.nominal * load.net_over_gross, each.nominal
        formulas = held_against(part.shape, load, kt, error)
        factors.append(
            LoadFactor(each.name, kind_of(each), each.value, *nominals, load.on_net(kt), kt, error, formulas)
        )
    only = acting[0] if len(acting) == 1 else None
    numbers = Numbers(part, attempts, settings, only and only.load, abs(acting[0].nominal), factors[0].kt_gross)
    numbers.notes += [note for each in acting for note in part.load_notes(each.load)]
    numbers.add_stresses(1.0)
    return numbers.solved(
        load=kind_of(only) if only else "combined",
        loads=tuple(factors),
        open_ends=settings.applied.open_ends if settings.applied.pressure else None,
        hand_estimate=hand_estimate(factors, numbers.fields["peak_stress"], numbers.fields["peak_von_mises"]),
    )


def own_kt(load: str) -> str:
    """The name of the quantity that is one real load's Kt."""
    return f"the {load}'s Kt"


def _converge(
    part: Part[Any], loads: list[Load], weights: list[float], settings: Settings, shared: bool, real: bool = False
) -> list[Attempt[Order]]:
    quantities: dict[str, Quantity] = {"peak": PeakOf(), VON_MISES: PeakOf(von_mises), GRADIENT: GradientAtPeak()}
    if real:
        quantities |= {EXTREMES["tension"]: PeakOf(tension), EXTREMES["compression"]: PeakOf(compression)}
        names = [name for name, value in settings.applied.loads.items() if value]
        quantities |= {own_kt(name): PeakOf(alone=number) for number, name in enumerate(names)}
    if real or part.own_nominal:
        quantities |= off_the_notch(settings)
    quantities |= settings.asked.quantities()
    quantities |= settings.quantities
    shape, script = part.shape, script_for(part)
    kept = _kept(repr(shape), settings.solver) if shared and not part.from_user else None  # a user's file may change
    material = Material(shape.poisson)
    problem = Problem(
        script,
        shape.model,
        material,
        tuple(loads),
        quantities,
        settings.solver,
        tuple(weights),
        real,
        kept,
        extra=settings.extra,
    )
    return converge_problem(problem, settings.tolerance, settings.progress)


@lru_cache(maxsize=2)
def _kept(shape: str, solver: object) -> Kept:
    return Kept()
