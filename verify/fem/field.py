"""A solved displacement field, evaluated cell by cell on the modelled piece."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Bools, Floats, Ints
from verify.elements.mesh import CurvedMesh, derivatives, determinants, invert
from verify.elements.skeleton import SURFACE, Sides
from verify.fem.assembly import cell_rule
from verify.fem.boundary import Mirror, in_space, mirrors, pinned
from verify.fem.kinematics import Kinematics
from verify.fem.stiffness import Stiffness
from verify.fem.tractions import Traction, applied, nodal_forces
from verify.recovery.edges import normals_across, uniaxial_at_edges

_TINY = 1e-4  # a cell's size over the model's


class Samples(NamedTuple):
    """Values at points (cells, points), all in three dimensions."""

    position: Floats
    displacement: Floats
    stress: Floats


class Recovered(NamedTuple):
    samples: Samples
    normals: Floats
    trusted: Bools  # false where a neighbouring facet has the better value


@dataclass(frozen=True, eq=False)
class Field:
    """Stress is in multiples of the gross nominal stress, and displacement belongs to a Young's modulus of 1."""

    mesh: CurvedMesh
    kinematics: Kinematics
    values: Floats  # (node, unknown)
    mirrors: tuple[Mirror, ...]
    tractions: tuple[Traction, ...] = ()

    def inside(self, cells: Ints, points: Floats) -> Samples:
        """Samples at reference points ([cells,] points, dim)."""
        position, values, slopes, _ = self._evaluate(cells, self.mesh.element.tabulate(points))
        return self._samples(position, values, slopes)

    def on_surface(self, sides: Sides, shares: Floats) -> Recovered:
        """The stress at barycentric points of facets that are not held. Peaks, pictures and gauges all come from it.

        The derivative across the surface is the least accurate one, so the one that gives the applied traction
        replaces it.
        """
        position, values, slopes, inverse = self._evaluate(sides.cells, self.mesh.side_table(sides, shares))
        normal = self.mesh.side_normals(sides, inverse)
        normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
        dim = self.mesh.dim
        moduli, pairs = self.kinematics.moduli, normal[..., None] * normal[..., None, :]
        traction = (normal[..., None] * _contract(slopes, moduli[:, :, :dim])).sum(axis=-2)
        load = applied(self.mesh, self.tractions, sides, shares, in_space(position), in_space(normal))
        traction -= load @ self.kinematics.directions
        acoustic = _contract(pairs, moduli[:dim, :, :dim].swapaxes(1, 2))
        slopes[..., :dim, :] -= normal[..., None] * (traction[..., None, :] @ invert(acoustic)[0])
        samples, trusted = self._samples(position, values, slopes), np.ones(position.shape[:2], dtype=bool)
        if dim == 3 and (across := self._across[self.mesh.skeleton.rows_in(SURFACE, sides)]).any():
            edge = across.any(axis=(1, 2))
            samples.stress[edge], trusted[edge] = uniaxial_at_edges(
                samples.stress[edge],
                normal[edge],
                np.broadcast_to(shares, normal.shape)[edge],
                across[edge],
                self.kinematics.poisson,
            )
        return Recovered(samples, in_space(normal), trusted)

    @cached_property
    def _across(self) -> Floats:
        return normals_across(self.mesh, self.tractions)

    def internal_forces(self) -> Floats:
        """The nodal forces that hold this field. Summed from its stresses, they balance whatever the rounding."""
        points, weights = cell_rule(self.mesh, self.kinematics)
        table, dim = self.mesh.element.table_at(points.T), self.mesh.dim
        position, _, slopes, inverse = self._evaluate(np.arange(len(self.mesh.nodes)), table)
        radius = position[..., :1, None] if self.kinematics.revolved else 1.0
        volume = (weights / np.abs(determinants(inverse)))[..., None, None] * radius
        flux = _contract(slopes, self.kinematics.moduli) * volume
        pulled_back = (inverse.swapaxes(-1, -2) @ flux[..., :dim, :]).reshape(len(flux), -1, flux.shape[-1])
        by_cell = table[:, 1:].reshape(-1, table.shape[-1]).T @ pulled_back
        if self.kinematics.revolved:
            by_cell += table[:, 0].T @ (flux / radius)[..., dim, :]
        forces = np.zeros_like(self.values)
        np.add.at(forces, self.mesh.numbers, by_cell)
        return forces

    def _evaluate(self, cells: Ints, table: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        nodes, nodal = self.mesh.nodes[cells], self.values[self.mesh.numbers[cells]]
        inverse = invert(derivatives(table, nodes))[0]
        position, values = table[..., 0, :] @ nodes, table[..., 0, :] @ nodal
        slopes = inverse @ derivatives(table, nodal)
        if self.kinematics.revolved:
            radius = position[..., :1]
            on_axis = radius < 1e-7 * nodes[:, None, :, 0].max(axis=-1, keepdims=True)
            over_radius = np.where(on_axis, slopes[..., 0, :], values / np.where(on_axis, 1, radius))
            slopes = np.concatenate([slopes, over_radius[..., None, :]], axis=-2)
        return position, values, slopes, inverse

    def _samples(self, position: Floats, values: Floats, slopes: Floats) -> Samples:
        stress = _contract(slopes, self.kinematics.stress)
        return Samples(in_space(position), values @ self.kinematics.directions.T, stress)


def _contract(values: Floats, operator: Floats) -> Floats:
    """np.tensordot over two axes, without its overhead."""
    size = operator.shape[0] * operator.shape[1]
    return (values.reshape(-1, size) @ operator.reshape(size, -1)).reshape(values.shape[:-2] + operator.shape[2:])


def solve_field(
    mesh: CurvedMesh, kinematics: Kinematics, load: str, traction: Traction, degree: int | None = None
) -> Field:
    """The field under a traction that has the load's symmetries."""
    stiffness, forces = (
        Stiffness(mesh, kinematics, pinned(mesh, kinematics, load)),
        nodal_forces(mesh, kinematics, traction, degree),
    )
    field = Field(mesh, kinematics, stiffness.solve(forces), mirrors(mesh, load), (traction,))
    if mesh.dim == 3 or mesh.skeleton.cell_sizes.min() > _TINY * mesh.size:
        return field
    # Where cells move far more than they stretch, as at a tiny root or behind a thin neck, rounding in the
    # matrix acts as a load. One step of iterative refinement removes it.
    return replace(field, values=field.values + stiffness.solve(forces - field.internal_forces()))
