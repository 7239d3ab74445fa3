"""A linear elastic problem: one script, one model, one load."""

from dataclasses import dataclass, field, replace

from verify.common.errors import place
from verify.common.memory import require_memory
from verify.convergence.estimate import UnusableMeshError
from verify.elements.mesh import CurvedMesh
from verify.fem.field import solve_field
from verify.fem.kinematics import Kinematics
from verify.fem.tractions import end_traction
from verify.fem.warping import saint_venant
from verify.meshing.curving import build_mesh
from verify.meshing.script import Script, seeds_at
from verify.recovery.peak import SurfaceStress

HIGHEST_ORDER = {2: 8, 3: 5}
_LEAST_DISTORTION = 0.02
_REPAIRS = 5


@dataclass
class Meshes:
    """A script's meshes at any size and order; gmsh runs once for each size."""

    script: Script
    _built: dict[float, CurvedMesh] = field(default_factory=dict)

    def at(self, size_factor: float, order: int) -> CurvedMesh:
        if size_factor not in self._built:
            self._built[size_factor] = self._build(size_factor)
        require_memory(len(self._built[size_factor].nodes), self.script.dim, order)
        mesh = self._built[size_factor].at_order(order)
        if (distortion := mesh.distortion()).min() < _LEAST_DISTORTION:
            near = place(mesh.nodes[distortion.argmin()].mean(axis=0))
            raise UnusableMeshError(f"Every mesh tried has an inverted element, the last one near {near}.")
        return mesh

    def _build(self, size_factor: float) -> CurvedMesh:
        """Curving turns a flat tetrahedron inside out now and then. Smaller ones in its place are curved less."""
        script = self.script
        for _ in range(_REPAIRS):
            mesh = build_mesh(script, HIGHEST_ORDER[script.dim], size_factor)
            if script.dim == 2:
                break
            require_memory(len(mesh.nodes), 3, 3)
            if not len(corners := mesh.nodes[mesh.at_order(3).distortion() < 2 * _LEAST_DISTORTION, :4]):
                break
            script = replace(script, seeds=(*script.seeds, *seeds_at(corners.mean(axis=1), corners, 0.5)))
        return mesh


@dataclass
class Problem:
    meshes: Meshes
    kinematics: Kinematics
    load: str
    traction: float = 1.0  # the largest on the loaded end, over the gross nominal stress

    def survey(self, size_factor: float, order: int) -> SurfaceStress:
        return self.survey_on(self.meshes.at(size_factor, order))

    def survey_on(self, mesh: CurvedMesh) -> SurfaceStress:
        beam = end_traction(mesh, self.load, self.traction)
        any_section = self.load == "torsion" and mesh.dim == 3 and self.meshes.script.from_user
        traction = saint_venant(mesh, beam) if any_section else beam
        return SurfaceStress(solve_field(mesh, self.kinematics, self.load, traction), mesh.group("notch"))
