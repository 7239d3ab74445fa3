"""A result in words and tables, the same for the terminal, a notebook and a report."""

import math
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from verify.common.errors import place
from verify.formulas.catalogue import Estimate
from verify.model.inputs import Number
from verify.shapes import Custom, Shape

if TYPE_CHECKING:
    from verify.result import Result


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def heading(shape: Shape, load: str) -> str:
    return "lug loaded by its pin" if load == "pin" else f"{shape.name} in {load}"


def dimensions(shape: Shape) -> str:
    """The inputs that are not absent or zero, with their units."""
    words = []
    for name, meaning in shape._declared().items():
        value = getattr(shape, name)
        if isinstance(meaning, Number) and value is not None and (value or name == "poisson"):
            words.append(f"{name} {value:g}{'°' if meaning.unit == 'deg' else ' ' + meaning.unit}".strip())
        elif isinstance(value, dict):
            words += [f"{key} {number:g}" for key, number in value.items()]
        elif isinstance(value, tuple):
            words.append(f"{name} of {len(value)} corners")
        elif meaning.names_file:
            words.append(f"{name} {Path(value).name}")
        elif value:
            words.append(name if value is True else f"{name} {value}")
    return ", ".join(words)


def with_error(kt: float, error: float) -> str:
    """The value to the digits that its error supports, and that error rounded up to two digits."""
    decimals = max(0, 1 - math.floor(math.log10(kt * error)))
    return f"{kt:.{decimals}f} ± {math.ceil(kt * error * 10**decimals) / 10**decimals:.{decimals}f}"


def percent(fraction: float) -> str:
    """A signed deviation, to two digits or to a tenth of a percent, whichever is finer."""
    decimals = min(5, max(1, 1 - math.floor(math.log10(abs(100 * fraction) or 1))))
    return f"{100 * fraction:+.{decimals}f}%"


def small_percent(fraction: float) -> str:
    return percent(fraction)[1:]


def factors(result: "Result") -> Table:
    shape, rows = result.shape, list[tuple[str, ...]]()
    one_basis = isinstance(shape, Custom) and shape.nominal is None
    if result.kt_net is not None and not one_basis:
        rows.append(("Kt net", with_error(result.kt_net, result.error), f"principal stress, on {shape.net_section}"))
    rows.append(("Kt gross", with_error(result.kt_gross, result.error), f"principal stress, on {shape.gross_section}"))
    if result.kt_von_mises is not None:
        over = "√3 × the nominal shear" if result.load == "torsion" else "the nominal stress"
        rows.append(
            (
                "Kt von Mises",
                f"{result.kt_von_mises:.4g}",
                f"von Mises stress over {over}, {'gross' if one_basis else 'net'}",
            )
        )
    if result.load == "pin":
        rows += _lug_rows(result)
    verdict = "within" if result.converged else "NOT CONVERGED: this is the best value, and it misses"
    rows.append(
        ("Error", small_percent(result.error), f"estimated; {verdict} the tolerance of {100 * result.tolerance:g}%")
    )
    peak = result.peak
    rows.append(("Peak", f"{place((peak.x, peak.y, peak.z))} mm", f"{peak.sense}, {peak.where}"))
    rows.append(("Gradient", f"{result.gradient:.3g} /mm", "relative stress gradient below the peak"))
    return Table("", (), rows)


def _lug_rows(lug: Any) -> list[tuple[str, ...]]:
    return [
        ("Kt bearing", with_error(lug.kt_bearing, lug.error), "principal stress, on force ÷ (hole · thickness)"),
        ("Kt at 90°", f"{lug.kt_at_90:.3f}", "hoop stress on the bore, net"),
        ("Kt at the tip", f"{lug.kt_tip:.3f}", "stress along the outer crown, net"),
        (
            "Contact",
            f"±{lug.contact_half_angle:.3g}°",
            f"from the load line; peak pressure {lug.peak_pressure:.4g} MPa",
        ),
    ]


def notches(result: "Result") -> Table:
    rows: list[tuple[str, ...]] = [
        (notch.name, with_error(notch.kt_net, notch.error), place((notch.x, notch.y, notch.z)))
        for notch in result.notches
    ]
    return Table("Each notch", ("name", f"Kt {result._basis}", "peak (mm)"), rows)


def finding(estimate: Estimate) -> str:
    side = ", on the unsafe side" if estimate.unsafe else ""
    scope = "" if estimate.in_range else " It is outside its range."
    return (
        f"The formula {estimate.name} gives {estimate.kt:.4g} ({estimate.basis}), "
        f"{percent(estimate.deviation or 0)} from the solution{side}.{scope}"
    )


def formulas(estimates: Iterable[Estimate]) -> Table:
    rows: list[tuple[str, ...]] = []
    solved = False
    for estimate in estimates:
        remarks = ["in range" if estimate.in_range else f"OUT OF RANGE (made for {estimate.range})"]
        remarks += ["UNSAFE: below the solution"] if estimate.unsafe else []
        solved = estimate.deviation is not None
        last = estimate.source if estimate.deviation is None else percent(estimate.deviation)
        rows.append((estimate.name, f"{estimate.kt:.4f}", estimate.basis, last, "; ".join(remarks)))
    return Table("Formulas", ("name", "Kt (principal)", "basis", "deviation" if solved else "source", "remarks"), rows)


def convergence(result: "Result") -> Table:
    rows: list[tuple[str, ...]] = [
        (
            str(step.order),
            f"{step.elements:,}",
            f"{step.unknowns:,}",
            f"{step.kt_net or step.kt_gross:.6f}",
            "" if step.error is None else small_percent(step.error),
        )
        for step in result.convergence
    ]
    return Table("Convergence", ("order", "elements", "unknowns", f"Kt {result._basis}", "error"), rows)


def tables(result: "Result") -> list[Table]:
    return [
        table
        for table in (factors(result), notches(result), formulas(result.formulas), convergence(result))
        if table.rows
    ]


def as_text(result: "Result") -> str:
    lines = [f"{heading(result.shape, result.load)}: {dimensions(result.shape)}"]
    lines += [f"  {name}: {value} ({remark})" for name, value, remark in factors(result).rows]
    return "\n".join([*lines, *result.notes])


def table_html(table: Table) -> str:
    def row(tag: str, cells: tuple[str, ...]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    caption = f'<caption style="text-align:left">{escape(table.title)}</caption>' if table.title else ""
    head = f"<thead>{row('th', table.header)}</thead>" if table.header else ""
    return f"<table>{caption}{head}<tbody>{''.join(row('td', cells) for cells in table.rows)}</tbody></table>"


def as_html(result: "Result") -> str:
    title = f"<p><b>{escape(heading(result.shape, result.load))}</b>: {escape(dimensions(result.shape))}</p>"
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes)
    return f"<div>{title}{notes}{''.join(map(table_html, tables(result)))}</div>"
