"""What a draughtsman adds to an outline: balloons, counterbores, centre lines, and curves at another height."""

import pytest

import verify
from verify import InputError


def write(draft, words, at, layer="0", height=2.5):
    draft.space.add_text(words, height=height, dxfattribs={"layer": layer, "insert": at})


@pytest.mark.parametrize(
    ("curve_layer", "text_layer", "at"),
    [("DIM", "DIM", (59, 13)), ("DIM", "DIM", (0, 30)), ("MARKS", "TEXT", (59, 13)), ("0", "0", (59, 13))],
)
def test_a_balloon_stays_a_hole_with_a_warning(draft, curve_layer, text_layer, at):
    draft.strip()
    draft.hole()
    draft.hole(60, 14, 4, layer=curve_layer)
    write(draft, "1", at, text_layer)
    part = draft.read()
    assert len(part.areas) == 3
    assert f"WARNING: we read the closed curve at (60, 14) in part.dxf, on layer '{curve_layer}'" in part.notes
    assert "with layers" in part.notes
    assert "WARNING" not in draft.read(layers=["0", curve_layer]).notes


@pytest.mark.parametrize(
    ("words", "at", "height"),
    [("PLATE", (5, 5), 2.5), ("1", (0, 30), 2.5), ("%%c10", (38, 9), 2.5), ("A", (40, 10), 1)],
)
def test_an_ordinary_drawing_on_one_layer_has_no_warning(draft, words, at, height):
    draft.strip()
    draft.hole(radius=5)
    write(draft, words, at, height=height)
    assert "WARNING" not in draft.read().notes


def test_a_layer_of_holes_and_their_centre_points_has_no_warning(draft):
    draft.strip()
    draft.hole(layer="A")
    draft.space.add_point((40, 10), dxfattribs={"layer": "A"})
    draft.space.add_mtext("PLATE", dxfattribs={"layer": "TEXT", "insert": (5, 5)})
    assert "WARNING" not in draft.read().notes


@pytest.mark.parametrize(("x", "words"), [(40, r"round \(40, 10\).*counterbore"), (100, "2 bodies: choose")])
def test_concentric_circles_may_be_a_counterbore(draft, x, words):
    draft.strip()
    draft.hole()
    draft.hole(x, radius=4)
    with pytest.raises(InputError, match=words):
        verify.solve(verify.Custom(geometry=draft.save(), model="plane-stress", apply="x=0+x=80: pressure -100"))


@pytest.mark.parametrize(("layer", "words"), [("0", "on one layer.*broken linetype"), ("AXES", "'0' and 'AXES'")])
def test_an_unbroken_centre_line_is_refused_with_the_way_out(draft, layer, words):
    draft.strip()
    draft.hole()
    draft.line((35, 10), (45, 10), layer=layer)
    with pytest.raises(InputError, match=f"{words}.* with layers"):
        draft.read()


def test_a_curve_off_the_plane_is_named(draft):
    draft.space.add_circle((40, 10, 7), 2.5)
    draft.strip()
    with pytest.raises(InputError, match=r"not flat.*circle through \(42.5, 10\).* 7 mm off the plane z = 0"):
        draft.read()
