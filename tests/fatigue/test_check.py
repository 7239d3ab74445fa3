import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.transform import Rotation

import verify
from verify import fatigue
from verify.fatigue.criteria import Findley, gerber, goodman, highest
from verify.fatigue.textbook import NotchedLoad, equivalent

KSI = 6.894757
STEEL = {"strength": 700, "yield_strength": 500, "fatigue_limit": 300}
SHAFT = (
    "fatigue check shouldered-bar --diameter 1.65in --small-diameter 1.1in --radius 0.11in "
    "--strength 105ksi --yield-strength 82ksi --fatigue-limit 29.3ksi "
)
LOADS = "--moment-amplitude 1260in-lb --rotating --torque-mean 1100in-lb "
RULE = Findley.from_limits(300, 180)


def factors(found):
    return {method.name: method.safety_factor for method in found.methods}


def tensor(normal=0.0, shear=0.0):
    return np.array([[normal, shear, 0], [shear, 0, 0], [0, 0, 0]], dtype=complex)


def test_shigleys_shaft_from_his_own_factors():
    """Budynas and Nisbett, example 7-1: 1.62 by Goodman. Gerber's parabola is checked by substitution."""
    loads = [
        NotchedLoad("moment", False, "net", 66.5, 0, 1.68, 0, 2.794, 0.85, 1.58),
        NotchedLoad("torque", True, "net", 0, 29.0, 1.42, 0, 2.794, 0.88, 1.37),
    ]
    point = equivalent(loads, "amplitude"), equivalent(loads, "mean"), 29.3 * KSI, 105 * KSI
    assert 1 / goodman(*point) == pytest.approx(1.62, abs=0.01)
    n = 1 / gerber(*point)
    assert n * point[0] / point[2] + (n * point[1] / point[3]) ** 2 == pytest.approx(1)


def test_that_shaft_is_one_command_with_a_sheet(kt, tmp_path):
    found = kt(SHAFT + LOADS + "--json --out sheet").json
    bending, torsion = found["loads"]
    assert (bending["nominal_amplitude"], torsion["nominal_mean"]) == pytest.approx((66.5, 29.0), abs=0.05)
    assert (bending["notch_sensitivity"], torsion["notch_sensitivity"]) == pytest.approx((0.85, 0.88), abs=0.005)
    assert bending["kt"] == pytest.approx(
        verify.formulas.tipton("bending", diameter=3, small_diameter=2, radius=0.2), rel=0.01
    )
    by_hand = 1 / (bending["kf"] * 66.5 / (29.3 * KSI) + 3**0.5 * torsion["kf"] * 29.0 / (105 * KSI))
    methods = {method["name"]: method for method in found["methods"]}
    assert list(methods) == ["goodman", "gerber", "findley", "yield"]
    assert methods["goodman"]["safety_factor"] == found["safety_factor"] == pytest.approx(by_hand, rel=1e-3)
    assert json.loads((tmp_path / "sheet/fatigue.json").read_text()) == found
    page = (tmp_path / "sheet/report.html").read_text()
    assert all(text in page for text in (f"{by_hand:.2f}", "1 + q (Kt − 1)", "not given, so assumed"))
    assert kt(SHAFT + LOADS + "--out sheet --units us").status == 0
    assert "105 ksi" in (tmp_path / "sheet/report.html").read_text()


def test_findley_gives_both_limits_and_his_closed_form():
    zero = np.zeros((3, 3))
    assert [RULE.used(zero, tensor(300)), RULE.used(zero, tensor(0, 180))] == pytest.approx([1, 1], rel=1e-4)
    k, amplitude, mean = RULE.k, 100, 150
    exact = (np.hypot(amplitude, k * (amplitude + mean)) + k * (amplitude + mean)) / 2
    assert RULE.used(tensor(mean).real, tensor(amplitude)) * RULE.f == pytest.approx(exact, rel=1e-4)


@given(arrays(float, (3, 3, 3), elements=st.floats(-100, 100, width=16)), st.integers(0, 99), st.floats(0, 6))
def test_no_criterion_depends_on_the_axes_or_on_when_the_clock_starts(values, seed, delay):
    mean, cosine, sine = values + values.swapaxes(1, 2)
    turn, amplitude = Rotation.random(rng=seed).as_matrix(), cosine + 1j * sine
    for criterion in (RULE.used, highest):
        other = criterion(turn @ mean @ turn.T, turn @ amplitude @ turn.T * np.exp(1j * delay))
        assert other == pytest.approx(criterion(mean, amplitude), rel=4e-3, abs=1e-3)


