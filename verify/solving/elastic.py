"""Solve a part whose stress is proportional to its load."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from verify.convergence.contract import unfilled_notes
from verify.convergence.estimate import Attempt, Progress, converge
from verify.convergence.problem import Meshes, Problem
from verify.convergence.refinement import LOOSE, converge_adaptively
from verify.fem.field import Field
from verify.fem.kinematics import Kinematics
from verify.recovery.peak import Spot, SurfaceStress, relative_gradient, sense_at
from verify.recovery.tensors import von_mises
from verify.result import Notch, Peak, Result, Solution, Step
from verify.shapes import Shape
from verify.solving.elsewhere import higher_stresses, largest_tension
from verify.solving.headline import headline, on_net, script_for


def solve_elastic(shape: Shape, load: str, tolerance: float, progress: Progress | None) -> Result:
    script = script_for(shape, load)
    script = replace(script, lean=tolerance > LOOSE and not script.from_user)
    problem = Problem(Meshes(script), Kinematics.of(shape.model, load, shape.poisson), load, shape._traction(load))
    if script.from_user or script.dim == 3:
        attempts = converge_adaptively(problem, tolerance, progress)
    else:
        attempts = converge(problem.survey, uniform_levels(tolerance), tolerance, progress)

    survey, error = attempts[-1].trial, attempts[-1].error
    assert error is not None
    spot = survey.settled(survey.peak(), error)
    x, y, z = map(float, spot.position)
    nominal_von_mises = math.sqrt(3) if load == "torsion" else 1
    sense, notes = sense_at(survey.field, spot), unfilled_notes(survey.field.mesh)
    if sense == "compression":
        notes.append(largest_tension(survey.field, on_net(shape, load, 1.0) or 1.0))
    notes += higher_stresses(attempts[-1], attempts[-2].trial, script.from_user)
    notes += [str(attempts[-1].cut_short)] * bool(attempts[-1].cut_short)
    return Result(
        **headline(shape, load, spot.value, error, tolerance),
        kt_von_mises=on_net(shape, load, survey.measured_by(von_mises).peak().value / nominal_von_mises),
        peak=Peak(x, y, z, shape._describe((x, y, z)), sense),
        notches=tuple(_notches(shape, load, attempts[-1], attempts[-2].trial)),
        convergence=tuple(_step(shape, load, attempt) for attempt in attempts),
        notes=tuple(notes),
        _cut_short=attempts[-1].cut_short,
        _solve_field=partial(_solution, survey.field, spot),
    )


def _solution(field: Field, peak: Spot) -> Solution:
    return Solution(field, -peak.normal, relative_gradient(field, peak))


def _step(shape: Shape, load: str, attempt: Attempt[SurfaceStress]) -> Step:
    field, kt = attempt.trial.field, attempt.trial.peak().value
    return Step(field.mesh.order, len(field.mesh.nodes), field.values.size, on_net(shape, load, kt), kt, attempt.error)


def _notches(shape: Shape, load: str, last: Attempt[SurfaceStress], coarser: SurfaceStress) -> Iterator[Notch]:
    survey = last.trial
    for name in sorted(survey.notches, key=lambda name: (len(name), name)):
        part = survey.part(name)
        spot, facet_errors = part.peak(), part.facet_errors(coarser.part(name), last.safety)
        error = max(facet_errors.max() / part.values.max(), last.least)
        x, y, z = map(float, spot.position)
        yield Notch(name.removeprefix("notch "), on_net(shape, load, spot.value) or spot.value, float(error), x, y, z)
