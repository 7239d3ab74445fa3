import math

import numpy as np
import pytest

import verify
from verify.studies.audit import audit


def test_a_fit_holds_between_its_points_in_all_three_forms(tmp_path):
    verify.sweep(
        "shouldered-bar", "tension", diameter=30, small_diameter="12:29:10", radius="0.3:6:8:log", out=tmp_path
    )
    (fit,) = verify.fit(tmp_path)
    assert (fit.worst_error < 0.01, fit.held_out_points, fit.fitted_points) == (True, 16, 64)
    assert fit.ranges["radius / diameter"] == pytest.approx((0.01, 0.2))

    part = {"diameter": 60, "small_diameter": 40, "radius": 4}
    exec(fit.python, python := {})
    cells = {f"{'ABC'[i]}2": part[name] for i, name in enumerate(fit.arguments)}
    spreadsheet = eval(fit.spreadsheet[1:].replace("^", "**"), {"EXP": math.exp, "LN": math.log} | cells)
    assert fit(**part) == pytest.approx(2.11425, rel=0.01)  # NGSolve
    assert (python["kt"](**part), spreadsheet) == pytest.approx((fit(**part),) * 2)


def test_a_fit_in_one_ratio_and_one_with_too_few_points(kt):
    kt("sweep notched-bar --diameter 20 --depth 0.5:6:12 --radius 0.5 --angle 60 --load torsion --out one")
    (fit,) = verify.fit("one")
    assert fit(depth=2) == pytest.approx(2.11485, rel=0.01)  # NGSolve
    assert "Spreadsheet" in kt("fit one").out
    kt("sweep holed-strip --width 20 --hole 1,2 --load tension --out few")
    kt("fit few").refuses("needs 10")
    kt("fit nowhere").refuses("no sweep")


def test_an_audit_keeps_inside_and_outside_apart():
    deviation, in_range = np.array([0.01, -0.04, -0.0001, np.nan, 0.3]), np.array([True] * 4 + [False])
    inside, outside = audit("f", deviation, np.full(5, 1e-3), in_range, "row {}".format)
    assert (inside.points, inside.worst, inside.worst_at, inside.typical, inside.unsafe_share) == (
        3,
        -0.04,
        "row 1",
        0.01,
        1 / 3,
    )
    assert (outside.worst, outside.unsafe_share) == (0.3, 0)


@pytest.mark.parametrize("start", ["", "--radius 40"])
def test_sizing_finds_the_radius(kt, start):
    run = kt(
        "solve shouldered-bar --diameter 30 --small-diameter 20 --load tension --target-kt 2.11425 --vary "
        f"radius --json {start}"
    )
    assert run.json["inputs"]["radius"] == pytest.approx(2, rel=2e-3)  # NGSolve


def test_sizing_says_when_no_value_does(kt):
    run = kt("solve holed-strip --width 20 --hole 5 --load tension --target-kt 3.5 --vary hole")
    assert (run.status, run.out) == (1, "")
    assert run.err.startswith("No hole from")
    kt("solve holed-strip --width 20 --hole 5 --load tension --target-kt 3 --vary whole").refuses("did you mean 'hole'")
