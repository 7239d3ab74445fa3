import math
import pickle

import numpy as np
import pytest

import verify
from verify.formulas import neuber_below_root


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 1e3])
@pytest.mark.parametrize("load", ["tension", "bending", "torsion"])
def test_scale_invariance(solved, scale, load):
    scaled = verify.solve(verify.NotchedBar(diameter=20 * scale, depth=2 * scale, radius=0.5 * scale, angle=60), load)
    assert scaled.kt_net == pytest.approx(solved("bar", load).kt_net, rel=1e-8)
    assert scaled.gradient * scale == pytest.approx(solved("bar", load).gradient, rel=1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda nudge: verify.NotchedBar(diameter=20, depth=1 + nudge, radius=2, angle=60),
        lambda nudge: verify.NotchedStrip(width=20, depth=1 + nudge, radius=1),
        lambda nudge: verify.ShoulderedBar(diameter=24, small_diameter=20, radius=2 + nudge),
    ],
    ids=["flank of a V", "flank of a U", "face of a shoulder"],
)
def test_kt_is_continuous_where_a_face_shrinks_to_nothing(make):
    values = [verify.solve(make(nudge), "tension").kt_net for nudge in (-1e-4, -1e-9, 0, 1e-9, 1e-4)]
    assert np.ptp(values) < 5e-4 * values[0]


def test_a_bent_shoulder_counts_no_shear_on_its_meridian(solved):
    assert solved("shoulder", "bending").kt_net == pytest.approx(1.80025, rel=2e-4)  # NGSolve, in 2-D and in 3-D


def test_inglis_ellipse_is_near_an_elliptical_edge_notch():
    """An edge notch is 1 to 1.1215 times 1 + 2√(t/ρ), the last being an edge crack's factor."""
    strip = verify.NotchedStrip(width=1e4, depth=1, radius=1e-4, elliptical=True)
    assert verify.solve(strip, "tension").kt_gross == pytest.approx(1.1215 * 201, rel=5e-3)


def test_kirschs_field_and_gradient(solved):
    result = solved("plate", "tension")
    r, angle = np.array([1, 1.3, 2, 4]), np.radians([10, 100, 200, 300])
    hoop = (1 + r**-2) / 2 + (1 + 3 * r**-4) / 2 * np.cos(2 * angle)
    around = np.c_[-np.sin(angle), np.cos(angle), 0 * r]
    stress = result.stress(np.c_[r * np.cos(angle), r * np.sin(angle)], nominal=1000 / 999)
    assert np.einsum("ni,nij,nj->n", around, stress, around) == pytest.approx(hoop, abs=1e-2)
    assert result.gradient == pytest.approx(7 / 3, rel=0.02)
    assert (result.peak.x, result.peak.y) == pytest.approx((1, 0))


def test_the_stress_below_the_root_is_neubers():
    inputs, depths = {"diameter": 400, "depth": 195, "radius": 0.364}, np.array([0, 0.043, 0.2, 1, 7])
    result = verify.solve(verify.HyperbolicBar(**inputs), "bending")
    assert result.below_root(depths[:3]) == pytest.approx(neuber_below_root(depths[:3], **inputs), rel=1e-3)


def test_far_from_the_notch_beam_theory_holds_all_round(solved):
    x, z = np.array([6, -3, 0, -8]), np.array([2, 7, -9, -1])
    points = np.c_[x, [35, -35, 35, -35], z]
    assert solved("bar", "bending").stress(points, 1 / 0.8**3)[:, 1, 1] == pytest.approx(x / 10, abs=1e-3)
    twisted = solved("bar", "torsion").stress(points, 1 / 0.8**3)
    assert twisted[:, 1, 2] * z + twisted[:, 0, 1] * x == pytest.approx(0, abs=1e-3)
    assert np.hypot(twisted[:, 1, 2], twisted[:, 0, 1]) == pytest.approx(np.hypot(x, z) / 10, abs=1e-3)
    path = solved("bar", "tension").path((0, 35), (10, 35), 5, nominal=100 / 0.64, modulus="200GPa")
    assert path.strain[:, 1, 1] == pytest.approx(500e-6, rel=1e-3)
    assert path.strain[:, 0, 0] == pytest.approx(-150e-6, rel=1e-3)


def test_the_von_mises_factor(solved):
    assert solved("bar", "torsion").kt_von_mises == pytest.approx(solved("bar", "torsion").kt_net, rel=1e-4)
    assert solved("strip", "bending").kt_von_mises == pytest.approx(solved("strip", "bending").kt_net, rel=1e-4)
    assert math.sqrt(0.75) < solved("bar", "tension").kt_von_mises / solved("bar", "tension").kt_net < 1


def test_a_point_outside_the_part_is_refused(solved):
    with pytest.raises(ValueError, match="outside the part"):
        solved("bar", "tension").stress((9, 0))


def test_a_result_shows_in_a_notebook_and_pickles(solved):
    result = solved("bar", "bending")
    assert "3.1877" in result._repr_html_()
    assert "noda" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
