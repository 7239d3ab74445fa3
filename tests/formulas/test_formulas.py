import numpy as np
import pytest

import verify
from verify import formulas
from verify.formulas.v_groove import noda_region

LOADS = ("tension", "bending", "torsion")


def test_the_handbooks_check_values():
    """From the transcriptions, at h/r = 4 and 2h/D = 0.2, and for a through hole at bore/D = 0.8."""
    values = [formulas.peterson_groove(load, diameter=20, depth=2, radius=0.5) for load in LOADS]
    values += [formulas.peterson_shoulder(load, diameter=20, small_diameter=16, radius=0.5) for load in LOADS]
    values += [formulas.peterson_notched_strip("tension", width=20, depth=2, radius=0.5)]
    values += [formulas.peterson_cross_hole(load, diameter=10, bore=8, hole=1) for load in LOADS]
    assert values == pytest.approx([3.503, 3.010, 2.083, 2.369, 2.326, 1.791, 3.867, 3.162, 2.851, 3.755], abs=6e-4)


def test_neuber_gives_kamohara_and_matakes_values():
    inputs = {
        "diameter": 100,
        "depth": 50 - np.array([9.944, 10.096, 10.029, 10.020]) / 2,
        "radius": np.array([0.364, 0.199, 0.150, 0.0943]),
    }
    assert formulas.neuber("bending", **inputs)[:3] == pytest.approx([3.01, 3.98, 4.52], abs=0.01)
    assert formulas.neuber_below_root(0, **inputs) == pytest.approx(formulas.neuber("bending", **inputs))
    assert 28 / formulas.neuber_below_root(0.043, **inputs) == pytest.approx([11.54, 10.01, 9.58, 9.11], abs=0.01)


@pytest.mark.parametrize(
    ("region", "relative_depth", "sharpness"),
    [(1, 0.1, 20), (2, 0.7, 20), (3, 0.5, 2), (4, 0.1, 0.4), (5, 0.1, 1.5), (6, 0.01, 0.3), (7, 0.01, 0.01)],
)
def test_noda_keeps_his_one_per_cent_in_each_region(region, relative_depth, sharpness):
    inputs = {"diameter": 2, "depth": relative_depth, "radius": (1 - relative_depth) / sharpness}
    noda = verify.solve(verify.NotchedBar(**inputs, angle=60), "bending").formulas[0]
    assert (noda_region(**inputs), noda.name, noda.in_range) == (region, "noda", True)
    assert abs(noda.deviation) < 0.01


def test_the_reconstruction_is_near_ono_and_yoshimatsus_printed_values():
    holes = {
        "hole": np.array([27.2, 17.6, 1.5, 1]),
        "hole_length": np.array([17.6, 17.6, 1.5, 1]),
        "corner": np.array([6, 8.8, 0.75, 0.5]),
    }
    assert formulas.ono("bending", diameter=np.array([104, 104, 5.65, 6]), **holes) == pytest.approx(
        [3.5, 2.95, 3.3, 3], rel=0.035
    )
    assert not formulas.estimates(verify.HoledTube(diameter=104, bore=100, hole=17.6, hole_length=27.2), "bending")


def test_formulas_take_arrays_and_know_their_range():
    inputs = {"diameter": 20, "depth": np.array([[1], [2]]), "radius": np.array([0.01, 1, 100])}
    assert formulas.noda("bending", **inputs).shape == (2, 3)
    assert formulas.peterson_groove.in_range("bending", **inputs).tolist() == [[False, True, False]] * 2
    with pytest.raises(ValueError, match="above zero"):
        formulas.noda("bending", diameter=20, depth=2, radius=[1, 0])


def test_a_formula_below_the_solution_is_marked_unsafe(solved):
    peterson = solved("bar", "tension").formulas[0]
    assert (peterson.unsafe, peterson.in_range, peterson.basis) == (True, False, "net")
    assert peterson.deviation == pytest.approx(3.503 / 3.82934 - 1, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "load", "inputs", "kt", "within"),  # check values that the transcriptions give, or that follow from them
    [
        ("peterson_stepped_strip", "tension", {"width": 30, "small_width": 20, "radius": 1}, 2.7691, 1e-4),
        ("peterson_stepped_strip", "bending", {"width": 240, "small_width": 190, "radius": 75}, 1.3179, 1e-4),
        ("peterson_stepped_strip_corrected", "bending", {"width": 240, "small_width": 190, "radius": 75}, 1.3191, 1e-4),
        ("roark_stepped_strip", "bending", {"width": 30, "small_width": 20, "radius": 1}, 2.3002, 1e-4),
        ("peterson_single_notch", "bending", {"width": 20, "depth": 4, "radius": 2}, 2.580, 1e-3),
        ("peterson_single_notch", "tension", {"width": 20, "depth": 4, "radius": 2}, 2.230 + 0.75 * 2.580, 2e-3),
        ("peterson_elliptical_hole", "tension", {"width": 10, "hole": 3, "hole_length": 1.5}, 3.805, 1e-3),
        ("peterson_offset_hole", "tension", {"width": 1e6, "hole": 2, "offset": 5e5 - 2}, 3.707, 1e-3),
        ("peterson_hole_near_edge", "tension", {"width": 1e6, "hole": 2, "offset": 5e5 - 2}, 3.699, 1e-3),
        ("peterson_two_holes", "tension", {"width": 100, "hole": 2, "pitch": 3}, 2.65, 0.01),
        ("peterson_rectangular_hole", "tension", {"hole": 2, "hole_length": 2, "corner": 1}, 3, 0.05),
        ("shivakumar", "tension", {"hole": 2, "thickness": 1}, 3.196, 1e-3),
        ("shivakumar", "tension", {"hole": 4, "thickness": 1, "countersink": 0.75}, 4.097, 1e-3),
        ("peterson_v_groove", "torsion", {"diameter": 24, "depth": 2, "radius": 0.2, "angle": 90}, 2.678, 1e-3),
        ("peterson_keyseat", "bending", {"diameter": 50, "radius": 1}, 2.20, 0.01),
        ("din743_groove", "torsion", {"diameter": 24, "depth": 2, "radius": 1}, 1.791, 1e-3),
        ("din743_shoulder", "bending", {"diameter": 30, "small_diameter": 20, "radius": 1}, 2.100, 1e-3),
        ("tipton", "tension", {"diameter": 1.41, "small_diameter": 1, "radius": 0.0375}, 2.824, 1e-3),
        ("tipton", "torsion", {"diameter": 30, "small_diameter": 20, "radius": 1}, 1.620, 1e-3),
    ],
)
def test_more_check_values(name, load, inputs, kt, within):
    assert getattr(formulas, name)(load, **inputs) == pytest.approx(kt, abs=within)


def test_din_743_is_converted_to_the_gross_principal_factor_and_has_its_gradients():
    tiny = [formulas.din743_cross_hole(load, diameter=1, hole=1e-9) for load in LOADS]
    assert tiny == pytest.approx([3, 3, 4], rel=0.015)  # Kirsch
    shoulder = {"diameter": 28, "small_diameter": 20, "radius": 1}
    assert [formulas.din743_shoulder.gradient(load, **shoulder) for load in LOADS] == pytest.approx([2.53, 2.53, 1.15])
