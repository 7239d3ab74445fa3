"""The dimensionless ratios in which a set of parts differs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from verify.common.errors import InputError
from verify.model.inputs import Number, declared_inputs
from verify.reading.expression import Expression
from verify.shapes import Shape
from verify.shapes.base import part_kind


@dataclass(frozen=True)
class Ratio:
    text: str
    logarithmic: bool = False

    @property
    def names(self) -> list[str]:
        return re.findall(r"[A-Za-z_]\w*", self.text)

    def value(self, inputs: Mapping[str, Any]) -> Any:
        for name in self.names:
            if name not in inputs:
                raise InputError(f"The fit needs {name}.")
        expression = Expression(self.text, self.names)
        each = np.vectorize(lambda *values: expression(dict(zip(self.names, values, strict=True))), otypes=[float])
        return each(*(inputs[name] for name in self.names))

    def variable(self, inputs: Mapping[str, Any]) -> Any:
        return np.log(self.value(inputs)) if self.logarithmic else self.value(inputs)

    def written(self, logarithm: str) -> str:
        return f"{logarithm}({self.text})" if self.logarithmic else f"({self.text})"


def ratios_for(
    kind: type[Shape], parts: list[dict[str, Any]]
) -> tuple[list[Ratio], list[Ratio], dict[str, Any], dict[str, Any]]:
    """The ratios to fit in, those that bound the parts, the inputs as columns, and the inputs that never change."""
    parts = [{**inputs, **(inputs.get("set") or {}), "set": None} for inputs in parts]
    fixed = {name: value for name, value in parts[0].items() if all(inputs.get(name) == value for inputs in parts)}
    columns = {}
    for name in parts[0]:
        if all(type(inputs.get(name)) in (float, int) for inputs in parts):
            columns[name] = np.array([inputs[name] for inputs in parts], dtype=float)
        elif name not in fixed:
            raise InputError(
                f"The parts differ in {name}, which is not a number in all of them: sweep each kind by itself."
            )

    declared = declared_inputs(kind)
    lengths = [name for name in columns if isinstance(declared.get(name), Number) and declared[name].unit == "mm"]
    plain = {name: f"{name} / {lengths[0]}" if name in lengths[1:] else name for name in columns}
    if len(lengths) > 1:
        del plain[lengths[0]]
    # Other lengths are taken over the shape's first.
    natural = {
        name: text for name, text in part_kind(kind).ratios.items() if set(Ratio(text or "").names) <= columns.keys()
    }
    texts = {name: natural.get(name, "angle / 180" if name == "angle" else text) for name, text in plain.items()}

    def varies(text: str | None) -> bool:
        return text is not None and np.ptp(values := Ratio(text).value(columns)) > 1e-9 * np.abs(values).max()

    ratios: list[Ratio] = []
    for name, text in texts.items():
        if text is not None and varies(text):
            ratio = Ratio(text, name not in ("angle", "poisson", "bore") and bool(Ratio(text).value(columns).min() > 0))
            variables = np.array([each.variable(columns) for each in (*ratios, ratio)])
            # One swept dimension may move two ratios, and then one of them is enough.
            ranks = np.argsort(np.argsort(variables.round(9), axis=1, kind="stable"), axis=1)
            tied = len(np.unique(variables[-1].round(9))) == len(parts) and any(
                abs(np.corrcoef(ranks[-1], other)[0, 1]) > 1 - 1e-12 for other in ranks[:-1]
            )
            ratios += [ratio] * (not tied)
    if not ratios:
        raise InputError(
            "The parts are all alike but for their scale, so they have one Kt: sweep a ratio of dimensions."
        )
    own = [text for name, text in plain.items() if natural.get(name, "") is not None]
    bounds = [
        Ratio(text)
        for text in dict.fromkeys([*(ratio.text for ratio in ratios), *filter(varies, own)])
        if text != "angle / 180"
    ]
    return ratios, bounds, columns, {name: value for name, value in fixed.items() if value is not None}
