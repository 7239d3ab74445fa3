"""Element stiffness matrices, from scikit-fem's basis by batched matrix products."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from skfem import Basis
from skfem.mapping import Mapping

from verify.common.arrays import Floats, Ints
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.elements.quadrature import quadrature
from verify.fem.kinematics import Kinematics

_VALUES_PER_BATCH = 1_000_000  # gradients held at once, which bounds the memory


class _CurvedMapping(Mapping):  # type: ignore[misc]
    """The isoparametric map of some cells, evaluated once; scikit-fem's own repeats it for every basis function."""

    def __init__(self, nodes: Floats, table: Floats) -> None:
        inverse, self._determinant = invert(derivatives(table, nodes))
        self._inverse = inverse.transpose(3, 2, 0, 1)

    def invDF(self, X: Floats, tind: Ints | None = None) -> Floats:
        return self._inverse

    def detDF(self, X: Floats, tind: Ints | None = None) -> Floats:
        return self._determinant


def cell_rule(mesh: CurvedMesh, kinematics: Kinematics) -> tuple[Floats, Floats]:
    """Exact for the products of gradients on a straight cell, with the radius as a weight where there is one."""
    # A degree to spare for the curvature, except where it would more than double the points.
    spare = 2 if kinematics.revolved else 0 if mesh.dim == 3 and mesh.order > 3 else 1
    points, weights = quadrature(mesh.dim, 2 * mesh.order - 2 + spare)
    return points.T, weights


def element_stiffness(mesh: CurvedMesh, kinematics: Kinematics, cells: Ints, stops: Sequence[int]) -> Iterator[Floats]:
    """The cells' matrices (cell, node, unknown, unknown, node), in batches that end at the stops."""
    rule = cell_rule(mesh, kinematics)
    table = mesh.element.table_at(rule[0].T)
    (slopes, unknowns), (points, _, nodes) = kinematics.moduli.shape[:2], table.shape
    moduli = kinematics.moduli.transpose(1, 3, 0, 2).reshape(unknowns**2, slopes**2)
    rows: Floats = np.zeros(0)
    offset = 0
    for start, stop in pairwise([0, *stops]):
        if stop > offset + len(rows):
            chunk = cells[start : max(stop, start + _VALUES_PER_BATCH // table.size)]
            terms, offset = _weighted_derivatives(mesh, kinematics, chunk, rule, table), start
            rows = np.ascontiguousarray(terms.transpose(3, 0, 1, 2)).reshape(len(chunk), -1, points)
            columns = rows.reshape(-1, nodes, slopes, points).swapaxes(1, 2).reshape(rows.shape).swapaxes(1, 2)
        # The products of the derivatives for each pair of nodes, and then the material.
        products = rows[start - offset : stop - offset] @ columns[start - offset : stop - offset]
        yield (moduli @ products.reshape(-1, slopes**2, nodes)).reshape(-1, nodes, unknowns, unknowns, nodes)


def _weighted_derivatives(
    mesh: CurvedMesh, kinematics: Kinematics, cells: Ints, rule: tuple[Floats, Floats], table: Floats
) -> Floats:
    """(node, derivative, point, cell), times the square root of each point's volume."""
    mapping = _CurvedMapping(mesh.nodes[cells], table)
    basis: Any = Basis(
        mesh.topology, mesh.element, mapping, elements=cells, quadrature=rule, dofs=mesh.dofs, disable_doflocs=True
    )
    terms = np.empty((basis.Nbfun, len(kinematics.moduli), len(basis.W), len(cells)))
    for node, (function,) in enumerate(basis.basis):
        terms[node, : mesh.dim] = function.grad.swapaxes(1, 2)
    volume = basis.dx.T
    if kinematics.revolved:
        radius = table[:, 0] @ mesh.nodes[cells, :, 0].T
        terms[:, mesh.dim] = table[:, 0].T[..., None] / radius
        volume = volume * radius
    terms *= np.sqrt(volume)
    return terms
