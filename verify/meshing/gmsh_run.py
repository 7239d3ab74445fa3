"""Run a gmsh script, and return its mesh as plain arrays."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from verify.common.arrays import Bools, Floats, Ints
from verify.common.errors import InputError, MachineError, SolveError
from verify.common.helper import Helper, HelperCrashError
from verify.meshing import limits
from verify.meshing.curves import GROWTH
from verify.meshing.host import import_gmsh, running_gmsh
from verify.meshing.prisms import find_prism, mesh_in_layers
from verify.meshing.script import Script
from verify.meshing.user_script import check_parameters, open_script, prepare, unfilled_groups
from verify.reading.scripts import ScriptFiles

T = TypeVar("T")

_OPTIONS = {
    "General.Terminal": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 3,
}
_LINEAR_TYPES = {1: 1, 2: 2, 3: 4}  # gmsh's numbers for a line, a triangle and a tetrahedron
_CELLS_PER_EDGE = 10  # along the curves; fewer are rare
_lock = threading.Lock()
_helper = Helper(fresh=("gmsh", __name__))


class RawMesh(NamedTuple):
    """Straight cells and facets as rows of `vertices`, and each facet's curved shape."""

    vertices: Floats
    cells: Ints
    facets: Ints
    facet_nodes: Floats  # (facet, node, dim)
    reference: Floats  # the reference coordinates of a facet's nodes
    groups: dict[str, Bools]  # which facets belong
    ends: Ints  # the vertices that are points of the geometry
    unfilled: tuple[str, ...]  # groups that select nothing


def run_script(script: Script, order: int, size_factor: float) -> RawMesh:
    """gmsh runs in a process of its own, but for a shipped script that it can run here without leaving a trace.

    It cannot if the caller has a model open, or if there are seeds: their callback would swallow a Ctrl-C.
    """
    if not script.from_user:
        with _lock:
            if not script.seeds and not import_gmsh().isInitialized():
                return _in_gmsh(_mesh, script, None, order, size_factor)
        return _in_helper(_mesh, script, order, size_factor)
    with ScriptFiles.read(script.path).on_disk() as path:
        if script.parameters and not script.seeds:
            _in_helper(_check, replace(script, path=path))
        return _in_helper(_mesh, replace(script, path=path), order, size_factor)


def _in_helper(job: Callable[..., T], script: Script, *arguments: Any) -> T:
    try:
        return _helper.call(_in_gmsh, job, script, limits.LIMITS if script.from_user else None, *arguments)
    except HelperCrashError as crash:
        if crash.killed or not script.from_user:
            raise MachineError(
                f"gmsh was stopped on {script.path.name}, perhaps for want of memory: try again."
            ) from None
        raise InputError(
            f"gmsh stopped dead on {script.path.name}: look for an Exit, or a slip in a size field."
        ) from None


def _in_gmsh(job: Callable[..., T], script: Script, allowed: limits.Limits | None, *arguments: Any) -> T:
    watch = allowed and limits.Watch(script.path.name, allowed)
    with running_gmsh() as gmsh:
        try:
            for option, setting in _OPTIONS.items():
                gmsh.option.setNumber(option, setting)
            return job(gmsh, script, watch, *arguments)
        except Exception as problem:
            if type(problem) is not Exception:  # gmsh raises the bare class
                raise
            kind, reason = InputError if script.from_user else SolveError, " ".join(str(problem).split()).rstrip(".")
            raise kind(f"gmsh could not mesh {script.path.name}: {reason}.") from None


def _check(gmsh: Any, script: Script, watch: limits.Watch) -> None:
    check_parameters(gmsh, script)


