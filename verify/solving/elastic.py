"""Solve a part whose stress is proportional to its load."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from verify.errors import place
from verify.fem.adaptive import LOOSE, converge_adaptively
from verify.fem.convergence import Attempt, Progress, converge, ladder
from verify.fem.corners import inside_corners
from verify.fem.field import Field
from verify.fem.kinematics import Kinematics
from verify.fem.peak import Spot, Survey, relative_gradient
from verify.fem.problem import Meshes, Problem
from verify.fem.tensors import von_mises
from verify.result import Notch, Peak, Result, Solution, Step
from verify.shapes import Shape
from verify.solving.headline import headline, on_net, script_for


def solve_elastic(shape: Shape, load: str, tolerance: float, progress: Progress | None) -> Result:
    script = script_for(shape, load)
    script = replace(script, lean=tolerance > LOOSE and not script.foreign)
    problem = Problem(Meshes(script), Kinematics.of(shape.model, load, shape.poisson), load, shape._traction(load))
    if script.foreign or script.dim == 3:
        attempts = converge_adaptively(problem, tolerance, progress)
    else:
        attempts = converge(problem.survey, ladder(tolerance), tolerance, progress)

    survey, error = attempts[-1].trial, attempts[-1].error
    assert error is not None
    spot = survey.settled(survey.peak(), error)
    x, y, z = map(float, spot.position)
    nominal_von_mises = math.sqrt(3) if load == "torsion" else 1
    return Result(
        **headline(shape, load, spot.value, error, tolerance),
        kt_von_mises=on_net(shape, load, survey.measured_by(von_mises).peak().value / nominal_von_mises),
        peak=Peak(x, y, z, shape._describe((x, y, z))),
        notches=tuple(_notches(shape, load, attempts[-1], attempts[-2].trial)),
        convergence=tuple(_step(shape, load, attempt) for attempt in attempts),
        notes=tuple(_stress_elsewhere(survey, spot.value, error, script.foreign)),
        _solve_field=partial(_solution, survey.field, spot),
    )


def _solution(field: Field, peak: Spot) -> Solution:
    return Solution(field, -peak.normal, relative_gradient(field, peak))


def _step(shape: Shape, load: str, attempt: Attempt[Survey]) -> Step:
    field, kt = attempt.trial.field, attempt.trial.peak().value
    return Step(field.mesh.order, len(field.mesh.nodes), field.values.size, on_net(shape, load, kt), kt, attempt.error)


def _notches(shape: Shape, load: str, last: Attempt[Survey], coarser: Survey) -> Iterator[Notch]:
    survey = last.trial
    for name in sorted(survey.notches, key=lambda name: (len(name), name)):
        part = survey.part(name)
        spot, doubts = part.peak(), part.doubts(coarser.part(name), last.safety)
        error = max(doubts.max() / part.values.max(), last.least)
        x, y, z = map(float, spot.position)
        yield Notch(name.removeprefix("notch "), on_net(shape, load, spot.value) or spot.value, float(error), x, y, z)


def _stress_elsewhere(notch: Survey, peak: float, error: float, foreign: bool) -> Iterator[str]:
    """A warning if some other surface, such as the bore under a thin ligament, is stressed more than the notch."""
    mesh = notch.field.mesh
    if (excess := notch.off_meridian() / peak - 1) > error:
        yield (
            f"Round the bar, off the plane of bending, the stress is about {excess:.1%} above the peak that Kt "
            "refers to."
        )
    if foreign and len(corners := inside_corners(mesh, "free")[2]):
        yield f"There is a sharp inside corner off the notch, at {place(corners[0])}: its stress may be infinite."
    if not len((free := mesh.group("free")).cells):
        return
    elsewhere = Survey(notch.field, free, divisions=4)
    if (excess := elsewhere.values.max() / peak - 1) > 0.01 + 3 * error:
        where = place(elsewhere.peak().position)
        yield f"The stress at {where}, off the notch, is about {excess:.0%} above the peak that Kt refers to."
