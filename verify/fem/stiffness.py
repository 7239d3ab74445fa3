"""The factorised stiffness matrix of a body."""

from itertools import pairwise

import numpy as np

from verify.common.arrays import Bools, Floats
from verify.elements.dissection import Tree
from verify.elements.mesh import CurvedMesh
from verify.fem.assembly import element_stiffness
from verify.fem.forms import Elasticity
from verify.fem.frontal import Factor

# A smaller leaf saves arithmetic, and a larger one calls.
_TRIANGLES_IN_A_LEAF = {1: 40, 2: 20, 3: 16}  # by the unknowns at a node
_TETRAHEDRA_IN_A_LEAF = {1: 28, 2: 28, 3: 11, 4: 8, 5: 8}  # by the order


def _tree(mesh: CurvedMesh, unknowns: int) -> Tree:
    if mesh.dim == 2:
        return mesh.skeleton.tree(_TRIANGLES_IN_A_LEAF[unknowns])
    return mesh.skeleton.tree(min(_TETRAHEDRA_IN_A_LEAF.values())).pruned(_TETRAHEDRA_IN_A_LEAF[mesh.order])


class Stiffness:
    """Unknowns inside a cell are condensed out cell by cell, and the rest are factorised."""

    def __init__(self, mesh: CurvedMesh, elasticity: Elasticity, fixed: Bools) -> None:
        unknowns = elasticity.kinematics.unknowns
        tree = _tree(mesh, unknowns)
        numbers = mesh.numbers[tree.cells, :, None] * unknowns + np.arange(unknowns)
        # A single inner node is not worth a pass of its own.
        self._split = numbers.shape[1] - (mesh.element.interior_dofs if mesh.element.interior_dofs > 1 else 0)
        outer, inner = np.split(numbers, [self._split], axis=1)
        # In the order of the matrices' columns and of their rows.
        self._outer, self._inner = outer.swapaxes(1, 2).reshape(len(numbers), -1), inner.reshape(len(numbers), -1)
        self._inverse = np.empty((*self._inner.shape, self._inner.shape[1]))
        self._coupling = np.empty((*self._inner.shape, self._outer.shape[1]))
        free = ~fixed.ravel()
        free[self._inner] = False
        self._free = np.flatnonzero(free)
        rows = np.where(free, np.cumsum(free) - 1, len(self._free))[outer]

        stops = [stop for _, stop, leaf in tree.parts if leaf]
        leaves = map(self._condense, pairwise([0, *stops]), element_stiffness(mesh, elasticity, tree.cells, stops))
        self._factor = Factor(tree, rows, len(self._free), leaves)

    def _condense(self, bounds: tuple[int, int], matrices: Floats) -> Floats:
        cells, split, inner = slice(*bounds), self._split, self._inner.shape[1]
        if not inner:
            return matrices
        count, outer = len(matrices), matrices[:, :split, ..., :split]
        self._inverse[cells] = np.linalg.inv(matrices[:, split:, ..., split:].swapaxes(3, 4).reshape(count, inner, -1))
        self._coupling[cells] = self._inverse[cells] @ matrices[:, split:, ..., :split].reshape(count, inner, -1)
        beside = matrices[:, :split, ..., split:].swapaxes(3, 4).reshape(count, -1, inner)
        return outer - (beside @ self._coupling[cells]).reshape(outer.shape)

    def solve(self, forces: Floats) -> Floats:
        """Displacements for nodal forces, both as (nodes, unknowns) or (nodes, unknowns, load cases)."""
        loads = forces.reshape(forces.shape[0] * forces.shape[1], -1).copy()
        inner = loads[self._inner]
        if inner.any():
            np.subtract.at(loads, self._outer, self._coupling.transpose(0, 2, 1) @ inner)
        displacement = np.zeros_like(loads)
        displacement[self._free] = self._factor.solve(loads[self._free])
        displacement[self._inner] = self._inverse @ inner - self._coupling @ displacement[self._outer]
        return displacement.reshape(forces.shape)
