"""A linear elastic problem: one script, one model, and a mixture of loads."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from verify.common.errors import place
from verify.common.memory import require_memory
from verify.convergence.estimate import UnusableMeshError
from verify.convergence.quantities import Order, Quantity
from verify.convergence.singular_places import SingularPlaces
from verify.elements.mesh import CurvedMesh
from verify.fem.body import Body
from verify.fem.field import Field
from verify.fem.solvers import FAST, Solver
from verify.meshing.curving import build_mesh
from verify.meshing.gmsh_run import SurfaceError
from verify.meshing.script import Script
from verify.model.loads import Load
from verify.model.material import Material
from verify.recovery.superposed import Superposed

HIGHEST_ORDER = {2: 8, 3: 5}
_LEAST_DISTORTION = 0.02
_RETRIES = (1.0, 0.6, 0.35)


@dataclass
class Meshes:
    """A script's meshes at any size and order; gmsh runs once for each size."""

    script: Script
    _built: dict[float, CurvedMesh] = field(default_factory=dict)
    _orders: dict[tuple[float, int], CurvedMesh] = field(default_factory=dict)

    def holds(self, mesh: CurvedMesh) -> bool:
        return mesh in self._orders.values()

    def at(self, size_factor: float, order: int) -> CurvedMesh:
        if (size_factor, order) not in self._orders:
            self._orders[size_factor, order] = self._checked(size_factor, order)
        return self._orders[size_factor, order]

    def _checked(self, size_factor: float, order: int) -> CurvedMesh:
        if size_factor not in self._built:
            self._built[size_factor] = self._build(size_factor)
        require_memory(len(self._built[size_factor].nodes), self.script.dim, order)
        mesh = self._built[size_factor].at_order(order)
        if (distortion := mesh.distortion()).min() < _LEAST_DISTORTION:
            near = place(mesh.nodes[distortion.argmin()].mean(axis=0))
            raise UnusableMeshError(f"Every mesh tried has an inverted element, the last one near {near}.")
        return mesh

    def _build(self, size_factor: float) -> CurvedMesh:
        """The flat facets of a thin, curved wall may cross, and finer ones do not."""
        for finer in _RETRIES[:-1]:
            try:
                return build_mesh(self.script, HIGHEST_ORDER[self.script.dim], finer * size_factor)
            except SurfaceError as problem:
                if problem.face:  # gmsh has tried that face finer already
                    raise
        return build_mesh(self.script, HIGHEST_ORDER[self.script.dim], _RETRIES[-1] * size_factor)


@dataclass
class Kept:
    """One part's meshes and fields, for other loads and mixtures on it. They change no answer, only its cost."""

    meshes: dict[Script, Meshes] = field(default_factory=dict)
    fields: dict[tuple[CurvedMesh, Load], Field] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    script: Script
    model: str
    material: Material
    loads: tuple[Load, ...]
    quantities: Mapping[str, Quantity]
    solver: Solver = FAST
    weights: tuple[float, ...] = (1.0,)
    all_round: bool = False
    kept: Kept | None = None
    reader: type[Order] = Order
    extra: tuple[Load, ...] = ()  # solved on the same meshes for some quantity, but not added to the field

    def body(self, mesh: CurvedMesh) -> Body:
        return Body(mesh, self.model, self.material, self.solver)

    def meshes(self, script: Script) -> Meshes:
        # A refined mesh suits one mixture alone.
        return self.kept.meshes.setdefault(script, Meshes(script)) if self.kept and not script.seeds else Meshes(script)

    def solve(
        self, mesh: CurvedMesh, tolerance: float = 1.0, meshes_before: int = 0, coarser: Order | None = None
    ) -> Order:
        """Solve every load. `coarser` is the order before on the same cells, which has the same singular places."""
        keep = self.kept and any(meshes.holds(mesh) for meshes in self.kept.meshes.values())
        fields = self.kept.fields if self.kept and keep else {}
        missing = [load for load in dict.fromkeys(self.loads + self.extra) if (mesh, load) not in fields]
        for symmetry in dict.fromkeys(load.symmetry for load in missing):
            body = self.body(mesh)  # a new one, so that only one factor is in memory at a time
            fields |= {
                (mesh, load): body.solve(symmetry, body.tractions(load))
                for load in missing
                if load.symmetry == symmetry
            }
        solved, extra = (tuple(fields[mesh, load] for load in loads) for loads in (self.loads, self.extra))
        singular = coarser.singular if coarser else None
        if self.script.from_user and not singular:
            singular = SingularPlaces.of(solved + extra)
        field = Superposed(solved, self.weights, self.all_round)
        return self.reader(field, self.quantities, meshes_before, extra, singular, tolerance)
