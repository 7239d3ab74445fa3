import re

import pytest

import verify
from verify.shapes.base import part_of

NOISE = -2.03e-13


@pytest.mark.parametrize(
    ("shape", "peak"),
    [
        (verify.ProfileBar(profile=[(-20, 30, 0), (0, 30, 0), (0, 20, 2), (20, 20, 0)]), (12, NOISE, 0)),
        (verify.KeyedShaft(diameter=30, key_length=30), (11, NOISE, 4)),
        (verify.ShoulderedBar(diameter=30, small_diameter=20, radius=2), (10, NOISE, 0)),
        (verify.SteppedStrip(width=30, small_width=20, radius=2), (10, NOISE, 0)),
        (verify.HoledPlate(width=20, hole=4, thickness=4), (2, 0, 2 - NOISE)),
        (verify.HoledTube(diameter=20, hole=4, through=True), (9, 2, NOISE)),
        (verify.NotchedBar(diameter=20, depth=2, radius=0.5), (8, 1e-9, 0)),
    ],
)
def test_a_peaks_place_is_told_without_rounding_noise(shape, peak):
    assert not re.search(r"\de-|-0", part_of(shape).describe(peak))
