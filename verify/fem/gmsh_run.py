"""Run a gmsh script, and return its mesh as plain arrays."""

import math
import threading
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from verify.arrays import Bools, Floats, Ints
from verify.errors import InputError, MissingLibraryError, SolveError
from verify.fem.foreign import check_script, open_script, prepare
from verify.fem.script import Script

SYSTEM_PACKAGES = "libglu1-mesa libgl1 libopengl0 libxrender1 libxcursor1 libxfixes3 libxft2 libxinerama1 libgomp1"

_OPTIONS = {
    "General.Terminal": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 3,
}
_LINEAR_TYPES = {1: 1, 2: 2, 3: 4}  # gmsh's numbers for a line, a triangle and a tetrahedron
_GROWTH = 0.6  # of the elements' size, with the distance from a seed
_lock = threading.Lock()


class RawMesh(NamedTuple):
    """Straight cells and facets as rows of `vertices`, and each facet's curved shape."""

    vertices: Floats
    cells: Ints
    facets: Ints
    facet_nodes: Floats  # (facet, node, dim)
    reference: Floats  # the reference coordinates of a facet's nodes
    groups: dict[str, Bools]  # which facets belong


def run_script(script: Script, order: int, size_factor: float) -> RawMesh:
    """gmsh runs in another process if the caller has a model of their own open, or if the script could crash it."""
    with _lock:
        if not script.foreign and not _import_gmsh().isInitialized():
            return _run(script, order, size_factor)
    from verify.workers import apart

    try:
        return apart(_run_in_helper, replace(script, path=script.path.absolute()), order, size_factor)
    except BrokenExecutor:
        raise InputError(
            f"gmsh stopped dead on {script.path.name}: look for an Exit, or a slip in a size field."
        ) from None


def _run_in_helper(script: Script, order: int, size_factor: float) -> RawMesh:
    with _lock:
        return _run(script, order, size_factor)


def _run(script: Script, order: int, size_factor: float) -> RawMesh:
    gmsh = _import_gmsh()
    gmsh.initialize(interruptible=False, readConfigFiles=False)
    try:
        return _mesh(gmsh, script, order, size_factor)
    except Exception as problem:
        if type(problem) is not Exception:  # gmsh raises the bare class
            raise
        kind, reason = InputError if script.foreign else SolveError, " ".join(str(problem).split()).rstrip(".")
        raise kind(f"gmsh could not mesh {script.path.name}: {reason}.") from None
    finally:
        gmsh.parser.clear()
        gmsh.finalize()


def _import_gmsh() -> Any:
    try:
        import gmsh
    except OSError as problem:
        raise MissingLibraryError(
            f"gmsh cannot start ({problem}): on Debian or Ubuntu, run 'apt-get install {SYSTEM_PACKAGES}'."
        ) from None
    except ImportError:
        raise MissingLibraryError(
            "gmsh is not installed: run 'pip install gmsh', or on Linux on ARM 'apt-get install python3-gmsh'."
        ) from None
    return gmsh


