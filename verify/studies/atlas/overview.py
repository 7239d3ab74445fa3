"""Every formula in one chart, and the findings that matter most."""

import math
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from verify.formulas.families import FAMILIES
from verify.formulas.kt_fit import NAME, largest_error
from verify.studies.atlas.audits import Verdict, author, page_name, page_title
from verify.studies.atlas.pages import FOLDER
from verify.studies.atlas.sheets import SHEETS
from verify.views.charts import STYLE, as_bytes

_REACH = 40  # per cent, to each side
_UNSAFE, _SAFE, _OURS, _INK = "#c0392b", "#2c74b3", "#009e73", "#1c2330"
_FINDINGS = ((4, "usual"), (6, "span"))  # up to how many, by which span


class _Row(NamedTuple):
    label: str
    address: str
    span: Sequence[float] = ()  # a heading has none
    usual: Sequence[float] = ()


def address(name: str, load: str) -> str:
    return f"{FOLDER}/{page_name(name, load)}.html"


def _blocks(verdicts: Sequence[Verdict]) -> list[list[_Row]]:
    blocks = []
    for name, group in groupby(verdicts, key=lambda each: each.sheet):
        sheet, first = SHEETS[name], address(name, SHEETS[name].loads[0])
        rows = [
            _Row(
                f"{author(each.formula)}, {each.load.replace('-', ' ')}",
                address(name, each.load),
                each.span,
                each.usual,
            )
            for each in sorted(group, key=lambda each: each.formula)
            if each.formula != NAME
        ]
        if sheet.family:
            error = largest_error(sheet.family)
            rows.append(_Row(NAME, first, (-error, error)))
        blocks.append([_Row(sheet.title, first), *rows])
    return blocks


def overview_chart(verdicts: Sequence[Verdict], kind: str) -> bytes:
    blocks, columns = _blocks(verdicts), list[list[_Row]]([[], [], []])
    each = sum(map(len, blocks)) / len(columns)
    for block in blocks:
        columns[min(int((sum(map(len, columns)) + len(block) / 2) / each), len(columns) - 1)] += block
    with matplotlib.rc_context(STYLE):
        figure, height = Figure(figsize=(12, 6.3)), max(map(len, columns))
        for number, rows in enumerate(columns):
            _draw(figure.add_axes((0.328 * number + 0.167, 0.085, 0.157, 0.875)), rows, height)
        key = (
            "A bar runs from a formula's lowest to its highest deviation from the converged Kt, inside its range. "
            "The thick part is for usual proportions. "
            "kt-fit is our own closed form."
        )
        figure.text(0.005, 0.005, key, fontsize=8, color="#5a6070")
        return as_bytes(figure, kind)


def _draw(axes: Any, rows: Sequence[_Row], height: int) -> None:
    axes.set(xlim=(-_REACH, _REACH), ylim=(height - 0.5, -0.5), yticks=[], xticks=range(-_REACH, _REACH + 1, 20))
    axes.set_xticklabels(
        [f"{tick:+d}%".replace("-", "−") if tick else "0" for tick in range(-_REACH, _REACH + 1, 20)], fontsize=7.5
    )
    axes.spines["left"].set_visible(False)
    axes.axvspan(-_REACH, 0, color="#fdf1e8", linewidth=0)
    axes.axvline(0, color=_INK, linewidth=0.6)
    axes.text(-1, -1, "over 1% low: UNSAFE", ha="right", color=_UNSAFE, fontsize=8.5, weight="bold")
    axes.text(_REACH / 2, -1, "high: safe", ha="center", color=_SAFE, fontsize=8.5)
    for y, (label, url, span, usual) in enumerate(rows):
        style = {"fontsize": 8, "color": _INK} if span else {"fontsize": 8.5, "weight": "bold", "color": _INK}
        axes.text(-3.05 * _REACH + 4 * bool(span), y, label, va="center", url=url, **style)
        for ends, width in ((span, 0.8 if label == NAME else 0.25), (usual, 0.75)):
            for sign, colour in ((-1, _UNSAFE), (1, _SAFE)) if ends else ():
                low, high = sorted(sign * min(max(sign * 100 * end, 0), _REACH) for end in ends)
                axes.barh(y, high - low, width, low, color=_OURS if label == NAME else colour, linewidth=0, url=url)
        largest = 100 * max(map(abs, span), default=0)
        for sign, end in zip((-1, 1), span, strict=False):
            if (size := sign * 100 * end) >= 2 or (largest < 2 and sign > 0):
                past, size = size > 0.8 * _REACH, max(size, 0)
                text = f"±{max(largest, 0.1):.1f}" if largest < 2 else f"{100 * end:+.0f}".replace("-", "−")
                box = {"facecolor": "white", "edgecolor": "none", "pad": 0.3} if past else None
                align = "left" if (sign > 0) != past else "right"
                axes.text(sign * (_REACH if past else size + 1), y, text, fontsize=7, va="center", ha=align, bbox=box)


def findings(verdicts: Sequence[Verdict]) -> list[str]:
    """The most unsafe formulas among usual proportions, and then those of all; one for each kind of part."""
    handbooks, chosen = [each for each in verdicts if each.formula != NAME and each.usual], dict[str, Verdict]()
    for count, span in _FINDINGS:
        for each in sorted(handbooks, key=attrgetter(span)):
            if len(chosen) < count:
                chosen.setdefault(each.sheet, each)
    flat, solid = (
        math.ceil(1e3 * max(largest_error(name) for name, family in FAMILIES.items() if family.target == target)) / 1e3
        for target in sorted({family.target for family in FAMILIES.values()})
    )
    return [
        *(f"{page_title(each.sheet, each.load)}: {each.finding}" for each in chosen.values()),
        f"Our own closed forms, named kt-fit, are within {flat:.1%} for flat and round parts and {solid:.1%} for "
        "solids, also on parts that they were not fitted to. Each page has its fit, as a line for a spreadsheet.",
    ]
