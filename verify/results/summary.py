"""A result in words and tables, the same for the terminal, a notebook and a report."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from verify.common.errors import place
from verify.common.tables import Table, percent, small_percent, table_html, with_error
from verify.formulas.catalogue import Estimate
from verify.model.inputs import Number, declared_inputs
from verify.results.record import Record, basis_of
from verify.shapes import Shape
from verify.shapes.base import part_of


def heading(shape: Shape, load: str) -> str:
    return "lug loaded by its pin" if load == "pin" else f"{shape.name} in {load}"


def dimensions(shape: Shape) -> str:
    """The inputs that are not absent or zero, with their units."""
    words = []
    for name, meaning in declared_inputs(shape).items():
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


def factors(result: Record) -> Table:
    shape, rows = result.shape, list[tuple[str, ...]]()
    one_basis = part_of(shape).has_one_basis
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
    rows += part_of(shape).rows(result)
    verdict = "within" if result.converged else "NOT CONVERGED: this is the best value, and it misses"
    rows.append(
        ("Error", small_percent(result.error), f"estimated; {verdict} the tolerance of {100 * result.tolerance:g}%")
    )
    peak = result.peak
    rows.append(("Peak", f"{place((peak.x, peak.y, peak.z))} mm", f"{peak.sense}, {peak.where}"))
    rows.append(("Gradient", f"{result.gradient:.3g} /mm", "relative stress gradient below the peak"))
    return Table("", (), rows)


def notches(result: Record) -> Table:
    rows: list[tuple[str, ...]] = [
        (notch.name, with_error(notch.kt_net, notch.error), place((notch.x, notch.y, notch.z)))
        for notch in result.notches
    ]
    return Table("Each notch", ("name", f"Kt {basis_of(result)}", "peak (mm)"), rows)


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


def convergence(result: Record) -> Table:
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
    return Table("Convergence", ("order", "elements", "unknowns", f"Kt {basis_of(result)}", "error"), rows)


def tables(result: Record) -> list[Table]:
    return [
        table
        for table in (factors(result), notches(result), formulas(result.formulas), convergence(result))
        if table.rows
    ]


def as_text(result: Record) -> str:
    lines = [f"{heading(result.shape, result.load)}: {dimensions(result.shape)}"]
    lines += [f"  {name}: {value} ({remark})" for name, value, remark in factors(result).rows]
    return "\n".join([*lines, *result.notes])


def as_html(result: Record) -> str:
    title = f"<p><b>{escape(heading(result.shape, result.load))}</b>: {escape(dimensions(result.shape))}</p>"
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes)
    return f"<div>{title}{notes}{''.join(map(table_html, tables(result)))}</div>"
