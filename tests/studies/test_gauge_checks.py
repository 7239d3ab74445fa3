"""A gauge far from the hole of a strip under 10 kN reads F ÷ (A E) = 100 MPa ÷ 200 GPa = 500 microstrain."""

from pathlib import Path

import pytest

STRIP = 'kind = "validation"\nshape = "holed-strip"\nwidth = 20\nhole = 0.1\nthickness = 5\nforce = "10 kN"\n'
STEEL = ', modulus = "200 GPa"'


def write_case(gauge, keys, part=STRIP, at="[0, 15, 0]"):
    Path("own.toml").write_text(
        f"{part}gauge = {{ at = {at}, direction = [0, 1, 0], length = 1{gauge} }}\n{keys}", encoding="utf-8"
    )


def only_check(kt):
    run = kt("verify own.toml --json")
    assert run.status == 0, run.err
    return run.json["cases"][0]["checks"][0]


@pytest.mark.parametrize(
    ("gauge", "keys", "words"),
    [
        ("", "expected = 500e-6", "no modulus"),
        ("", "expected = 500", "no modulus"),
        ("", 'expected = "500 microstrain"', "needs a modulus"),
        (STEEL, "expected = 500", '"500 microstrain" or 500e-6'),
        (STEEL, "expected = -5", "is no strain"),
        (STEEL, "expected = 500e-6\nplus_minus = 5", "plus_minus = 5 is no strain"),
        (STEEL, "expected = 500e-6\nplus_minus = 0.03", '"0.03%" if it is in percent strain, or within = "3%"'),
        (STEEL, 'expected = 500e-6\nplus_minus = "0.2%"', "exceeds the strain itself"),
        (STEEL, "expected = 0.051", 'write "0.051%"'),
        (STEEL, "expected = 0.5", 'in mm/m, write "500 microstrain"'),
        (STEEL, 'expected = "100 MPa"', "is not a strain"),
        (", modulus = 200", "expected = 500e-6", "a strain of 50%"),
    ],
)
def test_a_slip_of_units_is_refused(kt, gauge, keys, words):
    write_case(gauge, keys)
    kt("verify own.toml").refuses("own.toml", words)


@pytest.mark.parametrize("expected", ["500e-6", '"500 µε"', '"500 um/m"', '"0.05%"', "500\nfactor = 1e-6"])
def test_the_ways_to_write_a_strain(kt, expected):
    write_case(STEEL, f'plus_minus = "1 microstrain"\nexpected = {expected}')
    check = only_check(kt)
    assert (check["reference"], check["band"]) == pytest.approx((500e-6, 1e-6))
    assert (check["reads"], check["inside_band"]) == ("strain", True)


@pytest.mark.parametrize("kind", ["validation", "verification"])
@pytest.mark.parametrize(("force", "expected"), [("10 kN", 100), ("1 N", 0.01)])
def test_without_a_modulus_it_reads_a_stress_and_says_so(kt, kind, force, expected):
    write_case("", f"expected = {expected}", STRIP.replace("10 kN", force).replace("validation", kind))
    (case,) = kt("verify own.toml --json").json["cases"]
    assert case["checks"][0]["computed"] == pytest.approx(expected, rel=1e-3)
    assert "no modulus, so it reads the strain × E in MPa" in " ".join(case["findings"])


def test_a_lug_brings_its_own_load_and_modulus(kt):
    """Far down the shank the stress is 1600 N ÷ (20 mm × 8 mm) = 10 MPa."""
    lug = 'kind = "validation"\nshape = "lug"\nwidth = 20\nhole = 10\nheight = 10\nthickness = 8\npin = 9.9\n'
    write_case("", "expected = 100e-6", lug + "force = 1600\nmodulus = 100000\nrigid_pin = true\n", "[0, -40, 0]")
    assert only_check(kt)["computed"] == pytest.approx(100e-6, rel=0.01)


@pytest.mark.parametrize("kind", ["validation", "verification"])
@pytest.mark.parametrize(
    ("force", "expected", "words"),
    [
        ('"10 kN"', "0.048", 'write "0.048%"'),
        ('"10 kN"', '"0.0005%"', "write 0.0005 without %"),
        ("10", "500e-6", "if the load is in kN"),
        ('"10 kN"', "500e-9", "a thousandth"),
    ],
)
def test_a_strain_that_is_off_by_a_unit_gets_a_hint(kt, kind, force, expected, words):
    write_case(STEEL, f"expected = {expected}", STRIP.replace('"10 kN"', force).replace("validation", kind))
    (case,) = kt("verify own.toml --json").json["cases"]
    assert words in " ".join(case["findings"])


def test_a_band_may_be_wider_than_a_strain_near_zero(kt):
    write_case(STEEL, 'expected = 5e-6\nplus_minus = "10 microstrain"', STRIP.replace("10 kN", "1 N"))
    check = only_check(kt)
    assert (check["inside_band"], check["caveat"]) == (True, "")
