"""A case's rows as sentences, charts and a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from verify.common.charts import Chart, Series, spaced
from verify.common.errors import InputError
from verify.common.tables import Table, figures, small_percent, to_error
from verify.formulas.catalogue import UNSAFE_BEYOND
from verify.studies.audit import audit
from verify.studies.cases.case_file import Case
from verify.studies.fits.fitting import fit_parts
from verify.studies.outcome import Comparison, Outcome

_MOST_ROWS = 45  # in a report's table; the files hold them all
_MOST_ALONE = 4
_MOST_CAVEATS = 8
_FIT_TARGET = 0.005


def summarise(case: Case, outcome: Outcome) -> Outcome:
    """Add what a study has not written for itself."""
    problems = [case.problem] * bool(case.problem) + [
        f"{_label(row)}: {row.problem}" for row in outcome.rows if row.problem
    ][:5]
    rows = [row for row in outcome.rows if not row.problem]
    if any(row.allowed is not None for row in rows):
        outcome.findings[:0] = _verdict([row for row in rows if row.allowed is not None])
        caveats = dict.fromkeys(row.caveat for row in rows if row.reads and row.caveat)
        outcome.findings += list(caveats)[:_MOST_CAVEATS]
    elif not case.study:
        outcome.findings += _bands(rows) + _audits(rows) + _unreferenced(rows)
    outcome.findings[:0] = problems
    outcome.charts += [chart for keys in case.charts for chart in _charts(keys, rows)]
    # Where each check has its sentence, a chart of numbered checks adds nothing.
    if not outcome.charts and len(rows) > len(outcome.findings) and (chart := _overview(rows)):
        outcome.charts.append(chart)
    if not outcome.tables and rows:
        outcome.tables.append(_table([row for row in rows if row.reference is not None] or rows))
    outcome.findings += _narrower_bands(case, outcome.rows)
    if case.fit and rows:
        _add_fit(case, outcome)
    return _with_symbols(outcome, case.symbols)


def _with_symbols(outcome: Outcome, symbols: Mapping[str, str]) -> Outcome:
    def written(text: str) -> str:
        return re.sub(r"\w+", lambda word: symbols.get(word[0], word[0]), text)

    charts = [
        (replace(chart, x_label=written(chart.x_label), y_label=written(chart.y_label)), text)
        for chart, text in outcome.charts
    ]
    tables = [table._replace(rows=[tuple(map(written, row)) for row in table.rows]) for table in outcome.tables]
    return replace(outcome, findings=list(map(written, outcome.findings)), charts=charts, tables=tables)


def _label(row: Comparison) -> str:
    return ", ".join(filter(None, (row.name, row.place))) or row.inputs.get("shape", "the study")


def _verdict(rows: list[Comparison]) -> list[str]:
    failed = [row for row in rows if row.status == "fail"]
    lines = [
        f"FAILED, {_label(row)}: {row.reads or row.quantity} is {row.solution_text(6)}, "
        f"not {figures(row.reference or 0, 6)} ± {figures(row.allowed or 0, 2)}."
        for row in failed[:5]
    ]
    worst = max(rows, key=lambda row: abs(row.computed - row.reference) / (row.allowed or 1e-300))  # type: ignore[operator]
    gap = abs(worst.computed - worst.reference)  # type: ignore[operator]
    if not failed and all((row.allowed or 0) < 1e-6 * abs(row.reference or 0) for row in rows):
        return [f"{len(rows)} of {len(rows)} checks pass, each to better than one part in a million."]
    unit = "°" if "angle" in worst.quantity else ""
    if worst.reference and not unit:
        off = small_percent(gap / worst.reference, worst.error or 0)
        allowed = small_percent((worst.allowed or 0) / worst.reference)
    else:
        off = to_error(gap, 0.01 * (worst.allowed or 0), 2) + unit
        allowed = figures(worst.allowed or 0, 2) + unit
    return [
        (
            f"{len(rows) - len(failed)} of {len(rows)} checks pass; the tightest is {off} off, "
            f"where {allowed} is allowed."
        ),
        *lines,
    ]


def _bands(rows: list[Comparison]) -> list[str]:
    """How many validation checks lie outside their bands. A lone check says so in its own sentence."""
    banded = [row for row in rows if row.inside_band is not None]
    outside = sum(not row.inside_band for row in banded)
    if not banded or len(rows) == 1:
        return []
    if outside:
        return [f"OUTSIDE the band: {outside:,} of {len(banded):,} checks that have one."]
    return [f"Inside the band: {len(banded):,} of {len(banded):,} checks that have one."]


def _narrower_bands(case: Case, rows: list[Comparison]) -> list[str]:
    """What was allowed to the checks that have two bands, and by which key."""
    widths: dict[str, list[float]] = {}
    for check, row in zip(case.checks, rows, strict=False):
        width = row.allowed if check.verifies else row.band
        if check.within is None or check.plus_minus is None or width is None:
            continue
        key = "plus_minus" if width == check.plus_minus else "within"
        widths.setdefault(key, []).append(width)
    if not widths:
        return []
    allowed = " and ".join(f"{_span(own)} by {key}" for key, own in widths.items())
    return [f"Where a check has both within and plus_minus, the narrower counts: here {allowed}."]


def _span(widths: list[float]) -> str:
    """Such as "±0.02", or "±0.02 to ±0.05"."""
    ends = [f"±{figures(width, 2)}" for width in (min(widths), max(widths))]
    return " to ".join(dict.fromkeys(ends))


def _audits(rows: list[Comparison]) -> list[str]:
    """The largest deviation first."""
    findings = []
    for name, quantity in dict.fromkeys((row.name, row.quantity) for row in rows):
        group = [row for row in rows if (row.name, row.quantity) == (name, quantity) and row.reference is not None]
        if len(group) == 1 or not quantity.startswith("kt"):
            findings += [
                (abs(row.deviation or 0), _single(row, row.name if len(group) == 1 and name else _label(row)))
                for row in group
            ]
        elif group:
            outside = [row for row in group if row.inside_band is False]
            outside.sort(key=lambda row: -abs(row.deviation or 0))
            findings += [(abs(row.deviation or 0), _single(row, _label(row))) for row in outside[:_MOST_ALONE]]
            deviation, error, in_range = (
                np.array([getattr(row, key) for row in group], dtype=float)
                for key in ("deviation", "error", "in_range")
            )
            audits = audit(
                name or "The reference", deviation, error, in_range != 0, [row.place for row in group].__getitem__
            )
            findings += [
                (abs(each.worst), f"{each.finding(ranged=group[0].in_range is not None)} {group[0].caveat}".strip())
                for each in audits
            ]
    return [text for _, text in sorted(findings, key=lambda finding: -finding[0])]


def _unreferenced(rows: list[Comparison]) -> list[str]:
    """A few values with nothing to be held against; many are a chart's curve."""
    alone = [row for row in rows if row.reference is None]
    lines = [f"{_label(row)}: our {row.reads or spaced(row.quantity)} is {row.solution_text(3)}." for row in alone]
    return lines if len(lines) <= _MOST_ALONE else []


