"""Numbers as users type them: bare in mm, N, MPa or degrees, or with a unit."""

import math
import re
from functools import cache
from typing import Any

from verify.errors import InputError, shown

KGF = 9.80665  # N; the papers give stress in kgf/mm²
_EXAMPLES = {
    "mm": "a length, such as 12, 12mm or 0.5in",
    "N": "a force, such as 5000, 5kN or 600kgf",
    "MPa": "a stress, such as 300, 0.3GPa or 45ksi",
    "deg": "an angle, such as 60, 60deg or 1.05rad",
    "": "a plain number",
}
_NUMBER = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|(?i:nan|inf(?:inity)?)$)"
# Pint would evaluate any arithmetic, so it only ever sees names, a quotient and small powers.
_NAME = r"(?:[^\W\d]|°)+(?:(?:\^|\*\*)?[23])?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*({_NAME}(?:\s*/\s*{_NAME})?|\")?", re.UNICODE)
_SPELLINGS = {'"': "inch", "°": "deg", "mil": "thou", "mils": "thou", "Mpa": "MPa", "mpa": "MPa", "MM": "mm"}
_LONGEST = 100


def to_number(name: str, value: object, unit: str) -> float:
    """The value in the given unit, or an InputError that names it."""
    wrong = InputError(f"{name} = {shown(value)} is not {_EXAMPLES[unit]}.")
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        value = f"{value.magnitude} {value.units:~C}"
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value.strip().replace("−", "-")) if len(value) <= _LONGEST else None
        factor = None if match is None else 1.0 if match[2] is None else unit_factor(match[2], unit)
        if match is None or factor is None:
            raise wrong
        number = float(match[1]) if factor == 1 else float(f"{float(match[1]) * factor:.15g}")
    elif hasattr(value, "__float__") and not isinstance(value, bool):
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise wrong from None
    else:
        raise wrong
    if not math.isfinite(number):
        raise InputError(f"{name} = {shown(value)} is not a finite number: give {_EXAMPLES[unit]}.")
    return number


def to_positive(name: str, value: object, unit: str) -> float:
    number = to_number(name, value, unit)
    if number <= 0:
        raise InputError(f"{name} = {number:g} is not positive: give a value above zero.")
    return number


def to_fraction(name: str, value: object) -> float:
    """A relative size, given as 0.001 or as "0.1%"."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return to_number(name, value.strip()[:-1], "") / 100
    return to_number(name, value, "")


def to_tolerance(value: object) -> float:
    number = to_fraction("tolerance", value)
    if not 1e-12 <= number <= 0.1:
        raise InputError(f"tolerance = {number:g} is not a usable relative error: give one such as 1e-3, up to 0.1.")
    return number


def unit_factor(typed: str, unit: str) -> float | None:
    """What one of the typed unit is in ours, or None if it is no unit of that kind."""
    typed = _SPELLINGS.get(typed, typed)
    if typed == unit:
        return 1.0
    if not unit or not re.fullmatch(rf"{_NAME}(?:\s*/\s*{_NAME})?", typed):
        return None
    import pint

    try:
        quantity = _registry().Quantity(1.0, re.sub(r"(?<=[^\W\d])([23])", r"**\1", typed))
        # Pint takes angles for plain numbers, and would turn percent into degrees.
        if quantity.to_root_units().units != _registry().Quantity(1.0, unit).to_root_units().units:
            return None
        return float(quantity.to(unit).magnitude)
    except (pint.PintError, ValueError):
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
