"""Part the loose faces of bodies that touch. Sewn all at once, they would be joined into one wrong body."""

from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import InputError, place
from verify.meshing.script import Script

_OFF_CENTRE = 0.4371  # of an edge: a place where another face's edge is unlikely to end


def separate_bodies(model: Any, script: Script, tolerance: float) -> list[list[int]]:
    """The faces in sets that can each be sewn by itself. Unless bodies touch, that is one set.

    A file lists its bodies in turn, so a set ends as soon as each of its edges has met another in it.
    """
    faces = [tag for _, tag in model.getEntities(2)]
    meetings = _meetings(model, faces, tolerance)
    if all(len(others) < 2 for edges in meetings for _, others in edges):
        return [faces]
    sets = []
    first = last = 0
    for row, edges in enumerate(meetings):
        for _, others in edges:
            last = max(last, min((other for other in others if other >= first), default=row))
        if last <= row:
            _require_two_faces_an_edge(meetings, range(first, row + 1), script)
            sets.append(faces[first : row + 1])
            first = row + 1
    return sets


def _meetings(model: Any, faces: list[int], tolerance: float) -> list[list[tuple[Floats, list[int]]]]:
    """For each edge of each face: a point on it, and the rows of the faces whose other edges pass through that."""
    sides = [
        (row, abs(curve))
        for row, face in enumerate(faces)
        for _, curve in model.getBoundary([(2, face)], combined=False, oriented=False)
        if model.occ.getMass(1, abs(curve)) > 10 * tolerance  # a pole is a curve without length
    ]
    boxes = np.array([model.getBoundingBox(1, curve) for _, curve in sides]).reshape(-1, 6)
    meetings: list[list[tuple[Floats, list[int]]]] = [[] for _ in faces]
    for side, (row, curve) in enumerate(sides):
        (low,), (high,) = model.getParametrizationBounds(1, curve)
        point = model.getValue(1, curve, [low + _OFF_CENTRE * (high - low)])
        near = ((boxes[:, :3] - tolerance <= point) & (point <= boxes[:, 3:] + tolerance)).all(axis=1)
        near[side] = False
        others = [sides[other] for other in np.flatnonzero(near)]
        meetings[row].append((point, [face for face, edge in others if _passes(model, edge, point, tolerance)]))
    return meetings


def _passes(model: Any, curve: int, point: Floats, tolerance: float) -> bool:
    try:
        nearest = model.getClosestPoint(1, curve, point)[0]
    except Exception:  # gmsh raises the bare class, where no point of the curve is square to it
        return False
    return len(nearest) == 3 and bool(np.linalg.norm(nearest - point) <= tolerance)


def _require_two_faces_an_edge(meetings: list[list[tuple[Floats, list[int]]]], rows: range, script: Script) -> None:
    for row in rows:
        for point, others in meetings[row]:
            if sum(other in rows for other in others) > 1:
                raise InputError(
                    f"More than two faces of {script.path.name} meet at {place(script.scale * point)}, so its bodies "
                    "cannot be told apart: export the one part by itself, or as STEP."
                )
