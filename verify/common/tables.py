"""Tables and numbers as text, the same for the terminal, a notebook and a report."""

import math
from html import escape
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def with_error(kt: float, error: float) -> str:
    return plus_minus(kt, abs(kt) * error)


def percent(fraction: float) -> str:
    """A signed deviation, to two digits or to a tenth of a percent, whichever is finer."""
    decimals = min(5, max(1, 1 - math.floor(math.log10(abs(100 * fraction) or 1))))
    return f"{100 * fraction:+.{decimals}f}%"


def small_percent(fraction: float) -> str:
    return percent(fraction)[1:]


def table_html(table: Table) -> str:
    def row(tag: str, cells: tuple[str, ...]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    caption = f'<caption style="text-align:left">{escape(table.title)}</caption>' if table.title else ""
    head = f"<thead>{row('th', table.header)}</thead>" if table.header else ""
    return f"<table>{caption}{head}<tbody>{''.join(row('td', cells) for cells in table.rows)}</tbody></table>"


def plus_minus(value: float, error: float) -> str:
    """The value to the digits that its absolute error supports, and that error rounded up to two digits."""
    decimals = max(0, 1 - math.floor(math.log10(error))) if error > 0 else 3
    return f"{value:.{decimals}f} ± {math.ceil(error * 10**decimals) / 10**decimals:.{decimals}f}"


def rounded(stress: float) -> str:
    return f"{stress:.1f}" if abs(stress) >= 10 else f"{stress:.3g}"


def supported(value: float, error: float) -> float:
    """Rounded to the place of the first digit of its relative error, or to seven digits."""
    digits = min(7, max(3, 1 - math.floor(math.log10(error or 1e-7))))
    return float(f"{value:.{digits}g}")
