"""What every kind of solve shares: the script for a shape, and the leading fields of a result."""

import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Any, NamedTuple

from verify.common.tables import small_percent
from verify.convergence.estimate import Attempt, Progress
from verify.convergence.quantities import Quantity
from verify.fem.solvers import Solver
from verify.formulas import estimates
from verify.formulas.catalogue import Estimate, beside
from verify.meshing.script import Script
from verify.model.applied import Applied
from verify.model.loads import Load
from verify.shapes import Shape
from verify.shapes.base import Part
from verify.solving.asked import Asked
from verify.solving.geometry import prepared


class Settings(NamedTuple):
    tolerance: float
    solver: Solver
    progress: Progress | None
    asked: Asked
    applied: Applied
    extra: tuple[Load, ...] = ()  # solved on the same meshes, for these further
    quantities: Mapping[str, Quantity] = {}


def script_for(part: Part[Any]) -> Script:
    if part.from_user:
        return prepared(part.shape).script
    return Script(part.script, part.parameters(), 3 if part.shape.model == "solid" else 2, part.size)


def held_against(shape: Shape, load: Load, kt_gross: float, error: float) -> tuple[Estimate, ...]:
    """The formulas beside a Kt."""
    kt = {"gross": kt_gross, "net": load.on_net(kt_gross) or kt_gross}
    found = () if load.name in ("pressure", "across") else estimates(shape, load.name)
    return tuple(beside(estimate, kt[estimate.basis], error) for estimate in found)


def headline(shape: Shape, load: Load, kt_gross: float, error: float) -> dict[str, Any]:
    """The fields of a result that follow from its Kt."""
    formulas = held_against(shape, load, kt_gross, error)
    return {"load": load.name, "kt_net": load.on_net(kt_gross), "kt_gross": kt_gross, "formulas": formulas}


def shortfalls(last: Attempt[Any], tolerance: float) -> list[str]:
    """Notes on what misses its tolerance, besides the answer itself."""
    return [
        f"The error of {name} is {small_percent(estimate.error)}, where {small_percent(allowed)} was aimed at."
        for name, estimate in list(last.estimates.items())[1:]
        if estimate.error > (allowed := tolerance * last.trial.readings[name].allowance)
    ]


def by_importance(notes: Iterable[str]) -> tuple[str, ...]:
    """Put the warnings first. Each kind keeps its order, which is from what changes the answer to what describes it."""
    return tuple(sorted(notes, key=lambda note: not note.startswith("WARNING")))


@cache
def versions() -> dict[str, str]:
    modules = {"numpy": "numpy", "scipy": "scipy", "scikit-fem": "skfem", "gmsh": "gmsh"}
    found = {name: import_module(module).__version__ for name, module in modules.items()}
    return {"kt-verify": version("kt-verify"), "python": platform.python_version(), **found}
