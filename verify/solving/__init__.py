"""From a shape and a load to a result."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from verify.common.cores import blas_threads, within
from verify.common.memory import keep_freed_memory
from verify.common.units import to_positive
from verify.convergence.estimate import Progress
from verify.fem.solvers import SOLVERS
from verify.model.applied import Applied, load_names
from verify.model.inputs import read_solver
from verify.model.loads import Load
from verify.result import Result
from verify.shapes import Shape, with_thickness
from verify.shapes.base import Part, part_of
from verify.solving.asked import Asked
from verify.solving.elastic import solve_real_loads, solve_unit_load
from verify.solving.headline import Settings
from verify.solving.loading import acting_loads
from verify.solving.on_faces import solve_on_faces


def solve(
    shape: Shape,
    load: str | Sequence[str] | None = None,
    *,
    force: Any = None,
    moment: Any = None,
    torque: Any = None,
    pressure: Any = None,
    stress_x: Any = None,
    stress_y: Any = None,
    stress_xy: Any = None,
    open_ends: bool = False,
    thickness: Any = None,
    yield_strength: Any = None,
    points: Any = None,
    gauges: Any = (),
    depths: Any = None,
    tolerance: float | None = None,
    progress: Progress | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> Any:
    """Solve the part until the estimated relative error of its peak is within the tolerance, and return a `Result`.

    Give the kind of `load` for its Kt, or several kinds for a list of results. Or give any real loads, for their peak
    stress in MPa; a moment or a torque needs its unit, as in "142 N*m". The solve also converges the stress at
    `points`, under `gauges`, and at `depths` below the peak.

    If the tolerance cannot be reached, in the free memory or in `time_limit` seconds,
    the result holds the best value, and `converged` is false.
    `progress` is called with a few words before each step. `solver` is "multifrontal", or the slower "scikit-fem".
    """
    part = part_of(with_thickness(shape, thickness))
    sizes = {"force": force, "moment": moment, "torque": torque, "pressure": pressure}
    sizes |= {"stress_x": stress_x, "stress_y": stress_y, "stress_xy": stress_xy}
    applied = Applied.read(sizes | {"open_ends": open_ends, "yield_strength": yield_strength})
    asked = Asked.read(points, gauges, depths)
    settings = Settings(part.tolerance(tolerance), SOLVERS[read_solver(solver)], progress, asked, applied)
    with solving(time_limit):
        if acting := acting_loads(part, load, applied):
            return solve_real_loads(part, acting, settings).result
        loads = [part.load(name) for name in load_names(load)]
        results = [_solve_one(part, each, settings, shared=len(loads) > 1) for each in loads]
    return results if len(loads) > 1 or isinstance(load, list | tuple) else results[0]


@contextmanager
def solving(time_limit: float | None) -> Iterator[None]:
    keep_freed_memory()
    with blas_threads(1), within(None if time_limit is None else to_positive("time_limit", time_limit, "s")):
        yield


def _solve_one(part: Part[Any], load: Load, settings: Settings, shared: bool) -> Result:
    if part.on_faces:
        return solve_on_faces(part, settings).result
    if not part.pin:
        return solve_unit_load(part, load, settings, shared)
    from verify.solving.lug import solve_lug

    return solve_lug(part, load, settings)
