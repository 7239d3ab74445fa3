import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from verify import fatigue

FKM = {"modulus": 206000, "cyclic_strength": 1184, "hardening": 0.187}
COMMAND = "fatigue strain {} --modulus 210GPa --cyclic-strength 1060 --hardening 0.14 "
LIFE = (
    "--fatigue-strength-coefficient 1160 --fatigue-strength-exponent -0.081 "
    "--fatigue-ductility-coefficient 1.1 --fatigue-ductility-exponent -0.65 "
)


def test_example_2_8_of_modarres_and_others(kt):
    """Probabilistic Physics of Failure Approach to Reliability (2017)."""
    neuber, glinka = kt(COMMAND.format("--elastic-stress 896.19") + LIFE + "--json").json["methods"]
    assert (neuber["name"], glinka["name"]) == ("neuber", "glinka")
    assert neuber["stress"] == pytest.approx(506.729, abs=0.002)
    assert neuber["strain"] == pytest.approx(0.0075, abs=5e-5)
    assert (neuber["reversals"], neuber["cycles"]) == pytest.approx((5839.82, 2919.91), rel=1e-4)


def test_the_fkm_guidelines_example_2_7_1():
    """It uses the extended rule, which at Kp = 3.5 differs by less than 0.3% here. The second value is a range."""
    first = fatigue.strain(359.3, **FKM).methods[0]
    assert first.stress == pytest.approx(299.78, rel=3e-3)
    assert round(first.strain, 4) == 0.0021  # as printed
    loop = fatigue.strain(700.518, ratio=0, **FKM).methods[0]
    assert (2 * loop.stress_amplitude, 2 * loop.strain_amplitude) == pytest.approx((590.289, 0.004051), rel=3e-3)
    assert loop.mean_stress == pytest.approx(loop.stress - loop.stress_amplitude)


@given(st.floats(1, 5000), st.floats(0.05, 0.5))
def test_glinka_keeps_the_area_under_the_curve(elastic, hardening):
    neuber, glinka = fatigue.strain(elastic, **FKM | {"hardening": hardening}).methods
    above = quad(lambda stress: stress / 206000 + (stress / 1184) ** (1 / hardening), 0, glinka.stress)[0]
    assert glinka.stress * glinka.strain - above == pytest.approx(elastic**2 / 2 / 206000, rel=1e-6)
    assert glinka.strain <= neuber.strain * (1 + 1e-9)


def test_from_a_shape_and_in_compression(kt):
    found = kt(COMMAND.format("holed-sheet --hole 5 --stress-y -298.73") + LIFE + "--ratio 0.9 --json").json
    assert found["methods"][0]["stress"] == pytest.approx(-506.729, rel=1e-3)  # Kirsch's 3
    assert found["methods"][0]["cycles"] is None


@pytest.mark.parametrize(
    ("source", "flags", "words"),
    [
        ("", "", "--elastic-stress"),
        ("holed-sheet --hole 5", "", "load"),
        ("--elastic-stress 900", "--fatigue-strength-coefficient 1160", "give fatigue_strength_exponent"),
        ("--elastic-stress 900", "--hardening 7", "not 1/n"),
        ("--elastic-stress 900", "--modulus 210", "in MPa"),
        ("--elastic-stress 900", LIFE + "--fatigue-strength-exponent 0.081", "below 0"),
        ("--elastic-stress 900", "--ratio 1", "ratio"),
    ],
)
def test_bad_input(kt, source, flags, words):
    kt(COMMAND.format(source) + flags).refuses(words)
