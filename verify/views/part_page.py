"""The report on one part, and the figures that show a part in any report."""

from collections.abc import Sequence

from verify.common.charts import Chart, Series
from verify.common.tables import with_error
from verify.results import summary
from verify.results.record import Record, basis_of, kt_of
from verify.shapes.base import part_of
from verify.views.charts import chart_image
from verify.views.report import Figure, Page, Section
from verify.views.sketches import sketch

_MODELS = {
    "axisymmetric": "The bar is solved on its meridian section, which is exact for a body of revolution.",
    "plane-stress": "The part is thin: plane stress.",
    "plane-strain": "The part is thick: plane strain.",
    "solid": "The part is solved in three dimensions, with its symmetries.",
}


def part_page(result: Record, picture: bytes | None, notes: Sequence[str]) -> str:
    kt = with_error(kt_of(result), result.error)
    section = result.shape.net_section if result.kt_net else result.shape.gross_section
    state = "The solution converged." if result.converged else "The solution did NOT converge: this is the best value."
    findings = [summary.finding(estimate) for estimate in result.formulas] or ["No closed form applies to this part."]
    figures = part_figures(result, picture)
    if result.formulas:
        figures.append(Figure(chart_image(_formula_chart(result)), "The closed forms beside the solution."))
    details = Section(
        "The solution",
        figures=figures,
        tables=summary.tables(result),
        assumptions=[
            "The material is linear elastic and isotropic, and displacements are small.",
            _MODELS[result.shape.model],
        ],
        sources=[f"{estimate.name}: {estimate.source}. Range: {estimate.range}." for estimate in result.formulas],
    )
    return Page(
        title=summary.heading(result.shape, result.load).capitalize(),
        verdict=f"Kt = {kt}, the largest principal stress over the nominal stress on {section}. {state}",
        good=result.converged,
        findings=[
            (
                "",
                [
                    f"Dimensions: {summary.dimensions(result.shape)}.",
                    f"The peak is in {result.peak.sense}, and lies {result.peak.where}.",
                    *findings,
                ],
            )
        ],
        sections=[details],
        versions=result.versions,
        notes=[*result.notes, *notes],
    ).html()


def part_figures(result: Record, picture: bytes | None) -> list[Figure]:
    figures = [Figure(picture, "The stress field; the red dot marks the peak.", wide=True)] if picture else []
    if outline := sketch(result):
        figures.append(Figure(outline, "The part, in mm."))
    figures.append(
        Figure(
            chart_image(_convergence_chart(result)), "Kt as the order of the elements rises, with its estimated error."
        )
    )
    return figures + [Figure(chart_image(chart), caption) for chart, caption in part_of(result.shape).charts(result)]


def _convergence_chart(result: Record) -> Chart:
    unknowns = [float(step.unknowns) for step in result.convergence]
    values = [step.kt_net or step.kt_gross for step in result.convergence]
    rated = [
        (n, kt, step.error) for n, kt, step in zip(unknowns, values, result.convergence, strict=True) if step.error
    ]
    spread = [[kt * (1 + sign * error) for _, kt, error in rated] for sign in (-1, 1)]
    series = [
        Series(f"orders {', '.join(str(step.order) for step in result.convergence)}", unknowns, values, "joined", 0),
        Series("estimated error", [n for n, _, _ in rated], [kt for _, kt, _ in rated], "points", 0, spread),
    ]
    return Chart("Convergence", "unknowns", f"Kt {basis_of(result)}", series, "x")


def _formula_chart(result: Record) -> Chart:
    names = [f"{estimate.name}{'' if estimate.in_range else ' (out of range)'}" for estimate in result.formulas]
    deviations = [100 * (estimate.deviation or 0) for estimate in result.formulas]
    error = [[-100 * result.error], [100 * result.error]]
    series = [Series("", ["solution"], [0.0], "points", spread=error), Series("", names, deviations, "points")]
    return Chart("Deviation from the solution", "", "% (below zero is unsafe)", series)
