"""A field at the nodes of a subdivided mesh, for files and pictures."""

from typing import NamedTuple

import numpy as np

from verify.arrays import Floats, Ints
from verify.fem.field import Field, Samples
from verify.fem.lagrange import lattice
from verify.fem.mesh import CurvedMesh
from verify.fem.surface import nearest_on_surface

_CELLS_PER_BATCH = 500


class Nodal(NamedTuple):
    mesh: CurvedMesh  # its order is the number of divisions
    samples: Samples  # by node


def at_nodes(field: Field, peak: Floats, loaded_notch: bool = False) -> Nodal:
    """Means over the cells at each node. The surface has its own better values, and one node is moved onto the peak."""
    # A solid of few cells has large ones, whose outline would look faceted.
    mesh = field.mesh.at_order(8 if field.mesh.dim == 2 else 6 if len(field.mesh.nodes) < 600 else 4)
    cells = np.array_split(np.arange(len(mesh.nodes)), 1 + len(mesh.nodes) // _CELLS_PER_BATCH)
    inside = Samples(
        *map(np.concatenate, zip(*(field.inside(rows, mesh.element.doflocs) for rows in cells), strict=True))
    )
    nodal = Samples(*(np.zeros((len(mesh.points), *array.shape[2:])) for array in inside))
    _average(nodal, mesh.numbers, inside)
    for name in ("free",) if loaded_notch else ("free", "notch"):
        if len((sides := mesh.group(name)).cells):
            _average(
                nodal,
                mesh.side_numbers(sides),
                field.on_surface(sides, lattice(mesh.dim - 1, mesh.order) / mesh.order)[0],
            )
    if not loaded_notch:
        on_notch = np.unique(mesh.side_numbers(mesh.group("notch")))
        nearest = on_notch[np.linalg.norm(nodal.position[on_notch] - peak, axis=1).argmin()]
        for array, value in zip(nodal, nearest_on_surface(field, peak[None])[0], strict=True):
            array[nearest] = value[0]
    return Nodal(mesh, nodal)


def _average(nodal: Samples, numbers: Ints, samples: Samples) -> None:
    counts = np.bincount(numbers.ravel(), minlength=len(nodal.position))
    for array, values in zip(nodal, samples, strict=True):
        array[numbers] = 0
        np.add.at(array, numbers, values / counts[numbers].reshape(numbers.shape + (1,) * (values.ndim - 2)))
