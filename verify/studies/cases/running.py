"""Run cases on all cores. A part that several checks share is solved once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from verify.common.errors import InputError, MissingLibraryError, SolveError, shown, unknown
from verify.common.workers import run_all
from verify.result import Result
from verify.solving import solve
from verify.studies.cases.case_file import Case
from verify.studies.cases.checks import Check
from verify.studies.cases.findings import summarise
from verify.studies.outcome import Comparison, Outcome
from verify.studies.papers import STUDIES


@dataclass(frozen=True)
class Finished:
    case: Case
    outcome: Outcome

    @property
    def status(self) -> str:
        statuses = {row.status for row in self.outcome.rows}
        worst = next((status for status in ("error", "fail", "pass") if status in statuses), "finding")
        return "unreadable" if self.case.problem else worst

    @property
    def outside_band(self) -> int:
        """How many of its validation checks lie outside their bands."""
        return sum(row.inside_band is False for row in self.outcome.rows)

    def to_dict(self, rounded: bool = False) -> dict[str, Any]:
        case = self.case
        return {
            "file": case.path.name,
            **{name: getattr(case, name) for name in ("title", "kind", "source", "assumptions")},
            "status": self.status,
            "outside_band": self.outside_band,
            "findings": self.outcome.findings,
            "checks": [row.rounded() if rounded else row.to_dict() for row in self.outcome.rows],
        }


class _Job(NamedTuple):
    checks: list[tuple[int, int, Check]]  # of one part, with the numbers of their case and of their row
    keep: bool = False  # whether the result itself is wanted, for a picture
    study: tuple[int, Case] | None = None


def run_cases(cases: Sequence[Case], pictures: Sequence[bool], progress: Callable[[int, int], None]) -> list[Finished]:
    pictured = {n: next((i for i, check in enumerate(case.checks) if check.show), 0) for n, case in enumerate(cases)}
    by_part: dict[str, list[tuple[int, int, Check]]] = {}
    for n, case in enumerate(cases):
        for i, check in enumerate(case.checks):
            by_part.setdefault(repr(check.part), []).append((n, i, check))
    jobs = [_Job([], pictures[n], (n, case)) for n, case in enumerate(cases) if case.study]
    # The slow solids go first, so that no core waits for one at the end.
    for checks in sorted(by_part.values(), key=lambda checks: checks[0][2].part.shape.model != "solid"):
        jobs.append(_Job(checks, any(pictures[n] and pictured[n] == i for n, i, _ in checks)))

    outcomes, rows = [Outcome() for _ in cases], dict[tuple[int, int], Comparison]()
    progress(0, len(jobs))
    for done, (job, answer) in enumerate(run_all(_run, jobs), 1):
        if isinstance(answer, MissingLibraryError):
            raise answer
        if isinstance(answer, Exception):
            answer = Outcome(
                [check.against(answer) for _, _, check in job.checks]
                or [Comparison(name="", quantity="", problem=str(answer))]
            )
        if job.study:
            outcomes[job.study[0]] = answer
        for (n, i, _), row in zip(job.checks, answer.rows, strict=False):
            rows[n, i] = row
            outcomes[n].shown = answer.shown if pictures[n] and pictured[n] == i else outcomes[n].shown
        progress(done, len(jobs))
    for (n, _), row in sorted(rows.items()):
        outcomes[n].rows.append(row)
    return [_finished(case, outcome) for case, outcome in zip(cases, outcomes, strict=True)]


def _finished(case: Case, outcome: Outcome) -> Finished:
    """A case whose solution shows up a slip of units is refused, like one that could not be read."""
    for check, row in zip(case.checks, outcome.rows, strict=False):
        if slip := check.slip(row):
            named = f", check {shown(check.name)}" if check.name else ""
            case, outcome = replace(case, problem=f"{case.path}{named}: {slip}", checks=(), charts=()), Outcome()
            break
    return Finished(case, summarise(case, outcome))


def _run(job: _Job) -> Outcome | InputError | SolveError:
    try:
        if job.study:
            case = job.study[1]
            if case.study not in STUDIES:
                raise unknown("study", case.study, STUDIES)
            outcome = STUDIES[case.study]()
        else:
            result = _solve([check for _, _, check in job.checks])
            outcome = Outcome([check.against(result) for _, _, check in job.checks], shown=result)
    except (InputError, SolveError) as problem:
        return problem
    outcome.shown = outcome.shown if job.keep else None
    return outcome


def _solve(checks: list[Check]) -> Result:
    """Converged at every gauge and depth that is checked, unless one of them lies outside the part."""
    shape, load, real, tolerance, solver = checks[0].part
    solved = partial(solve, shape, load, tolerance=tolerance, solver=solver, **real)
    gauges, depths = (
        [check.gauge.grid for check in checks if check.gauge],
        [c.below for c in checks if c.below is not None],
    )
    try:
        return solved(gauges=gauges, depths=depths or None)
    except InputError:
        if not gauges and not depths:
            raise
        return solved()  # that check then says so by itself
