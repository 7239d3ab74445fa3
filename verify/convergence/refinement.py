"""Converge a problem: on a script's own grading where it has one, and else by refining where a quantity is in doubt."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from verify.convergence.constants import (
    AIM,
    AIM_AT_THREE,
    LEAST_SHARE,
    LOCKED_ERROR,
    ROUNDING,
    SEED_SHARE,
    UNREFINED_SAFETY,
    WORTH,
    ZOOM,
)
from verify.convergence.contract import check_contract
from verify.convergence.estimate import Attempt, MeshLevel, Progress, converge, uniform_levels
from verify.convergence.imbalance import require_balance, require_some_load
from verify.convergence.problem import Meshes, Problem
from verify.convergence.quantities import Order
from verify.convergence.singularities import check_corners, check_growth, has_corners
from verify.elements.mesh import CurvedMesh
from verify.meshing.script import seeds_at
from verify.model.loads import ON_FACES
from verify.recovery.peak import Spot

_ORDERS = {2: range(4, 8), 3: range(2, 6)}
_SIZE_FACTORS = {2: (1.0, 0.85, 0.7, 0.55, 0.4), 3: (1.0, 0.99, 0.98, 0.97, 0.9, 0.75, 0.6)}  # each makes a new mesh


def converge_problem(problem: Problem, tolerance: float, progress: Progress | None) -> list[Attempt[Order]]:
    meshes = problem.meshes(problem.script)
    if problem.script.grades_itself:
        return converge(lambda *step: problem.solve(meshes.at(*step)), uniform_levels(tolerance), tolerance, progress)
    adaptive = _Adaptive(problem, meshes, tolerance)
    attempts = converge(adaptive.solve, adaptive.levels(), tolerance, progress)
    if (
        len(adaptive.orders) == 2
        and not attempts[-1].cut_short
        and adaptive.watches
        and has_corners(mesh := adaptive.orders[-1].field.mesh)
    ):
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

    @property
    def watches(self) -> bool:
        """Whether a singularity could pass for the peak."""
        return self.problem.script.from_user and self.problem.reader is Order

    def levels(self) -> list[MeshLevel]:
        solid = (dim := self.problem.script.dim) == 3
        least = max(
            LEAST_SHARE * self.tolerance * (solid or any(load.has_bearing for load in self.problem.loads)), ROUNDING
        )
        first, *others = [
            MeshLevel(factor, _ORDERS[dim], solid, self._pays if solid else None, least)
            for factor in _SIZE_FACTORS[dim]
        ]
        return [first._replace(least_safety=UNREFINED_SAFETY), *others]

    def _pays(self, order: int, error: float) -> bool:
        """Whether a higher order on this mesh is likely to cost less than a finer mesh."""
        first, mesh = self.size_factor == 1, self.orders[-1].field.mesh
        if order == 4 and (not first or error > LOCKED_ERROR or (self.watches and has_corners(mesh))):
            return True
        return error <= WORTH[order] * self.tolerance or self.size_factor < 0.95

    def solve(self, size_factor: float, order: int) -> Order:
        if size_factor != self.size_factor:
            self._refine()
            self.size_factor, self.orders = size_factor, []
        mesh, from_user = self.meshes.at(size_factor, order), self.problem.script.from_user
        if from_user and not self.orders:
            self._check(mesh)
        coarser = self.orders[-1] if self.orders else None
        self.orders.append(
            self.problem.solve(mesh, self.tolerance, _SIZE_FACTORS[mesh.dim].index(size_factor), coarser)
        )
        if self.watches and len(self.orders) == 3:
            check_corners([each.notch for each in self.orders])
            self._peaks.append(self.orders[-1].notch.peak())
            check_growth(self._peaks)
        return self.orders[-1]

    def _check(self, mesh: CurvedMesh) -> None:
        loads = dict.fromkeys(self.problem.loads + self.problem.extra)
        body = self.problem.body(mesh)
        for load in loads:
            check_contract(body, load)
        if self.problem.loads[0].name == ON_FACES and self.size_factor == 1:
            require_some_load(body, self.problem.loads)
            for load in loads:
                require_balance(body, load)

    def _refine(self) -> None:
        if len(self.orders) < 2:
            return
        script, seeds, (coarser, finer) = self.meshes.script, list(self.meshes.script.seeds), self.orders[-2:]
        order = finer.field.mesh.order
        for name, reading in finer.readings.items():
            tolerance = self.tolerance * reading.allowance
            allowed = tolerance * (AIM_AT_THREE if order == 3 else AIM[script.dim])
            if math.isinf(tolerance):
                continue
            for places, corners, excess, zoom in reading.doubtful(coarser.readings[name], allowed, tolerance):
                if zoom is None:
                    # The change is the lower order's error, which goes with the size to the power of that order.
                    zoom = np.clip(SEED_SHARE * excess ** (-1 / (order - 1)), *ZOOM[script.dim])
                seeds += seeds_at(places, corners, zoom)
        self.meshes = Meshes(replace(script, seeds=tuple(dict.fromkeys(seeds)), refinements=script.refinements + 1))
