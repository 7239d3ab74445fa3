"""Element stiffness matrices, from scikit-fem's basis by batched matrix products."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import Basis
from skfem.mapping import Mapping

from verify.arrays import Floats, Ints
from verify.fem.kinematics import Kinematics
from verify.fem.lagrange import quadrature
from verify.fem.mesh import CurvedMesh, derivatives, invert

_VALUES_PER_BATCH = 1_000_000  # gradients held at once: bounds the memory, and stays in the cache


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


def element_stiffness(mesh: CurvedMesh, kinematics: Kinematics) -> Iterator[tuple[Ints, Floats]]:
    """Batches of cells with their matrices, whose rows run over the nodes and, within a node, its unknowns."""
    rule = cell_rule(mesh, kinematics)
    table = mesh.element.table_at(rule[0])
    batches = -(-len(mesh.nodes) * table.size // _VALUES_PER_BATCH)
    for cells in np.array_split(np.arange(len(mesh.nodes)), batches):
        mapping = _CurvedMapping(mesh.nodes[cells], table)
        basis = Basis(
            mesh.topology, mesh.element, mapping, elements=cells, quadrature=rule, dofs=mesh.dofs, disable_doflocs=True
        )
        radius = mesh.nodes[cells, :, 0] @ table[:, 0].T if kinematics.revolved else None
        yield cells, _matrices(basis, kinematics, radius)


def _matrices(basis: Any, kinematics: Kinematics, radius: Floats | None) -> Floats:
    slopes, unknowns = kinematics.moduli.shape[:2]
    cells, nodes, dim = basis.nelems, basis.Nbfun, basis.mesh.dim()
    terms = np.empty((cells, slopes, nodes, len(basis.W)))
    for node, (function,) in enumerate(basis.basis):
        terms[:, :dim, node] = function.grad.transpose(1, 0, 2)
        if radius is not None:
            terms[:, dim, node] = np.asarray(function) / radius
    terms *= np.sqrt(basis.dx if radius is None else basis.dx * radius)[:, None, None]
    flat = terms.reshape(cells, slopes * nodes, -1)
    products = (flat @ flat.transpose(0, 2, 1)).reshape(cells, slopes, nodes, slopes, nodes)
    matrices = np.tensordot(products, kinematics.moduli, axes=([1, 3], [0, 2]))
    return matrices.transpose(0, 1, 3, 2, 4).reshape(cells, nodes * unknowns, nodes * unknowns)