def test_loads_out_of_phase_on_kirschs_hole():
    """The edge's stress is σy (1 + 2 cos 2θ) + 4 τ sin 2θ, so its amplitude is known in any phase."""
    angles = np.linspace(0, np.pi, 2001)
    for phase in (0, 90):
        edge = 40 * (1 + 2 * np.cos(2 * angles)) + 4 * 30 * np.sin(2 * angles) * np.exp(1j * np.radians(phase))
        found = fatigue.check(
            verify.HoledSheet(hole=5), stress_y_amplitude=40, stress_xy_amplitude=30, stress_xy_phase=phase, **STEEL
        )
        limit = 300 / np.abs(edge).max()
        exact = dict.fromkeys(("goodman", "gerber", "findley", "ono"), limit) | {"yield": limit * 5 / 3}
        assert factors(found) == pytest.approx(exact, rel=2e-3)


def test_a_turning_shaft_finds_the_hole_at_its_worst_angle(solved):
    """Turning bending reaches every state that either fixed plane gives."""
    shaft = solved("shaft", "bending")
    found = fatigue.check(shaft.shape, moment_amplitude="20 N*m", rotating=True, **STEEL)
    peak = shaft.kt_gross * 20e3 / (np.pi * 20**3 / 32)
    assert factors(found)["findley"] == pytest.approx(300 / peak, rel=0.01)
    sideways, term = found._cycle.fields[1], found._cycle.stages[0][1]
    assert (sideways.tractions[0].across, term.amplitude.real) == (2, 0)


def test_the_plain_edge_counts_where_the_hole_is_idle():
    strip = verify.HoledStrip(width=20, hole=1, thickness=3)
    found = fatigue.check(strip, moment_amplitude="20 N*m", **STEEL)
    assert list(factors(found).values())[:3] == pytest.approx([3] * 3, rel=3e-3)  # beam theory's 100 MPa
    assert found.methods[2].where == "away from the notch"


def test_loads_on_faces_take_a_factor_each(tmp_path):
    """Lamé's cylinder with b = 2a has a hoop stress of 5p/3 and a radial one of −p: von Mises 7p/3."""
    (path := tmp_path / "ring.geo").write_text(
        'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 20}; Disk(2) = {0, 0, 0, 10};\n'
        "BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };\n"
    )
    loads = ["near(10,0): pressure 30", "near(10,0): pressure 60"]
    ring = verify.Custom(geometry=path, model="plane-stress", apply=loads)
    found = factors(fatigue.check(ring, apply_amplitude=[1, 0], apply_mean="0,1", **STEEL))
    assert (found["goodman"], found["yield"]) == pytest.approx((1 / (70 / 300 + 140 / 700), 500 / 210), rel=2e-3)
    with pytest.raises(verify.InputError, match="each of the 2"):
        fatigue.check(ring, apply_amplitude=[1, 0, 1], **STEEL)


def test_sizing_and_the_factors_that_lower_the_limit(kt):
    sized = kt(SHAFT + LOADS + "--target-safety 1.7 --vary radius --json").json
    assert sized["safety_factor"] == pytest.approx(1.7, rel=1e-3)
    assert sized["inputs"]["radius"] > 2.794
    found = kt(
        SHAFT + "--moment-amplitude 100Nm --surface-factor 0.8 --size-factor 0.9 --notch-sensitivity 0 --json"
    ).json
    nominal = 1e5 / (np.pi * 27.94**3 / 32)
    assert found["methods"][0]["safety_factor"] == pytest.approx(0.72 * 29.3 * KSI / nominal)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (LOADS + "--yield-strength 900", "above strength"),
        (LOADS + "--fatigue-limit 900", "not below strength"),
        ("--moment-amplitude 1Nm --torque-mean 3kNm", "past the strength"),
        ("--moment-mean 100Nm --rotating", "moment_amplitude"),
        ("--moment 100Nm", "--moment-amplitude or --moment-mean"),
        ("--moment-amplitude 100", "unit"),
        (LOADS + "--surface-factor 80", "percentage"),
        (LOADS + "--vary radius", "go together"),
        ("", "amplitude or its mean"),
    ],
)
def test_bad_input(kt, flags, words):
    kt(SHAFT + flags).refuses(words)


def test_what_is_missing_is_named(kt):
    kt(SHAFT.partition("--fatigue-limit")[0] + LOADS).refuses("give fatigue_limit")
    kt(f"fatigue check lug {verify.Lug.example} --strength 400 --fatigue-limit 100").refuses("kt fatigue lug")
