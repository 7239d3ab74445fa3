"""Find the dimension that gives a Kt."""

import math
from collections.abc import Callable, Iterator
from functools import cache

from scipy.optimize import brentq

from verify.common.errors import InputError, NoAnswerError, SolveError, unknown
from verify.common.units import to_positive
from verify.convergence.estimate import Progress
from verify.result import Result
from verify.results.record import kt_of
from verify.shapes import Shape
from verify.shapes.base import part_of
from verify.solving import solve

_STEP = math.log(2)
_REACH = {"solid": 4, "other": 14}  # steps to each side of the start


def size(
    shape: Shape,
    load: str | None = None,
    *,
    target_kt: float,
    vary: str,
    tolerance: float | None = None,
    progress: Progress | None = None,
    solver: str | None = None,
) -> Result:
    """The result for the value of one input, nearest the shape's own, at which Kt meets the target.

    The target is `kt_net`, or `kt_gross` where there is none. A SolveError says if no value gives it.
    """
    target = to_positive("target_kt", target_kt, "")
    return search(shape, load, vary, kt_of, target, "Kt", tolerance, progress, solver)


def search(
    shape: Shape,
    load: str | None,
    vary: str,
    measure: Callable[[Result], float],
    target: float,
    what: str,
    tolerance: float | None = None,
    progress: Progress | None = None,
    solver: str | None = None,
) -> Result:
    """Step outwards on a logarithmic scale until the measure crosses the target, then close in."""
    name, start = _start(shape, vary)
    tolerance = part_of(shape).tolerance(tolerance)

    @cache
    def solved(x: float) -> Result:
        if progress:
            progress(f"{name} = {math.exp(x):.5g}")
        return solve(_with(shape, name, math.exp(x)), load, tolerance=tolerance, solver=solver)

    seen: dict[float, float] = {}

    def miss(x: float) -> float:
        seen[x] = measure(solved(x))
        return 0.0 if abs(seen[x] / target - 1) < tolerance / 10 else math.log(seen[x] / target)

    origin = math.log(start)
    miss(origin)
    reach = _REACH["solid" if shape.model == "solid" else "other"]
    walks = {side: (origin, _walk(shape, name, origin, side, reach)) for side in (1, -1)}
    while walks:
        # The side that is nearer the target goes first.
        side = min(walks, key=lambda side: abs(miss(walks[side][0])))
        last, walk = walks.pop(side)
        try:
            x = next(walk)
            crossed = miss(x) * miss(last) <= 0
        except (StopIteration, SolveError, InputError):
            continue
        if crossed:
            return solved(brentq(miss, last, x, xtol=tolerance / 10))
        walks[side] = x, walk
    raise NoAnswerError(
        f"No {name} from {math.exp(min(seen)):.4g} to {math.exp(max(seen)):.4g} gives {what} = {target:g}: "
        f"over that range it runs from {min(seen.values()):.4g} to {max(seen.values()):.4g}."
    )


def _start(shape: Shape, vary: str) -> tuple[str, float]:
    name = str(vary).replace("-", "_")
    numbers = part_of(shape).variables
    if name not in numbers:
        raise unknown("input to vary", vary, numbers)
    if not (start := numbers[name]) or start < 0:
        raise InputError(f"The search needs a place to start: give {name} a value above zero.")
    return name, start


def _with(shape: Shape, name: str, value: float) -> Shape:
    return part_of(shape).varied(name, float(f"{value:.7g}"))


def _walk(shape: Shape, name: str, x: float, side: int, reach: int) -> Iterator[float]:
    """Values ever farther out, in shorter steps near the end of what the shape allows."""
    step = _STEP
    for _ in range(reach + 8):
        try:
            _with(shape, name, math.exp(x + side * step))
        except InputError:
            step /= 2
            continue
        x += side * step
        yield x
        reach -= step == _STEP
        if not reach:
            return
