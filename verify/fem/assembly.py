"""The fast assembly: the stiffness form's element matrices, by batched matrix products."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.elements.quadrature import quadrature
from verify.fem.forms import Elasticity
from verify.fem.kinematics import Kinematics

_VALUES_PER_BATCH = 1_000_000  # gradients held at once, which bounds the memory


def cell_degree(mesh: CurvedMesh, kinematics: Kinematics) -> int:
    """Exact for the products of gradients on a straight cell, with the radius where it is a weight."""
    # A degree to spare for the curvature, except where it would more than double the points.
    spare = 2 if kinematics.revolved else 0 if mesh.dim == 3 and mesh.order > 3 else 1
    return 2 * mesh.order - 2 + spare


def element_stiffness(mesh: CurvedMesh, elasticity: Elasticity, cells: Ints, stops: Sequence[int]) -> Iterator[Floats]:
    """The cells' matrices (cell, node, unknown, unknown, node), in batches that end at the stops."""
    kinematics = elasticity.kinematics
    reference, weights = quadrature(mesh.dim, cell_degree(mesh, kinematics))
    table = mesh.element.table_at(reference)
    (slopes, unknowns), (points, _, nodes) = elasticity.moduli.shape[:2], table.shape
    moduli = elasticity.moduli.transpose(1, 3, 0, 2).reshape(unknowns**2, slopes**2)
    rows: Floats = np.zeros(0)
    offset = 0
    for start, stop in pairwise([0, *stops]):
        if stop > offset + len(rows):
            chunk = cells[start : max(stop, start + _VALUES_PER_BATCH // table.size)]
            terms, offset = _weighted_derivatives(mesh, kinematics, chunk, weights, table), start
            rows = np.ascontiguousarray(terms.transpose(3, 0, 1, 2)).reshape(len(chunk), -1, points)
            columns = rows.reshape(-1, nodes, slopes, points).swapaxes(1, 2).reshape(rows.shape).swapaxes(1, 2)
        # The products of the derivatives for each pair of nodes, and then the material.
        products = rows[start - offset : stop - offset] @ columns[start - offset : stop - offset]
        yield (moduli @ products.reshape(-1, slopes**2, nodes)).reshape(-1, nodes, unknowns, unknowns, nodes)


def _weighted_derivatives(
    mesh: CurvedMesh, kinematics: Kinematics, cells: Ints, weights: Floats, table: Floats
) -> Floats:
    """(node, derivative, point, cell), times the square root of each point's volume."""
    inverse, determinant = invert(derivatives(table, mesh.nodes[cells]))
    terms = np.empty((table.shape[-1], mesh.dim + kinematics.revolved, len(weights), len(cells)))
    for axis in range(mesh.dim):
        terms[:, axis] = (table[:, 1:].swapaxes(1, 2) @ inverse[:, :, axis].transpose(1, 2, 0)).swapaxes(0, 1)
    volume = (np.abs(determinant) * weights).T
    if kinematics.revolved:
        radius = table[:, 0] @ mesh.nodes[cells, :, 0].T
        terms[:, mesh.dim] = table[:, 0].T[..., None] / radius
        volume = volume * radius
    terms *= np.sqrt(volume)
    return terms
