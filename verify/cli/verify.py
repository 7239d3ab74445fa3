"""kt verify"""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.cli.parsing import Options, command, json_flag
from verify.cli.printing import bar, complain, print_json, show
from verify.common.ownership import require_ours
from verify.common.resources import CASES
from verify.common.tables import Table

if TYPE_CHECKING:
    from verify.studies.cases.running import Finished

_COLUMNS = (
    "name",
    "quantity",
    "computed",
    "error",
    "reference",
    "deviation",
    "judged",
    "allowed",
    "in_range",
    "status",
    "problem",
)


def declare(commands: Any) -> None:
    parser = command(commands, "verify", "run the shipped cases, or your own", epilog="Example: kt verify --out report")
    parser.add_argument(
        "cases",
        nargs="*",
        type=Path,
        metavar="CASE.toml",
        help="case files, folders of them, or names of shipped cases; all shipped cases if none",
    )
    parser.flag(
        "out", "write the numbers and a report here; for all the shipped cases, the atlas too", "DIR", type=Path
    )
    json_flag(parser)
    parser.set_defaults(run=run)


def run(options: Options) -> int:
    from verify.common.files import make_folder
    from verify.solving.headline import versions
    from verify.studies.cases.case_file import FORMAT, read_case
    from verify.studies.cases.report import is_pictured, report_files
    from verify.studies.cases.running import run_cases

    cases = [read_case(path) for given in options.cases or [CASES] for path in _files(given)]
    cases.sort(key=lambda case: case.kind != "verification")
    for case in cases:
        if case.problem:
            complain(case.problem)
    if all(case.problem for case in cases):
        return 2
    atlas = not options.cases
    if options.out:
        require_ours(options.out / "results.json", options.out / "results.csv", *report_files(options.out, atlas))
        make_folder(options.out)
    with bar("Solving") as progress:
        finished = run_cases(cases, [bool(options.out) and is_pictured(case.path, atlas) for case in cases], progress)

    statuses = {each.status for each in finished}
    status = 2 if "unreadable" in statuses else int(bool(statuses & {"fail", "error"}))
    verdict = _verdict(finished)
    content = {
        "format": FORMAT,
        "passed": not status,
        "verdict": verdict,
        "cases": [each.to_dict() for each in finished],
        "versions": versions(),
    }
    if options.out:
        _write(finished, content, options.out, atlas)
    if options.json:
        print_json(content)
    else:
        _print(finished, verdict)
    return status


def _files(given: Path) -> list[Path]:
    if given.is_dir():
        return sorted(given.glob("*.toml")) or [given]
    return [shipped if not given.exists() and (shipped := CASES / f"{given}.toml").is_file() else given]


def _verdict(finished: list["Finished"]) -> str:
    statuses = [row.status for each in finished for row in each.outcome.rows]
    passed, failed, findings = (statuses.count(status) for status in ("pass", "fail", "finding"))
    broken = statuses.count("error") + sum(each.status == "unreadable" for each in finished)
    sentences = (
        [f"FAILED: {failed} of {passed + failed} verification checks."]
        if failed
        else [f"All {passed} verification checks pass."] * bool(passed)
    )
    sentences += [f"INCOMPLETE: {broken} could not be computed."] * bool(broken)
    return " ".join(sentences + [f"{findings:,} values were compared for validation."] * bool(findings))


def _print(finished: list["Finished"], verdict: str) -> None:
    for each in finished:
        if each.case.kind == "validation":
            show("", each.case.title, [f"  - {finding}" for finding in each.outcome.findings])
    rows: list[tuple[str, ...]] = [
        (each.case.title, each.status, "\n".join(each.outcome.findings))
        for each in finished
        if each.case.kind == "verification"
    ]
    show(Table("Verification", ("case", "status", "result"), rows), "", verdict)


def _write(finished: list["Finished"], content: dict[str, Any], folder: Path, atlas: bool) -> None:
    from verify.common.files import write_csv, write_json
    from verify.studies.cases.report import write_report

    cases = [each.to_dict(rounded=True) for each in finished]
    write_json(folder / "results.json", content | {"cases": cases})
    rows = (
        [each.case.title, each.case.kind, row.place, *(figures[name] for name in _COLUMNS)]
        for each, case in zip(finished, cases, strict=True)
        for row, figures in zip(each.outcome.rows, case["checks"], strict=True)
    )
    write_csv(folder / "results.csv", ("case", "kind", "where", *_COLUMNS), rows)
    for note in write_report(finished, content["verdict"], content["passed"], folder, atlas):
        warnings.warn(note, stacklevel=1)
