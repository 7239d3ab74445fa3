import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from verify.model.inputs import declared_inputs
from verify.shapes import SHAPES
from verify.shapes.base import part_of

BAR = "solve notched-bar --diameter 20 --depth 2 --radius 0.5 --load tension "
TUBE = "solve holed-tube --diameter 20 --bore 10 --hole 4 --load tension "
LUG = f"solve lug {verify.Lug.example} "


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (BAR + "--depth 10", "cuts through"),
        (BAR + "--bore 17", "into the bore"),
        (BAR + "--radius 0", "no finite Kt"),
        (BAR + "--radius nan", "not a finite"),
        (BAR + "--depth -1e-3", "negative"),
        (BAR + "--poisson 0.5", "below 0.5"),
        (BAR + "--depth 2kg", "not a length"),
        (BAR + "--radius 1e-12", "size limit"),
        (BAR + "--tolerance 0", "tolerance"),
        (BAR + "--load twisting", "torsion"),
        (BAR + "--raduis 1", "did you mean '--radius'"),
        (BAR + "--depth 2 mm", "quotes"),
        ("solve notched-bar --diameter 20 --depth 2 --radius 1", "needs a load"),
        ("solve notched-bar --diameter 20 --load tension", "needs depth"),
        ("solve notch-bar", "did you mean 'notched-bar'"),
        ("solve holed-strip --width 20 --hole 5 --load torsion", "cannot take torsion"),
        (TUBE + "--bore 0", "needs a bore"),
        (TUBE + "--hole 10 --through", "just touches the bore"),
        (TUBE + "--hole 12", "wider than the bore"),
        (TUBE + "--corner 3", "does not fit"),
        (TUBE + "--corner 0", "no finite Kt"),
        (TUBE + "--corner 0.001", "size limit"),
        (LUG + "--hole 20", "through the sides"),
        (LUG + "--height 5", "through the tip"),
        (LUG + "--force 0", "pin's pull"),
        (LUG + "--force -5", "negative"),
        (LUG + "--pin-modulus 2e5", "not both"),
    ],
)
def test_bad_input_gets_one_sentence(kt, command, words):
    kt(command).refuses(words)


def test_shapes_are_frozen_and_raise_value_errors():
    with pytest.raises(dataclasses.FrozenInstanceError):
        verify.HoledStrip(width="1in", hole=5).hole = 30
    with pytest.raises(ValueError, match="cuts through"):
        verify.HoledStrip(width="1in", hole=30)


@given(st.sampled_from([kind for name, kind in SHAPES.items() if name not in ("profile-bar", "custom")]), st.data())
def test_any_numbers_give_a_part_with_a_section_or_one_line(kind, data):
    numbers = st.floats(0.1, 50) | st.floats()
    inputs = {name: data.draw(numbers) for name, meaning in declared_inputs(kind).items() if meaning.needed(())}
    try:
        outcome = 0 < part_of(kind(**inputs)).net_over_gross(kind.loads[0]) < float("inf")
    except verify.InputError as problem:
        outcome = "\n" not in str(problem)
    assert outcome
