"""kt fatigue"""

from importlib import import_module
from typing import Any

from verify.cli.parsing import Parser, command


def declare(commands: Any) -> None:
    # The methods load the solver, for which 'kt --help' must not wait.
    command(commands, "fatigue", "carry the stresses through to fatigue strength").when_named = _declare_methods


def _declare_methods(parser: Parser) -> None:
    methods = parser.choices("method")
    for module in ("check", "strain", "methods"):
        import_module(f"verify.cli.fatigue_{module}").declare(methods)
