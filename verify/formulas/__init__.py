"""Closed forms for Kt. They take NumPy arrays, and need no mesh."""

from verify.formulas.catalogue import estimates
from verify.formulas.cross_hole import ono, peterson_cross_hole
from verify.formulas.flat_bars import (
    peterson_single_notch,
    peterson_stepped_strip,
    peterson_stepped_strip_corrected,
    roark_stepped_strip,
)
from verify.formulas.handbook import (
    peterson_groove,
    peterson_holed_strip,
    peterson_lug,
    peterson_notched_strip,
    peterson_shoulder,
    peterson_v_groove,
)
from verify.formulas.holes import (
    inglis,
    peterson_elliptical_hole,
    peterson_hole_near_edge,
    peterson_offset_hole,
    peterson_rectangular_hole,
    peterson_two_holes,
    roark_holed_strip,
)
from verify.formulas.hyperboloid import neuber, neuber_below_root
from verify.formulas.plates import shivakumar
from verify.formulas.shafts import din743_cross_hole, din743_groove, din743_shoulder, peterson_keyseat, tipton
from verify.formulas.v_groove import noda

__all__ = [
    "din743_cross_hole",
    "din743_groove",
    "din743_shoulder",
    "estimates",
    "inglis",
    "neuber",
    "neuber_below_root",
    "noda",
    "ono",
    "peterson_cross_hole",
    "peterson_elliptical_hole",
    "peterson_groove",
    "peterson_hole_near_edge",
    "peterson_holed_strip",
    "peterson_keyseat",
    "peterson_lug",
    "peterson_notched_strip",
    "peterson_offset_hole",
    "peterson_rectangular_hole",
    "peterson_shoulder",
    "peterson_single_notch",
    "peterson_stepped_strip",
    "peterson_stepped_strip_corrected",
    "peterson_two_holes",
    "peterson_v_groove",
    "roark_holed_strip",
    "roark_stepped_strip",
    "shivakumar",
    "tipton",
]
