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

_VALUES_PER_BATCH = 1_000_000  # gradients held at once, which bounds the memory
_CELLS_IN_CACHE = 32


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


def element_stiffness(mesh: CurvedMesh, kinematics: Kinematics, ranking: Ints) -> Iterator[tuple[slice, Floats]]:
    """Batches of cells with their matrices, whose rows run over each cell's ranked nodes and a node's unknowns."""
    rule = cell_rule(mesh, kinematics)
    table = mesh.element.table_at(rule[0])
    (count, nodes), step = ranking.shape, max(1, _VALUES_PER_BATCH // table.size)
    for start in range(0, count, step):
        cells = np.arange(start, min(start + step, count))
        terms = _weighted_derivatives(mesh, kinematics, cells, rule, table)[(cells - start)[:, None], ranking[cells]]
        for first in range(0, len(cells), _CELLS_IN_CACHE):
            roots = kinematics.energy_root @ terms[first : first + _CELLS_IN_CACHE]
            flat = roots.reshape(len(roots), nodes * kinematics.unknowns, -1)
            yield slice(start + first, start + first + len(flat)), flat @ flat.transpose(0, 2, 1)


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
