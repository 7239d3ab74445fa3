"""From a shape and a load to a result."""

from functools import cache

from threadpoolctl import ThreadpoolController

from verify.common.errors import InputError, shown
from verify.common.memory import keep_freed_memory
from verify.convergence.estimate import Progress
from verify.result import Result
from verify.shapes import Lug, Shape
from verify.solving.elastic import solve_elastic


def solve(
    shape: Shape, load: str | None = None, *, tolerance: float | None = None, progress: Progress | None = None
) -> Result:
    """Solve the part until the estimated relative error of Kt is within the tolerance.

    If that cannot be reached, the result holds the best value, and `converged` is false.
    `progress` is called with a few words before each step.
    """
    if not isinstance(shape, Shape):
        raise InputError(f"{shown(shape)} is not a shape: give one such as verify.NotchedBar(...).")
    load, tolerance = shape._read_load(load), shape._read_tolerance(tolerance)
    keep_freed_memory()
    # NumPy and SciPy each bring their own BLAS threads, and these cost more than they save.
    with _thread_pools().limit(limits=1):
        if isinstance(shape, Lug):
            from verify.solving.lug import solve_lug

            return solve_lug(shape, tolerance, progress)
        return solve_elastic(shape, load, tolerance, progress)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
