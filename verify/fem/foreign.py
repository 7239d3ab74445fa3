"""Open a user's script in gmsh, and size its elements."""

from pathlib import Path
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.errors import InputError, unknown
from verify.fem.script import Script

MOST_MEGABYTES = 10
_PER_TURN = {2: 24, 3: 16}  # elements round a full circle
_PATH_VARIABLE = "kt_verify_script"
_FORCED = {"Mesh.ElementOrder": 1, "Mesh.RecombineAll": 0, "Mesh.SubdivisionAlgorithm": 0, "Mesh.MeshSizeMin": 0}


def open_script(gmsh: Any, path: Path) -> None:
    # The path goes in as a value, so that no name of a file can become part of a script.
    gmsh.parser.setString(_PATH_VARIABLE, [str(path.absolute())])
    gmsh.merge(str(Path(__file__).with_name("include.geo")))


def check_script(gmsh: Any, script: Script) -> None:
    """Refuse a missing file, and a parameter that the script does not have."""
    if not script.path.is_file():
        raise InputError(f"{script.path} is not a file: give the path of a .geo script.")
    if script.path.stat().st_size > MOST_MEGABYTES * 1e6:
        raise InputError(f"{script.path} is past the size limit of {MOST_MEGABYTES} MB: merge a STEP file instead.")
    with script.path.open("rb") as file:
        if (start := file.read(200)).startswith((b"\xff\xfe", b"\xfe\xff")) or b"\0" in start:
            raise InputError(f"gmsh cannot read the encoding of {script.path}: save it as UTF-8.")
    if script.parameters:
        open_script(gmsh, script.path)
        known = [name for name in gmsh.parser.getNames() if name != _PATH_VARIABLE]
        for name in script.parameters.keys() - set(known):
            raise unknown(f"parameter of {script.path.name}", name, known or ["(it has none)"])
        gmsh.clear()
        gmsh.parser.clear()
        gmsh.onelab.clear()


def prepare(gmsh: Any, script: Script) -> Floats:
    """Check what the script built, and return the seeds (x, y, z, size) from which its mesh is to grow."""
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
    gmsh.option.setNumber("Mesh.MeshSizeMax", min(gmsh.option.getNumber("Mesh.MeshSizeMax"), extent / 4))
    # gmsh's own rule spreads a small arc's size along the lines beside it, so in 2-D the seeds alone serve.
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", _PER_TURN[3] if script.dim == 3 else 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    return _curve_seeds(model, script.dim, extent)


def _curve_seeds(model: Any, dim: int, extent: float) -> Floats:
    """Points on every curve, with the size that its curvature and its length ask for."""
    seeds = []
    for _, curve in model.getEntities(1):
        (low,), (high,) = model.getParametrizationBounds(1, curve)
        parameters = np.linspace(low, high, 17)
        points = model.getValue(1, curve, parameters).reshape(-1, 3)
        length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
        if length > 1e-10 * extent:  # the pole of a sphere or a cone is a curve without length
            bend = np.abs(model.getCurvature(1, curve, parameters)) * _PER_TURN[dim] / (2 * np.pi)
            seeds.append(np.c_[points, 1 / np.maximum(bend, (4 - dim) / length)])
    return np.vstack(seeds)