def _single(row: Comparison, label: str) -> str:
    unit = "°" if "angle" in row.quantity else ""
    remarks = [row.deviation_text] if row.deviation_text else []
    if row.quantity.startswith("kt") and (row.deviation or 0) < -max(row.error or 0, UNSAFE_BEYOND):
        remarks.append("on the unsafe side")
    theirs = f"{figures(row.reference or 0)}{unit}"
    ours = f"{row.reads or spaced(row.quantity)} of {row.solution_text()}{unit}"
    sentence = f"{label}: {theirs} against our {ours}"
    if remarks:
        sentence += f" ({', '.join(remarks)})"
    if row.inside_band is not None:
        sentence += f", {_standing(row)}"
    return f"{sentence}. {row.caveat}".strip()


def _standing(row: Comparison) -> str:
    """Where a validation check lies, and how wide its band is."""
    band, ours = row.band or 0, abs(row.computed or 0)
    width = f"{figures(100 * band / ours, 2)}%" if band < ours else figures(band, 2)
    return f"{'inside' if row.inside_band else 'OUTSIDE'} its band of ±{width}"


def _charts(keys: Mapping[str, str], rows: list[Comparison]) -> Iterator[tuple[Chart, str]]:
    x, y, by, log = keys["x"], keys.get("y"), keys.get("by"), keys.get("log", "")
    rows = [
        row
        for row in rows
        if x in row.where and (y or x) in row.where and row.quantity == keys.get("quantity", row.quantity)
    ]
    groups: dict[Any, list[Comparison]] = {}
    for row in rows:
        groups.setdefault(row.name if by == "name" else row.where.get(by or ""), []).append(row)
    names = {
        level: "" if level is None else level if isinstance(level, str) else f"{by} {level:.4g}" for level in groups
    }
    if y:
        for level, group in groups.items():
            group = [row for row in group if row.deviation is not None]
            series = [
                Series(
                    "deviation from the solution (%)",
                    _column(group, x),
                    _column(group, y),
                    "map",
                    spread=[100 * (row.deviation or 0) for row in group],
                )
            ]
            outside = [row for row in group if row.in_range is False]
            series += [Series("out of range", _column(outside, x), _column(outside, y), "crossed")] * bool(outside)
            title = ", ".join(filter(None, (keys.get("title"), names[level])))
            yield from [(Chart(title, x, y, series, log), "Red is below the solution, and blue is above it.")] * bool(
                group
            )
        return
    series = []
    for colour, (level, group) in enumerate(groups.items()):
        group.sort(key=lambda row: row.where[x])
        curve = [row for row in group if row.reference is None] or group
        series.append(
            Series(names[level] or "solution", _column(curve, x), [row.computed for row in curve], "line", colour)
        )
        for number, name in enumerate(dict.fromkeys(row.name for row in group if row.reference is not None)):
            points = [row for row in group if row.name == name and row.reference is not None]
            own = len(groups) == 1
            series.append(
                Series(
                    (name or "reference") * own,
                    _column(points, x),
                    [row.reference for row in points],
                    "open",
                    number + 1 if own else colour,
                )
            )
    if rows:
        yield (
            Chart(keys.get("title", ""), x, rows[0].reads or rows[0].quantity, series, log),
            "Lines are the solution; markers are the values that it is held against.",
        )