def _mesh(gmsh: Any, script: Script, order: int, size_factor: float) -> RawMesh:
    for option, setting in _OPTIONS.items():
        gmsh.option.setNumber(option, setting)
    if script.foreign:
        check_script(gmsh, script)
    for name, value in script.parameters.items():
        gmsh.parser.setNumber(name, np.atleast_1d(value))
    if script.lean and size_factor == 1 and not script.seeds:
        gmsh.parser.setNumber("lean", [1])
    open_script(gmsh, script.path)
    # gmsh applies the size factor after the seeds, whose own sizes are final.
    seeds = np.reshape(script.seeds, (-1, 4)) / [1, 1, 1, size_factor] / script.scale
    if script.foreign:
        seeds = np.vstack([prepare(gmsh, script), seeds])
    if len(seeds):
        gmsh.model.mesh.setSizeCallback(partial(_size_from, np.ascontiguousarray(seeds.T)))
    gmsh.option.setNumber("Mesh.MeshSizeFactor", size_factor * gmsh.option.getNumber("Mesh.MeshSizeFactor"))
    model, dim = gmsh.model, script.dim
    model.mesh.generate(dim)
    cells = _elements(model, dim, 1)
    if len(model.mesh.getElementTypes(dim)) != 1 or not len(cells):
        raise InputError(f"{script.path.name} gave no mesh of triangles or tetrahedra alone: leave out any Recombine.")
    vertices = _coordinates(model)
    # Only what borders one body's region is boundary; the rest lies inside it, or is construction.
    entities = [tag for _, tag in model.getEntities(dim - 1) if len(model.getAdjacencies(dim - 1, tag)[0]) == 1]
    facets = [_elements(model, dim - 1, 1, entity) for entity in entities]
    owners = np.repeat(entities, [len(rows) for rows in facets])
    groups: dict[str, Bools] = {
        name: (owners[:, None] == model.getEntitiesForPhysicalGroup(*group)).any(axis=1)
        for group in model.getPhysicalGroups(dim - 1)
        if (name := model.getPhysicalName(*group))
    }
    # gmsh curves the boundary only: blending inwards ourselves is faster and gives smoother cells.
    nodes, reference = (
        _curved_lines(model, vertices, dict(zip(entities, facets, strict=True)), order)
        if dim == 2
        else _curved_triangles(model, entities, order)
    )
    return RawMesh(
        vertices[:, :dim] * script.scale, cells, np.vstack(facets), nodes[..., :dim] * script.scale, reference, groups
    )


def _size_from(seeds: Floats, dim: int, tag: int, x: float, y: float, z: float, proposed: float) -> float:
    distance = np.sqrt((seeds[0] - x) ** 2 + (seeds[1] - y) ** 2 + (seeds[2] - z) ** 2)
    return min(proposed, float((seeds[3] + _GROWTH * distance).min()))


def _elements(model: Any, dim: int, order: int, entity: int = -1) -> Ints:
    kind = _LINEAR_TYPES[dim] if order == 1 else model.mesh.getElementType("Triangle", order)
    return model.mesh.getElementsByType(kind, entity)[1].astype(int).reshape(-1, math.comb(order + dim, dim))


def _coordinates(model: Any) -> Floats:
    """The nodes' coordinates, by tag."""
    tags, flat, _ = model.mesh.getNodes(returnParametricCoord=False)
    coordinates = np.zeros((int(tags.max(initial=0)) + 1, 3))
    coordinates[tags] = flat.reshape(-1, 3)
    return coordinates


def _curved_lines(model: Any, vertices: Floats, curves: dict[int, Ints], order: int) -> tuple[Floats, Floats]:
    """Nodes evenly spaced in each curve's parameter. gmsh's own jitter on small arcs, which Kt shows."""
    reference = np.linspace(0, 1, order + 1)
    nodes = []
    for curve, lines in curves.items():
        if model.getType(1, curve) == "Line":
            start, stop = vertices[lines[:, :1]], vertices[lines[:, 1:]]
            nodes.append((start + reference[:, None] * (stop - start)).ravel())
            continue
        tags, _, parameters = model.mesh.getNodes(1, curve)
        inner = dict(zip(tags.tolist(), parameters.tolist(), strict=True))
        (low,), (high,) = model.getParametrizationBounds(1, curve)
        ends = np.array([[inner.get(a, low), inner.get(b, high)] for a, b in lines.tolist()])
        nodes.append(model.getValue(1, curve, (ends.reshape(-1, 2) @ [1 - reference, reference]).ravel()))
    return np.concatenate(nodes).reshape(-1, order + 1, 3), reference[:, None]


def _curved_triangles(model: Any, surfaces: list[int], order: int) -> tuple[Floats, Floats]:
    model.mesh.clear(model.getEntities(3))
    model.mesh.setOrder(order)
    reference = model.mesh.getElementProperties(model.mesh.getElementType("Triangle", order))[4]
    triangles = np.vstack([_elements(model, 2, order, surface) for surface in surfaces])
    return _coordinates(model)[triangles], reference.reshape(-1, 2)
