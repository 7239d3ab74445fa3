"""Element stiffness matrices, from scikit-fem's basis by batched matrix products."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from skfem import Basis
from skfem.mapping import Mapping

from verify.arrays import Floats, Ints
from verify.fem.kinematics import Kinematics
from verify.fem.lagrange import quadrature
from verify.fem.mesh import CurvedMesh, derivatives, invert

_VALUES_PER_BATCH = 1_000_000  # gradients held at once, which bounds the memory


class _CurvedMapping(Mapping):  # type: ignore[misc]
    """The isoparametric map of some cells, evaluated once; scikit-fem's own repeats it for every basis function."""

    def __init__(self, nodes: Floats, table: Floats) -> None:
        inverse, self._determinant = invert(derivatives(table, nodes))
        self._inverse = np.ascontiguousarray(inverse.transpose(3, 2, 0, 1))

    def invDF(self, X: Floats, tind: Ints | None = None) -> Floats:
        return self._inverse

    def detDF(self, X: Floats, tind: Ints | None = None) -> Floats:
        return self._determinant


def cell_rule(mesh: CurvedMesh, kinematics: Kinematics) -> tuple[Floats, Floats]:
    """Exact for the products of gradients on a straight cell, with the radius as a weight where there is one."""
    points, weights = quadrature(mesh.dim, 2 * mesh.order - (0 if kinematics.revolved else 1))
    return points.T, weights


def element_stiffness(mesh: CurvedMesh, kinematics: Kinematics, cells: Ints, stops: Sequence[int]) -> Iterator[Floats]:
    """The cells' matrices, in batches that end at the stops. Rows run over the nodes and a node's unknowns."""
    rule = cell_rule(mesh, kinematics)
    table = mesh.element.table_at(rule[0].T)
    (slopes, unknowns), nodes = kinematics.moduli.shape[:2], table.shape[-1]
    moduli = kinematics.moduli.transpose(0, 2, 1, 3).reshape(slopes**2, unknowns**2)
    to_pairs, from_pairs = _shuffle((nodes, slopes, nodes, slopes)), _shuffle((nodes, nodes, unknowns, unknowns))
    terms: Floats = np.zeros(0)
    offset = 0
    for start, stop in pairwise([0, *stops]):
        if stop > offset + len(terms):
            chunk = cells[start : max(stop, start + _VALUES_PER_BATCH // table.size)]
            terms, offset = _weighted_derivatives(mesh, kinematics, chunk, rule, table), start
        # The products of the derivatives for each pair of nodes, and then the material.
        flat = terms[start - offset : stop - offset].reshape(stop - start, nodes * slopes, -1)
        products = (flat @ flat.transpose(0, 2, 1)).reshape(len(flat), -1).take(to_pairs, axis=1)
        blocks = (products.reshape(-1, slopes**2) @ moduli).reshape(len(flat), -1)
        yield blocks.take(from_pairs, axis=1).reshape(len(flat), nodes * unknowns, -1)


@cache
def _shuffle(shape: tuple[int, ...]) -> Ints:
    """Indices that swap the two middle axes; `take` is much faster than a copy with such short strides."""
    return np.arange(np.prod(shape)).reshape(shape).transpose(0, 2, 1, 3).ravel()


def _weighted_derivatives(
    mesh: CurvedMesh, kinematics: Kinematics, cells: Ints, rule: tuple[Floats, Floats], table: Floats
) -> Floats:
    """(cell, node, derivative, point), times the square root of each point's volume."""
    mapping = _CurvedMapping(mesh.nodes[cells], table)
    basis: Any = Basis(
        mesh.topology, mesh.element, mapping, elements=cells, quadrature=rule, dofs=mesh.dofs, disable_doflocs=True
    )
    terms = np.empty((len(cells), basis.Nbfun, len(kinematics.moduli), len(basis.W)))
    for node, (function,) in enumerate(basis.basis):
        terms[:, node, : mesh.dim] = function.grad.transpose(1, 0, 2)
    volume = basis.dx
    if kinematics.revolved:
        radius = mesh.nodes[cells, :, 0] @ table[:, 0].T
        terms[:, :, mesh.dim] = table[:, 0].T / radius[:, None]
        volume = volume * radius
    terms *= np.sqrt(volume)[:, None, None]
    return terms