def _mesh(gmsh: Any, script: Script, watch: limits.Watch | None, order: int, size_factor: float) -> RawMesh:
    for name, value in script.parameters.items():
        gmsh.parser.setNumber(name, np.atleast_1d(value))
    if script.lean and size_factor == 1 and not script.seeds:
        gmsh.parser.setNumber("lean", [1])
    open_script(gmsh, script.path)
    # gmsh applies the size factor after the seeds, whose own sizes are final.
    seeds = np.reshape(script.seeds, (-1, 4)) / [1, 1, 1, size_factor] / script.scale
    unfilled: tuple[str, ...] = ()
    if script.from_user:
        on_curves, unfilled = prepare(gmsh, script), unfilled_groups(gmsh.model, script.dim - 1)
        if script.dim == 3 and (prism := find_prism(gmsh.model)):
            seeds = mesh_in_layers(gmsh, prism, seeds)
        seeds = np.vstack([on_curves, seeds])
    if len(seeds):
        gmsh.model.mesh.setSizeCallback(_size_rule(seeds, watch))
    gmsh.option.setNumber("Mesh.MeshSizeFactor", size_factor * gmsh.option.getNumber("Mesh.MeshSizeFactor"))
    model, dim = gmsh.model, script.dim
    if watch:
        _require_few_cells(gmsh, dim, watch)
    model.mesh.generate(dim)
    cells = _elements(model, dim, 1)
    if len(model.mesh.getElementTypes(dim)) != 1 or not len(cells):
        raise InputError(f"{script.path.name} gave no mesh of triangles or tetrahedra alone: leave out any Recombine.")
    if watch:
        watch.require_cells(len(cells))
    vertices, ends = _coordinates(model), model.mesh.getNodes(0)[0].astype(int)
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
        vertices[:, :dim] * script.scale,
        cells,
        np.vstack(facets),
        nodes[..., :dim] * script.scale,
        reference,
        groups,
        ends,
        unfilled,
    )


def _require_few_cells(gmsh: Any, dim: int, watch: limits.Watch) -> None:
    """Refuse at once what would take gmsh minutes to find too large."""
    mesh, largest = gmsh.model.mesh, gmsh.option.getNumber("Mesh.MeshSizeMax")
    if largest < (extent := np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0).max()) / 40:
        # A coarse mesh tells at once how many elements the script's own size would give.
        gmsh.option.setNumber("Mesh.MeshSizeMax", extent / 4)
        mesh.generate(dim)
        volume = np.abs(mesh.getElementQualities(mesh.getElementsByType(_LINEAR_TYPES[dim])[0], "volume")).sum()
        watch.require_cells(volume / (largest * gmsh.option.getNumber("Mesh.MeshSizeFactor")) ** dim * 2 ** (dim - 1))
        mesh.clear()
        gmsh.option.setNumber("Mesh.MeshSizeMax", largest)
    mesh.generate(1)
    watch.require_cells(len(_elements(gmsh.model, 1, 1)) * _CELLS_PER_EDGE)


def _size_rule(seeds: Floats, watch: limits.Watch | None) -> Callable[..., float]:
    (xs, ys, zs, sizes), finest = np.ascontiguousarray(seeds.T), float(seeds[:, 3].min())

    def size(dim: int, tag: int, x: float, y: float, z: float, proposed: float) -> float:
        if watch:
            watch.count_size()
        if proposed <= finest:
            return proposed
        return min(proposed, float((sizes + GROWTH * np.sqrt((xs - x) ** 2 + (ys - y) ** 2 + (zs - z) ** 2)).min()))

    return size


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
        # ReverseMesh turns a curve's lines round.
        start, second = next((a, b) for a, b in lines.tolist() if a not in inner)
        offsets = model.getValue(1, curve, [low, high]).reshape(2, 3) - vertices[start]
        if inner[second] > parameters.min() if len(inner) > 1 else np.linalg.norm(offsets, axis=1).argmin():
            low, high = high, low
        ends = np.array([[inner.get(a, low), inner.get(b, high)] for a, b in lines.tolist()])
        nodes.append(model.getValue(1, curve, (ends.reshape(-1, 2) @ [1 - reference, reference]).ravel()))
    return np.concatenate(nodes).reshape(-1, order + 1, 3), reference[:, None]


def _curved_triangles(model: Any, surfaces: list[int], order: int) -> tuple[Floats, Floats]:
    model.mesh.clear(model.getEntities(3))
    model.mesh.setOrder(order)
    reference = model.mesh.getElementProperties(model.mesh.getElementType("Triangle", order))[4]
    triangles = np.vstack([_elements(model, 2, order, surface) for surface in surfaces])
    return _coordinates(model)[triangles], reference.reshape(-1, 2)
