"""Solve a part whose stress is proportional to its load."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from verify.convergence.contract import unfilled_notes
from verify.convergence.estimate import Attempt
from verify.convergence.problem import Problem
from verify.convergence.quantities import Order, PeakOf, facet_errors
from verify.convergence.refinement import LOOSE, converge_problem
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.peak import Spot, relative_gradient, sense_at
from verify.recovery.superposed import Superposed
from verify.recovery.tensors import von_mises
from verify.result import Result
from verify.results.record import Notch, Peak, Step, record
from verify.results.solution import Solution
from verify.shapes.base import Part
from verify.solving.elsewhere import higher_stresses, largest_tension
from verify.solving.headline import Settings, headline, script_for


def solve_elastic(part: Part[Any], load: Load, settings: Settings) -> Result:
    shape, tolerance = part.shape, settings.tolerance
    script = replace(script_for(part, load), lean=tolerance > LOOSE and not part.from_user)
    problem = Problem(script, shape.model, Material(shape.poisson), (load,), {"peak": PeakOf()}, settings.solver)
    *_, coarser, last = attempts = converge_problem(problem, tolerance, settings.progress)

    field, notch, error = last.trial.field, last.trial.notch, last.estimates["peak"].error
    spot = notch.settled(error)
    x, y, z = map(float, spot.position)
    sense, notes = sense_at(field, spot), unfilled_notes(field.mesh)
    if sense == "compression":
        notes.append(largest_tension(field, load.on_net(1.0) or 1.0))
    notes += higher_stresses(last, coarser.trial, part.from_user)
    notes += [str(last.cut_short)] * bool(last.cut_short)
    return record(
        Result,
        partial(_solution, field, spot),
        last.cut_short,
        **headline(shape, load, spot.value, error, tolerance),
        kt_von_mises=load.on_net(notch.measured_by(von_mises).peak().value / (math.sqrt(3) if load.shear else 1)),
        peak=Peak(x, y, z, part.describe((x, y, z)), sense),
        notches=tuple(_notches(load, last, coarser.trial)),
        convergence=tuple(_step(load, attempt) for attempt in attempts),
        notes=tuple(notes),
    )


def _solution(field: Superposed, peak: Spot) -> Solution:
    position, normal = peak.in_part(field)
    return Solution(field, position, -normal, relative_gradient(field, peak))


def _step(load: Load, attempt: Attempt[Order]) -> Step:
    field, kt = attempt.trial.field.first, attempt.trial.notch.peak().value
    return Step(field.mesh.order, len(field.mesh.nodes), field.values.size, load.on_net(kt), kt, attempt.error)


def _notches(load: Load, last: Attempt[Order], coarser: Order) -> Iterator[Notch]:
    parts, (_, safety, least) = last.trial.readings["peak"].parts, last.estimates["peak"]
    for name in sorted(parts.keys() - {"notch"}, key=lambda name: (len(name), name)):
        spot, errors = parts[name].peak(), facet_errors(parts[name], coarser.readings["peak"].parts[name], safety)
        error = max(errors.max() / parts[name].values.max(), least)
        x, y, z = map(float, spot.position)
        yield Notch(name.removeprefix("notch "), load.on_net(spot.value) or spot.value, float(error), x, y, z)
