import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from verify.common.units import MOMENT, to_number
from verify.fem.body import Body
from verify.recovery.tensors import magnitude

SHOULDER = verify.ShoulderedBar(diameter=30, small_diameter=20, radius=0.5)
LOADS = {"force": -20000, "moment": "60 N*m", "torque": "150Nm"}
BAR = "solve notched-bar --diameter 20 --depth 2 --radius 0.5 --angle 60 "
STRIP = "solve notched-strip --width 50 --depth 8 --radius 8 "


@pytest.fixture(scope="module")
def shaft():
    return verify.solve(SHOULDER, **LOADS, yield_strength=500, points=[(0, -30, 10)])


def test_the_combined_peaks_are_found_round_the_bar(shaft):
    assert (shaft.peak_stress, shaft.peak_von_mises) == pytest.approx((531.448, 514.907), rel=shaft.error)  # NGSolve
    assert (shaft.kt_net, shaft.kt_gross, shaft.peak.sense) == (None, None, "compression")
    assert shaft.peak.x < 0 < abs(shaft.peak.z)
    assert shaft.below_root(0) == pytest.approx(-shaft.peak_compression, rel=2e-3)
    assert shaft.yield_margin == pytest.approx(500 / 514.907 - 1, abs=1e-3)
    assert "past the yield strength" in shaft.notes[-1]


def test_the_nominal_stresses_and_the_hand_estimate(shaft):
    nominal = [-20000 / (100 * math.pi), 60e3 / (250 * math.pi), 150e3 / (500 * math.pi)]
    assert [each.nominal_net for each in shaft.loads] == pytest.approx(nominal)
    pull, bend, shear = (abs(each.kt_net * each.nominal_net) for each in shaft.loads)
    mohr = np.linalg.eigvalsh([[pull + bend, shear], [shear, 0]])[1]
    assert shaft.hand_estimate.deviation == pytest.approx(mohr / shaft.peak_stress - 1)
    (far,) = shaft.points  # at z > 0 a positive torque shears towards −x
    assert (far.stress[1][1], far.stress[0][1]) == pytest.approx((nominal[0], -nominal[2]), rel=1e-3)


def test_a_combined_result_is_saved_whole(shaft, tmp_path):
    again = verify.load(shaft.save(tmp_path, units="us"))
    assert again.to_dict() == shaft.to_dict() == json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    point = (-5, 1, 7)
    assert again.stress(point) == pytest.approx(shaft.stress(point))
    assert again.plus_minus.stress(point) == pytest.approx(shaft.plus_minus.stress(point))
    assert "ksi" in (report := (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert " MPa" not in report


def test_no_point_of_a_tube_is_above_its_peak():
    result = verify.solve(verify.HoledTube(diameter=20, hole=8, through=True), moment="-50Nm", torque="80Nm", force=3e3)
    angles, depths = np.meshgrid(np.radians(np.arange(0, 360, 5)), [-0.99, -0.95, 0.95, 0.99])
    y, z = 4.002 * np.cos(angles), 4.002 * np.sin(angles)
    highest = magnitude(result.stress(np.stack([depths * np.sqrt(100 - z**2), y, z], axis=-1))).max()
    assert 0.97 * result.peak_stress < highest < 1.01 * result.peak_stress
    assert result.peak.x < 0


def test_a_plugged_hole_leaves_no_bending_in_the_tube():
    result, far = verify.solve(verify.HoledTube(diameter=40, bore=20, hole=8), pressure=60), [(15, 60, 0), (-15, 60, 0)]
    assert result.stress(far)[:, 1, 1] == pytest.approx([20, 20], abs=0.5)  # Lamé; an unbalanced thrust would bend it


def test_another_mixture_needs_no_new_solve(monkeypatch):
    bar = verify.NotchedBar(diameter=20, depth=2, radius=0.5, angle=60)
    first = verify.solve(bar, moment="10Nm", torque="20Nm")
    monkeypatch.setattr(Body, "solve", None)
    assert verify.solve(bar, moment="30Nm", torque="61Nm").peak_stress == pytest.approx(3 * first.peak_stress, rel=0.02)


def test_one_real_load_keeps_its_kt_and_a_script_takes_it_too(kt, root):
    assert "Peak stress        61.1" in kt(STRIP + "--thickness 10 --force 10kN").out
    result = kt(BAR + "--moment 1kNm --json").json
    assert result["peak_stress"] == pytest.approx(3.18771 * 32e6 / (math.pi * 16**3), rel=1e-3)  # NGSolve
    assert (result["load"], result["kt_net"]) == ("bending", pytest.approx(3.18771, rel=1e-3))
    script = kt("solve custom --model axisymmetric --moment 1kNm --json --geometry", root / "meshes/notched-bar.geo")
    assert script.json["peak_stress"] == pytest.approx(result["peak_stress"], rel=1e-3)


def test_several_kinds_of_load_in_one_table(kt):
    run = kt(BAR + "--load compression,bending,torsion --json --out out")
    assert [each["kt_net"] for each in run.json["loads"]] == pytest.approx(
        [3.82934, 3.18771, 2.11485], rel=1e-3
    )  # NGSolve
    assert verify.load("out/compression").stress((8, 0, 0))[1, 1] == pytest.approx(-3.82934, rel=1e-3)


def test_us_units_change_the_text_alone(kt):
    flags = "solve holed-strip --width 2in --hole 1in --thickness 0.5in --force 1000lbf --units us"
    assert all(
        words in kt(flags).out for words in ("width 2 in", "force 1000 lbf", "4.35 ksi")
    )  # 2 ksi × NGSolve's 2.1738
    assert kt(flags + " --json").json["peak_stress"] == pytest.approx(4.3476 * 6.89476, rel=1e-3)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (BAR + "--moment 142", "has no unit"),
        (STRIP + "--force 10kN", "thickness"),
        (BAR + "--pressure 10", "needs a bore"),
        (STRIP + "--thickness 5 --torque 10Nm", "cannot take a torque"),
        (BAR + "--force 0 --moment 0Nm", "All the loads are zero"),
        (BAR + "--load tension --moment 10Nm", "contradicts"),
        (BAR + "--load tension --force -5", "contradicts"),
        (BAR + "--load tension --yield-strength 300", "needs a load's size"),
        (BAR + "--force 5 --nominal 3 --png a.png", "leave out nominal"),
        (BAR + "--force 5 --at 50,0,0", "outside the part"),
    ],
)
def test_a_bad_load_gets_one_sentence(kt, command, words):
    kt(command).refuses(words)


