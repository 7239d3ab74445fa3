"""From a shape and a load to a result."""

import math
import platform
from functools import cache
from importlib import import_module
from importlib.metadata import version

from threadpoolctl import ThreadpoolController

from verify.errors import InputError, shown
from verify.fem.convergence import Attempt, Progress, converge, ladder
from verify.fem.gmsh_run import Script
from verify.fem.kinematics import Kinematics
from verify.fem.peak import Survey, relative_gradient
from verify.fem.problem import Meshes, survey_notch
from verify.fem.tensors import von_mises
from verify.formulas import estimates
from verify.result import Peak, Result, Step
from verify.shapes import Shape


def solve(
    shape: Shape, load: str | None = None, *, tolerance: float | None = None, progress: Progress | None = None
) -> Result:
    """Solve the part until the estimated relative error of Kt is within the tolerance.

    If that cannot be reached, the result holds the best value, and `converged` is false.
    `progress` is called with a few words before each step.
    """
    if not isinstance(shape, Shape):
        raise InputError(f"{shown(shape)} is not a shape: give one such as verify.NotchedBar(...).")
    load, tolerance = shape._read_load(load), shape._read_tolerance(tolerance)
    dim = 3 if shape.model == "solid" else 2
    meshes = Meshes(Script(shape._script, shape._parameters(load), dim, shape._size))
    kinematics = Kinematics.of(shape.model, load, shape.poisson)

    def step(size_factor: float, order: int) -> Survey:
        return survey_notch(meshes.at(size_factor, order), kinematics, load)

    # Threads cost small matrices more than they save.
    with _thread_pools().limit(limits=1 if dim == 2 else None):
        return _result(shape, load, tolerance, converge(step, ladder(dim, tolerance), tolerance, progress))


def _result(shape: Shape, load: str, tolerance: float, attempts: list[Attempt]) -> Result:
    survey, error = attempts[-1].survey, attempts[-1].error
    assert error is not None
    field, spot = survey.field, survey.settled(attempts[-1].peak, error)
    net = shape._net_over_gross(load)

    def on_net(gross: float) -> float | None:
        return None if net is None else gross / net

    kt = {"gross": spot.value, "net": spot.value / (net or 1)}
    nominal_von_mises = math.sqrt(3) if load == "torsion" else 1
    x, y, z = map(float, spot.position)
    return Result(
        shape=shape,
        load=load,
        kt_net=on_net(spot.value),
        kt_gross=spot.value,
        kt_von_mises=on_net(survey.measured_by(von_mises).peak().value / nominal_von_mises),
        error=error,
        tolerance=tolerance,
        converged=error <= tolerance,
        peak=Peak(x, y, z, shape._describe((x, y, z))),
        gradient=relative_gradient(field, spot),
        convergence=tuple(
            Step(
                order=attempt.survey.field.mesh.order,
                elements=len(attempt.survey.field.mesh.nodes),
                unknowns=attempt.survey.field.values.size,
                kt_net=on_net(attempt.peak.value),
                kt_gross=attempt.peak.value,
                error=attempt.error,
            )
            for attempt in attempts
        ),
        formulas=tuple(estimate._beside(kt[estimate.basis], error) for estimate in estimates(shape, load)),
        notes=tuple(_stress_elsewhere(survey, spot.value, error)),
        versions=versions(),
        _field=field,
        _inward=-spot.normal,
    )


def _stress_elsewhere(notch: Survey, peak: float, error: float) -> list[str]:
    """A warning if some other surface, such as the bore under a thin ligament, is stressed more than the notch."""
    elsewhere = Survey(notch.field, notch.field.mesh.group("free"), notch.measure)
    excess = elsewhere.values.max(initial=0) / peak - 1
    if excess <= 0.01 + 3 * error:
        return []
    place = ", ".join(f"{value:.4g}" for value in elsewhere.peak().position)
    return [f"The stress at ({place}), off the notch, is about {excess:.0%} above the peak that Kt refers to."]


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def versions() -> dict[str, str]:
    modules = {"numpy": "numpy", "scipy": "scipy", "scikit-fem": "skfem", "gmsh": "gmsh", "cvxopt": "cvxopt"}
    found = {name: import_module(module).__version__ for name, module in modules.items()}
    return {"kt-verify": version("kt-verify"), "python": platform.python_version(), **found}
