"""The answer against one dimension, with the formulas beside it."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from verify.app.forms import shape_fields, slider_ranges
from verify.common.charts import Chart, Series
from verify.common.errors import InputError, SolveError, unknown
from verify.result import Result
from verify.results.record import basis_of, in_mpa, kt_of
from verify.results.summary import answer_name
from verify.shapes import Shape
from verify.shapes.base import part_of

_POINTS = {"solid": 6, "other": 17}


def curve(here: Result, name: str, solved: Callable[[Shape], Result], progress: Callable[[str], None]) -> Chart:
    if name not in (ranges := slider_ranges(here.shape)):
        raise unknown("dimension to vary", name, ranges)
    span, results = ranges[name], {}
    count = _POINTS["solid" if here.shape.model == "solid" else "other"]
    for n, value in enumerate((np.geomspace if span["log"] else np.linspace)(span["low"], span["high"], count), 1):
        progress(f"point {n} of {count}")
        with suppress(InputError, SolveError):
            if (result := solved(part_of(here.shape).varied(name, float(value)))).converged:
                results[value] = result
    if len(results) < 3:
        raise SolveError(f"Too few values of {name} could be solved for a curve: choose another dimension.")
    series = [Series("solution", list(results), list(map(_answer, results.values())), "joined", 6)]
    names = dict.fromkeys(each.name for result in results.values() for each in result.formulas)
    for colour, formula in enumerate(names):
        found = [next((x for x in result.formulas if x.name == formula), None) for result in results.values()]
        # A deviation is the same on any basis, and for a stress.
        values = np.array([np.nan if x is None else 1 + (x.deviation or 0) for x in found]) * series[0].y
        values[np.abs(values / series[0].y - 1) > 0.6] = np.nan
        inside = np.where([bool(x and x.in_range) for x in found], values, np.nan)
        series += [
            Series("", list(results), values, "dashed", colour),
            Series(formula, list(results), inside, "line", colour),
        ]
    if part_of(here.shape).variables[name] is not None:
        series.append(Series("this part", [span["value"]], [_answer(here)], "points", 1))
    unit = shape_fields(type(here.shape))[name].unit
    y_label = f"{answer_name(here)} (MPa)" if in_mpa(here) else f"Kt {basis_of(here)}"
    return Chart("", f"{name} ({unit})" if unit else name, y_label, series, "x" * bool(span["log"]))


def _answer(result: Result) -> float:
    return (result.peak_stress or 0) if in_mpa(result) else kt_of(result)
