"""From a user's file and their choice of faces to a script with its groups."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from verify.common.errors import InputError, place, shown, unknown
from verify.meshing.script import Script
from verify.meshing.survey import Face, Survey, survey
from verify.model.faces import Held, Near, OnFaces, Plane, Term, terms
from verify.model.loads import X
from verify.reading.cad_files import file_kind
from verify.reading.drawing.pieces import Layer
from verify.reading.file_units import FileUnit, model_unit
from verify.shapes import Custom
from verify.shapes.custom import require_drawing

# Each kind of support, with the group that holds it and so names it in a script.
_SUPPORTS = {"fix": "fixed", "slide": "slide", "mirror": "symmetry", "support": "support"}
_ON_PLANE, _FAR = 1e-4, 0.25  # of the part's size


class Opened(NamedTuple):
    """A user's file, before gmsh has seen it."""

    script: Script
    unit: FileUnit
    layers: tuple[Layer, ...] | None = None  # a drawing's
    remarks: tuple[str, ...] = ()  # what reading it has shown

    def notes(self, found: Survey, thickness: float | None = None) -> tuple[str, ...]:
        """Every note on the file, with the warnings first."""
        notes = [self.unit.note(self.script.path, found.size, thickness), *self.remarks, *found.notes]
        return tuple(sorted(notes, key=lambda note: not note.startswith("WARNING: ")))


class Prepared(NamedTuple):
    script: Script
    unit: FileUnit
    notes: tuple[str, ...] = ()  # on the file: its unit, what was left out, and warnings, which begin "WARNING: "


def opened(
    path: Path,
    dim: int,
    parameters: Mapping[str, Any],
    body: str | None,
    given_unit: str | None,
    layers: Sequence[str] | None,
) -> Opened:
    """Read the file's unit, and a drawing's outline."""
    require_drawing(path, layers)
    if file_kind(path) != "dxf":
        unit = model_unit(path, given_unit)
        return Opened(Script(path, parameters, dim, unit.scale, True, body=body), unit)
    from verify.reading.drawing.dxf import read_drawing

    drawing = read_drawing(path, layers, given_unit)
    script = Script(path, {}, 2, drawing.unit.scale, True, body=body, outline=drawing.outline)
    return Opened(script, drawing.unit, drawing.layers, drawing.notes)


def prepared(shape: Custom) -> Prepared:
    """The groups `fix 1`, `apply 2` and the like hold each of the user's choices."""
    dim = 3 if shape.model == "solid" else 2
    file = opened(Path(shape.geometry), dim, dict(shape.set or {}), shape.body, shape.file_unit, shape.layers)
    script = file.script
    chosen = {name: list(getattr(shape, name) or ()) for name in ("fix", "slide", "mirror", "notch")}
    chosen["apply"] = [OnFaces.read(text).faces for text in shape.apply or ()]
    holds = [Held.read(text) for text in chosen["fix"]]
    partly = [each for each in holds if not each.is_clamp]
    chosen["fix"] = [each.faces for each in holds if each.is_clamp]
    chosen["hold"] = [text for each in partly for text in (each.faces, each.meeting or each.faces)]
    if not any(chosen.values()):
        return Prepared(script, file.unit)
    points = [
        term.point for texts in chosen.values() for text in texts for term in terms(text) if isinstance(term, Near)
    ]
    found = survey(script, points)
    faces = {role: [_select(text, found, script.path.name) for text in texts] for role, texts in chosen.items()}
    pairs = faces.pop("hold")
    faces["held"] = [pairs[2 * n] for n, each in enumerate(partly) if not each.meeting]
    sets = _groups(faces, found, shape.model)
    for n, each in enumerate(partly):
        sets |= {f"hold {n + 1} {each.axes}": pairs[2 * n], f"meets {n + 1}": pairs[2 * n + 1]}
    groups = {name: tuple(sorted(members)) for name, members in sets.items() if members}
    return Prepared(replace(script, groups=groups), file.unit, _notes(shape, file, found))


def _notes(shape: Custom, file: Opened, found: Survey) -> tuple[str, ...]:
    """A script is in mm by rule, which needs no note."""
    if file_kind(file.script.path) == "geo" and not shape.file_unit:
        return ()
    return file.notes(found, shape.thickness if shape.model.startswith("plane") else None)


