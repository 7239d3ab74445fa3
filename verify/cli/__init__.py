"""The command `kt`. A command's module declares its flags, and imports what is heavy only when it runs."""

import contextlib
import os
import sys
import warnings
from collections.abc import Sequence

from verify.errors import InputError, SolveError


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a check failed or a solve did not converge, 2 bad input, 130 interrupted."""
    words = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
            return _run(words)
    except (InputError, SolveError) as problem:
        print(" ".join(str(problem).split()), file=sys.stderr)
        return 2 if isinstance(problem, InputError) else 1
    except KeyboardInterrupt:
        advice = " The sweep goes on from here if you run the same command again." if "sweep" in words[:1] else ""
        print(f"Interrupted.{advice}", file=sys.stderr)
        return 130
    except MemoryError:
        print("The machine ran out of memory: use a looser tolerance, or a larger machine.", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run(arguments: Sequence[str]) -> int:
    from verify.cli import fatigue, fit, formula, solve, sweep, verify, view
    from verify.cli.parsing import Parser, Version

    parser = Parser(
        prog="kt", description="Stress concentration factors with an error bar. Bare numbers are mm, N, MPa or degrees."
    )
    parser.add_argument("--version", action=Version, nargs=0, help="print the version")
    commands = parser.choices("command")
    for command in (solve, formula, verify, sweep, fit, view, fatigue):
        command.declare(commands)
    options = parser.read(arguments)
    return int(options.run(options))
