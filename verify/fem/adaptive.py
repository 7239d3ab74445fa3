"""Solve a geometry that nobody graded a mesh for: refine towards the peak, and tell a singularity from a Kt."""

from dataclasses import dataclass, field, replace

import numpy as np

from verify.arrays import Floats
from verify.errors import SingularityError, place
from verify.fem.boundary import in_space
from verify.fem.contract import check_contract
from verify.fem.convergence import Attempt, Progress, Rung, converge
from verify.fem.corners import inside_corners
from verify.fem.peak import Spot, Survey
from verify.fem.problem import Meshes, Problem

_RUNGS = {
    2: [Rung(factor, range(4, 8)) for factor in (1.0, 0.85, 0.7, 0.55, 0.4)],
    3: [Rung(factor, range(2, 5), 0.6) for factor in (1.0, 0.95, 0.9, 0.8, 0.7)],
}
_ZOOM = 0.3  # a mesh's size at the peak over that of the mesh before


def converge_adaptively(problem: Problem, tolerance: float, progress: Progress | None) -> list[Attempt[Survey]]:
    rungs = _RUNGS[problem.meshes.script.dim]
    adaptive = _Adaptive(problem, rungs[0].orders)
    attempts = converge(adaptive.survey, rungs, tolerance, progress)
    adaptive.check_corners(attempts[-1].trial)
    return attempts


@dataclass
class _Adaptive:
    problem: Problem
    orders: range
    _peaks: list[Spot] = field(default_factory=list)  # of each mesh, at its highest order
    _surveys: list[Survey] = field(default_factory=list)  # on the present mesh
    _size_factor: float = 1.0

    def survey(self, size_factor: float, order: int) -> Survey:
        if size_factor != self._size_factor:
            self._refine()
            self._size_factor = size_factor
        mesh = self.problem.meshes.at(size_factor, order)
        if not self._surveys:
            check_contract(mesh, self.problem.kinematics, self.problem.load)
        self._surveys.append(self.problem.survey_on(mesh))
        if len(self._surveys) == 3:
            self.check_corners(self._surveys[-1])
        return self._surveys[-1]

    def check_corners(self, latest: Survey) -> None:
        """A sharp corner may hide below a higher peak elsewhere, so each is watched by itself over three orders."""
        sides, shares, places = inside_corners(latest.field.mesh, "notch")
        if not len(places) or latest is not self._surveys[-1]:
            return
        if len(self._surveys) < 3:
            self.survey(self._size_factor, latest.field.mesh.order + 1)
        values = np.array([s.measured(s.field.on_surface(sides, shares)[0])[:, 0] for s in self._surveys[-3:]])
        first, second = np.diff(values, axis=0)
        rising = (first > 0) & (second > 0.45 * first) & (second > 2e-5 * latest.values.max())
        # In three dimensions an edge is many points, and a few may rise by chance.
        if rising.any() and values[-1].max() > 0 and (rising[values[-1].argmax()] or latest.field.mesh.dim == 2 or rising.mean() > 0.4):
            raise _singular(in_space(places[(values[-1] * rising).argmax()]), "a sharp inside corner: give it its real radius")

    def _refine(self) -> None:
        if not self._surveys:
            return
        survey, self._surveys = self._surveys[-1], []
        self._peaks.append(peak := survey.peak())
        if len(self._peaks) >= 3:
            first, second = np.diff(np.log([spot.value for spot in self._peaks[-3:]]))
            if first > 0.01 and second > 0.6 * first:
                raise _singular(peak.position, "a corner, or the end of a load or a support: round it, or leave it out of 'notch'")
        mesh, script = survey.field.mesh, self.problem.meshes.script
        seeds = []
        for spot in (peak, *(survey.part(name).peak() for name in survey.notches)):
            size = np.linalg.norm(np.ptp(mesh.points[mesh.side_numbers(spot.side)[0]], axis=0))
            seeds.append((*map(float, spot.position), _ZOOM * float(size)))
        self.problem.meshes = Meshes(replace(script, seeds=(*script.seeds, *seeds)))


def _singular(position: Floats, cause: str) -> SingularityError:
    message = f"There is no Kt: the stress at {place(position)} keeps rising with refinement, a singularity at {cause}."
    return SingularityError(message, tuple(map(float, position)))