def _groups(faces: dict[str, list[set[int]]], found: Survey, model: str) -> dict[str, set[int]]:
    own, word = {name: set(members) for name, members in found.names.items()}, _word(found)
    roles: dict[int, str] = {}
    for role, number in ((role, number) for role, sets in faces.items() for each in sets for number in sorted(each)):
        if roles.setdefault(number, role) != role and {role, roles[number]} != {"notch", "apply"}:
            raise InputError(
                f"{word.capitalize()} {number} is chosen by both {roles[number]} and "
                f"{role.replace('held', 'fix')}: keep one."
            )
    axis = {
        n
        for n, face in found.faces.items()
        if model == "axisymmetric" and _lies_on(face, Plane(X, 0), 1e-7 * found.size)
    }
    for number in axis & roles.keys():
        raise InputError(f"Edge {number} is the axis, which needs no support and takes no load: leave it out.")

    groups = {
        "axis": axis,
        "held": set().union(*faces["held"]),
        "load": set().union(*faces["apply"]) or own.get("load", set()),
    }
    groups |= {f"apply {n}": members for n, members in enumerate(faces["apply"], 1)}
    for role, name in _SUPPORTS.items():
        groups[name] = set()
        for n, members in enumerate([*faces.get(role, []), own.get(name, set()) - roles.keys() - axis], 1):
            groups[f"{role} {n}"] = members - groups[name]
            groups[name] |= members
    # Only a plane that is square to the axes is mirrored in the pictures. Any other holds like a slide.
    square = set(_square_planes([found.faces[number] for number in groups["symmetry"]], found))
    groups["slide"], groups["symmetry"] = groups["slide"] | groups["symmetry"] - square, square
    if faces["notch"]:
        return groups | {"notch": set().union(*faces["notch"])}
    held = set().union(*(groups[name] for name in (*_SUPPORTS.values(), "held")))
    return groups | {name: members - held for name, members in own.items() if name.partition(" ")[0] == "notch"}


def _square_planes(faces: list[Face], found: Survey) -> Iterator[int]:
    for face in (face for face in faces if face.normal is None):
        raise InputError(f"{_word(found).capitalize()} {face.number} is curved, and a mirror is flat: use slide.")
    for axis in range(3):
        square = [face for face in faces if np.abs(np.delete(face.normal or (), axis)).max() < 1e-9]
        if square and np.ptp([face.centre[axis] for face in square]) < 1e-9 * found.size:
            yield from (face.number for face in square)


def _word(found: Survey) -> str:
    return "face" if found.dim == 3 else "edge"


def _lies_on(face: Face, plane: Plane, slack: float) -> bool:
    square = face.normal is not None and abs(face.normal[plane.axis]) > 1 - 1e-7
    return square and abs(face.centre[plane.axis] - plane.position) <= slack


def _select(text: str, found: Survey, file: str) -> set[int]:
    return set().union(
        *(
            _faces_of(term, found, file)
            for term in ([text] if text in found.names and not text.isdigit() else terms(text))
        )
    )


def _faces_of(term: Term, found: Survey, file: str) -> set[int]:
    word, advice = _word(found), "'kt faces' lists them"
    if isinstance(term, int):
        if term not in found.faces:
            raise InputError(
                f"There is no {word} {term} on this body of {file}, whose numbers run from {min(found.faces)} to "
                f"{max(found.faces)}: {advice}."
            )
        return {term}
    if isinstance(term, Plane):
        on = {
            n: abs(face.centre[term.axis] - term.position)
            for n, face in found.faces.items()
            if _lies_on(face, term, _ON_PLANE * found.size)
        }
        if not on:
            raise InputError(f"No flat {word} of {file} lies on {'xyz'[term.axis]} = {term.position:g} mm: {advice}.")
        return {number for number, gap in on.items() if gap <= min(on.values()) + 1e-6 * found.size}
    if isinstance(term, Near):
        return _nearest(term.point, found, file)
    named = found.names.get(term) or [
        n for name, members in found.names.items() if name.lower() == term.lower() for n in members
    ]
    if not named and not found.names:
        raise InputError(
            f"No {word} of {file} is named {shown(term)}, since it has no names: give a number, as {advice}."
        )
    if not named:
        raise unknown(
            f"name of a {word}".replace("a edge", "an edge"),
            term,
            [name for name, members in found.names.items() if members][:20],
        )
    return set(named)


def _nearest(point: tuple[float, ...], found: Survey, file: str) -> set[int]:
    """A point on a hole's axis is as near to each of the halves that many files split it into."""
    distances, word = found.distances[point], _word(found)
    if (least := min(distances.values())) > _FAR * found.size:
        raise InputError(
            f"No {word} of {file} is near {place(point)}, since the nearest is {least:.4g} mm off: give a point on it."
        )
    tied = sorted(
        number for number, distance in distances.items() if distance <= least * (1 + 1e-3) + 1e-7 * found.size
    )
    radii = [found.faces[number].radius or 0 for number in tied]
    if len(tied) > 1 and not np.ptp(radii) < 1e-6 * min(radii):
        raise InputError(
            f"{place(point)} is as near to {word} {tied[0]} as to {word} {tied[1]}: give a point within one of them."
        )
    return set(tied)