def test_methods_that_work_on_kt_refuse_real_loads(shaft):
    with pytest.raises(verify.InputError, match="works on Kt"):
        verify.fatigue.notch(shaft, fatigue_limit=200, critical_distance=0.1)


@given(
    st.sampled_from([("N", 1), ("kN", 1e3), ("lbf", 4.4482216152605), ("lb", 4.4482216152605), ("kgf", 9.80665)]),
    st.sampled_from([("mm", 1), ("m", 1e3), ("in", 25.4), ("ft", 304.8)]),
    st.sampled_from(["", "*", "·", "-", " "]),
    st.booleans(),
)
def test_a_moment_is_a_force_times_a_length_however_it_is_written(force, length, sign, swapped):
    unit = sign.join([force[0], length[0]][:: -1 if swapped else 1])
    assert to_number("moment", f"2.5{unit}", MOMENT) == pytest.approx(2.5 * force[1] * length[1])


def test_sizing_for_a_stress_varies_a_dimension_or_a_load():
    strip = verify.HoledStrip(width=20, hole=10, thickness=3)
    assert verify.size(strip, target_stress=217.38, vary="thickness", force=5e3).shape.thickness == pytest.approx(
        5, rel=1e-3
    )
    assert verify.size(strip, target_stress=217.38, vary="force", force=-1e3).loads[0].value == pytest.approx(
        -3e3, rel=1e-3
    )


def test_a_sweep_takes_loads_following_inputs_and_a_gross_formula(kt):
    Path("t.csv").write_text("Width,Force (kN)\n20,1\n40,-4\n")
    flags = "--thickness 2 --hole =width/2 --formula 4.3476 --formula-basis gross --out out --json"
    assert abs(kt(f"sweep holed-strip --table t.csv {flags}").json["audits"][-1]["worst"]) < 1e-3
    done = verify.sweep(
        "shouldered-bar", diameter=42, small_diameter=28, radius=2.8, moment="0Nm:142Nm:2", torque="124Nm", out="bar"
    )
    assert done.columns["peak_stress"][1] == pytest.approx(133.408, rel=1e-3)  # NGSolve


def test_a_table_with_a_kind_of_load_still_carries_its_forces_through(kt):
    Path("t.csv").write_text("Width,Hole,Force,Moment\n20,10,5,7\n")
    assert (
        "only carried through: 'Force', 'Moment'" in kt("sweep holed-strip --table t.csv --load tension --out out").out
    )
