"""A gmsh script with everything that decides its mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from verify.common.arrays import Floats


@dataclass(frozen=True)
class Script:
    path: Path
    parameters: Mapping[str, float | tuple[float, ...]] = field(hash=False)
    dim: int
    scale: float = 1.0  # the script's lengths times this are the part's
    from_user: bool = False  # a user's own, which is checked, and need not size its elements
    lean: bool = False  # whether the first mesh may be one that suits a loose tolerance, and cannot be refined
    seeds: tuple[tuple[float, ...], ...] = ()  # (x, y, z, size): places where the mesh is to be finer


def seeds_at(places: Floats, corners: Floats, zoom: float) -> list[tuple[float, ...]]:
    """A seed at each place, `zoom` times the size of the simplex with those corners (simplex, corner, dim)."""
    sizes = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).mean(axis=1)
    return [tuple(seed) for seed in np.c_[places, zoom * sizes].tolist()]
