import math

import pytest

import verify
from verify.shapes.standards import Undercut


@pytest.mark.parametrize(
    ("name", "corners"),  # from the standard's r, t1, f and g
    [
        ("E0.8x0.3", [(-2.5, 30, 0), (-2.5 + 0.3 / math.tan(math.pi / 12), 29.4, 0.8), (0, 29.4, 0.8)]),
        ("F 1,2 × 0,4", [(-4, 30, 0), (-2.507, 29.2, 1.2), (0.4804, 29.2, 1.2), (0, 36.037, 0)]),
    ],
)
def test_an_undercut_matches_its_outline_given_as_a_profile(name, corners):
    cut = verify.solve(verify.ShoulderedBar(diameter=40, small_diameter=30, undercut=name, bore=10), "bending")
    profile = verify.solve(verify.ProfileBar(profile=[*corners, (0, 40, 0)], bore=10), "bending")
    assert (cut.kt_net, cut.kt_gross) == pytest.approx((profile.kt_net, profile.kt_gross), rel=1e-3)
    assert "DIN 509" in cut.notes[0]


@pytest.mark.parametrize(("name", "g"), [("F0.4x0.2", 1.1), ("F0.8x0.3", 2.3), ("F1.6x0.3", 3.1), ("F4x0.5", 6.4)])
def test_form_f_reaches_the_standards_height_on_the_face(name, g):
    assert Undercut.named(name).height == pytest.approx(g, abs=0.05)


@pytest.mark.parametrize("loads", [{"load": "bending"}, {"load": "torsion"}, {"pressure": 40, "force": 900}])
def test_a_ring_groove_and_a_hollow_shoulder_match_their_profiles(loads):
    groove = [(-0.8, 30, 0), (-0.8, 28.6, 0.15), (0.8, 28.6, 0.15), (0.8, 30, 0)]
    pairs = [
        (verify.NotchedBar(diameter=30, ring_groove=True, radius=0.15, bore=12), groove),
        (verify.ShoulderedBar(diameter=30, small_diameter=20, radius=1, bore=12), [(0, 20, 0), (9, 20, 1), (9, 30, 0)]),
    ]
    for shape, profile in pairs:
        ours, theirs = (verify.solve(each, **loads) for each in (shape, verify.ProfileBar(profile=profile, bore=12)))
        assert (ours.peak_stress or ours.kt_net) == pytest.approx(theirs.peak_stress or theirs.kt_net, rel=1e-3)


def test_a_standards_dimensions_are_shown_and_survive_sizing_and_tables(kt, tmp_path):
    run = kt("solve notched-bar --diameter 30 --ring-groove --load bending --target-kt 4 --vary radius --out out")
    assert "depth of 0.7 mm and a width of 1.6 mm" in run.out
    assert verify.load("out").kt_net == pytest.approx(4, rel=1e-3)
    (tmp_path / "t.csv").write_text("diameter,radius,ring_groove\n30,0.1,yes\n40,0.1,yes\n")
    assert kt("sweep notched-bar --table t.csv --load tension --out s").status == 0
    found = verify.formulas.estimates(verify.KeyedShaft(diameter=40, key_length=30), "bending")
    assert found[0].kt == pytest.approx(1.426 + 0.1643 * 16 - 0.0019 * 16**2)  # at DIN's least radius, 0.25


def test_a_keyseats_notch_takes_in_a_large_fillet():
    shaft = verify.KeyedShaft(diameter=40, key_width=14, key_depth=7, key_length=36, radius=2)
    result = verify.solve(shaft, "tension", tolerance=0.05)
    assert "fillet" in result.peak.where
    assert not any("off the notch" in note for note in result.notes)


def test_remote_stresses_add_as_tensors():
    result = verify.solve(verify.HoledSheet(hole=8), stress_x=80, stress_y=20, stress_xy=40)
    assert (result.peak_tension, result.peak_compression) == pytest.approx(
        (300, 100), rel=1e-3
    )  # Kirsch, for 100 and 0
    assert math.degrees(math.atan2(result.peak.y, result.peak.x)) % 180 == pytest.approx(116.57, abs=0.3)


