"""The errors that users meet. Each message is one sentence."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A dimension, load, file or option that cannot be used."""


class SolveError(RuntimeError):
    """Valid input for which no Kt could be computed."""


class MissingLibraryError(SolveError):
    """A system library that gmsh or VTK needs is not installed."""


class NoAnswerError(SolveError):
    """No value of the varied input reaches the target."""


class SingularityError(SolveError):
    """The stress at `position` keeps rising as the mesh is refined, so the part has no finite Kt."""

    def __init__(self, message: str, position: tuple[float, ...] = ()) -> None:
        super().__init__(message)
        self.position = position


def place(point: Iterable[float]) -> str:
    """A point for a sentence, without the digits that are only rounding."""
    values = list(point)
    noise = 1e-12 * max(map(abs, values))
    return "(" + ", ".join(f"{value if abs(value) > noise else 0:.5g}" for value in values) + ")"


def shown(value: object) -> str:
    """A user's value, short enough to quote in one line."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest as a suggestion."""
    choices = list(known)
    nearest = get_close_matches(str(name).lower(), choices, n=1)
    advice = f"did you mean '{nearest[0]}'?" if nearest else f"use one of {', '.join(choices)}."
    return InputError(f"Unknown {what} {shown(name)}: {advice}")
