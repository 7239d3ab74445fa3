"""What running a case gives."""

from dataclasses import dataclass, field
from typing import Any

from verify.common.charts import Chart
from verify.common.tables import Table
from verify.result import Result


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One number of ours beside another's. `judged` says which of the two is on trial."""

    name: str
    quantity: str
    where: dict[str, Any] = field(default_factory=dict)  # what sets this row apart
    inputs: dict[str, Any] = field(default_factory=dict)
    computed: float | None = None
    error: float | None = None  # relative, of `computed`
    reference: float | None = None
    judged: str = "reference"
    allowed: float | None = None  # how far the two may differ; None makes it a finding
    in_range: bool | None = None
    problem: str = ""

    @property
    def deviation(self) -> float | None:
        if self.computed is None or self.reference is None:
            return None
        subject, standard = (self.computed, self.reference)[:: 1 if self.judged == "computed" else -1]
        return subject / standard - 1 if standard else None

    @property
    def status(self) -> str:
        if self.problem:
            return "error"
        if self.allowed is None or self.computed is None or self.reference is None:
            return "finding"
        return "pass" if abs(self.computed - self.reference) <= self.allowed else "fail"

    @property
    def place(self) -> str:
        return ", ".join(
            f"{key} {value:.4g}" if type(value) in (int, float) else value if key == "load" else f"{key} {value}"
            for key, value in self.where.items()
        )

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "deviation": self.deviation, "status": self.status}


@dataclass
class Outcome:
    """`shown` is the part that illustrates the case. Without tables of its own, the rows are tabulated."""

    rows: list[Comparison] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    charts: list[tuple[Chart, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    shown: Result | None = None
