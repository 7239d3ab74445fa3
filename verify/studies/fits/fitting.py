"""A compact closed form for many solved parts: Kt = 1 + exp(a sparse polynomial in logarithms of ratios)."""

import math
import re
from dataclasses import dataclass
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.common.errors import InputError
from verify.common.tables import small_percent
from verify.common.units import to_array, to_fraction
from verify.model.inputs import declared_inputs
from verify.shapes import Shape, shape_kind
from verify.shapes.base import load_inputs
from verify.studies.fits.ratios import Ratio, ratios_for
from verify.studies.fits.terms import select_terms
from verify.studies.sweeps.store import SweepStore

FORMAT = 1
LEAST_POINTS, MOST_POINTS, MOST_TERMS = 10, 5000, 24
_SYMBOLS = "uvwxyzpq"
_SUPERSCRIPTS = str.maketrans("234567", "²³⁴⁵⁶⁷")


@dataclass(frozen=True)
class Fit:
    """Call it with the inputs by name. Its errors are relative, on points that it was not fitted to."""

    load: str
    basis: str
    ranges: dict[str, tuple[float, float]]  # of every ratio that bounds the solved parts
    fixed: dict[str, Any]
    worst_error: float
    typical_error: float
    worst_fitted_error: float
    fitted_points: int
    held_out_points: int
    _ratios: tuple[Ratio, ...]
    _terms: tuple[tuple[float, tuple[int, ...]], ...]
    _units: dict[str, str]

    def __call__(self, **inputs: Any) -> Any:
        values = self.fixed | {
            name: to_array(name, value, self._units.get(name, "mm")) if name in self.arguments else value
            for name, value in inputs.items()
        }
        variables = [ratio.variable(values) for ratio in self._ratios]
        return 1 + np.exp(
            sum(c * math.prod(x**n for x, n in zip(variables, powers, strict=True)) for c, powers in self._terms)
        )

    @property
    def mathematics(self) -> str:
        terms = self._polynomial(lambda i, n: _SYMBOLS[i] + str(n).translate(_SUPERSCRIPTS) * (n > 1), " ").replace(
            "- ", "− "
        )
        meanings = ", ".join(
            f"{symbol} = {ratio.written('ln')}" for symbol, ratio in zip(_SYMBOLS, self._ratios, strict=False)
        )
        return f"Kt {self.basis} = 1 + exp({terms}), where {meanings}"

    @property
    def python(self) -> str:
        lines = [f"{symbol} = {ratio.written('log')}" for symbol, ratio in zip(_SYMBOLS, self._ratios, strict=False)]
        lines.append(f"return 1 + exp({self._polynomial(lambda i, n: _SYMBOLS[i] + f'**{n}' * (n > 1), ' * ')})")
        return f"from math import exp, log\n\ndef kt({', '.join(self.arguments)}):\n" + "".join(
            f"    {line}\n" for line in lines
        )

    @property
    def spreadsheet(self) -> str:
        """For the arguments in the cells A2, B2 and so on."""
        cells = {name: f"{chr(ord('A') + i)}2" for i, name in enumerate(self.arguments)}
        written = [
            re.sub(r"[A-Za-z_][\w.]*", lambda m: cells.get(m[0], m[0]), ratio.written("LN")) for ratio in self._ratios
        ]
        return f"=1+EXP({self._polynomial(lambda i, n: f'({written[i]})^{n}' if n > 1 else written[i], '*')})".replace(
            " ", ""
        )

    @property
    def arguments(self) -> list[str]:
        return list(dict.fromkeys(name for ratio in self._ratios for name in ratio.names))

    @property
    def finding(self) -> str:
        ranges = ", ".join(f"{name} from {low:.4g} to {high:.4g}" for name, (low, high) in self.ranges.items())
        return (
            f"A fit of {len(self._terms)} terms for {self.load} is within {small_percent(self.worst_error)} on the "
            f"{self.held_out_points} points that it was not fitted to (typically "
            f"{small_percent(self.typical_error)}), and "
            f"within {small_percent(self.worst_fitted_error)} on the other {self.fitted_points}. Its range: {ranges}."
        )

    def to_dict(self) -> dict[str, Any]:
        names = [name for name in self.__dataclass_fields__ if not name.startswith("_")]
        return {name: getattr(self, name) for name in (*names, "arguments", "mathematics", "python", "spreadsheet")}

    def _polynomial(self, power: Any, times: str) -> str:
        terms = [
            times.join([f"{c:.6g}", *(power(i, n) for i, n in enumerate(powers) if n)]) for c, powers in self._terms
        ]
        return " + ".join(terms).replace("+ -", "- ")


