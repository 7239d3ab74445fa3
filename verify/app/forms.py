"""Each shape's form, from its declarations."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

from verify.common.errors import InputError
from verify.common.resources import EXAMPLES
from verify.common.units import MOMENT
from verify.fatigue.inputs import STRENGTHS, cycle_inputs
from verify.model.applied import KINDS, REMOTE
from verify.model.inputs import Choice, Input, Number, Switch, declared_inputs
from verify.shapes import FAMILIES, Shape
from verify.shapes.base import load_inputs, part_kind, part_of

_REACH = 8  # a slider runs from a value's share to its multiple
_FROM_ZERO = {"mm": 0.95, "deg": 180.0, "": 1.0}  # the top of one that starts at zero; a length's is a share
_NOT_ON_THE_PAGE = ("geometry", "set", "traction")  # a path, and what only a script has


def gallery() -> list[dict[str, Any]]:
    return [{"title": title, "shapes": list(map(_form, family))} for title, family in FAMILIES.items()]


def shape_fields(kind: type[Shape]) -> dict[str, Input]:
    return {name: meaning for name, meaning in declared_inputs(kind).items() if name not in _NOT_ON_THE_PAGE}


def load_fields(kind: type[Shape]) -> dict[str, Input]:
    """The real loads that the shape can carry, and what goes with them."""
    hollow = "bore" in declared_inputs(kind)
    carried = {name for name, load in KINDS.items() if any(each.endswith(load) for each in kind.loads)} - REMOTE.keys()
    carried = set(REMOTE) if "shear" in kind.loads else set() if part_kind(kind).from_user else carried
    carried |= {"yield_strength", *("pressure", "open_ends") * hollow}
    return {name: meaning for name, meaning in load_inputs(kind).items() if name in carried}


def fatigue_fields(kind: type[Shape]) -> dict[str, Input]:
    carried = {*load_fields(kind), "apply"} - {"yield_strength"}
    cycle = {name: x for name, x in cycle_inputs(kind).items() if name.rpartition("_")[0] in carried}
    turning = {"rotating": cycle_inputs(kind)["rotating"]} if "torsion" in kind.loads else {}
    return STRENGTHS | cycle | turning if cycle else {}


def example(kind: type[Shape]) -> dict[str, str]:
    """The inputs of its example on the command line, with a table's text in place of its file."""
    if part_kind(kind).from_user:
        return {}
    pairs = pairwise([*shlex.split(kind.example), "--"])
    given = {flag[2:].replace("-", "_"): "true" if x[:2] == "--" else x for flag, x in pairs if flag[:2] == "--"}
    files = [name for name, meaning in declared_inputs(kind).items() if meaning.names_file]
    return given | {name: (EXAMPLES.parent / given[name]).read_text(encoding="utf-8") for name in files}


def _form(kind: type[Shape]) -> dict[str, Any]:
    return {
        "name": kind.name,
        "brief": kind.brief.removesuffix(", or a gmsh script"),
        "about": " ".join(str(kind.__doc__).split()),
        "takesFile": part_kind(kind).from_user,
        "loadKinds": kind.loads if kind.default_load is None else (),
        "example": example(kind),
        "fields": list(_described(shape_fields(kind))),
        "loads": list(_described(load_fields(kind))),
        "fatigue": list(_described(fatigue_fields(kind))),
    }


def _described(meanings: Mapping[str, Input]) -> Iterator[dict[str, Any]]:
    controls = {Number: "number", Switch: "switch", Choice: "choice"}
    for name, meaning in meanings.items():
        control = "table" if meaning.names_file else "faces" if meaning.repeats else controls.get(type(meaning), "text")
        yield {
            "name": name,
            "help": meaning.help,
            "control": control,
            "unit": "with unit" if meaning.unit == MOMENT else meaning.unit.replace("deg", "°"),
            "choices": getattr(meaning, "choices", ()),
            "default": None if meaning.required else meaning.default,
            "main": meaning.required or bool(meaning.unless),
        }


def slider_ranges(shape: Shape) -> dict[str, dict[str, Any]]:
    """For each number, the stretch about its value that still makes a part."""
    part, found = part_of(shape), {}
    for name, value in part.variables.items():
        meaning: Any = shape_fields(type(shape)).get(name)
        if meaning is None or (meaning.unit not in _FROM_ZERO and not value):
            continue
        if meaning.may_be_zero and meaning.unit in _FROM_ZERO:
            top = max(_FROM_ZERO[meaning.unit] * (part.size if meaning.unit == "mm" else 1), abs(value or 0))
            start, ends = value or 0.0, (-top * meaning.signed, top)
        else:
            start = value or next((x for x in (0.3 * part.size, 0.05 * part.size) if _builds(shape, name, x)), 0)
            ends = start / _REACH, start * _REACH
        low, high = (_farthest(shape, name, start, end) for end in ends)
        if high > low and name != "count":
            found[name] = {"low": low, "high": high, "value": start, "log": low > 0 and high > 4 * low}
    return found


def _builds(shape: Shape, name: str, value: float) -> bool:
    with suppress(InputError):
        return bool(part_of(shape).varied(name, value))
    return False


def _farthest(shape: Shape, name: str, start: float, end: float) -> float:
    """A little short of where the part ends, since the last of it is slow to solve and of no use."""
    if _builds(shape, name, end):
        return end
    good = start
    for _ in range(7):
        good, end = (middle, end) if _builds(shape, name, middle := (good + end) / 2) else (good, middle)
    return start + 0.95 * (good - start)
