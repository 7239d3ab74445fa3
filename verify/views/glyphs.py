"""Arrows for the loads on chosen faces, and cones for the supports."""

from typing import NamedTuple

import numpy as np

from verify.common.arrays import Floats
from verify.elements.facets import in_space
from verify.fem.tractions import applied
from verify.results.on_faces import face_list
from verify.results.record import Record, solution_of

_MOST = 16
_LENGTH = {"load": 0.09, "support": 0.025}  # of the model's size


class Glyphs(NamedTuple):
    kind: str
    text: str
    tails: Floats
    vectors: Floats


def glyphs_of(result: Record) -> list[Glyphs]:
    field, found = solution_of(result).field, []
    mesh, middle = field.mesh, np.full((1, field.mesh.dim), 1 / field.mesh.dim)
    shares = np.vstack([middle, (middle + np.eye(mesh.dim)) / 2])
    for number, entry in enumerate((*(result.applied or ()), *(result.reactions or ())), 1):
        is_load = number <= len(result.applied or ())
        earlier = [each for each in result.reactions or () if each.kind == entry.kind]
        name = (
            f"apply {number}"
            if is_load
            else [name for name in mesh.groups if name.startswith(f"{entry.kind} ")][earlier.index(entry)]
        )
        if entry.kind == "mirror" and (mesh.skeleton.rows_in(("symmetry",), mesh.group(name)) >= 0).all():
            continue  # the picture shows the image
        points, normals = map(in_space, mesh.side_geometry(mesh.group(name), shares))
        tractions = [each for one in field.fields for each in one.tractions if each.face == name]
        vectors = applied(mesh, tractions, mesh.group(name), shares, points, normals) if is_load else -normals
        points, normals, vectors = (each.reshape(-1, 3) for each in (points, normals, vectors))
        sizes, kind = np.linalg.norm(vectors, axis=1), "load" if is_load else "support"
        if len(rows := np.flatnonzero(sizes > 0.2 * sizes.max())):
            rows = rows[_spread(points[rows], 0.03 * mesh.size)]
            arrows = vectors[rows] * _LENGTH[kind] * mesh.size / sizes.max()
            pushes = (arrows * normals[rows]).sum(axis=1, keepdims=True) < -1e-3 * mesh.size
            found.append(
                Glyphs(kind, f"{entry.kind} on {face_list(entry.faces)}", points[rows] - arrows * pushes, arrows)
            )
    return found


def _spread(points: Floats, least: float) -> list[int]:
    """A few of the points, as far apart as they can be."""
    chosen, distances = [0], np.linalg.norm(points - points[0], axis=1)
    while len(chosen) < _MOST and (distances.max() > least or len(chosen) < 3):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return chosen


def clear_view(point: Floats, outwards: Floats, triangles: Floats) -> Floats | None:
    """The direction from which a point on a surface (triangle, corner, 3) is seen best, if it can be seen at all."""
    steps = np.array([each for each in np.ndindex(5, 5, 5) if each != (2, 2, 2)]) - 2 + np.array([0.13, 0.07, 0.21])
    eyes = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    corners = triangles - point - 2e-3 * np.ptp(triangles[:, 0], axis=0).max() * outwards
    planes = np.cross(corners, np.roll(corners, -1, axis=1))
    planes *= np.sign((planes[:, 0] * corners[:, 2]).sum(axis=1))[:, None, None]
    eyes = eyes[eyes @ outwards > 0.1]
    clear = np.array([not ((planes @ eye) > 0).all(axis=1).any() for eye in eyes])
    # Well within the clear directions, so that what lies round the point is seen too.
    room = np.array([(clear * np.exp(8 * eyes @ eye)).sum() / np.exp(8 * eyes @ eye).sum() for eye in eyes])
    return eyes[(clear * (room + 0.5 * np.minimum(eyes @ outwards, 0.8))).argmax()] if clear.any() else None
