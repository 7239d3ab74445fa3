"""Run a gmsh script, and return its mesh as plain arrays."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from verify.arrays import Floats, Ints
from verify.errors import MissingLibraryError, SolveError

SYSTEM_PACKAGES = "libglu1-mesa libgl1 libopengl0 libxrender1 libxcursor1 libxfixes3 libxft2 libxinerama1 libgomp1"

_OPTIONS = {
    "General.Terminal": 0,
    # A notch may be 1e-8 of the part: gmsh must neither merge nor jiggle points so close together.
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-14,
    "Mesh.RandomFactor": 1e-13,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 3,
}
_lock = threading.Lock()


@dataclass(frozen=True)
class Script:
    """A gmsh script with its parameters. Its lengths times `scale` are the part's."""

    path: Path
    parameters: Mapping[str, float]
    dim: int
    scale: float = 1.0


class RawMesh(NamedTuple):
    """Straight cells and curved facets, both as rows of `points`."""

    points: Floats
    cells: Ints
    facets: Ints
    facet_nodes: Floats  # reference coordinates of a facet's nodes, in gmsh's order
    groups: dict[str, Ints]  # rows of `facets`


def run_script(script: Script, order: int, size_factor: float) -> RawMesh:
    gmsh = _import_gmsh()
    with _lock:
        if gmsh.isInitialized():
            # The caller has a model of their own, and gmsh's options and variables are global.
            from loky import ProcessPoolExecutor

            with ProcessPoolExecutor(1) as pool:
                return pool.submit(run_script, script, order, size_factor).result()
        gmsh.initialize(interruptible=False, readConfigFiles=False)
        try:
            return _mesh(gmsh, script, order, size_factor)
        except Exception as problem:
            if type(problem) is not Exception:  # gmsh raises the bare class
                raise
            raise SolveError(f"gmsh could not mesh {script.path.name}: {' '.join(str(problem).split())}.") from None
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
    for name, value in script.parameters.items():
        gmsh.parser.setNumber(name, [value])
    gmsh.merge(str(script.path))
    gmsh.option.setNumber("Mesh.MeshSizeFactor", size_factor * gmsh.option.getNumber("Mesh.MeshSizeFactor"))
    model, dim = gmsh.model, script.dim
    model.mesh.generate(dim)
    cells = model.mesh.getElementsByType(model.mesh.getElementType("Triangle" if dim == 2 else "Tetrahedron", 1))[1]
    vertex_tags, vertices, _ = model.mesh.getNodes(returnParametricCoord=False)

    # gmsh curves the boundary only: blending inwards ourselves is faster and gives smoother cells.
    model.mesh.clear(model.getEntities(dim))
    gmsh.option.setNumber("Mesh.Renumber", 0)
    model.mesh.setOrder(order)
    facet_type = model.mesh.getElementType("Line" if dim == 2 else "Triangle", order)
    facet_tags, facets = model.mesh.getElementsByType(facet_type)
    tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(max(tags.max(), vertex_tags.max())) + 1, 3))
    points[vertex_tags] = vertices.reshape(-1, 3)
    points[tags] = coordinates.reshape(-1, 3)

    groups = {}
    for _, group in model.getPhysicalGroups(dim - 1):
        entities = model.getEntitiesForPhysicalGroup(dim - 1, group)
        members = [tag for entity in entities for tag in model.mesh.getElementsByType(facet_type, entity)[0]]
        groups[model.getPhysicalName(dim - 1, group)] = np.flatnonzero(np.isin(facet_tags, members))
    reference = model.mesh.getElementProperties(facet_type)[4].reshape(-1, dim - 1)
    return RawMesh(
        points[:, :dim] * script.scale,
        cells.reshape(-1, dim + 1).astype(int),
        facets.reshape(len(facet_tags), -1).astype(int),
        (reference + 1) / 2 if dim == 2 else reference,
        groups,
    )
