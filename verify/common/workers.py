"""Run jobs on all cores, so that a crash costs one job. No main guard is needed."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from loky import ProcessPoolExecutor, cpu_count

from verify.common.errors import MachineError
from verify.common.helper import ONE_THREAD, detach
from verify.common.memory import SHARED_BY, NoMemoryError

Job = TypeVar("Job")
Answer = TypeVar("Answer")
CRASHED = "The worker process crashed, or ran out of memory."
UNEXPECTED = "The solver failed with"
_QUEUED_ELSEWHERE = 512  # jobs handed at once to an executor whose size is unknown
_LOST_EXECUTOR = (BrokenExecutor, CancelledError, ConnectionError)


def run_all(
    function: Callable[[Job], Answer], jobs: Iterable[Job], executor: Executor | None = None
) -> Iterator[tuple[Job, Answer | MachineError]]:
    """Each job with its answer, or with the reason that there is none, as they finish. Few are held at a time."""
    waiting = iter(jobs)
    if executor is not None:
        if (yield from _run(function, waiting, executor, _QUEUED_ELSEWHERE)):
            raise MachineError(
                "The executor or its scheduler broke down, and the points so far are kept: "
                "start a new one, and run the same sweep to go on."
            )
        return
    # A crash fails all the jobs in hand, and a large job may fit if it has all the memory. These run again, alone.
    again: deque[Job] = deque()
    while lost := (yield from _on_pool(function, waiting, cpu_count(), again)):
        again.extend(lost)
    while again:
        for job in (yield from _on_pool(function, (again.popleft() for _ in range(len(again))), 1)):
            yield job, MachineError(CRASHED)


def _on_pool(
    function: Callable[[Job], Any], jobs: Iterator[Job], workers: int, too_large: deque[Job] | None = None
) -> Generator[tuple[Job, Any], None, list[Job]]:
    with warnings.catch_warnings():
        # loky takes a worker that has solved a large model for a leak, and replaces it, which does no harm.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs")
        environment = ONE_THREAD | {SHARED_BY: str(workers)}
        pool = ProcessPoolExecutor(workers, initializer=detach, initargs=(os.getpid(),), env=environment)
        try:
            return (yield from _run(function, jobs, pool, 1 if too_large is None else 2 * workers, too_large))
        finally:
            pool.shutdown(kill_workers=True)


def _run(
    function: Callable[[Job], Any],
    jobs: Iterator[Job],
    executor: Executor,
    most: int,
    too_large: deque[Job] | None = None,
) -> Generator[tuple[Job, Any], None, list[Job]]:
    """Yields answers; returns the jobs that were in hand if the executor broke."""
    running: dict[Future[Any], Job] = {}
    try:
        while True:
            for job in jobs:
                try:
                    running[executor.submit(function, job)] = job
                except Exception:  # each executor has its own errors for being shut down
                    return [*running.values(), job]
                if len(running) >= most:
                    break
            if not running:
                return []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if future.cancelled() or isinstance(problem := future.exception(), _LOST_EXECUTOR):
                    return list(running.values())
                job, answer = running.pop(future), future.result() if problem is None else _as_error(problem)
                if too_large is not None and isinstance(answer, NoMemoryError):
                    too_large.append(job)
                else:
                    yield job, answer
    finally:
        for future in running:
            with suppress(Exception):
                future.cancel()


def _as_error(problem: BaseException) -> MachineError:
    if type(problem).__name__ == "KilledWorker" or isinstance(problem, MemoryError):
        return NoMemoryError(CRASHED)
    return MachineError(f"{UNEXPECTED} {type(problem).__name__}: {problem}")
