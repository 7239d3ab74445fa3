"""A meshed, supported body, which keeps one factorisation for each symmetry, for any number of loads."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from verify.common.arrays import Floats
from verify.elements.mesh import CurvedMesh
from verify.fem.field import Field
from verify.fem.forms import Elasticity, elasticity_of
from verify.fem.kinematics import kinematics_for
from verify.fem.solvers import FAST, Factorised, Solver
from verify.fem.supports import Hold, held, mirrors, pinned
from verify.fem.tractions import PlugTraction, RemoteTraction, Traction, beam_traction
from verify.fem.warping import saint_venant
from verify.fem.wrenches import bearing, relief, spread
from verify.model.loads import ON_FACES, FaceLoad, Load, Remote, Symmetry, Wrench, X
from verify.model.material import Material
from verify.model.supports import BY_GROUP, Support

_TINY = 1e-4  # a cell's size over the model's


@dataclass(eq=False)
class Body:
    mesh: CurvedMesh
    model: str
    material: Material
    solver: Solver = FAST
    supports: tuple[Support, ...] = BY_GROUP
    _factors: dict[Symmetry, tuple[Hold, Factorised]] = field(default_factory=dict)

    def elasticity(self, symmetry: Symmetry) -> Elasticity:
        return elasticity_of(kinematics_for(self.model, symmetry).name, self.material)

    def held(self, symmetry: Symmetry) -> Hold:
        return held(self.mesh, kinematics_for(self.model, symmetry), self.supports, symmetry)

    def tractions(self, load: Load) -> list[Traction]:
        found = [self._traction(load.symmetry, each) for each in load.tractions]
        if load.name == ON_FACES:
            found += relief(self.mesh, self.elasticity(load.symmetry), self.held(load.symmetry), found)
        if load.plug:
            *thrust, unit = (self.forces(load.symmetry, each)[:, X].sum() for each in (*found, PlugTraction(load.plug)))
            found.append(PlugTraction(load.plug, float(-sum(thrust) / unit)))
        return found

    def _traction(self, symmetry: Symmetry, load: FaceLoad | Remote | Wrench) -> Traction:
        if isinstance(load, Remote):
            return RemoteTraction(**vars(load))
        if isinstance(load, Wrench):
            return (bearing if load.bearing else spread)(self.mesh, self.elasticity(symmetry), load)
        beam = beam_traction(self.mesh, load)
        return saint_venant(self.mesh, beam) if beam.twist and load.any_section and self.mesh.dim == 3 else beam

    def forces(self, symmetry: Symmetry, traction: Traction, degree: int | None = None) -> Floats:
        return self.solver.forces(self.mesh, self.elasticity(symmetry), traction, degree)

    def displacements(self, symmetry: Symmetry, forces: Floats) -> Floats:
        if symmetry not in self._factors:
            elasticity = self.elasticity(symmetry)
            hold = pinned(self.mesh, elasticity.kinematics, self.held(symmetry))
            self._factors[symmetry] = hold, self.solver.factorise(self.mesh, elasticity, hold)
        hold, factor = self._factors[symmetry]
        return hold.world(factor.solve(hold.local(forces)))

    def solve(self, symmetry: Symmetry, tractions: Sequence[Traction], degree: int | None = None) -> Field:
        first, *others = (self.forces(symmetry, traction, degree) for traction in tractions)
        mesh, forces = self.mesh, sum(others, first)
        planes = mirrors(mesh, self.supports, symmetry)
        solved = Field(mesh, self.elasticity(symmetry), self.displacements(symmetry, forces), planes, tuple(tractions))
        if mesh.dim == 3 or mesh.skeleton.cell_sizes.min() > _TINY * mesh.size:
            return solved
        # Where cells move far more than they stretch, as at a tiny root or behind a thin neck, rounding in the
        # matrix acts as a load. One step of iterative refinement removes it.
        return replace(solved, values=solved.values + self.displacements(symmetry, forces - solved.internal_forces()))
