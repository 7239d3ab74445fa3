"""What every kind of solve shares: the script for a shape, and the leading fields of a result."""

import platform
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Any

from verify.formulas import estimates
from verify.meshing.script import Script
from verify.shapes import Custom, Shape


def script_for(shape: Shape, load: str) -> Script:
    dim = 3 if shape.model == "solid" else 2
    return Script(shape._script, shape._parameters(load), dim, shape._size, from_user=isinstance(shape, Custom))


def headline(shape: Shape, load: str, kt_gross: float, error: float, tolerance: float) -> dict[str, Any]:
    """The fields of a result that follow from its Kt and its error."""
    kt_net = on_net(shape, load, kt_gross)
    kt = {"gross": kt_gross, "net": kt_net or kt_gross}
    return {
        "shape": shape,
        "load": load,
        "kt_net": kt_net,
        "kt_gross": kt_gross,
        "error": error,
        "tolerance": tolerance,
        "converged": error <= tolerance,
        "formulas": tuple(estimate._beside(kt[estimate.basis], error) for estimate in estimates(shape, load)),
        "versions": dict(versions()),
    }


def on_net(shape: Shape, load: str, gross: float) -> float | None:
    net = shape._net_over_gross(load)
    return None if net is None else gross / net


@cache
def versions() -> dict[str, str]:
    modules = {"numpy": "numpy", "scipy": "scipy", "scikit-fem": "skfem", "gmsh": "gmsh"}
    found = {name: import_module(module).__version__ for name, module in modules.items()}
    return {"kt-verify": version("kt-verify"), "python": platform.python_version(), **found}
