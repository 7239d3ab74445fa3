"""Run jobs in other processes, so that a crash costs one job. No fork and no main guard is needed."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from functools import cache
from typing import Any, TypeVar

import psutil
from loky import ProcessPoolExecutor, cpu_count

from verify.errors import SolveError

Job = TypeVar("Job")
Answer = TypeVar("Answer")
CRASHED = "The worker process crashed, or ran out of memory."
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_in_worker = threading.Event()
_QUEUED_ELSEWHERE = 512  # jobs handed at once to an executor whose size is unknown


def _pool(workers: int) -> Any:
    # loky takes a worker that has solved a large model for a leak, and replaces it, which does no harm.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs")
    return ProcessPoolExecutor(workers, initializer=_start, initargs=(os.getpid(),), env=_ONE_THREAD)


def apart(function: Callable[..., Answer], *arguments: Any) -> Answer:
    """Call a function in a helper process that stays for the next call. A crash raises BrokenExecutor."""
    # Our own workers are apart already, and Dask's may not have children.
    if _in_worker.is_set() or multiprocessing.current_process().daemon:
        return function(*arguments)
    try:
        return _helper().submit(function, *arguments).result()
    except (BrokenExecutor, KeyboardInterrupt):
        _helper().shutdown(kill_workers=True)
        _helper.cache_clear()
        raise


@cache
def _helper() -> Any:
    return _pool(1)


def _start(parent: int) -> None:
    """A worker is quiet, leaves Ctrl-C to its parent, and does not outlive it."""

    def follow() -> None:
        try:
            psutil.Process(parent).wait()
        finally:
            os._exit(1)

    _in_worker.set()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    threading.Thread(target=follow, daemon=True).start()


def run_all(
    function: Callable[[Job], Answer], jobs: Iterable[Job], executor: Executor | None = None
) -> Iterator[tuple[Job, Answer | SolveError]]:
    """Each job with its answer, or with the reason that there is none, as they finish. Few are held at a time."""
    waiting = iter(jobs)
    if executor is not None:
        if (yield from _run(function, waiting, executor, _QUEUED_ELSEWHERE)):
            raise SolveError("The executor broke down: start a new one, and run the same sweep to go on.")
        return
    suspects: deque[Job] = deque()
    while True:
        # A crash fails all the jobs in hand, so these run again one at a time to find the one that caused it.
        alone = bool(suspects)
        own = _pool(1 if alone else cpu_count())
        try:
            source = (suspects.popleft() for _ in range(len(suspects))) if alone else waiting
            lost = yield from _run(function, source, own, 1 if alone else 2 * cpu_count())
        finally:
            own.shutdown(kill_workers=True)
        if alone:
            yield from ((job, SolveError(CRASHED)) for job in lost)
        elif not lost:
            return
        else:
            suspects.extend(lost)


def _run(function: Callable[[Job], Any], jobs: Iterator[Job], executor: Executor, most: int) -> Any:
    """Yields answers; returns the jobs that were in hand if the executor broke."""
    running: dict[Future[Any], Job] = {}
    try:
        while True:
            for job in jobs:
                try:
                    running[executor.submit(function, job)] = job
                except BrokenExecutor:
                    return [*running.values(), job]
                if len(running) >= most:
                    break
            if not running:
                return []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if isinstance(problem := future.exception(), BrokenExecutor):
                    return list(running.values())
                yield running.pop(future), future.result() if problem is None else _as_error(problem)
    finally:
        for future in running:
            future.cancel()


def _as_error(problem: BaseException) -> SolveError:
    crashed = type(problem).__name__ == "KilledWorker" or isinstance(problem, MemoryError)
    return SolveError(CRASHED if crashed else f"The solver failed with {type(problem).__name__}: {problem}")
