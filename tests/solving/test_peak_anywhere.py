"""The peak is found wherever it lies: on a loaded face, on a small feature, or away from the named notch."""

import math

import numpy as np
import pytest

LAME = """SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 20}; Disk(2) = {0, 0, 0, 10}; Rectangle(3) = {0, 0, 0, 30, 30};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2}; Delete;};
BooleanIntersection(5) = {Surface{4}; Delete;}{Surface{3}; Delete;};
bore[] = Curve In BoundingBox{-1, -1, -1, 11, 11, 1};
Physical Curve("load") = {bore[]};
Physical Curve("symmetry") = {Curve In BoundingBox{-1, -1, -1, 1, 21, 1}, Curve In BoundingBox{-1, -1, -1, 21, 1, 1}};
"""
DENTED = """SetFactory("OpenCASCADE");
For i In {0 : 1000}
  Point(10 + i) = {20 - 0.02 * Exp(-Min(((i / 10 - 57) / 0.6)^2, 200)), i / 10, 0};
EndFor
Point(1) = {0, 0, 0}; Point(2) = {0, 100, 0};
Line(1) = {1, 10}; Line(2) = {1010, 2}; Line(3) = {2, 1}; Spline(4) = {10 : 1010};
Curve Loop(1) = {1, 4, 2, 3}; Plane Surface(1) = {1};
Physical Curve("load") = {2}; Physical Curve("support") = {1}; Physical Curve("symmetry") = {3};
"""
ELLIPTIC_BAR = """SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 10, 5}; Rotate{{1, 0, 0}, {0, 0, 0}, Pi / 2}{Surface{1};}
far[] = Extrude{0, 40, 0}{Surface{1};};
Physical Surface("load") = {far[0]}; Physical Surface("support") = {1};
"""
SQUARE_BAR = """
Point(1) = {-5, 0, -5}; Point(2) = {5, 0, -5}; Point(3) = {5, 0, 5}; Point(4) = {-5, 0, 5};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1 : 4}; Plane Surface(1) = {1};
far[] = Extrude{0, 30, 0}{Surface{1};};
Physical Surface("load") = {far[0], 1};
"""


@pytest.mark.parametrize("named", ["", 'Physical Curve("notch") = {bore[]};\n'])
@pytest.mark.parametrize(("traction", "sense"), [(-100, "tension"), (100, "compression")])
def test_a_loaded_bore_has_lames_stress(custom, named, traction, sense):
    result = custom(LAME + named, model="plane-strain", traction=traction)
    assert result.kt_gross == pytest.approx(5 / 3, rel=result.tolerance)
    assert (math.hypot(result.peak.x, result.peak.y), result.peak.sense) == (pytest.approx(10), sense)
    assert any("largest tension" in note for note in result.notes) == (sense == "compression")


def test_a_higher_stress_off_the_named_notch_is_reported(custom):
    outside = 'Physical Curve("notch") = Curve{:}; Physical Curve("notch") -= {bore[], Physical Curve{2}};\n'
    result = custom(LAME + outside, model="plane-strain")
    assert result.kt_gross == pytest.approx(2 / 3, rel=1e-3)
    assert any("150% above" in note for note in result.notes)


def test_a_small_dent_on_a_long_spline(custom):
    """To first order in its slope, a dent d exp(−y²/w²) adds 4 d / (w √π) (Gao, 1991)."""
    result = custom(DENTED)
    assert result.kt_gross == pytest.approx(1 + 4 * 0.02 / (0.6 * math.sqrt(math.pi)), rel=2e-3)
    assert result.peak.y == pytest.approx(57, abs=0.05)


@pytest.mark.parametrize(
    ("text", "shear"),  # Saint-Venant's largest shear under the torque J / (the largest radius)
    [(ELLIPTIC_BAR, 2 * (np.pi * 50 * 125 / 4 / 10) / (np.pi * 10 * 25)), (SQUARE_BAR, 1e4 / 6 / 50**0.5 / 208.17)],
    ids=["ellipse", "square"],
)
def test_a_twisted_end_that_is_not_round_plants_no_peak(custom, text, shear):
    assert custom(text, "torsion", model="solid").kt_gross == pytest.approx(shear, rel=5e-3)
