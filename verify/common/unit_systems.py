"""Show values in inches, lbf and ksi. Every sentence gives a value's unit, so all are converted here."""

import re
from dataclasses import dataclass, replace

import numpy as np

from verify.common.charts import Chart
from verify.common.errors import place, unknown
from verify.common.tables import Table, figures, plus_minus

_INCH, _POUND = 25.4, 4.4482216152605
_US = {
    "mm": ("in", 1 / _INCH),
    "/mm": ("/in", _INCH),
    "N": ("lbf", 1 / _POUND),
    "N·m": ("lbf·in", 1000 / _POUND / _INCH),
    "MPa": ("ksi", _INCH**2 / _POUND / 1000),
}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_VALUE = re.compile(
    rf"(?<![\w.])(?:({_NUMBER})(?: ± ({_NUMBER}))? (/mm|mm|MPa|N·m|N)\b"
    rf"|\(({_NUMBER}(?:, {_NUMBER}){{1,2}})\)(?: mm\b)?)"
)


@dataclass(frozen=True)
class UnitSystem:
    us: bool = False

    @classmethod
    def named(cls, name: object) -> "UnitSystem":
        if (word := str(name or "si").strip().lower()) not in ("si", "us"):
            raise unknown("system of units", name, ("si", "us"))
        return cls(word == "us")

    def of(self, unit: str) -> tuple[str, float]:
        """What one of our units is shown as, and the factor."""
        return _US[unit] if self.us and unit in _US else (unit, 1.0)

    def text(self, text: str) -> str:
        return _VALUE.sub(_converted, text) if self.us else text

    def table(self, table: Table) -> Table:
        return table._replace(rows=[tuple(map(self.text, row)) for row in table.rows])

    def chart(self, chart: Chart) -> Chart:
        """One whose y axis ends in MPa."""
        if not self.us or not chart.y_label.endswith(("MPa", "(MPa)")):
            return chart
        name, factor = _US["MPa"]
        series = [
            replace(
                each, **{key: factor * np.array(x) for key in ("y", "spread") if (x := getattr(each, key)) is not None}
            )
            for each in chart.series
        ]
        return replace(chart, y_label=chart.y_label.replace("MPa", name), series=series)


SI = UnitSystem()


def _converted(match: re.Match[str]) -> str:
    if match[4]:
        return f"{place([float(x) / _INCH for x in match[4].split(', ')], 4)} in"
    name, factor = _US[match[3]]
    value = float(match[1]) * factor
    if match[2] and float(match[2]):
        return f"{plus_minus(value, float(match[2]) * factor)} {name}"
    printed = len(match[1].partition("e")[0].strip("-0.").replace(".", ""))
    usual = 3 if match[3] == "MPa" else 4
    return f"{figures(value, 5 if printed > 4 else usual)} {name}"
