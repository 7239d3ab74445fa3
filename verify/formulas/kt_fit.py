"""`kt-fit`: closed forms fitted to converged solutions. `make atlas` writes their terms, and measures their errors."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from inspect import Parameter, Signature
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from verify.common.errors import InputError
from verify.formulas.families import FAMILIES, Family, calculate
from verify.formulas.formula import Formula, formula

NAME = "kt-fit"
FILE = Path(__file__).with_name("kt-fit.json")
Terms = list[list[float]]  # each variable's power, and then the coefficient
_NUDGE = 1e-4
_LONGEST_REACH = 30.0  # of the exponent, far outside the range


def polynomial(terms: Terms, variables: Sequence[Any] | Any) -> Any:
    table, stacked = np.array(terms), np.stack(np.broadcast_arrays(*variables), axis=-1)
    return (stacked[..., None, :] ** table[:, :-1].astype(int)).prod(axis=-1) @ table[:, -1]


@cache
def stored() -> dict[str, dict[str, Any]]:
    """By family and load."""
    return json.loads(FILE.read_text(encoding="utf-8"))


def largest_error(name: str, *keys: str) -> float:
    """Of a family under all its loads; without `keys`, on the parts that were held out and those that were not."""
    fits = [stored()[f"{name} {load}"] for load in FAMILIES[name].loads]
    return float(max(fit[key] for fit in fits for key in keys or ("error", "fitted_error")))


@dataclass(frozen=True)
class _Fit:
    name: str
    family: Family

    def kt(self, load: str, **inputs: Any) -> Any:
        """Outside the range a polynomial runs wild, so the exponent goes straight on from the nearest part inside."""
        family, inputs = self.family, self._completed(inputs)
        ratios = [np.clip(calculate(each.text, inputs), each.low, each.high) for each in family.ratios]
        here, edge = ([calculate(text, at) for text in family.variables] for at in (inputs, family.part(*ratios)))
        here = [np.where(np.isfinite(x), x, y) for x, y in zip(here, edge, strict=True)]
        before = [y - _NUDGE * (x - y) for x, y in zip(here, edge, strict=True)]
        exponents = [
            (at_edge := polynomial(terms, edge)) + (at_edge - polynomial(terms, before)) / _NUDGE
            for terms in stored()[f"{self.name} {load}"]["branches"]
        ]
        scale, base = family.form(load)
        return calculate(scale, inputs) * (base + np.exp(np.minimum(np.max(exponents, axis=0), _LONGEST_REACH)))

    def covers(self, load: str, **inputs: Any) -> Any:
        inputs = self._completed(inputs)
        # A body of revolution in torsion does not feel ν either.
        any_poisson = self.family.any_poisson or (load == "torsion" and self.family.target < 0.02)
        return self.family.covers(inputs) & (any_poisson | np.isclose(inputs.get("poisson", 0.3), 0.3))

    def _completed(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        inputs = {"angle": np.zeros(()), "offset": np.zeros(()), **inputs}
        with np.errstate(all="ignore"):
            ratios = [calculate(each.text, inputs) for each in self.family.ratios]
        for each, value in zip(self.family.ratios, ratios, strict=True):
            if not np.all(np.isfinite(value) & (value >= (each.origin or 0))):
                raise InputError(f"These dimensions make no part: check {each.text}.")
        return inputs

    def spreadsheet(self, load: str) -> str:
        """For the inputs in the cells A2, B2 and so on."""
        cells = {name: f"{chr(ord('A') + n)}2" for n, name in enumerate(self.family.arguments)}

        def written(text: str) -> str:
            return re.sub(r"[a-z_]+", lambda word: cells.get(word[0], word[0].upper()), text).replace("**", "^")

        variables, (scale, base) = list(map(written, self.family.variables)), self.family.form(load)
        branches = [_nested(terms, variables) for terms in stored()[f"{self.name} {load}"]["branches"]]
        rise = f"EXP({branches[0] if len(branches) == 1 else 'MAX(' + ','.join(branches) + ')'})"
        line = f"1+{rise}" if scale == "1" else f"{written(scale)}*({'1+' * bool(base)}{rise})"
        return "=" + line.replace(" ", "").replace("+-", "-")

    @cached_property
    def formula(self) -> Formula:
        family = self.family
        names = [
            Parameter(name, Parameter.KEYWORD_ONLY, default=0.0 if name in ("angle", "offset") else Parameter.empty)
            for name in ("load", *family.arguments)
        ]

        def kt(**inputs: Any) -> Any:
            return self.kt(**inputs)

        def covers(**inputs: Any) -> Any:
            return self.covers(**inputs)

        # A formula learns its inputs from its functions' signatures.
        vars(kt)["__signature__"] = Signature(names)
        vars(covers)["__signature__"] = Signature([*names, Parameter("poisson", Parameter.KEYWORD_ONLY, default=0.3)])
        spans = [f"{each.symbol} from {each.low:g} to {each.high:g}" for each in family.ratios + family.limits]
        held_out = stored()[f"{self.name} {family.loads[0]}"]["held_out_points"]
        return formula(
            kt,
            covers,
            spreadsheet=self.spreadsheet,
            name=NAME,
            source=(
                f"fitted to kt-verify's solutions; within {largest_error(self.name, 'error'):.2%} on {held_out} other "
                f"parts, and {largest_error(self.name, 'fitted_error'):.2%} on those"
            ),
            basis=family.basis,
            range=f"{family.what}, with {', '.join(spans)}" + ", and ν = 0.3" * (not family.any_poisson),
            loads=family.loads,
            cells=tuple(family.arguments),
        )


def _nested(terms: Terms, variables: Sequence[str]) -> str:
    """By Horner's rule, which keeps the line short."""
    if not variables:
        return f"{terms[0][0]:.7G}"
    text, above = "", 0
    for power, group in groupby(sorted(terms, reverse=True), key=lambda term: int(term[0])):
        inner = _nested([term[1:] for term in group], variables[1:])
        text, above = f"{inner}+{_times(variables[0], above - power, text)}" if text else inner, power
    return _times(variables[0], above, text)


def _times(variable: str, power: int, text: str) -> str:
    return f"{variable if power == 1 else f'({variable})^{power}'}*({text})" if power else text


def fit_of(name: str) -> Formula:
    return _FITS[name].formula


_FITS = {name: _Fit(name, family) for name, family in FAMILIES.items()}
