"""The structural stress at singular places: what statics puts there, without the corner's own peak.

It is read in two ways, both linear in the field. A path extrapolates the surface stress to the place from 0.4 and 1
thickness away, as the IIW's hot-spot stress does (Hobbacher, 2016). A section fits a straight line to the stress
across the thickness, which keeps the force and the moment that go through it.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.polynomial.legendre import leggauss

from verify.common.arrays import Floats, Ints
from verify.elements.skeleton import Sides
from verify.fem.field import Field
from verify.recovery.boundary import Boundary, Condition
from verify.recovery.locating import batches, locate
from verify.recovery.probes import sampled
from verify.recovery.surface import on_surface

NEAR = 0.4  # of the thickness: nearer to a corner, the stress on the surface holds some of its peak
_EXTRAPOLATION = np.array([1, -NEAR]) / (1 - NEAR)
# Where the panels of a section's quadrature end, from either end to its middle. The stress may be singular at both.
_PANELS = {2: (0, *np.geomspace(1e-8, 0.5, 36)), 3: (0, 0.02, 0.12, 0.5)}
_GAUSS_POINTS = {2: 4, 3: 3}
_START = 0.12  # of a section; the singular cell's error there may cancel that of the cells beyond


class Path(NamedTuple):
    point: Floats  # on the singular edge,
    stretch: Floats  # and the piece of that edge round it which it stands for, as a vector
    normal: Floats  # of the face there
    facets: Ints  # the rows in the boundary of its near and its far point,
    shares: Floats  # and where these lie on them
    turns: Floats  # the rotation vectors that take the surface there back to the one at the edge
    length: float
    faces: tuple[int, ...]  # that it crosses on the way to its near point


class Section(NamedTuple):
    point: Floats
    stretch: Floats
    start: Floats  # the same, on the mesh's own outline
    direction: Floats
    length: float
    curvature: float  # of the edge, along the direction: the section narrows towards the axis of a round part
    mirror: int | None  # the row of the facet beyond which it goes on as its own image
    facet: int  # the row of one beside its start


class Readings:
    """All the paths and sections of one mesh, in that order. `places` numbers the singular place of each."""

    def __init__(self, boundary: Boundary, found: Sequence[tuple[int, Path | Section]]) -> None:
        self._boundary = boundary
        self.paths = [each for _, each in found if isinstance(each, Path)]
        self.sections = [each for _, each in found if isinstance(each, Section)]
        ranked = sorted(found, key=lambda pair: isinstance(pair[1], Section))
        self.places = np.array([place for place, _ in ranked], dtype=int)
        self.points = np.reshape([each.point for _, each in ranked], (-1, 3))
        self.stretches = np.reshape([each.stretch for _, each in ranked], (-1, 3))
        self.lengths = np.array([each.length for _, each in ranked])
        self.is_path = np.arange(len(ranked)) < len(self.paths)
        self._known: WeakKeyDictionary[Field, Floats] = WeakKeyDictionary()

    def __len__(self) -> int:
        return len(self.places)

    def stresses(self, field: Field) -> Floats:
        """Give three tensors for each reading: the structural stress, and two of which it is made.

        Those are a path's near and far stress, or what the start of a section adds and what the rest does.
        """
        if field not in self._known:
            self._known[field] = np.concatenate([self._along_paths(field), self._across_sections(field)])
        return self._known[field]

    def beside(self, reading: int) -> tuple[Sides, Floats, Floats]:
        """Give a facet near a reading's place, a point on that facet, and the direction out of the part."""
        if reading < len(self.paths):
            path = self.paths[reading]
            return self._boundary.sides.take(path.facets[:1]), path.shares[0], path.normal
        section, dim = self.sections[reading - len(self.paths)], self._boundary.mesh.dim
        return self._boundary.sides.take([section.facet]), np.full(dim, 1 / dim), -section.direction

    def on_paths(self, rows: Ints) -> tuple[Sides, Floats]:
        """Give the near and the far point of some paths, as facets and barycentric points (facet, 1, dim)."""
        sides = self._boundary.sides.take(np.concatenate([self.paths[row].facets for row in rows]))
        return sides, np.concatenate([self.paths[row].shares for row in rows])[:, None]

    def _along_paths(self, field: Field) -> Floats:
        if not self.paths:
            return np.zeros((0, 3, 3, 3))
        sides, shares = self.on_paths(np.arange(len(self.paths)))
        parts = [on_surface(field, sides.take(rows), shares[rows]).samples.stress for rows in batches(len(shares))]
        stress = np.concatenate(parts).reshape(-1, 2, 3, 3)
        stress = self._rotations @ stress @ self._rotations.swapaxes(-1, -2)
        return np.concatenate([np.einsum("k,pkij->pij", _EXTRAPOLATION, stress)[:, None], stress], axis=1)

    @cached_property
    def _rotations(self) -> Floats:
        from scipy.spatial.transform import Rotation

        turns = np.concatenate([path.turns for path in self.paths])
        return Rotation.from_rotvec(turns).as_matrix().reshape(-1, 2, 3, 3)

    def _across_sections(self, field: Field) -> Floats:
        if not self.sections:
            return np.zeros((0, 3, 3, 3))
        along, cells, reference = self._section_points
        stresses = sampled(field, cells.ravel().clip(0), reference).stress.reshape(*cells.shape, 3, 3)
        found = []
        for section, stress, inside in zip(self.sections, stresses, cells >= 0, strict=True):
            places = along
            # A point just outside a curved face is left out.
            weights = _quadrature(field.mesh.dim)[1] * np.abs(1 - section.curvature * section.length * along)
            weights = weights * np.where(inside, 1, 1e-12)
            if section.mirror is not None:
                places, weights = np.r_[along, 2 - along], np.r_[weights, weights]
                stress = np.concatenate([stress, self._image(field, stress, section.mirror)])
            at_start = (np.minimum(places, 2 - places) < _START)[:, None, None]
            start, rest = (_linearised(stress * x, places, weights, section.direction) for x in (at_start, ~at_start))
            found.append([start + rest, start, rest])
        return np.array(found)

    @cached_property
    def _section_points(self) -> tuple[Floats, Ints, Floats]:
        """The shares of the length at which each section is sampled, and the cells and reference points there."""
        mesh = self._boundary.mesh
        along = _quadrature(mesh.dim)[0]
        points = np.array([each.start + np.outer(each.length * along, each.direction) for each in self.sections])
        cells, reference = locate(mesh, points.reshape(-1, 3)[:, : mesh.dim])
        return along, cells.reshape(len(points), -1), reference

    def _image(self, field: Field, stress: Floats, facet: int) -> Floats:
        """Carry stresses across a mirror or the axis."""
        if self._boundary.conditions[facet] == Condition.AXIS:
            half_turn = np.diag([-1.0, 1.0, -1.0])
            return (-1 if field.kinematics.name == "harmonic" else 1) * half_turn @ stress @ half_turn
        centre, normal = (each[facet] for each in self._boundary.middles)
        reflection, parity = np.eye(3) - 2 * np.outer(normal, normal), 1
        for mirror in field.mirrors:
            if abs(normal[mirror.axis]) > 0.5 and abs(centre[mirror.axis] - mirror.position) < 1e-6 * field.mesh.size:
                parity = mirror.parity
        return parity * reflection @ stress @ reflection


def _quadrature(dim: int) -> tuple[Floats, Floats]:
    """Give points from 0 to 1, which crowd towards both ends, and their weights."""
    points, weights = leggauss(_GAUSS_POINTS[dim])
    starts, widths = np.array(_PANELS[dim][:-1])[:, None], np.diff(_PANELS[dim])[:, None]
    half, half_weights = (starts + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()
    return np.r_[half, 1 - half[::-1]], np.r_[half_weights, half_weights[::-1]]


def _linearised(stress: Floats, places: Floats, weights: Floats, direction: Floats) -> Floats:
    """Give the membrane plus the bending stress at place 0.

    As on a free surface, there is no normal stress along the line; the shear along it has no bending part.
    """
    weights = weights / weights.sum()
    centre = weights @ places
    arms = places - centre
    membrane = np.tensordot(weights, stress, 1)
    bending = -centre * np.tensordot(weights * arms, stress, 1) / (weights @ arms**2)
    along = np.outer(direction, direction)
    across = np.eye(3) - along
    return membrane - along @ membrane @ along + across @ bending @ across
