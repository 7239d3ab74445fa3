import numpy as np
import pytest

import verify
from verify.contact import whole_contact

BUSHED = {"bushing": 1, "pin": 7.99, "bushing_modulus": 110e3, "bushing_interference": 0.01}


@pytest.mark.parametrize("pin", [9.5, 10, 10.01])
@pytest.mark.parametrize("barely", [{"load_angle": 1e-6}, {"friction": 1e-4}], ids=str)
def test_the_whole_lug_tends_to_the_plain_one(pin, barely, lug):
    plain, whole = (verify.solve(lug(pin=pin, pin_modulus=206e3, **more)) for more in ({}, barely))
    assert whole.kt_net == pytest.approx(plain.kt_net, rel=whole.error + plain.error)
    assert whole.contact_half_angle == pytest.approx(plain.contact_half_angle, abs=0.3)


def test_friction_stays_in_its_cone_and_balances_the_pull(lug):
    result = verify.solve(lug(pin=9.97, friction=0.25, load_angle=30, taper=40), tolerance=0.02)
    around = result.around_bore
    angle, pressure, shear, slip = (
        np.radians(around.angle),
        *map(np.array, (around.pressure, around.shear, around.slip)),
    )
    assert (np.abs(shear) <= 0.25 * pressure * (1 + 1e-6)).all()
    cos, sin = np.cos(angle), np.sin(angle)
    sums = [
        40 * np.trapezoid(each, angle) for each in (pressure * cos - shear * sin, pressure * sin + shear * cos, shear)
    ]
    assert sums == pytest.approx([5884, 0, 0], abs=6)
    at = np.abs(slip * shear).argmax()
    assert (slip[at] * shear[at] < 0, abs(shear[at])) == (True, pytest.approx(0.25 * pressure[at]))
    # The field is solved under those tractions by the finite elements alone.
    turn = np.radians(30 + 120)
    along = np.array([np.cos(turn), -np.sin(turn), 0])
    hoop = along @ result.stress((5 * np.sin(turn), 5 * np.cos(turn)), nominal=5884 / 80) @ along
    assert hoop == pytest.approx(np.interp(120, around.angle, around.hoop_stress), rel=3e-3)


def test_the_size_of_the_load_steps_hardly_matters(lug, monkeypatch):
    found = []
    for steps in (10, 80):
        monkeypatch.setattr(whole_contact, "_FIRST_STEPS", steps)
        found.append(verify.solve(lug(pin=9.9, friction=0.4)))
    assert found[0].kt_net == pytest.approx(found[1].kt_net, rel=found[0].error)


def test_a_bushing_lifts_at_the_force_that_is_given(lug):
    force = verify.solve(lug(**BUSHED)).lift_off_force
    below, above = (verify.solve(lug(**BUSHED, force=share * force)) for share in (0.97, 1.03))
    assert min(below.around_bore.pressure) > 0 == min(above.around_bore.pressure)
    assert any("lifted off" in note for note in above.notes)
    assert above.fit_stress == pytest.approx(below.fit_stress)


def test_a_thin_loose_bushing_only_passes_the_pressure_on(lug):
    bushed = verify.solve(lug(hole=5, pin=4.89, bushing=0.05, bushing_modulus=72981))
    assert bushed.kt_gross == pytest.approx(verify.solve(lug(hole=5, pin=4.99)).kt_gross, rel=0.01)


def test_a_sweep_of_the_angle_shares_its_factors_and_gives_a_polar_chart(lug, tmp_path):
    whole_contact._bore.cache_clear()
    results = [verify.solve(lug(pin=9.9, load_angle=angle)) for angle in (20, 90)]
    assert whole_contact._bore.cache_info().misses == max(len(result.convergence) for result in results)
    assert any("shank" in note for note in results[1].notes)
    swept = verify.sweep("lug", **lug(pin=9.9, taper=45).inputs | {"load_angle": "0:180:5"}, out=tmp_path)
    assert swept.columns["kt_other_side"][0] == pytest.approx(swept.columns["kt_net"][0], rel=1e-3)
    assert "The angle runs from the lug" in (tmp_path / "report.html").read_text()


def test_a_thin_solid_lug_tends_to_the_flat_one(lug):
    thin = {"thickness": 0.4, "force": 294.2, "taper": 30}
    assert verify.solve(lug(**thin, solid=True)).kt_net == pytest.approx(verify.solve(lug(**thin)).kt_net, rel=3e-3)


def test_an_elastic_pin_bends_and_has_no_peak_pressure(lug, tmp_path):
    result = verify.solve(lug(pin=9.98, pin_modulus=206e3, solid=True, fork=5, gap=0.5), tolerance=0.02)
    # The arm lies between that of the gap alone and that of even bearing.
    assert 0.5 < result.pin_bending_stress * np.pi * 9.98**3 / 32 / (5884 / 2) < 2.5 + 0.5 + 2
    assert (result.peak_pressure, result.kt_von_mises) == (None, None)
    assert verify.load(result.save(tmp_path)).to_dict() == result.to_dict()


@pytest.mark.parametrize("more", [BUSHED, {"friction": 0.2, "load_angle": 60}], ids=["bushed", "rubbing"])
def test_it_is_saved_and_fatigue_warns(more, lug, tmp_path):
    result = verify.solve(lug(**more))
    assert verify.load(result.save(tmp_path)).to_dict() == result.to_dict()
    warnings = verify.fatigue.lug(result, strength=441).warnings
    assert any("bushing" in each or "friction" in each for each in warnings)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--solid --friction 0.2", "solid and friction"),
        ("--solid --load-angle 10", "solid and load_angle"),
        ("--bushing 1 --pin 8 --bushing-modulus 2e5 --friction 0.1", "bushing and friction"),
        ("--bushing 1 --pin 8", "goes with bushing_modulus"),
        ("--bushing 1 --bushing-modulus 2e5", "bushing's size"),
        ("--eccentricity 1", "goes with solid"),
        ("--solid --fork 4", "fork and rigid_pin"),
        ("--solid --eccentricity 4", "past the limit"),
        ("--load-angle 200", "0 to 180"),
        ("--taper 20 --tip square", "square tip"),
    ],
)
def test_what_is_not_solved_is_refused_by_name(flags, words, kt):
    kt(f"solve lug {verify.Lug.example} {flags}").refuses(words)
