"""A sweep's records as sweep.csv, as columns of numbers, and as audits."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from verify.common.errors import InputError, shown, unknown
from verify.common.files import write_csv
from verify.common.unit_systems import UnitSystem
from verify.common.units import MOMENT
from verify.model.inputs import Number, declared_inputs
from verify.reading.expression import Expression
from verify.shapes import shape_kind
from verify.shapes.base import load_inputs, part_kind
from verify.studies.audit import Audit, audit
from verify.studies.sweeps.plan import Plan
from verify.studies.sweeps.store import NOT_SOLVED, SweepStore

Own = Callable[[Mapping[str, Any]], float]
STRESSES = ("peak_stress", "peak_tension", "peak_compression", "peak_von_mises", "yield_margin")
_MOST_FAILURES_LISTED = 20


def own_formula(formula: Any, plan: Plan) -> Own | None:
    """The user's formula as a function of a row, checked before anything is solved."""
    names = [name for name, meaning in declared_inputs(plan.kind).items() if isinstance(meaning, Number)]
    names += [name.removeprefix("set.") for name in plan.axes if name.startswith("set.")]
    if formula is None or isinstance(formula, str):
        return None if formula is None else Expression(formula, names)
    if not callable(formula):
        raise InputError(f"formula = {shown(formula)} is neither arithmetic nor a function.")
    parameters = inspect.signature(formula).parameters
    known = [*dict.fromkeys([*names, *declared_inputs(plan.kind)]), "load"]
    for name, parameter in parameters.items():
        if name not in known and parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD:
            raise unknown("argument of the formula", name, known)
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())

    def call(row: Mapping[str, Any]) -> float:
        try:
            return float(
                formula(**{name: row[name] for name in known if name in row and (takes_all or name in parameters)})
            )
        except (ArithmeticError, ValueError):
            return math.nan

    return call


