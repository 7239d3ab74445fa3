"""How far each formula is from a sheet's solutions, in numbers and in words."""

from dataclasses import dataclass
from typing import NamedTuple

from verify.common.tables import small_percent
from verify.formulas.catalogue import Estimate, beside, estimates
from verify.formulas.families import calculate
from verify.formulas.formula import within
from verify.formulas.kt_fit import NAME
from verify.shapes import Shape
from verify.shapes.base import part_of
from verify.studies.atlas.points import Solved, solved
from verify.studies.atlas.sheets import SHEETS, Sheet

_AUTHORS = {
    "din743": "DIN 743",
    "ono": "Ōno's formula",
    "peterson_corrected": "Peterson, corrected",
    "peterson_half_plane": "Peterson, near an edge",
    "peterson_offset": "Peterson, off centre",
    "peterson_two_holes": "Peterson",
    "peterson_v": "Peterson, V groove",
    NAME: NAME,
}


class Point(NamedTuple):
    curve: float
    value: float
    x: float
    shape: Shape
    kt: float
    error: float
    usual: bool
    formulas: dict[str, Estimate]


def points_of(name: str, load: str) -> list[Point]:
    return [_point(SHEETS[name], load, each) for each in solved(name, SHEETS[name].shape, load)]


def _point(sheet: Sheet, load: str, each: Solved) -> Point:
    inputs = part_of(each.shape).formula_inputs
    curve, value, x = (
        float(f"{calculate(r.text, inputs):.6g}") if r else 0.0 for r in (sheet.by, sheet.along, sheet.x)
    )
    usual = all(within(calculate(ratio.text, inputs), ratio.low, ratio.high) for ratio in sheet.usual)
    kt, ignored = each.kt[sheet.basis] or 0, (*sheet.ignored, *[NAME] * (not sheet.family))
    formulas = {
        one.name: beside(one, each.kt[one.basis] or kt, each.error)
        for one in estimates(each.shape, load)
        if one.name not in ignored
    }
    return Point(curve, value, x, each.shape, kt, each.error, usual, formulas)


def author(formula: str) -> str:
    return _AUTHORS.get(formula, formula.capitalize())


def page_name(name: str, load: str) -> str:
    return f"{name}-{load}"


def page_title(name: str, load: str) -> str:
    how = {"pin": "", "biaxial": " in equal biaxial tension"}.get(load, f" in {load.replace('-', ' ')}")
    return SHEETS[name].title + how


@dataclass(frozen=True)
class Verdict:
    """One formula inside its range. Each span is its lowest and its highest deviation."""

    sheet: str
    load: str
    formula: str
    span: list[float]
    usual: list[float]  # empty if no usual part is in its range
    finding: str


def verdicts(name: str, load: str, points: list[Point]) -> list[Verdict]:
    found = []
    for formula in dict.fromkeys(key for point in points for key in point.formulas):
        if inside := [p for p in points if formula in p.formulas and p.formulas[formula].in_range]:
            ends, usual = (_ends(formula, each) for each in (inside, [p for p in inside if p.usual]))
            spans = ([p.formulas[formula].deviation or 0 for p in each] for each in (ends, usual))
            found.append(
                Verdict(name, load, formula, next(spans), next(spans), _finding(SHEETS[name], formula, ends, usual))
            )
    return found


def _ends(formula: str, points: list[Point]) -> list[Point]:
    return [end(points, key=lambda point: point.formulas[formula].deviation or 0) for end in (min, max) if points]


def _finding(sheet: Sheet, formula: str, ends: list[Point], usual: list[Point]) -> str:
    def extremes(points: list[Point], placed: bool) -> str:
        worst = max(abs(p.formulas[formula].deviation or 0) for p in points)
        if worst < 0.01:
            return f"within {small_percent(max(worst, 0.001))}"
        return ", and ".join(
            f"up to {small_percent(deviation)} {word}" + f" (at {_place(sheet, point)})" * placed
            for point, word, sign in zip(points, ("low", "high"), (-1, 1), strict=True)
            if sign * (deviation := point.formulas[formula].deviation or 0) > min(0.01, worst / 2)
        )

    remark = sheet.remarks.get(formula.partition("_")[0])
    among = f"Among usual proportions it is {extremes(usual, False)}." if usual else "No usual part is in its range."
    whole = f"{author(formula).replace(', ', ' (') + ')' * (',' in author(formula))} is {extremes(ends, True)}."
    return " ".join(filter(None, (whole, among, ends[0].formulas[formula].caveat, remark)))


def _place(sheet: Sheet, point: Point) -> str:
    pairs = (sheet.by, point.curve), (sheet.along, point.value)
    return " and ".join(f"{ratio.symbol} = {value:g}" for ratio, value in pairs if ratio)
