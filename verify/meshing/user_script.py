"""Open a script in gmsh, and check what a user's has built."""

from pathlib import Path
from typing import Any

import numpy as np

from verify.common.errors import InputError, unknown
from verify.meshing.script import Script

_PATH_VARIABLE = "kt_verify_script"
_SWITCHED_OFF = (
    "RecombineAll",
    "Recombine3DAll",
    "SubdivisionAlgorithm",
    "MeshSizeMin",
    "SecondOrderLinear",
    "SecondOrderIncomplete",
    "HighOrderOptimize",
    "MeshOnlyVisible",
    "MeshOnlyEmpty",
    "MaxNumThreads1D",
    "MaxNumThreads2D",
    "MaxNumThreads3D",
)
# Whatever a script sets, since these would change the elements' kind or their curved shape, or hide an error.
_FORCED = {"Mesh.ElementOrder": 1, "General.NumThreads": 1, "General.AbortOnError": 2}
_FORCED |= {f"Mesh.{name}": 0 for name in _SWITCHED_OFF}


def open_script(gmsh: Any, path: Path) -> None:
    # The path goes in as a value, so that no name of a file can become part of a script.
    gmsh.parser.setString(_PATH_VARIABLE, [str(path.absolute())])
    gmsh.merge(str(Path(__file__).with_name("include.geo")))


def check_parameters(gmsh: Any, script: Script) -> None:
    """Refuse a parameter that the script does not have."""
    open_script(gmsh, script.path)
    known = [name for name in gmsh.parser.getNames() if name != _PATH_VARIABLE]
    for name in script.parameters.keys() - set(known):
        raise unknown(f"parameter of {script.path.name}", name, known or ["(it has none)"])


def unfilled_groups(model: Any, dim: int) -> tuple[str, ...]:
    """Groups that select nothing. gmsh drops them, but keeps their names."""
    filled = {model.getPhysicalName(*group) for group in model.getPhysicalGroups(dim)}
    tags = {*range(1, 1000), *(tag + step for _, tag in model.getPhysicalGroups() for step in range(-20, 20))}
    return tuple(sorted({model.getPhysicalName(dim, tag) for tag in tags} - filled - {""}))


def check_model(gmsh: Any, script: Script) -> None:
    model, name = gmsh.model, script.path.name
    for parameter, value in script.parameters.items():
        if list(gmsh.parser.getNumber(parameter)) != [value]:
            raise InputError(f"{name} overwrites {parameter}: declare it as DefineConstant[{parameter} = ...].")
    if model.getDimension() != script.dim:
        wanted, advice = (
            ("volume", "a plane or axisymmetric model") if script.dim == 3 else ("surface", "the model solid")
        )
        raise InputError(f"{name} does not build a {wanted} alone: change the script, or choose {advice}.")
    box = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    extent = float(np.ptp(box, axis=0).max())
    if script.dim == 2 and np.abs(box[:, 2]).max() > 1e-6 * extent + 2e-7:
        raise InputError(f"{name} leaves the plane z = 0: draw a 2-D model in x and y.")

    model.mesh.clear()
    for option, setting in _FORCED.items():
        gmsh.option.setNumber(option, setting)
