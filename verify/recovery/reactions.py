"""What the supports exert on the body."""

from collections.abc import Sequence

import numpy as np

from verify.common.arrays import Floats
from verify.elements.facets import surface_rule
from verify.fem.field import Field
from verify.fem.supports import held_by, normal_spans
from verify.fem.tractions import nodal_forces
from verify.fem.wrenches import resultants
from verify.model.loads import X
from verify.recovery.superposed import Superposed


def reactions(field: Superposed, faces: Sequence[str], centres: Sequence[Floats]) -> Floats:
    """The force and the moment (face, 6) about each face's centre. Clamps must come first."""
    return np.tensordot(field.weights, [_reactions(each, faces, centres) for each in field.fields], 1).reshape(-1, 6)


def exerted(field: Superposed, face: str, centre: Floats) -> Floats:
    """The same of the tractions on one face."""
    found = [resultants(each.mesh, each.kinematics, _loads(each, face), centre) for each in field.fields]
    return np.tensordot(field.weights, found, 1)


def pull_on(field: Superposed, face: str) -> tuple[float, float]:
    """Integrate the normal stress on a face where it pulls, and where it presses. A plane model is 1 thick."""
    mesh, sides = field.mesh, field.mesh.group(face)
    rule = surface_rule(mesh, sides, 2 * mesh.order)
    areas = np.linalg.norm(rule.area, axis=-1)
    normals = rule.area / areas[..., None]
    stresses = [each.inside(sides.cells, mesh.side_points(sides, rule.shares)).stress for each in field.fields]
    normal = np.einsum("k,fpi,kfpij,fpj->kfp", field.weights, normals, stresses, normals)
    if field.first.kinematics.revolved:
        areas = 2 * np.pi * rule.place[..., X] * areas
    round_the_bar = np.cos(np.linspace(0, 2 * np.pi, 72, endpoint=False))[:, None, None]
    total = normal[~field.bent].sum(axis=0) + round_the_bar * normal[field.bent].sum(axis=0)
    pull, push = (float((np.maximum(sign * total, 0).mean(axis=0) * areas).sum()) for sign in (1, -1))
    return pull, push


def nodal_reactions(field: Field) -> Floats:
    """Give the forces that the supports put on the nodes."""
    return field.internal_forces() - _loads(field)


def _loads(field: Field, face: str | None = None) -> Floats:
    forces = (nodal_forces(field.mesh, field.elasticity, each) for each in field.tractions if face in (None, each.face))
    return sum(forces, np.zeros_like(field.values))


def _reactions(field: Field, faces: Sequence[str], centres: Sequence[Floats]) -> list[Floats]:
    mesh, left, found = field.mesh, nodal_reactions(field), []
    for number, (face, centre) in enumerate(zip(faces, centres, strict=True)):
        own, nodes = np.zeros_like(left), np.unique(mesh.side_numbers(mesh.group(face)))
        own[nodes] = left[nodes]
        if face.startswith("hold"):
            own *= held_by(mesh, face)
        elif not face.startswith("fix"):  # where it meets another support, it takes what acts along its own normal
            shared = np.intersect1d(nodes, mesh.side_numbers(mesh.group(*faces[number + 1 :])))
            own[shared] = (normal_spans(mesh, field.kinematics, mesh.group(face))[shared] @ left[shared, :, None])[
                ..., 0
            ]
        left = left - own
        found.append(resultants(mesh, field.kinematics, own, centre))
    return found
