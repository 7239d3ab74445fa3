"""Raise the order, then refine the mesh, until the error estimate meets the tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from verify.errors import SolveError
from verify.fem.peak import Spot, Survey

# The change between two orders is about the error of the lower. The factor covers the higher one's
# even where a corner or a jump in curvature slows convergence down.
SAFETY = 1.5
ROUNDING = 1e-7  # no smaller error is claimed

Progress = Callable[[str], None]


class UnusableMeshError(SolveError):
    """This mesh has inverted cells or is too large; another rung of the ladder may do."""


class Rung(NamedTuple):
    """One mesh, and the orders to try on it."""

    size_factor: float
    orders: range


@dataclass(frozen=True)
class Attempt:
    survey: Survey
    peak: Spot
    error: float | None  # None for the first order on a mesh


def ladder(dim: int, tolerance: float) -> list[Rung]:
    first = 3 if tolerance > 5e-3 else 4 if tolerance > 5e-5 else 5
    return [Rung(1.0, range(first, 9)), *(Rung(factor, range(6, 9)) for factor in (0.6, 0.35, 0.2))]


def converge(
    solve: Callable[[float, int], Survey], rungs: Sequence[Rung], tolerance: float, progress: Progress | None = None
) -> list[Attempt]:
    """Every attempt up to the best one, which comes last. `solve` takes a size factor and an order."""
    attempts: list[Attempt] = []
    obstacle = None
    for number, rung in enumerate(rungs, 1):
        coarser = None
        for order in rung.orders:
            if progress:
                progress(f"mesh {number}, order {order}")
            try:
                survey = solve(rung.size_factor, order)
            except UnusableMeshError as problem:
                obstacle = problem
                break
            error = None if coarser is None else max(SAFETY * survey.change_from(coarser), ROUNDING)
            attempts.append(Attempt(survey, survey.peak(), error))
            if error is not None and error <= tolerance:
                return attempts
            coarser = survey
    rated = [(attempt.error, index) for index, attempt in enumerate(attempts) if attempt.error is not None]
    if not rated:
        raise SolveError(str(obstacle))
    return attempts[: min(rated)[1] + 1]
