"""Call a function in a helper process, since gmsh and VTK can crash, hang, or keep state from one call to the next.

The helper is a plain child process, so that any process may have one: a pool's worker, or a daemon.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, NoReturn, TypeVar

import psutil

Answer = TypeVar("Answer")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from verify.common.helper import serve; serve()"
)
_FORKS = sys.platform == "linux"  # elsewhere, the system's own libraries do not survive a fork
_ANSWERED = 77  # the exit status of a fresh process that has sent its answer
_answers: list[IO[bytes]] = []
_answering = threading.Lock()


class HelperCrashError(Exception):
    def __init__(self, killed: bool) -> None:
        super().__init__(killed)
        self.killed = killed  # from outside, as when memory runs out, and not by a fault of its own


class Helper:
    """With `fresh`, every call gets a process that no call has used, in which those modules are loaded already."""

    _process: Any

    def __init__(self, fresh: tuple[str, ...] = ()) -> None:
        self._fresh = fresh
        self._forget()
        atexit.register(self.stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def call(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        with self._lock:
            if self._process and not self._is_alive():
                self.stop()
            try:
                answer, problem = self._exchange((function, arguments))
            except BaseException:
                self.stop()
                raise
            if isinstance(problem, HelperCrashError) or (self._fresh and not _FORKS):
                self.stop()
        if problem:
            raise problem
        return answer

    def stop(self) -> None:
        self.kill()
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:  # closes its pipes, and waits
                pass

    def kill(self) -> None:
        """From any thread: a call in hand then fails as a crash."""
        if process := self._process:
            with suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()

    def _forget(self) -> None:
        self._process = None
        self._lock = threading.Lock()

    def _is_alive(self) -> bool:
        with suppress(HelperCrashError):
            return self._exchange(None) is None
        return False

    def _exchange(self, job: Any) -> Any:
        messages = [job]
        if not self._process:
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            self._process = subprocess.Popen([sys.executable, "-P", "-c", _START], env=os.environ | ONE_THREAD, **pipes)
            messages[:0] = [sys.path, (os.getpid(), self._fresh)]
        try:
            self._process.stdin.write(b"".join(map(pickle.dumps, messages)))
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise _crash(self._process.wait()) from None


def _crash(status: int) -> HelperCrashError:
    return HelperCrashError(killed=status in (-9, -signal.SIGTERM))


def detach(parent: int) -> None:
    """Make this process quiet, leave Ctrl-C to its parent, and have it end with that parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)

    def follow() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def serve() -> None:
    """The helper's own loop. It ends when its parent closes the pipe."""
    _answers.append(os.fdopen(os.dup(1), "wb"))
    parent, fresh = pickle.load(sys.stdin.buffer)
    forks = bool(fresh) and _FORKS
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    if not forks:
        detach(parent)
    for name in fresh:
        with suppress(ImportError, OSError):  # the call itself says what is missing
            import_module(name)
    while True:
        if (job := pickle.load(sys.stdin.buffer)) is None:
            _send(None)
        elif not forks:
            _send(_outcome(*job))
        elif child := os.fork():
            if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != _ANSWERED:
                _send((None, _crash(status)))
        else:
            try:
                detach(parent)
                _finish(_outcome(*job))
            finally:
                os._exit(1)


def give_up(problem: Exception) -> NoReturn:
    """End a fresh helper's call with this error, from any thread or callback."""
    _finish((None, problem))


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    try:
        return function(*arguments), None
    except Exception as problem:
        return None, problem


def _finish(outcome: tuple[Any, Exception | None]) -> NoReturn:
    with _answering:
        _send(outcome)
        os._exit(_ANSWERED)


def _send(message: Any) -> None:
    _answers[0].write(pickle.dumps(message))
    _answers[0].flush()
