"""The loads on chosen faces and the reactions, as forces and moments."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.elements.facets import in_space
from verify.fem.wrenches import centroid
from verify.model.faces import OnFaces
from verify.recovery.reactions import exerted, reactions
from verify.recovery.superposed import Superposed
from verify.results.entries import Resultant

SUPPORTS = ("fix", "hold", "slide", "support", "mirror")


def balance(
    field: Superposed,
    coarser: Superposed,
    given: Sequence[OnFaces],
    groups: Mapping[str, tuple[int, ...]],
    depth: float,
) -> dict[str, Any]:
    """A result's fields. `depth` is a plane model's thickness."""
    mesh, loaded = field.mesh, [f"apply {number}" for number in range(1, len(given) + 1)]
    held = [name for kind in SUPPORTS for name in groups if name.startswith(f"{kind} ")]
    centres = {name: centroid(mesh, field.first.kinematics, name) for name in (*loaded, *held)}
    loads = depth * np.array([exerted(field, name, centres[name]) for name in loaded])
    answers, before = (depth * reactions(each, held, [centres[name] for name in held]) for each in (field, coarser))

    every, places = np.vstack([loads, answers]), in_space(np.array(list(centres.values())))
    per_force = np.repeat([1, mesh.size], 3)
    left = every.sum(axis=0) + np.r_[0, 0, 0, np.cross(places - places.mean(axis=0), every[:, :3]).sum(axis=0)]
    # A pressure may balance itself, and then counts by what it does to a small share of the part.
    pressures = sum(abs(each.values[0]) for each in given if each.kind == "pressure")
    area = 1e-3 * mesh.size * (depth if field.first.kinematics.plane else mesh.size)
    size = max(float(np.linalg.norm(loads / per_force, axis=1).max()), pressures * area)

    def entry(kind: str, name: str, six: Floats, error: float | None = None) -> Resultant:
        values = np.where(np.abs(six) > 1e-6 * size * per_force, six, 0).tolist()
        return Resultant(
            kind, groups[name], tuple(values[:3]), tuple(values[3:]), tuple(in_space(centres[name]).tolist()), error
        )

    errors = (mesh.order + 1) / 4 * np.linalg.norm((answers - before) / per_force, axis=1) / size  # as for a point
    return {
        "applied": tuple(entry(each.kind, name, six) for each, name, six in zip(given, loaded, loads, strict=True)),
        "reactions": tuple(
            entry(name.partition(" ")[0], name, six, float(error))
            for name, six, error in zip(held, answers, errors, strict=True)
        ),
        "balance": float(np.linalg.norm(left / per_force) / size),
    }
