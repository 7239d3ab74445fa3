"""The factorised stiffness matrix of a body."""

import numpy as np

from verify.arrays import Bools, Floats
from verify.fem.assembly import element_stiffness
from verify.fem.cholesky import factorise
from verify.fem.kinematics import Kinematics
from verify.fem.mesh import CurvedMesh


class Stiffness:
    """Unknowns inside a cell are condensed out cell by cell, and the rest are factorised."""

    def __init__(self, mesh: CurvedMesh, kinematics: Kinematics, fixed: Bools) -> None:
        # Ranked by number, a cell's lower triangle falls in the whole matrix's, and its inner nodes stay last.
        ranking, unknowns = np.argsort(mesh.numbers, axis=1), kinematics.unknowns
        nodes = np.take_along_axis(mesh.numbers, ranking, axis=1).astype(np.int64)
        numbers = (nodes[:, :, None] * unknowns + np.arange(unknowns)).reshape(len(nodes), -1)
        shared = nodes.shape[1] - mesh.element.interior_dofs
        outer = shared * unknowns
        self._outer, self._inner = numbers[:, :outer], numbers[:, outer:]

        high, low = np.tril_indices(shared)
        within = np.arange(unknowns)
        picks = (
            (high[:, None, None] * unknowns + within[:, None]) * outer + low[:, None, None] * unknowns + within
        ).ravel()
        blocks = np.empty((len(nodes), len(picks)))
        self._inverse = np.empty((*self._inner.shape, self._inner.shape[1]))
        self._coupling = np.empty((*self._inner.shape, outer))
        for cells, matrices in element_stiffness(mesh, kinematics, ranking):
            self._inverse[cells] = np.linalg.inv(matrices[:, outer:, outer:])
            self._coupling[cells] = self._inverse[cells] @ matrices[:, outer:, :outer]
            condensed = matrices[:, :outer, :outer] - matrices[:, :outer, outer:] @ self._coupling[cells]
            np.take(condensed.reshape(len(condensed), -1), picks, axis=1, out=blocks[cells], mode="clip")

        free = ~fixed
        free[nodes[:, shared:]] = False
        self._free = np.flatnonzero(free)
        self._solve = factorise(nodes[:, high].ravel(), nodes[:, low].ravel(), blocks.reshape(-1, unknowns**2), free)

    def solve(self, forces: Floats) -> Floats:
        """Displacements for nodal forces, both as (nodes, unknowns) or (nodes, unknowns, load cases)."""
        loads = forces.reshape(forces.shape[0] * forces.shape[1], -1).copy()
        inner = loads[self._inner]
        if inner.any():
            np.subtract.at(loads, self._outer, self._coupling.transpose(0, 2, 1) @ inner)
        displacement = np.zeros_like(loads)
        displacement[self._free] = self._solve(loads[self._free])
        displacement[self._inner] = self._inverse @ inner - self._coupling @ displacement[self._outer]
        return displacement.reshape(forces.shape)
