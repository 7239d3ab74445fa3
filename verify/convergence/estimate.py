"""Raise the order, then refine the mesh, until the error estimate meets the tolerance."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from verify.common.errors import SolveError
from verify.common.memory import NoMemoryError

ROUNDING = 5e-7  # no smaller error is claimed
_FASTEST = 0.04  # in a solid, an error below this share of the change before the last one is put down to chance
_LOCKED = 0.08  # a larger change only shows that order 2 locks in a thin wall

Progress = Callable[[str], None]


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
    last_order_pays: Callable[[float], bool] | None = None  # given the error so far; if not, the next level is taken


@dataclass(frozen=True)
class Attempt(Generic[T]):
    trial: T
    estimates: Mapping[str, Estimate]  # empty for the first order on a mesh, which has nothing to compare with
    cut_short: NoMemoryError | None = None  # why no better attempt followed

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
    solve: Callable[[float, int], T], levels: Sequence[MeshLevel], tolerance: float, progress: Progress | None = None
) -> list[Attempt[T]]:
    """Every attempt up to the best one, which comes last. `solve` takes a size factor and an order."""
    attempts: list[Attempt[T]] = []
    obstacle: SolveError | None = None
    for number, level in enumerate(levels, 1):
        changes: dict[str, list[float]] = defaultdict(list)
        for order in level.orders:
            if order == level.orders[-1] and level.last_order_pays and not level.last_order_pays(attempts[-1].worst):
                break
            if progress:
                progress(f"mesh {number}, order {order}")
            try:
                trial = solve(level.size_factor, order)
            except (UnusableMeshError, NoMemoryError) as problem:
                obstacle = obstacle if isinstance(obstacle, NoMemoryError) else problem
                break
            if order == level.orders.start:
                attempts.append(Attempt(trial, {}))
                continue
            coarser = attempts[-1].trial.readings
            estimates = {
                name: _estimate(reading, coarser[name], order, changes[name] if level.contracting else None)
                for name, reading in trial.readings.items()
            }
            attempts.append(Attempt(trial, estimates))
            if attempts[-1].worst <= tolerance:
                return attempts
    rated = [(max(each.error, tolerance), each.worst, index) for index, each in enumerate(attempts) if each.error]
    if not rated:
        raise obstacle or SolveError("No mesh could be solved.")
    best = min(rated)[2]
    return [
        *attempts[:best],
        replace(attempts[best], cut_short=obstacle if isinstance(obstacle, NoMemoryError) else None),
    ]


def _estimate(reading: Reading, coarser: Reading, order: int, changes: list[float] | None) -> Estimate:
    safety, least = _safety_at(order), ROUNDING
    if changes is not None:
        changes.append(reading.error_from(coarser, 1))
        safety, least = _from_contraction(changes), _least_credible(changes)
    return Estimate(max(reading.error_from(coarser, safety), least), safety, least)


def _safety_at(order: int) -> float:
    """The error over the change since the order before.

    That change is about the error of the lower order, and far above the higher one's. But where a corner or a jump in
    curvature slows convergence down to a power of the order, what is left grows with the order.
    """
    return (order + 1) / 4


def _least_credible(changes: list[float]) -> float:
    return max(_FASTEST * min(changes[-2], _LOCKED), ROUNDING) if len(changes) > 1 else ROUNDING


def _from_contraction(changes: list[float]) -> float:
    # Changes that shrink by q an order leave q / (1 − q) of the last one, which 2.5 q exceeds up to q = 0.6.
    contraction = changes[-1] / max(changes[-2], ROUNDING) if len(changes) > 1 else 1.0
    return min(max(2.5 * contraction, 0.6), 2.0)