class SweepTable:
    def __init__(self, store: SweepStore, plan: Plan, custom: Own | None, basis: str, units: UnitSystem) -> None:
        self.store, self._custom, self.kind = store, custom, shape_kind(store.shape)
        self.units, self.real_loads = units, bool(plan.real_loads) or "apply" in plan.names
        declared = declared_inputs(self.kind) | {
            name: meaning for name, meaning in load_inputs(self.kind).items() if name in plan.names
        }
        self._units = {name: meaning.unit for name, meaning in declared.items()} | {"peak_stress": "MPa"}
        inputs = dict.fromkeys(
            name
            for name, meaning in declared.items()
            if name not in ("set", "profile")
            and (name in plan.names or not (meaning.later or (name == "thickness" and not meaning.required)))
        )
        self.bases: dict[str, str] = {}  # of each formula
        more, only_some = dict[str, None](), (*part_kind(self.kind).later_numbers, "highest_elsewhere")
        for record in store.records():
            more |= {name: None for name in only_some if record.get(name) is not None}
            inputs |= dict.fromkeys(record["inputs"].get("set") or {})
            self.bases |= {name: entry[3] for name, entry in record.get("formulas", {}).items()}
        self.bases |= {"custom": basis} if custom else {}
        self.inputs = list(inputs)
        results = [
            "kt_net",
            "kt_gross",
            "kt_von_mises",
            "error",
            "status",
            *part_kind(self.kind).numbers,
            *more,
        ]
        formulas = [f"{name}{end}" for name in self.bases for end in ("", "_deviation", "_in_range")]
        self._own = ["load", *self.inputs, *results, *formulas, "notes"]
        self._own += [*STRESSES, "hand_estimate"] if self.real_loads or "yield_strength" in plan.names else []
        self._extras = {title: f"{title} (input)" if title.lower() in self._own else title for title in plan.extras}

        self.columns = {
            name: np.full(store.points, np.nan) for name in self._own if name not in ("load", "status", "notes")
        }
        self.words: dict[str, tuple[list[str], Any]] = {}  # a column of words, as its levels and each row's
        self._not_solved = 0
        self.solved, self.failures, self.audits = 0, list[tuple[str, ...]](), list[Audit]()

    @property
    def notes(self) -> list[str]:
        unsolved, notes = self.store.points - self.solved, []
        if unsolved:
            notes.append(
                f"{unsolved:,} of {self.store.points:,} points failed or did not converge: see the column 'status'."
            )
        if self._not_solved:
            notes.append(f"The machine failed at {self._not_solved:,} of them: run the same sweep to try those again.")
        if self._custom and (
            lacking := int((np.isfinite(self.columns["error"]) & np.isnan(self.columns["custom"])).sum())
        ):
            notes.append(
                f"Your formula has no finite value at {lacking:,} of the solved points, which its audit leaves out."
            )
        return notes

    @property
    def varied(self) -> list[str]:
        """The numeric inputs that differ between solved points."""
        solved = np.isfinite(self.columns["error"])
        return [
            name for name in self.inputs if len(np.unique(self.columns[name][solved])) > 1 and name not in self.words
        ]

    def shown(self, name: str) -> Any:
        """A column in the report's units."""
        return self.columns[name] * self._unit(name)[1]

    def label(self, name: str) -> str:
        unit = self._unit(name)[0]
        return f"{name} ({unit})" if unit in ("in", "lbf", "ksi", "N·m", "lbf·in") or name == "peak_stress" else name

    def _unit(self, name: str) -> tuple[str, float]:
        if (unit := self._units.get(name, "")) != MOMENT:
            return self.units.of(unit)
        return self.units.of("N·m")[0], self.units.of("N·m")[1] / 1000

    def write(self, path: Path) -> None:
        write_csv(path, [*self._extras.values(), *self._own], self._rows())
        for name in self.bases:
            deviation, in_range = self.columns[f"{name}_deviation"], self.columns[f"{name}_in_range"] != 0
            self.audits += audit(name, deviation, self.columns["error"], in_range, self._describer())

    def _describer(self) -> Callable[[int], str]:
        varied = self.varied

        def describe(row: int) -> str:
            words = [levels[rows[row]] for levels, rows in self.words.values() if len(levels) > 1]
            return ", ".join([*(f"{self.label(name)} {self.shown(name)[row]:.4g}" for name in varied), *words])

        return describe

    def _rows(self) -> Iterator[list[Any]]:
        for record in self.store.records():
            row, number = self._flat(record), record["number"]
            for name in self._own:
                if type(value := row.get(name)) in (float, bool) and name in self.columns:
                    self.columns[name][number] = value
                if "error" in row and name in ("load", *self.inputs) and type(value) in (str, bool):
                    levels, rows = self.words.setdefault(name, ([], np.zeros(self.store.points, dtype=np.int32)))
                    word = str(value) if isinstance(value, str) else name if value else f"not {name}"
                    levels += [word] * (word not in levels)
                    rows[number] = levels.index(word)
            self.solved += row["status"] == "ok"
            self._not_solved += row["status"].startswith(NOT_SOLVED)
            if row["status"] != "ok" and len(self.failures) < _MOST_FAILURES_LISTED:
                self.failures.append((str(number + 1), row["status"]))
            yield [*(record["extras"].get(title) for title in self._extras), *map(row.get, self._own)]

    def _flat(self, record: dict[str, Any]) -> dict[str, Any]:
        row = record["inputs"] | (record["inputs"].get("set") or {}) | record
        row |= {name: "; ".join(row[name]) for name in self.inputs if isinstance(row.get(name), list)}
        formulas = record.get("formulas", {})
        if self._custom and record.get("kt_gross") and math.isfinite(value := self._custom(row)):
            formulas["custom"] = [value, value / (record[f"kt_{self.bases['custom']}"] or record["kt_gross"]) - 1, True]
        for name, entry in formulas.items():
            row |= dict(zip((name, f"{name}_deviation", f"{name}_in_range"), entry, strict=False))
        return row
