"""Refine a mesh where the peak is in doubt, and tell a singularity from a Kt."""

from dataclasses import dataclass, field, replace

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import SingularityError, place
from verify.convergence.contract import check_contract
from verify.convergence.corners import inside_corners
from verify.convergence.estimate import Attempt, MeshLevel, Progress, converge
from verify.convergence.problem import Meshes, Problem
from verify.fem.boundary import in_space
from verify.meshing.script import seeds_at
from verify.recovery.peak import Spot, SurfaceStress

_WIDE = 4  # a safety factor that takes in the neighbours of the doubtful facets too
_ZOOM = {2: 0.3, 3: 0.45}  # a doubtful facet's next size over its present one
LOOSE = 2e-3  # a tolerance above this is usually met by order 4 in a solid
_FEW_CELLS = 600  # up to which order 5 costs less than a locally finer mesh
_ONE_ORDER = 3  # an order usually divides the error by at least this


def converge_adaptively(problem: Problem, tolerance: float, progress: Progress | None) -> list[Attempt[SurfaceStress]]:
    adaptive = _Adaptive(problem, tolerance)
    attempts = converge(adaptive.survey, adaptive.levels(), tolerance, progress)
    if len(adaptive.surveys) == 2:
        adaptive.check_corners()
    return attempts


@dataclass
class _Adaptive:
    problem: Problem
    tolerance: float
    surveys: list[SurfaceStress] = field(default_factory=list)  # on the present mesh
    _peaks: list[Spot] = field(default_factory=list)  # of each mesh, at its third order
    _errors: list[float] = field(default_factory=list)  # of each solid mesh, at order 4
    _size_factor: float = 1.0
    _tried_early: float | None = None  # the size factor of the mesh that got order 5 early

    def levels(self) -> list[MeshLevel]:
        if self.problem.meshes.script.dim == 2:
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
        small = len(self.surveys[-1].field.mesh.nodes) <= _FEW_CELLS
        pays = self._tried_early is None and (small or stalled) and error <= _ONE_ORDER * self.tolerance
        if pays:
            self._tried_early = self._size_factor
        return pays

    def survey(self, size_factor: float, order: int) -> SurfaceStress:
        if size_factor != self._size_factor:
            self._refine()
            self._size_factor, self.surveys = size_factor, []
        mesh = self.problem.meshes.at(size_factor, order)
        if self.problem.meshes.script.from_user and not self.surveys:
            check_contract(mesh, self.problem.kinematics, self.problem.load)
        self.surveys.append(self.problem.survey_on(mesh))
        if len(self.surveys) == 3:
            self.check_corners()
            self._check_growth()
        return self.surveys[-1]

    def check_corners(self) -> None:
        """A sharp corner may hide below a higher peak elsewhere, so each is watched by itself over three orders."""
        mesh = self.surveys[-1].field.mesh
        if not self.problem.meshes.script.from_user or not len((corners := inside_corners(mesh, on_notch=True))[2]):
            return
        if len(self.surveys) < 3:
            self.survey(self._size_factor, mesh.order + 1)
        sides, shares, places = corners
        values = np.array([each.measured(each.field.on_surface(sides, shares)[0])[:, 0] for each in self.surveys[-3:]])
        first, second = np.diff(values, axis=0)
        rising = (first > 0) & (second > 0.45 * first) & (second > 2e-5 * self.surveys[-1].values.max())
        # In a solid an edge is many points, and a few may rise by chance.
        if rising.any() and (mesh.dim == 2 or rising[values[-1].argmax()] or rising.mean() > 0.4):
            raise _singular(
                in_space(places[(values[-1] * rising).argmax()]), "a sharp inside corner: give it its real radius"
            )

    def _check_growth(self) -> None:
        self._peaks.append(self.surveys[-1].peak())
        if self.problem.meshes.script.from_user and len(self._peaks) >= 3:
            first, second = np.diff(np.log([spot.value for spot in self._peaks[-3:]]))
            if first > 0.02 and second > 0.6 * first:
                cause = "a corner, or the end of a load or a support: round it, or leave it out of 'notch'"
                raise _singular(self._peaks[-1].position, cause)

    def _refine(self) -> None:
        if len(self.surveys) < 2:
            return
        # After an early try at order 5, the next mesh must suit order 4 again.
        coarser, survey = self.surveys[1:3] if self._tried_early == self._size_factor else self.surveys[-2:]
        mesh, seeds = survey.field.mesh, list(self.problem.meshes.script.seeds)
        for fine, coarse in [(survey, coarser), *((survey.part(name), coarser.part(name)) for name in survey.notches)]:
            doubtful = fine.facet_errors(coarse, _WIDE) > self.tolerance * survey.values.max()
            corners = mesh.points[mesh.side_numbers(fine.sides.take(doubtful))[:, : mesh.dim]]
            highest = fine.samples.position[doubtful, fine.values[doubtful].argmax(axis=1)]
            for places in (highest, in_space(corners.mean(axis=1))):
                seeds += seeds_at(places, corners, _ZOOM[mesh.dim])
        self.problem.meshes = Meshes(replace(self.problem.meshes.script, seeds=tuple(seeds)))


def _singular(position: Floats, cause: str) -> SingularityError:
    message = f"There is no Kt: the stress at {place(position)} keeps rising with refinement, a singularity at {cause}."
    return SingularityError(message, tuple(map(float, position)))
