"""What every kind of solve shares: the script for a shape, and the leading fields of a result."""

import platform
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Any, NamedTuple

from verify.convergence.estimate import Progress
from verify.fem.solvers import Solver
from verify.formulas import estimates
from verify.formulas.catalogue import beside
from verify.meshing.script import Script
from verify.model.loads import Load
from verify.shapes import Shape
from verify.shapes.base import Part


class Settings(NamedTuple):
    tolerance: float
    solver: Solver
    progress: Progress | None


def script_for(part: Part[Any], *loads: Load) -> Script:
    return Script(
        part.script, part.parameters(loads), 3 if part.shape.model == "solid" else 2, part.size, part.from_user
    )


def headline(shape: Shape, load: Load, kt_gross: float, error: float, tolerance: float) -> dict[str, Any]:
    """The fields of a result that follow from its Kt and its error."""
    kt_net = load.on_net(kt_gross)
    kt = {"gross": kt_gross, "net": kt_net or kt_gross}
    return {
        "shape": shape,
        "load": load.name,
        "kt_net": kt_net,
        "kt_gross": kt_gross,
        "error": error,
        "tolerance": tolerance,
        "converged": error <= tolerance,
        "formulas": tuple(beside(estimate, kt[estimate.basis], error) for estimate in estimates(shape, load.name)),
        "versions": dict(versions()),
    }


@cache
def versions() -> dict[str, str]:
    modules = {"numpy": "numpy", "scipy": "scipy", "scikit-fem": "skfem", "gmsh": "gmsh"}
    found = {name: import_module(module).__version__ for name, module in modules.items()}
    return {"kt-verify": version("kt-verify"), "python": platform.python_version(), **found}
