"""Converge a problem: on a script's own grading where it has one, and else by refining where a quantity is in doubt."""

from dataclasses import dataclass, field, replace

from verify.convergence.contract import check_contract
from verify.convergence.estimate import Attempt, MeshLevel, Progress, converge, uniform_levels
from verify.convergence.problem import Meshes, Problem
from verify.convergence.quantities import Order
from verify.convergence.singularities import check_corners, check_growth, has_corners
from verify.meshing.script import seeds_at
from verify.recovery.peak import Spot

_ZOOM = {2: 0.3, 3: 0.45}  # a doubtful facet's next size over its present one
LOOSE = 2e-3  # a tolerance above this is usually met by order 4 in a solid
_FEW_CELLS = 600  # up to which order 5 costs less than a locally finer mesh
_ONE_ORDER = 3  # an order usually divides the error by at least this


def converge_problem(problem: Problem, tolerance: float, progress: Progress | None) -> list[Attempt[Order]]:
    meshes = problem.meshes(problem.script)
    if problem.script.dim == 2 and not problem.script.from_user:
        return converge(lambda *step: problem.solve(meshes.at(*step)), uniform_levels(tolerance), tolerance, progress)
    adaptive = _Adaptive(problem, meshes, tolerance)
    attempts = converge(adaptive.solve, adaptive.levels(), tolerance, progress)
    if len(adaptive.orders) == 2 and problem.script.from_user and has_corners(mesh := adaptive.orders[-1].field.mesh):
        adaptive.solve(adaptive.size_factor, mesh.order + 1)  # a corner is watched over three orders
    return attempts


@dataclass
class _Adaptive:
    problem: Problem
    meshes: Meshes
    tolerance: float
    orders: list[Order] = field(default_factory=list)  # on the present mesh
    size_factor: float = 1.0
    _peaks: list[Spot] = field(default_factory=list)  # of each mesh, at its third order
    _errors: list[float] = field(default_factory=list)  # of each solid mesh, at order 4
    _tried_early: float | None = None  # the size factor of the mesh that got order 5 early

    def levels(self) -> list[MeshLevel]:
        if self.problem.script.dim == 2:
            return [MeshLevel(factor, range(4, 8)) for factor in (1.0, 0.85, 0.7, 0.55, 0.4)]
        early = self._order_five_pays if self.tolerance > LOOSE else None
        return [
            *(MeshLevel(f, range(2, 6), contracting=True, last_order_pays=early) for f in (1.0, 0.99, 0.98)),
            *(MeshLevel(f, range(2, 6), contracting=True) for f in (0.9, 0.75, 0.6)),
        ]

    def _order_five_pays(self, error: float) -> bool:
        """It does on a small mesh, or if refining did not help, as in a thin wall. It gets one early try."""
        stalled = bool(self._errors) and error > 0.7 * self._errors[-1]
        self._errors.append(error)
        small = len(self.orders[-1].field.mesh.nodes) <= _FEW_CELLS
        pays = self._tried_early is None and (small or stalled) and error <= _ONE_ORDER * self.tolerance
        if pays:
            self._tried_early = self.size_factor
        return pays

    def solve(self, size_factor: float, order: int) -> Order:
        if size_factor != self.size_factor:
            self._refine()
            self.size_factor, self.orders = size_factor, []
        mesh, from_user = self.meshes.at(size_factor, order), self.problem.script.from_user
        for load in self.problem.loads if from_user and not self.orders else ():
            check_contract(self.problem.body(mesh), load)
        self.orders.append(self.problem.solve(mesh))
        if from_user and len(self.orders) == 3:
            check_corners([each.notch for each in self.orders])
            self._peaks.append(self.orders[-1].notch.peak())
            check_growth(self._peaks)
        return self.orders[-1]

    def _refine(self) -> None:
        if len(self.orders) < 2:
            return
        # After an early try at order 5, the next mesh must suit order 4 again.
        coarser, finer = self.orders[1:3] if self._tried_early == self.size_factor else self.orders[-2:]
        script, seeds = self.meshes.script, list(self.meshes.script.seeds)
        for name, reading in finer.readings.items():
            for places, corners in reading.doubtful(coarser.readings[name], self.tolerance * reading.allowance):
                seeds += seeds_at(places, corners, _ZOOM[script.dim])
        self.meshes = Meshes(replace(script, seeds=tuple(dict.fromkeys(seeds))))
