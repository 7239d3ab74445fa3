"""The verification report, as a page and as a short summary in Markdown."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from verify.common.errors import MissingLibraryError, printable
from verify.common.files import write
from verify.solving.headline import versions
from verify.studies.cases.running import Finished
from verify.views.charts import chart_image
from verify.views.drawing import drawing
from verify.views.output import picture
from verify.views.part_page import part_figures
from verify.views.quantities import Look
from verify.views.report import Figure, Page, Section

_TITLE = "Verification report"
_LEADING = 2  # findings of each case that open the report
_KINDS = (
    "Verification holds the solver to exact or independent solutions. Validation holds formulas, "
    "tables and measurements to the verified solver."
)


def write_report(
    finished: Sequence[Finished], verdict: str, good: bool, folder: Path, progress: Callable[[int, int], None]
) -> list[str]:
    """Returns notes for the user."""
    sections, notes = [], list[str]()
    for done, each in enumerate(finished, 1):
        case, outcome, figures = each.case, each.outcome, []
        if outcome.shown is not None:
            try:
                image = None if notes else picture(drawing(outcome.shown, Look()), "webp")
            except MissingLibraryError as problem:
                image, notes = None, [str(problem)]
            figures = part_figures(outcome.shown, image)
        figures += [Figure(chart_image(chart), caption) for chart, caption in outcome.charts]
        badge = case.kind if each.status == "finding" else f"{case.kind}: {each.status}"
        sections.append(
            Section(
                case.title,
                badge,
                outcome.findings,
                figures,
                outcome.tables,
                case.assumptions,
                [case.source] * bool(case.source),
            )
        )
        progress(done, len(finished))
    findings = [(each.case.title, each.outcome.findings[:_LEADING]) for each in finished if each.status != "pass"]
    write(
        folder / "report.html",
        Page(
            _TITLE,
            verdict,
            good,
            [("", [_KINDS, "The main findings follow; each heading leads to its study and the rest."]), *findings],
            sections,
            versions(),
            notes,
        ).html(),
    )
    write(folder / "summary.md", _markdown(finished, verdict))
    return notes


def _markdown(finished: Sequence[Finished], verdict: str) -> str:
    lines = [
        f"# {_TITLE}",
        "",
        f"**{verdict}**",
        "",
        _KINDS,
        "`kt verify --out` writes this summary; report.html has the pictures, charts and tables, "
        "and results.csv every number.",
    ]
    if verified := [each for each in finished if each.case.kind == "verification"]:
        lines += ["", "## Verification", "", "| case | status | result |", "|---|---|---|"]
        lines += [
            f"| {_plain(each.case.title)} | {each.status} | {_plain(' '.join(each.outcome.findings))} |"
            for each in verified
        ]
    for each in finished:
        if each.case.kind == "validation":
            lines += [
                "",
                f"## {_plain(each.case.title)}",
                "",
                *(f"- {_plain(finding)}" for finding in each.outcome.findings),
            ]
    return "\n".join(
        [*lines, "", "Versions: " + ", ".join(f"{name} {version}" for name, version in versions().items()) + ".", ""]
    )


def _plain(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&!~$]|\b_|_\b)", r"\\\1", printable(" ".join(text.split())))
