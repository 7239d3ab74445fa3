import pytest

import verify
from verify import fatigue
from verify.common.units import KGF
from verify.fatigue.notches import cross_hole_factor
from verify.fatigue.sensitivity import stieler_support

GROOVE = "fatigue notch hyperbolic-bar --diameter 400 --depth 194.99 --load bending --fatigue-limit 28 --json "


def test_point_and_line_methods_on_kirschs_field(solved):
    found = fatigue.notch(solved("plate", "tension"), fatigue_limit=200, critical_distance=0.5)
    point, line = 1 + 1.25**-2 / 2 + 1.5 * 1.25**-4, 1 + 0.25 + 0.5 * (1 - 1 / 8)
    assert [method.kf for method in found.methods] == pytest.approx([point, line], rel=3e-3)
    assert found.methods[0].fatigue_limit == pytest.approx(200 / point, rel=3e-3)
    again = fatigue.notch(solved("plate", "tension"), fatigue_limit=200, notched_limit=200 / point)
    assert again.critical_distance == pytest.approx(0.5, rel=0.01)


def test_kamohara_and_matakes_specimen_30(kt):
    """Neuber's field gives 9.11 at ε0 = 0.043 mm; they measured a crack strength of 10."""
    run = kt(GROOVE + "--radius 0.0943 --critical-distance 0.086 --yield-strength 38.4").json
    limits = {method["name"]: method["fatigue_limit"] for method in run["methods"]}
    branch = run["branch_point"]
    assert limits["point"] == pytest.approx(9.11, abs=0.02)
    assert (limits["crack-strength"], branch["beyond"]) == (limits["branch-point"], True)
    neuber = {"diameter": 400, "depth": 194.99, "radius": branch["radius"]}
    peak = verify.formulas.neuber("bending", **neuber) * 28 / verify.formulas.neuber_below_root(0.043, **neuber)
    assert peak == pytest.approx(38.4, rel=2e-3)


def test_a_blunt_notch_breaks_as_soon_as_it_cracks(kt):
    run = kt(GROOVE + "--radius 2 --critical-distance 0.086 --yield-strength 38.4").json
    assert run["methods"][3]["fatigue_limit"] == run["methods"][0]["fatigue_limit"]
    assert not run["branch_point"]["beyond"]


def test_formula_2_gives_the_printed_values(solved):
    assert [cross_hole_factor(6, 1, 50.8 * KGF), cross_hole_factor(5.65, 1.5, 40 * KGF)] == pytest.approx(
        [1.38, 1.35], abs=0.006
    )
    method, *_ = fatigue.notch(solved("tube", "bending"), fatigue_limit=200, strength=900).methods
    assert (method.name, len(method.warnings)) == ("ono", 2)


@pytest.mark.parametrize(("name", "load"), [("lug", None), ("shaft", "bending"), ("shoulder", "torsion")])
def test_the_point_method_serves_every_kind_of_model(solved, name, load):
    result = solved(name, load)
    kf = fatigue.notch(result, fatigue_limit=200, critical_distance=0.02).methods[0].kf
    assert kf == pytest.approx(result.kt_net * (1 - 0.01 * result.gradient), rel=3e-3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "No method applies"),
        ("--strength 500 --yield-strength 600", "above strength"),
        ("--strength 150", "not below strength"),
        ("--critical-distance 50", "deep"),
        ("--notched-limit 2", "from 1 to Kt"),
        ("--critical-distance -1", "not positive"),
    ],
)
def test_bad_input(kt, flags, words):
    kt(f"fatigue notch holed-strip --width 20 --hole 4 --load tension --fatigue-limit 200 {flags}").refuses(words)


def test_kf_from_the_strength_alone_on_kirschs_hole(solved):
    """Kt is 3, ρ is 1 mm, and Kirsch's gradient is 7/3 per mm. The expected values are worked by hand."""
    found = fatigue.notch(solved("plate", "tension"), fatigue_limit=300, strength=689.476, yield_strength=500)
    assert {method.name: method.kf for method in found.methods} == pytest.approx(
        {
            "peterson": 1 + 2 / 1.18376,
            "neuber": 1 + 2 / (1 + 0.0623 * 25.4**0.5),  # √a at 100 ksi
            "gradient": 3 / (1 + (7 / 3) ** 0.25 * 0.175646),
            "gradient-din743": 3 / (1 + (7 / 3) ** 0.5 * 0.092844),
        },
        rel=3e-3,
    )


def test_the_support_factor_has_no_jumps():
    for gradient in (0.1, 1):
        below, above = (stieler_support(gradient * share, 600, False) for share in (0.999999, 1.000001))
        assert below == pytest.approx(above, rel=1e-5)
