"""Fit each family's solved parts, and measure the fit on others."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from verify.common.arrays import Floats
from verify.formulas.families import FAMILIES, calculate
from verify.formulas.kt_fit import Terms, polynomial
from verify.shapes.base import part_of
from verify.studies.atlas.points import DATA, Solved, solved
from verify.studies.atlas.sheets import SHEETS
from verify.studies.fits.terms import select_terms

_DEGREE = {1: 6, 2: 10, 3: 9, 4: 3}  # by the number of variables
_MOST_TERMS = 90
_FEWEST = 8  # points for a branch
_COST = 3e-4  # the error that a term must save to be worth having
_AIM = 0.4  # of the target, for the error at each point that is left out in turn


def parts_of(name: str, load: str, held_out: bool) -> list[Solved]:
    """The solved parts inside a family's range."""
    family = FAMILIES[name]
    charts = [key for key, sheet in SHEETS.items() if sheet.family == name]
    batches = [f"{name}-held-out"] if held_out else [*charts, f"{name}-fitted"]
    found = (each for key in batches if (DATA / f"{key}.csv").exists() for each in solved(key, family.shape, load))
    return [each for each in found if family.covers(part_of(each.shape).formula_inputs)]


def _columns(name: str, load: str, held_out: bool) -> tuple[Floats, Floats]:
    """The variables (part, variable), and Kt over its scale."""
    family, parts = FAMILIES[name], parts_of(name, load, held_out)
    inputs = {key: np.array([part_of(each.shape).formula_inputs[key] for each in parts]) for key in family.arguments}
    kt = np.array([each.kt[family.basis] for each in parts], dtype=float)
    return np.transpose([calculate(text, inputs) for text in family.variables]), kt / calculate(
        family.form(load)[0], inputs
    )


def fitted(name: str, load: str) -> dict[str, Any]:
    family, (variables, kt) = FAMILIES[name], _columns(name, load, False)
    base, (others, truth) = family.form(load)[1], _columns(name, load, True)

    def branch(rows: Any) -> Terms:
        return _terms(variables[rows], kt[rows], base, _AIM * family.target, load in family.two_peaks)

    def worst(branches: list[Terms], at: Floats = variables, wanted: Floats = kt) -> float:
        values = np.max([polynomial(terms, at.T) for terms in branches], axis=0)
        return float(np.ceil(1e4 * np.abs((base + np.exp(values)) / wanted - 1).max()) / 1e4)

    found = [branch(slice(None))]
    if load in family.two_peaks:
        found = min([found, *_pairs(variables, branch)], key=lambda each: worst(each) + _COST * sum(map(len, each)))
    return {
        "error": worst(found, others, truth),
        "held_out_points": len(truth),
        "fitted_error": worst(found),
        "fitted_points": len(kt),
        "branches": found,
    }


def _terms(variables: Floats, kt: Floats, base: float, aim: float, stiff: bool) -> Terms:
    """A branch must stay below the other where it has no points, so it is kept stiff."""
    count, rise = variables.shape[1], np.maximum(kt - base, 1e-4)
    degree = (3 if count == 2 else 2) if stiff else _DEGREE[count]
    powers = np.array(
        sorted((each for each in product(range(degree + 1), repeat=count) if sum(each) <= degree), key=sum)
    )
    design = (variables[:, None] ** powers).prod(axis=-1)
    chosen, coefficients = select_terms(design, np.log(rise), rise / kt, aim, _MOST_TERMS)
    return sorted([*each, float(f"{c:.7g}")] for each, c in zip(powers[chosen].tolist(), coefficients, strict=True))


def _pairs(variables: Floats, branch: Callable[[Any], Terms]) -> Iterator[list[Terms]]:
    """From each of many first guesses, fit a branch to each side, and let each point go to the higher branch."""
    for direction, share in product(np.random.default_rng(0).normal(size=(40, variables.shape[1])), (0.3, 0.45)):
        along = variables / variables.std(axis=0) @ direction
        side = along < np.quantile(along, share)
        for _ in range(5):
            if min(side.sum(), (~side).sum()) < _FEWEST:
                break
            yield (pair := [branch(side), branch(~side)])
            side = polynomial(pair[0], variables.T) > polynomial(pair[1], variables.T)


def all_fits() -> Iterator[tuple[str, dict[str, Any]]]:
    for name, family in FAMILIES.items():
        for load in family.loads:
            yield f"{name} {load}", fitted(name, load)
