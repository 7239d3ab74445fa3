"""Stress concentration factors with an error bar.

The public API is what `__all__` lists here and in `verify.formulas`. Names load on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verify import formulas
    from verify.errors import InputError, SolveError
    from verify.result import Result
    from verify.shapes.bars import HyperbolicBar, NotchedBar, ShoulderedBar
    from verify.shapes.strips import HoledStrip, NotchedStrip
    from verify.solving import solve

__all__ = [
    "HoledStrip",
    "HyperbolicBar",
    "InputError",
    "NotchedBar",
    "NotchedStrip",
    "Result",
    "ShoulderedBar",
    "SolveError",
    "formulas",
    "solve",
]

_HOMES = {
    "InputError": "errors",
    "SolveError": "errors",
    "Result": "result",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'verify' has no attribute '{name}'")
    if name == "formulas":
        return import_module(f"verify.{name}")
    return getattr(import_module(f"verify.{_HOMES.get(name, 'shapes')}"), name)


def __dir__() -> list[str]:
    return __all__
