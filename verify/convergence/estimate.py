"""Raise the order, then refine the mesh, until the error estimate meets the tolerance."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from verify.common.cores import TimeLimitError, seconds_left
from verify.common.errors import MachineError, SolveError, StoppedError
from verify.common.memory import NoMemoryError
from verify.common.tables import small_percent
from verify.convergence.constants import FASTEST, LOCKING, PER_CONTRACTION, ROUNDING, SOLID_SAFETY
from verify.meshing.gmsh_run import SurfaceError

Progress = Callable[[str], None]


_keeps_the_best = ContextVar("keeps_the_best", default=False)


class UnusableMeshError(SolveError):
    """This mesh has inverted cells; another level may do."""


class Reading(Protocol):
    """A quantity, as one order gives it."""

    @property
    def allowance(self) -> float:
        """The multiple of the tolerance that it is to meet."""

    def error_from(self, coarser: Any, safety: float) -> float:
        """Its relative error, if every value is off by `safety` times its change since the order before."""


class Trial(Protocol):
    @property
    def readings(self) -> Mapping[str, Reading]:
        """By name; the first is the answer itself."""

    @property
    def answer(self) -> str:
        """In words, for the progress."""


class Estimate(NamedTuple):
    error: float
    safety: float  # the error is the change times this,
    least: float  # and at least this


T = TypeVar("T", bound=Trial)


class MeshLevel(NamedTuple):
    """One mesh, and the orders to try on it."""

    size_factor: float
    orders: range
    contracting: bool = False  # whether three orders that converge fast may lower the safety factor
    pays: Callable[[int, float], bool] | None = None  # of an order, given the error so far; if not, the next level does
    least: float = ROUNDING  # the smallest error that may be stated
    least_safety: float = SOLID_SAFETY[0]


@dataclass(frozen=True)
class Attempt(Generic[T]):
    trial: T
    estimates: Mapping[str, Estimate]  # empty for the first order on a mesh, which has nothing to compare with
    cut_short: MachineError | None = None  # why no better attempt followed

    @property
    def error(self) -> float | None:
        """Of the answer itself."""
        return next((estimate.error for estimate in self.estimates.values()), None)

    @property
    def worst(self) -> float:
        """The tolerance that all the readings meet."""
        return max(
            (each.error / self.trial.readings[name].allowance for name, each in self.estimates.items()), default=0
        )


def uniform_levels(tolerance: float) -> list[MeshLevel]:
    """For a 2-D script that grades its own mesh."""
    first = 3 if tolerance > 5e-4 else 4 if tolerance > 5e-5 else 5
    return [MeshLevel(1.0, range(first, 9)), *(MeshLevel(factor, range(6, 9)) for factor in (0.6, 0.35, 0.2))]


def converge(
    solve: Callable[[float, int], T],
    levels: Sequence[MeshLevel],
    tolerance: float,
    progress: Progress | None = None,
) -> list[Attempt[T]]:
    """Every attempt up to the best one, which comes last. `solve` takes a size factor and an order."""
    attempts: list[Attempt[T]] = []
    obstacle: SolveError | None = None
    for number, level in enumerate(levels, 1):
        if isinstance(obstacle, TimeLimitError | StoppedError):
            break
        changes: dict[str, list[float]] = defaultdict(list)
        for order in level.orders:
            if order > level.orders.start + 1 and level.pays and not level.pays(order, attempts[-1].worst):
                break
            if progress:
                progress(f"mesh {number}, order {order}" + _so_far(attempts))
            try:
                seconds_left()
                trial = solve(level.size_factor, order)
            except (UnusableMeshError, SurfaceError) as problem:
                obstacle = obstacle or problem
                if isinstance(problem, SurfaceError) and not attempts:
                    raise
                break
            except (NoMemoryError, TimeLimitError) as problem:
                obstacle = problem
                break
            except KeyboardInterrupt:
                if not attempts or not _keeps_the_best.get():
                    raise
                obstacle = StoppedError("The solve was interrupted, and this is its best value so far.")
                break
            if order == level.orders.start:
                attempts.append(Attempt(trial, {}))
                continue
            coarser = attempts[-1].trial.readings
            estimates = {
                name: _estimate(reading, coarser[name], order, changes[name] if level.contracting else None, level)
                for name, reading in trial.readings.items()
            }
            attempts.append(Attempt(trial, estimates))
            if attempts[-1].worst <= tolerance:
                return attempts
    cut_short = obstacle if isinstance(obstacle, MachineError) else None
    if rated := [(max(each.error, tolerance), each.worst, index) for index, each in enumerate(attempts) if each.error]:
        best = min(rated)[2]
        return [*attempts[:best], replace(attempts[best], cut_short=cut_short)]
    if not attempts or not isinstance(obstacle, TimeLimitError | StoppedError):
        raise obstacle or SolveError("No mesh could be solved.")
    # One order has nothing to compare with, and may be off by as much as it is.
    unknown = dict.fromkeys(attempts[-1].trial.readings, Estimate(1.0, 1.0, 1.0))
    return [*attempts, Attempt(attempts[-1].trial, unknown, cut_short)]


@contextmanager
def keeping_the_best() -> Iterator[None]:
    """Within this, Ctrl-C ends a solve with its best value so far."""
    token = _keeps_the_best.set(True)
    try:
        yield
    finally:
        _keeps_the_best.reset(token)


def _so_far(attempts: Sequence[Attempt[T]]) -> str:
    if not attempts:
        return ""
    best = min(reversed(attempts), key=lambda attempt: attempt.error or math.inf)
    return f"; best so far: {best.trial.answer}" + (f" ± {small_percent(best.error)}" if best.error else "")


def _estimate(
    reading: Reading, coarser: Reading, order: int, changes: list[float] | None, level: MeshLevel
) -> Estimate:
    safety, least = _safety_at(order), level.least
    if changes is not None:
        changes.append(reading.error_from(coarser, 1))
        safety, least = max(_from_contraction(changes), level.least_safety), max(_least_credible(changes), least)
    return Estimate(max(reading.error_from(coarser, safety), least), safety, least)


def _safety_at(order: int) -> float:
    """The error over the change since the order before.

    That change is about the error of the lower order, and far above the higher one's. But where a corner or a jump in
    curvature slows convergence down to a power of the order, what is left grows with the order.
    """
    return (order + 1) / 4


def _least_credible(changes: list[float]) -> float:
    return max(FASTEST * min(changes[-2], LOCKING), ROUNDING) if len(changes) > 1 else ROUNDING


def _from_contraction(changes: list[float]) -> float:
    # One pair of changes gives q only roughly, so it is taken over up to three.
    first = changes[0] if len(changes) < 3 else min(changes[-3], LOCKING)
    contraction = (changes[-1] / max(first, ROUNDING)) ** (1 / min(len(changes) - 1, 2)) if len(changes) > 1 else 1.0
    return float(min(PER_CONTRACTION * contraction, SOLID_SAFETY[1]))
