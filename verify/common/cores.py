"""How many threads a solve may use, and how long it may go on."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from verify.common.errors import MachineError
from verify.common.memory import SHARED_BY

_MOST_THREADS = 4  # more only wait for the interpreter
_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)


class TimeLimitError(MachineError):
    """The user's own limit."""


def cores() -> int:
    """This process's share."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(usable // int(os.environ.get(SHARED_BY, 1)), _MOST_THREADS))


def blas_threads(count: int) -> Any:
    """A context. NumPy and SciPy each bring their own threads, which cost more than they save but on large matrices."""
    return _thread_pools().limit(limits=count)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    token = _deadline.set(None if seconds is None else (time.monotonic() + seconds, seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    """Raises an error if there are none."""
    if (deadline := _deadline.get()) is None:
        return float("inf")
    if (left := deadline[0] - time.monotonic()) <= 0:
        raise TimeLimitError(f"The time limit of {deadline[1]:g} s was reached: allow more, or loosen the tolerance.")
    return left
