"""A mesh of curved triangles or tetrahedra."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from skfem import MeshTet1, MeshTri1
from skfem.assembly import Dofs

from verify.arrays import Floats, Ints
from verify.fem.dissection import Tree, dissect
from verify.fem.lagrange import Lagrange, lagrange, lattice


class Sides(NamedTuple):
    """Boundary facets, each as a cell and the number of its side."""

    cells: Ints
    sides: Ints

    def take(self, which: Any) -> "Sides":
        return Sides(self.cells[which], self.sides[which])


def straight_mesh(vertices: Floats, cells: Ints) -> Any:
    """scikit-fem's mesh of the vertices (n, dim) and cells (n, dim + 1), which gives facets and numbering."""
    kind = MeshTri1 if vertices.shape[1] == 2 else MeshTet1
    return kind(np.ascontiguousarray(vertices.T), np.ascontiguousarray(cells.T), sort_t=False)


def as_sides(topology: Any, facets: Ints, cells: Ints | None = None) -> Sides:
    """Facets as sides of the given cells, or of their only one."""
    cells = topology.f2t[0, facets] if cells is None else cells
    return Sides(cells, np.argmax(topology.t2f[:, cells] == facets, axis=0))


def invert(matrices: Floats) -> tuple[Floats, Floats]:
    """Inverses and determinants of many 2×2 or 3×3 matrices; LAPACK is ten times slower at this size."""
    m = matrices
    adjugate = np.empty_like(m)
    if m.shape[-1] == 2:
        adjugate[..., 0, 0], adjugate[..., 0, 1] = m[..., 1, 1], -m[..., 0, 1]
        adjugate[..., 1, 0], adjugate[..., 1, 1] = -m[..., 1, 0], m[..., 0, 0]
    else:
        for i in range(3):
            for j in range(3):
                a, b, c, d = (j + 1) % 3, (j + 2) % 3, (i + 1) % 3, (i + 2) % 3
                adjugate[..., i, j] = m[..., a, c] * m[..., b, d] - m[..., a, d] * m[..., b, c]
    determinant = sum(m[..., 0, i] * adjugate[..., i, 0] for i in range(m.shape[-1]))
    return adjugate / np.asarray(determinant)[..., None, None], np.asarray(determinant)


def derivatives(table: Floats, values: Floats) -> Floats:
    """Reference derivatives (cells, points, dim, components) of nodal values (cells, nodes, components)."""
    # Differences, so that a tiny cell far from the origin keeps its digits.
    slopes = table[..., 1:, :]
    flat = slopes.reshape(*slopes.shape[:-3], -1, slopes.shape[-1]) @ (values - values[:, :1])
    return flat.reshape(len(values), *slopes.shape[-3:-1], values.shape[-1])


@dataclass(frozen=True, eq=False)
class CurvedMesh:
    topology: Any
    order: int
    nodes: Floats  # (cells, nodes of a cell, dim)
    groups: dict[str, Sides]
    _tree: list[Tree] = field(default_factory=list)  # shared by every order of one mesh

    @property
    def dim(self) -> int:
        return self.nodes.shape[-1]

    @property
    def element(self) -> Lagrange:
        return lagrange(self.dim, self.order)

    @cached_property
    def dofs(self) -> Any:
        return Dofs(self.topology, self.element)

    @cached_property
    def numbers(self) -> Ints:
        """The global number of each cell's nodes."""
        return np.ascontiguousarray(self.dofs.element_dofs.T)

    @cached_property
    def points(self) -> Floats:
        """The nodes by global number."""
        points = np.empty((self.dofs.N, self.dim))
        points[self.numbers] = self.nodes
        return points

    @property
    def tree(self) -> Tree:
        if not self._tree:
            self._tree.append(dissect(self.topology))
        return self._tree[0]

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.topology.p, axis=1).max())

    def at_order(self, order: int) -> Self:
        """The same cells, their shape interpolated at another order."""
        if order == self.order:
            return self
        values = self.element.table_at(lagrange(self.dim, order).doflocs)[:, 0]
        origin = self.nodes[:, :1]
        return replace(self, order=order, nodes=origin + values @ (self.nodes - origin))

    def group(self, *names: str) -> Sides:
        """The facets of the named groups together; a group that the mesh lacks is empty."""
        found = [self.groups[name] for name in names if name in self.groups]
        return Sides(*np.hstack([np.zeros((2, 0), dtype=int), *found]))

    def side_numbers(self, sides: Sides) -> Ints:
        return self.numbers[sides.cells[:, None], self.element.side_nodes[sides.sides]]

    def side_points(self, sides: Sides, shares: Floats) -> Floats:
        """Reference points (facets, n, dim) from barycentric coordinates ([facets,] n, dim) on the facets."""
        domain = self.element.refdom
        return shares @ domain.p.T[np.array(domain.facets)[sides.sides]]

    def side_table(self, sides: Sides, shares: Floats) -> Floats:
        """The basis (facets, n, 1 + dim, nodes) at such points."""
        if shares.ndim == 3:
            return self.element.tabulate(self.side_points(sides, shares))
        every = np.arange(self.dim + 1)
        table = self.element.table_at(self.side_points(Sides(every, every), shares).reshape(-1, self.dim))
        return table.reshape(self.dim + 1, len(shares), *table.shape[1:])[sides.sides]

    def side_normals(self, sides: Sides, inverse_jacobian: Floats) -> Floats:
        """Outward normals; times |det J|, their length is the ratio of true to reference area."""
        return np.einsum("cpij,cj->cpi", inverse_jacobian, self.element.refdom.normals[sides.sides])

    def distortion(self) -> Floats:
        """Each cell's smallest Jacobian over its largest: 1 if straight, and not positive if inverted."""
        samples = lattice(self.dim, self.order + 2)[:, 1:] / (self.order + 2)
        with np.errstate(all="ignore"):
            determinant = invert(derivatives(self.element.table_at(samples), self.nodes))[1]
            signed = determinant * np.sign(np.linalg.det(self.nodes[:, 1 : self.dim + 1] - self.nodes[:, :1]))[:, None]
            return np.nan_to_num(signed.min(axis=1) / np.abs(signed).max(axis=1))
