"""A gmsh script with everything that decides its mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Script:
    path: Path
    parameters: Mapping[str, float | tuple[float, ...]] = field(hash=False)
    dim: int
    scale: float = 1.0  # the script's lengths times this are the part's
    foreign: bool = False  # a user's own, which is checked, and need not size its elements
    seeds: tuple[tuple[float, ...], ...] = ()  # (x, y, z, size): places where the mesh is to be finer