def test_an_endless_row_pulled_along_itself(root):
    """Its sides are held straight, so Poisson's ratio adds that share of the load along the row."""
    top = []
    for poisson in (0, 0.4):
        row = verify.Custom(geometry=root / "examples/row-of-holes.geo", model="plane-stress", poisson=poisson)
        top.append(verify.solve(row, points=[(0, 0.25)], tolerance=1e-4).stress((0, 0.25))[0, 0])
    assert (top[1] - top[0]) / 0.4 == pytest.approx(2.139, abs=1e-3)  # by complex series


def test_a_small_hole_on_the_neutral_axis_keeps_its_kt_and_says_where_the_stress_is_higher():
    result = verify.solve(verify.HoledStrip(width=100, hole=2), "bending")
    assert result.kt_gross == pytest.approx(2 * 0.02, rel=1e-3)  # twice the plain stress at its edge
    assert any("off the notch" in note for note in result.notes)


def test_a_thin_plate_in_bending_tends_to_goodiers_value():
    """Thin-plate theory gives (5 + 3ν) / (3 + ν), and shear deformation a little more."""
    result = verify.solve(verify.HoledPlate(width=200, hole=10, thickness=0.5), moment="1Nm", tolerance=0.02)
    assert result.loads[0].nominal_gross == pytest.approx(6000 / (200 * 0.5**2))
    assert 5.9 / 3.3 < result.kt_gross < 1.06 * 5.9 / 3.3


def test_the_net_sections():
    def ratio(shape, load):
        return verify.shapes.base.part_of(shape).net_over_gross(load)

    # Strips from −50 to 20 and 40 to 50: the centroid is at −7.5, and I = 70³/12 + 70 · 7.5² + 10³/12 + 10 · 52.5².
    assert ratio(verify.HoledStrip(width=100, hole=20, offset=30), "bending") == pytest.approx(
        1e4 / 6 * 57.5 / 60166.67
    )
    plate = verify.HoledPlate(width=30, hole=6, thickness=4, countersink=2, countersink_angle=90)
    assert ratio(plate, "tension") == pytest.approx(120 / 92)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("stepped-strip --width 20 --small-width 20 --radius 1", "leaves no step"),
        ("notched-strip --width 20 --depth 20 --radius 1 --single", "cuts through"),
        ("holed-strip --width 20 --hole 6 --offset 7", "through the edge"),
        ("holed-strip --width 20 --hole 6 --count 3", "give pitch"),
        ("holed-strip --width 20 --hole 6 --count 2.5 --pitch 9", "whole number"),
        ("holed-strip --width 20 --hole 6 --count 2 --pitch 6", "into each other"),
        ("holed-strip --width 20 --hole 6 --stress-x 5", "only a holed-sheet"),
        ("holed-sheet --hole 6 --corner 4", "does not fit"),
        ("holed-sheet --hole 6 --force 4", "give stress_x"),
        ("holed-plate --width 30 --hole 6 --thickness 4 --countersink 5", "deeper than the plate"),
        ("notched-bar --diameter 30 --ring-groove", "needs radius"),
        ("notched-bar --diameter 31 --ring-groove --radius 0.1", "no ring for a diameter of 31"),
        ("notched-bar --diameter 30 --ring-groove --radius 0.1 --depth 1", "gives the depth"),
        ("shouldered-bar --diameter 40 --small-diameter 30 --undercut E0.7x0.3", "not in DIN 509"),
        ("shouldered-bar --diameter 31 --small-diameter 30 --undercut F0.8x0.3", "higher than the shoulder"),
        ("shouldered-bar --diameter 40 --small-diameter 30 --radius 1 --bore 30", "no wall"),
        ("keyed-shaft --diameter 300 --key-length 200", "gives no radius"),
        ("keyed-shaft --diameter 40 --key-length 10", "round ends"),
        ("keyed-shaft --diameter 40 --key-length 30 --key-depth 0.9", "no sides"),
    ],
)
def test_dimensions_that_make_no_part_get_one_sentence(flags, words, kt):
    kt(f"solve {flags} --load tension").refuses(words)
