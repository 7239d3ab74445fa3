"""The factorised stiffness matrix of a body."""

import numpy as np
from cvxopt import cholmod, matrix, spmatrix
from scipy.sparse import coo_array

from verify.arrays import Bools, Floats
from verify.errors import SolveError
from verify.fem.assembly import element_stiffness
from verify.fem.kinematics import Kinematics
from verify.fem.mesh import CurvedMesh


class Stiffness:
    """Unknowns inside a cell are condensed out cell by cell; CHOLMOD factorises the rest."""

    def __init__(self, mesh: CurvedMesh, kinematics: Kinematics, fixed: Bools) -> None:
        unknowns = kinematics.unknowns
        numbers = (mesh.numbers[:, :, None] * unknowns + np.arange(unknowns)).reshape(len(mesh.nodes), -1)
        outer = numbers.shape[1] - mesh.element.interior_dofs * unknowns
        self._outer, self._inner = numbers[:, :outer], numbers[:, outer:]
        free = ~fixed.ravel()
        free[self._inner] = False
        self._free = np.flatnonzero(free)
        rows = np.where(free, np.cumsum(free, dtype=np.int32) - 1, np.int32(-1))[self._outer]

        inverses, couplings, entries = [], [], []
        for cells, matrices in element_stiffness(mesh, kinematics):
            inverses.append(np.linalg.inv(matrices[:, outer:, outer:]))
            couplings.append(inverses[-1] @ matrices[:, outer:, :outer])
            condensed = matrices[:, :outer, :outer] - matrices[:, :outer, outer:] @ couplings[-1]
            i, j = np.broadcast_arrays(rows[cells, :, None], rows[cells, None, :])
            lower = (i >= j) & (j >= 0)
            entries.append((condensed[lower], i[lower], j[lower]))
        self._inverse, self._coupling = np.concatenate(inverses), np.concatenate(couplings)
        values, i, j = map(np.concatenate, zip(*entries, strict=True))
        del entries

        # cvxopt builds its matrix quickly only from entries that are already summed and sorted.
        size = (len(self._free),) * 2
        summed = coo_array((values, (i, j)), shape=size).tocsc().tocoo()
        del values, i, j
        system = spmatrix(matrix(summed.data), matrix(summed.row.astype(int)), matrix(summed.col.astype(int)), size)
        del summed
        self._factor = cholmod.symbolic(system)
        try:
            cholmod.numeric(system, self._factor)
        except ArithmeticError:
            raise SolveError("The stiffness matrix is singular: part of the body is free to move.") from None

    def solve(self, forces: Floats) -> Floats:
        """Displacements for nodal forces, both as (nodes, unknowns) or (nodes, unknowns, load cases)."""
        loads = forces.reshape(forces.shape[0] * forces.shape[1], -1).copy()
        inner = loads[self._inner]
        if inner.any():
            np.subtract.at(loads, self._outer, self._coupling.transpose(0, 2, 1) @ inner)
        solution = matrix(loads[self._free])
        cholmod.solve(self._factor, solution)
        displacement = np.zeros_like(loads)
        displacement[self._free] = np.asarray(solution)
        displacement[self._inner] = self._inverse @ inner - self._coupling @ displacement[self._outer]
        return displacement.reshape(forces.shape)