def fit(folder: str | PathLike[str], *, target: float | str = 0.005) -> list[Fit]:
    """A closed form for each load of a sweep, with the fewest terms that reach the target error, up to 24."""
    store = SweepStore.open(Path(folder))
    parts: dict[str, list[tuple[dict[str, Any], dict[str, Any]]]] = {}
    step = 1 + store.points // (3 * MOST_POINTS)
    for number, record in enumerate(store.records()):
        # Scrambled, so that thinning a grid does not line up with its axes.
        if record["status"] == "ok" and record["kt_gross"] and (number * 2654435761 >> 8) % step == 0:
            parts.setdefault(record["load"], []).append((_without_loads(store.shape, record["inputs"]), record))
    if not parts:
        raise InputError(f"The sweep in {folder} has no solved Kt to fit: run it first, with one load at a time.")
    fits = []
    for load, rows in parts.items():
        basis = "gross" if rows[0][1]["kt_net"] is None else "net"
        kt = np.array([record[f"kt_{basis}"] for _, record in rows])
        fits.append(
            fit_parts(
                shape_kind(store.shape), load, basis, [inputs for inputs, _ in rows], kt, to_fraction("target", target)
            )
        )
    return fits


def _without_loads(shape: str, inputs: dict[str, Any]) -> dict[str, Any]:
    """Kt depends on neither a real load's size nor the thickness that carries it."""
    kind = shape_kind(shape)
    optional = ["thickness"] * (getattr(declared_inputs(kind).get("thickness"), "required", False) is False)
    return {name: value for name, value in inputs.items() if name not in (*load_inputs(kind), *optional)}


def fit_parts(kind: type[Shape], load: str, basis: str, parts: list[dict[str, Any]], kt: Floats, target: float) -> Fit:
    unique = {repr(inputs): row for row, inputs in enumerate(parts)}
    parts, kt = [parts[row] for row in unique.values()], kt[list(unique.values())]
    if len(parts) < LEAST_POINTS:
        raise InputError(f"A fit needs {LEAST_POINTS} solved parts, and there are {len(parts)} in {load}: sweep more.")
    if kt.min() <= 1:
        raise InputError(
            f"The fit's form needs Kt above 1, and one part has {kt.min():.4g}: leave it out of the sweep."
        )
    ratios, bounds, columns, fixed = ratios_for(kind, parts)
    variables = np.array([ratio.variable(columns) for ratio in ratios]).T

    # Every fifth point is held out, but none that alone marks an end of the range.
    ends = np.r_[variables.argmin(axis=0), variables.argmax(axis=0)]
    held = np.random.default_rng(0).permutation(np.setdiff1d(np.arange(len(kt)), ends))[: len(kt) // 5]
    used = np.setdiff1d(np.arange(len(kt)), held)
    powers = _candidates(variables[used])
    design = (variables[:, None] ** powers).prod(axis=-1)
    chosen, coefficients = select_terms(design[used], np.log(kt[used] - 1), 1 - 1 / kt[used], target, MOST_TERMS)
    coefficients = np.array([float(f"{c:.6g}") for c in coefficients])
    errors = np.abs((1 + np.exp(design[:, chosen] @ coefficients)) / kt - 1)
    terms = sorted(
        zip(coefficients.tolist(), map(tuple, powers[chosen].tolist()), strict=True),
        key=lambda t: (sum(t[1]), t[1][::-1]),
    )
    ranges = {ratio.text: (float(ratio.value(columns).min()), float(ratio.value(columns).max())) for ratio in bounds}
    held_out = float(errors[held].max()), float(np.median(errors[held]))
    return Fit(
        load,
        basis,
        ranges,
        fixed,
        *held_out,
        float(errors[used].max()),
        len(used),
        len(held),
        tuple(ratios),
        tuple(terms),
        {name: meaning.unit for name, meaning in declared_inputs(kind).items()},
    )


def _candidates(variables: Floats) -> Ints:
    """A variable with few levels gets few powers, or the fit would swing between them."""
    degree = {1: 7, 2: 6, 3: 5}.get(variables.shape[1], 3)
    levels = [len(np.unique(column.round(9))) for column in variables.T]
    highest = [min(degree, count - 1 if count <= 3 else count - 2) for count in levels]
    return np.array([powers for powers in product(*(range(n + 1) for n in highest)) if sum(powers) <= degree])
