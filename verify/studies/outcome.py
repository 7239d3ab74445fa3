"""What running a case gives."""

import math
from dataclasses import dataclass, field
from typing import Any

from verify.common.charts import Chart
from verify.common.tables import Table, percent, to_error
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
    caveat: str = ""  # of the formula that is the reference, or of a gauge
    band: float | None = None  # as `allowed`, for a finding: it is marked, and fails nothing
    reads: str = ""  # what a gauge's number is, such as "strain" or "strain × E in MPa"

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
    def inside_band(self) -> bool | None:
        """None for a row that has no band."""
        if self.problem or self.band is None or self.computed is None or self.reference is None:
            return None
        return abs(self.computed - self.reference) <= self.band

    def solution_text(self, digits: int = 4) -> str:
        """Our value, to the digits that its error supports, and to at most so many."""
        value = self.computed or 0
        return to_error(value, abs(value) * (self.error or 0), digits)

    @property
    def deviation_text(self) -> str:
        return "" if self.deviation is None else percent(self.deviation, self.error or 0)

    @property
    def place(self) -> str:
        return ", ".join(
            f"{key} {value:.4g}" if type(value) in (int, float) else value if key == "load" else f"{key} {value}"
            for key, value in self.where.items()
        )

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "deviation": self.deviation, "status": self.status, "inside_band": self.inside_band}

    def rounded(self) -> dict[str, Any]:
        """To the digits that its error supports, so that stored figures do not change with a run's rounding."""
        size = abs(self.computed or 0)
        noise = max(size * (self.error or 1e-5), 1e-3 * (self.allowed or 0)) or 1.0
        digits = -math.floor(math.log10(noise))
        figures = {
            "computed": self.computed and round(self.computed, digits),
            "deviation": self.deviation and round(self.deviation, -math.floor(math.log10(noise / (size or noise)))),
            "error": self.error and float(f"{self.error:.1e}"),
            "reference": self.reference and float(f"{self.reference:.7g}"),
            "allowed": self.allowed and float(f"{self.allowed:.3g}"),
            "band": self.band and float(f"{self.band:.3g}"),
        }
        where = {key: float(f"{x:.5g}") if isinstance(x, float) else x for key, x in self.where.items()}
        return self.to_dict() | {key: x if x is None else x + 0.0 for key, x in figures.items()} | {"where": where}


@dataclass
class Outcome:
    """`shown` is the part that illustrates the case. Without tables of its own, the rows are tabulated."""

    rows: list[Comparison] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    charts: list[tuple[Chart, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    shown: Result | None = None
