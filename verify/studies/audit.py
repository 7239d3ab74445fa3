"""How far a formula is from the solution, over many parts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from verify.common.arrays import Bools, Floats
from verify.common.tables import Table, percent, small_percent


@dataclass(frozen=True)
class Audit:
    """One formula's deviations, formula ÷ solution − 1, inside its range or outside it."""

    formula: str
    in_range: bool
    points: int
    worst: float
    worst_at: str
    typical: float  # the median magnitude
    lowest: float
    unsafe_share: float  # of the points where it is below the solution by more than that solution's error

    def finding(self, ranged: bool = True) -> str:
        scope = (" inside its range" if self.in_range else " outside its range") * ranged
        where = f", at {self.worst_at}" if self.worst_at else ""
        size = f"{small_percent(self.worst)} {'low' if self.worst < 0 else 'high'}"
        if self.points == 1:
            return f"{self.formula}{scope}: {size}{', on the unsafe side' * bool(self.unsafe_share)}."
        low = f", by up to {small_percent(self.lowest)}" if self.worst > 0 else ""
        side = (
            f"on the unsafe side at {self.unsafe_share:.0%} of them{low}"
            if self.unsafe_share
            else "never on the unsafe side"
        )
        return (
            f"{self.formula}{scope}: up to {size}{where}; typically {small_percent(self.typical)} off over "
            f"{self.points:,} points, and {side}."
        )


def audit(
    formula: str, deviation: Floats, error: Floats, in_range: Bools, describe: Callable[[int], str]
) -> list[Audit]:
    """NaN marks a point without a value. `describe` names a point by its index."""
    audits = []
    for inside in (True, False):
        rows = np.flatnonzero(np.isfinite(deviation) & (in_range == inside))
        if len(rows):
            values = deviation[rows]
            worst, unsafe = int(rows[np.abs(values).argmax()]), float((values < -error[rows]).mean())
            typical = float(np.median(np.abs(values)))
            audits.append(
                Audit(
                    formula,
                    inside,
                    len(rows),
                    float(deviation[worst]),
                    describe(worst),
                    typical,
                    float(values.min()),
                    unsafe,
                )
            )
    return audits


def audit_table(audits: list[Audit]) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            a.formula,
            "inside" if a.in_range else "outside",
            f"{a.points:,}",
            percent(a.worst),
            small_percent(a.typical),
            f"{a.unsafe_share:.0%}",
            a.worst_at,
        )
        for a in audits
    ]
    return Table(
        "Formulas against the solution",
        ("formula", "range", "points", "worst", "typical", "unsafe", "the worst lies at"),
        rows,
    )
