"""From a shape and a load to a result."""

from functools import cache

from threadpoolctl import ThreadpoolController

from verify.common.errors import InputError, shown
from verify.common.memory import keep_freed_memory
from verify.convergence.estimate import Progress
from verify.fem.solvers import SOLVERS
from verify.model.inputs import read_solver
from verify.result import Result
from verify.shapes import Shape
from verify.shapes.base import part_of
from verify.solving.elastic import solve_elastic
from verify.solving.headline import Settings


def solve(
    shape: Shape,
    load: str | None = None,
    *,
    tolerance: float | None = None,
    progress: Progress | None = None,
    solver: str | None = None,
) -> Result:
    """Solve the part until the estimated relative error of Kt is within the tolerance.

    If that cannot be reached, the result holds the best value, and `converged` is false.
    `progress` is called with a few words before each step. `solver` is "multifrontal", or the slower "scikit-fem".
    """
    if not isinstance(shape, Shape):
        raise InputError(f"{shown(shape)} is not a shape: give one such as verify.NotchedBar(...).")
    part = part_of(shape)
    chosen, settings = part.load(load), Settings(part.tolerance(tolerance), SOLVERS[read_solver(solver)], progress)
    keep_freed_memory()
    # NumPy and SciPy each bring their own BLAS threads, and these cost more than they save.
    with _thread_pools().limit(limits=1):
        if part.pin:
            from verify.solving.lug import solve_lug

            return solve_lug(part, chosen, settings)
        return solve_elastic(part, chosen, settings)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
