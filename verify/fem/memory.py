"""Memory: reuse what is freed, and refuse a model that would not fit before it is assembled."""

import math
from functools import cache
from pathlib import Path

import numpy as np
import psutil

from verify.fem.convergence import UnusableMeshError

_CONTAINER_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))
_ALWAYS_FITS = 2e8


@cache
def keep_freed_memory() -> None:
    """glibc hands a freed block back to the system unless it has freed a larger one before, of up to 32 MB.

    Fetching those pages again takes a tenth of a solve. This block is never touched, so it costs nothing.
    """
    np.empty(30_000_000, dtype=np.uint8)


def needed_bytes(cells: int, dim: int, order: int) -> float:
    """The factor and its fronts, by the growth laws of nested dissection: about twice what a drilled shaft takes."""
    unknowns = 3 * cells * order**dim / math.factorial(dim)
    return 4000 * unknowns + (250 * unknowns ** (4 / 3) if dim == 3 else 100 * unknowns * math.log2(unknowns))


def available_bytes() -> float:
    available = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        if path.exists() and (limit := path.read_text().strip()).isdigit():
            available = min(available, int(limit) - psutil.Process().memory_info().rss)
    return available


def require_memory(cells: int, dim: int, order: int) -> None:
    needed = needed_bytes(cells, dim, order)
    if needed > _ALWAYS_FITS and needed > (available := available_bytes()):
        raise UnusableMeshError(
            f"This model of {cells:,} elements needs about {needed / 1e9:.1f} GB of memory and "
            f"{available / 1e9:.1f} GB is free: use a larger machine, or give its smallest features a larger size."
        )
