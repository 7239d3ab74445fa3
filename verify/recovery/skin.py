"""The visible surface of the whole part: the modelled piece, revolved and mirrored."""

from collections.abc import Collection, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.elements.lagrange import lattice, subdivision
from verify.elements.mesh import CurvedMesh
from verify.elements.skeleton import Sides, as_sides
from verify.fem.field import Field, Samples
from verify.fem.kinematics import Y
from verify.recovery.nodal import Nodal
from verify.recovery.probes import on_meridian, reflect, revolve

# A quarter is cut away, so that the section through the peak, at angle 0, is in view.
_ANGLES = np.radians(np.arange(0, 271, 3))


class Skin(NamedTuple):
    samples: Samples
    triangles: Ints
    lines: Ints  # segments along the elements' edges


def section(field: Field, nodal: Nodal) -> Skin:
    """A 2-D model, mirrored in its plane."""
    return _mirrored(field, _facets(on_meridian(field, nodal.samples), nodal.mesh.numbers, nodal.mesh.order))


def part_skin(field: Field, nodal: Nodal, length: float = np.inf, cut: Collection[int] = ()) -> Skin:
    """A solid is cropped to a length from y = 0, and left open on its planes of symmetry normal to the axes `cut`."""
    mesh = nodal.mesh
    if mesh.dim == 3:
        sides = _visible_sides(field, mesh, length, cut)
        return _mirrored(field, _facets(nodal.samples, mesh.side_numbers(sides), mesh.order), cut)
    if not field.kinematics.revolved:
        return section(field, nodal)
    face = _facets(nodal.samples, mesh.numbers, mesh.order)
    faces = [face._replace(samples=revolve(field, face.samples, np.array(angle))) for angle in _ANGLES[[0, -1]]]
    return _mirrored(field, _join([*faces, _surface_of_revolution(field, nodal)]))


def _visible_sides(field: Field, mesh: CurvedMesh, length: float, cut: Collection[int]) -> Sides:
    heights = mesh.skeleton.corners[..., Y]
    kept = np.r_[heights.min(axis=1) + heights.max(axis=1) < 2 * length, False]  # the last stands for no cell
    neighbours = mesh.topology.f2t
    facets = np.flatnonzero(kept[neighbours].sum(axis=0) == 1)
    sides = as_sides(
        mesh.topology, facets, neighbours[:, facets][kept[neighbours[1, facets]].astype(int), np.arange(len(facets))]
    )
    places = mesh.points[mesh.side_numbers(sides)]
    hidden = np.zeros(len(facets), dtype=bool)
    for mirror in field.mirrors:
        if mirror.axis not in cut:
            hidden |= np.abs(places[..., mirror.axis] - mirror.position).max(axis=1) < 1e-9 * mesh.size
    return sides.take(~hidden)


def _facets(samples: Samples, numbers: Ints, order: int) -> Skin:
    """Curved triangles, given by their nodes, as small flat ones."""
    used, local = np.unique(numbers, return_inverse=True)
    local, small, shares = local.reshape(numbers.shape), subdivision(2, order), lattice(2, order)
    pairs = np.vstack([small[:, pair] for pair in combinations(range(3), 2)])
    on_edge = pairs[(shares[pairs] == 0).all(axis=1).any(axis=1)]
    return Skin(
        Samples(*(array[used] for array in samples)), local[:, small].reshape(-1, 3), local[:, on_edge].reshape(-1, 2)
    )


def _surface_of_revolution(field: Field, nodal: Nodal) -> Skin:
    mesh = nodal.mesh
    numbers = mesh.side_numbers(mesh.group("notch", "free", "load", "support", "fixed"))
    numbers = numbers[:, np.argsort(lattice(1, mesh.order)[:, 1])]
    rim = Samples(*(array[numbers.ravel()][None] for array in nodal.samples))
    rings = revolve(field, rim, _ANGLES[:, None])
    index = np.arange(len(_ANGLES) * numbers.size).reshape(len(_ANGLES), *numbers.shape)
    a, b, c, d = index[:-1, :, :-1], index[:-1, :, 1:], index[1:, :, 1:], index[1:, :, :-1]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return Skin(
        Samples(*(array.reshape(-1, *array.shape[2:]) for array in rings)), triangles, np.zeros((0, 2), dtype=int)
    )


def _mirrored(field: Field, skin: Skin, cut: Collection[int] = ()) -> Skin:
    for mirror in field.mirrors:
        if mirror.axis not in cut:
            skin = _join([skin, skin._replace(samples=reflect(skin.samples, mirror))])
    return skin


def _join(skins: Sequence[Skin]) -> Skin:
    offsets = np.cumsum([0, *(len(skin.samples.position) for skin in skins)])
    return Skin(
        Samples(*map(np.concatenate, zip(*(skin.samples for skin in skins), strict=True))),
        np.vstack([skin.triangles + offset for skin, offset in zip(skins, offsets, strict=False)]),
        np.vstack([skin.lines + offset for skin, offset in zip(skins, offsets, strict=False)]),
    )


def outline(field: Field) -> Floats:
    """A 2-D model's boundary as polylines (facet, point, 2), mirrored in its planes of symmetry and its axis."""
    mesh = field.mesh
    numbers = mesh.side_numbers(mesh.group("notch", "free", "load", "support", "fixed"))
    lines = mesh.points[numbers[:, np.argsort(lattice(1, mesh.order)[:, 1])]]
    planes = [(mirror.axis, mirror.position) for mirror in field.mirrors]
    for axis, position in [*planes, (0, 0.0)] if field.kinematics.revolved else planes:
        image = lines.copy()
        image[..., axis] = 2 * position - image[..., axis]
        lines = np.concatenate([lines, image])
    return lines
