"""A border is left out, a plate never is, and a doubt is said."""

import math

import pytest

from verify import InputError

HOLED = pytest.approx([1600, math.pi * 2.5**2], rel=1e-6)
A4 = (-100, -90, 177, 100)  # less margins of 10
ODD = (-100, -90, 203, 121)  # no paper's size
NOTCHED = [(0, 0), (80, 0), (80, 20), (45, 20, -1), (35, 20), (0, 20)]


def title_block(draft, box, into=None, **attributes):
    """Ruled off in the lower right corner, with a circle as its emblem."""
    _, bottom, right, _ = box
    draft.line((right - 120, bottom), (right - 120, bottom + 30), into, **attributes)
    draft.line((right - 120, bottom + 30), (right, bottom + 30), into, **attributes)
    draft.line((right - 120, bottom + 15), (right, bottom + 15), into, **attributes)
    draft.hole(right - 10, bottom + 7, 4, into, **attributes)
    text = (draft.space if into is None else into).add_text("STRIP", dxfattribs=attributes)
    text.set_placement((right - 100, bottom + 5))


def named_layer(draft):
    draft.rectangle(*ODD, layer="Zeichnungsrahmen")


def own_layer(draft):
    draft.rectangle(*ODD, layer="7")


def papers_size(draft):
    draft.rectangle(*A4)


def titled(draft):
    draft.rectangle(*ODD)
    title_block(draft, ODD)


def titled_in_a_block(draft):
    block = draft.document.blocks.new("X")
    draft.rectangle(*ODD, into=block)
    title_block(draft, ODD, block)
    draft.insert(block, xscale=2, yscale=2)


def double_with_marks(draft):
    draft.rectangle(-110, -100, 213, 131)
    titled(draft)
    draft.line((50, -100), (50, -85))
    draft.line((-110, 15), (-100, 15))


def title_box_over_the_border(draft):
    draft.rectangle(*ODD)
    draft.rectangle(100, -90, 203, -60)
    draft.space.add_mtext("STRIP").set_location((110, -70))


def named_with_a_fold_and_an_emblem(draft):
    draft.rectangle(*ODD, layer="Border")
    draft.line((-100, 60), (-40, 121), layer="Border")
    draft.hole(150, 80, 10, layer="Border")


SHEETS = [named_layer, own_layer, papers_size, titled, titled_in_a_block, double_with_marks]
SHEETS += [title_box_over_the_border, named_with_a_fold_and_an_emblem]


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_border_is_left_out_and_named(draft, sheet):
    draft.strip()
    draft.hole()
    sheet(draft)
    part = draft.read()
    assert (part.areas, part.numbers) == (HOLED, [1, 2, 3, 4, 5])
    assert "border" in part.notes
    assert part.notes.startswith("WARNING: ") == (sheet in (own_layer, papers_size))


@pytest.mark.parametrize("sheet", [named_layer, titled, double_with_marks])
def test_a_border_round_a_part_without_holes(draft, sheet):
    sheet(draft)
    draft.space.add_lwpolyline(NOTCHED, format="xyb", close=True)
    assert draft.read().areas == pytest.approx([1600 - 12.5 * math.pi])


@pytest.mark.parametrize("sheet", [own_layer, papers_size])
def test_what_may_be_a_border_round_a_part_without_holes_gets_a_warning(draft, sheet):
    sheet(draft)
    draft.space.add_lwpolyline(NOTCHED, format="xyb", close=True)
    assert "If it is a border" in draft.read().notes


def test_a_plate_that_fills_its_sheet_is_no_second_line_of_the_border(draft):
    draft.rectangle(-5, -5, 85, 25, layer="FRAME")
    draft.strip()
    draft.space.add_lwpolyline([(30, 5), (50, 5), (40, 10), (40, 15)], close=True)
    assert draft.read().areas == pytest.approx([1600, 75])


def test_a_title_block_without_a_border(draft):
    draft.strip()
    draft.hole()
    title_block(draft, ODD, layer="TITLE")
    part = draft.read()
    assert (part.areas, "title block" in part.notes) == (HOLED, True)


@pytest.mark.parametrize("box", [A4, ODD])
@pytest.mark.parametrize("layer", ["0", "OUTLINE", "FRAME"])
@pytest.mark.parametrize("holes", ["one", "many", "window", "counterbore", "stepped window"])
def test_a_plate_with_holes_is_never_a_border(draft, box, layer, holes):
    draft.rectangle(*box, layer=layer)
    draft.space.add_text("PLATE 7").set_placement((150, -80))
    if holes.endswith("window"):
        draft.strip()
    else:
        draft.hole()
    if holes in ("many", "counterbore", "stepped window"):
        draft.hole(-80, -70)
    if holes == "counterbore":
        draft.hole(radius=5)
    if holes == "stepped window":
        draft.rectangle(2, 2, 78, 18)
    part = draft.read()
    assert {1, 2, 3, 4} <= set(part.numbers)
    if layer != "FRAME" and holes == "many":
        assert "WARNING" not in part.notes


def test_a_bend_line_does_not_make_a_plate_a_border(draft):
    draft.strip()
    draft.hole()
    draft.line((70, 0), (70, 20))
    draft.space.add_text("UP 90°").set_placement((72, 5))
    with pytest.raises(InputError, match="is open at"):
        draft.read()


def test_a_part_that_touches_its_border_is_not_lost(draft):
    draft.rectangle(*ODD)
    title_block(draft, ODD)
    draft.space.add_lwpolyline([(-100, 0), (80, 0), (90, 20), (0, 20)], close=True)
    draft.rectangle(30, 5, 50, 15)
    with pytest.raises(InputError, match="The outline in"):
        draft.read()


def test_layers_overrule_the_guess_and_keep_the_numbers(draft):
    draft.rectangle(*ODD, layer="FRAME")
    draft.strip()
    draft.hole()
    assert draft.read().numbers == draft.read(layers=["0"]).numbers == [5, 6, 7, 8, 9]
    assert draft.read(layers=["frame"]).areas == pytest.approx([303 * 211])
    assert len(draft.read(layers=["0", "FRAME"]).traces) == 2


def test_the_sheets_size_does_not_close_a_small_hole(draft):
    draft.rectangle(-300, -200, 400, 300, layer="FRAME")
    draft.strip()
    draft.hole()
    draft.hole(20, 10, 0.002)
    assert draft.read().areas[2] == pytest.approx(math.pi * 0.002**2, rel=1e-4)
