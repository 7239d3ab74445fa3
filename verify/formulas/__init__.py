"""Closed forms for Kt. They take NumPy arrays, and need no mesh."""

from verify.formulas.catalogue import estimates
from verify.formulas.cross_hole import ono, peterson_cross_hole
from verify.formulas.handbook import (
    peterson_groove,
    peterson_holed_strip,
    peterson_lug,
    peterson_notched_strip,
    peterson_shoulder,
)
from verify.formulas.hyperboloid import neuber, neuber_below_root
from verify.formulas.v_groove import noda

__all__ = [
    "estimates",
    "neuber",
    "neuber_below_root",
    "noda",
    "ono",
    "peterson_cross_hole",
    "peterson_groove",
    "peterson_holed_strip",
    "peterson_lug",
    "peterson_notched_strip",
    "peterson_shoulder",
]