def _column(rows: Sequence[Comparison], name: str) -> list[Any]:
    return [row.where[name] for row in rows]


def _overview(rows: list[Comparison]) -> tuple[Chart, str] | None:
    rows = [row for row in rows if row.deviation is not None]
    numbers, series = list(range(1, len(rows) + 1)), []
    for quantity in dict.fromkeys(row.quantity for row in rows):
        mine = [n for n in numbers if rows[n - 1].quantity == quantity]
        series.append(Series(quantity, mine, [100 * (rows[n - 1].deviation or 0) for n in mine], "points"))
    subject = (
        "the solution from the reference"
        if rows and rows[0].judged == "computed"
        else "the reference from the solution"
    )
    return (Chart("Deviations", "check", "%", series), f"The deviation of {subject}.") if len(rows) > 2 else None


def _table(rows: list[Comparison]) -> Table:
    title = "Checks"
    if len(rows) > _MOST_ROWS:
        title = f"The 12 largest deviations of {len(rows)} checks; results.csv has them all"
        rows = sorted(
            rows, key=lambda row: (row.status != "fail", row.inside_band is not False, -abs(row.deviation or 0))
        )[:12]
    cells: list[tuple[str, ...]] = [
        (
            _label(row),
            row.reads or row.quantity,
            row.solution_text(6),
            "" if row.reference is None else figures(row.reference, 6),
            row.deviation_text,
            _remark(row),
        )
        for row in rows
    ]
    return Table(title, ("check", "quantity", "solution", "reference", "deviation", ""), cells)


def _remark(row: Comparison) -> str:
    if row.status != "finding":
        return row.status.replace("fail", "FAIL")
    remarks = [] if row.inside_band is None else [_standing(row)]
    if row.in_range is False:
        remarks.append("out of range")
    return "; ".join(remarks)


def _add_fit(case: Case, outcome: Outcome) -> None:
    first = case.checks[0]
    pairs = [(check, row) for check, row in zip(case.checks, outcome.rows, strict=True) if not row.problem]
    pairs = [
        (c, row)
        for c, row in pairs
        if (type(c.part.shape), c.part.load, c.quantity) == (type(first.part.shape), first.part.load, first.quantity)
    ]
    parts, kt = [check.part.shape.inputs for check, _ in pairs], np.array([row.computed for _, row in pairs])
    try:
        fit = fit_parts(
            type(first.part.shape), first.part.load, first.quantity.removeprefix("kt_"), parts, kt, _FIT_TARGET
        )
    except InputError as problem:
        outcome.findings.append(str(problem))
        return
    outcome.findings.insert(1, fit.finding)
    outcome.tables.append(Table("The fit", (), [(fit.mathematics,)]))
