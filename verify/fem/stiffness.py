"""The factorised stiffness matrix of a body."""

from itertools import pairwise

import numpy as np

from verify.arrays import Bools, Floats
from verify.fem.assembly import element_stiffness
from verify.fem.frontal import Factor
from verify.fem.kinematics import Kinematics
from verify.fem.mesh import CurvedMesh

# By dimension and unknowns at a node. A smaller leaf saves arithmetic, and a larger one calls.
_CELLS_IN_A_LEAF = {(2, 1): 40, (2, 2): 20, (2, 3): 16, (3, 3): 9}


class Stiffness:
    """Unknowns inside a cell are condensed out cell by cell, and the rest are factorised."""

    def __init__(self, mesh: CurvedMesh, kinematics: Kinematics, fixed: Bools) -> None:
        unknowns = kinematics.unknowns
        tree = mesh.skeleton.tree(_CELLS_IN_A_LEAF[mesh.dim, unknowns])
        numbers = (mesh.numbers[tree.cells, :, None] * unknowns + np.arange(unknowns)).reshape(len(tree.cells), -1)
        # A single inner node is not worth a pass of its own.
        inner = mesh.element.interior_dofs if mesh.element.interior_dofs > 1 else 0
        outer = numbers.shape[1] - inner * unknowns
        self._outer, self._inner = numbers[:, :outer], numbers[:, outer:]
        self._inverse = np.empty((*self._inner.shape, self._inner.shape[1]))
        self._coupling = np.empty((*self._inner.shape, outer))
        free = ~fixed.ravel()
        free[self._inner] = False
        self._free = np.flatnonzero(free)
        rows = np.where(free, np.cumsum(free) - 1, len(self._free))[self._outer]

        stops = [stop for _, stop, leaf in tree.parts if leaf]
        leaves = map(self._condense, pairwise([0, *stops]), element_stiffness(mesh, kinematics, tree.cells, stops))
        self._factor = Factor(tree, rows, len(self._free), leaves)

    def _condense(self, bounds: tuple[int, int], matrices: Floats) -> Floats:
        cells, outer = slice(*bounds), self._outer.shape[1]
        if outer == matrices.shape[1]:
            return matrices
        self._inverse[cells] = np.linalg.inv(matrices[:, outer:, outer:])
        self._coupling[cells] = self._inverse[cells] @ matrices[:, outer:, :outer]
        return matrices[:, :outer, :outer] - matrices[:, :outer, outer:] @ self._coupling[cells]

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
