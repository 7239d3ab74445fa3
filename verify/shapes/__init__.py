"""Frozen, validated dimensions. Names with an underscore are the contract between a shape and the solver."""

from collections.abc import Mapping
from typing import Any

from verify.common.errors import unknown
from verify.shapes.bars import HyperbolicBar, NotchedBar, ShoulderedBar
from verify.shapes.base import Shape
from verify.shapes.custom import Custom
from verify.shapes.lug import Lug
from verify.shapes.profile import ProfileBar
from verify.shapes.strips import HoledStrip, NotchedStrip
from verify.shapes.tube import HoledTube

__all__ = [
    "SHAPES",
    "Custom",
    "HoledStrip",
    "HoledTube",
    "HyperbolicBar",
    "Lug",
    "NotchedBar",
    "NotchedStrip",
    "ProfileBar",
    "Shape",
    "ShoulderedBar",
    "make_shape",
    "shape_kind",
]

_KINDS: tuple[type[Shape], ...] = (
    NotchedBar,
    HyperbolicBar,
    ShoulderedBar,
    NotchedStrip,
    HoledStrip,
    HoledTube,
    Lug,
    ProfileBar,
    Custom,
)
SHAPES = {kind.name: kind for kind in _KINDS}


def shape_kind(name: object) -> type[Shape]:
    if not isinstance(name, str) or name not in SHAPES:
        raise unknown("shape", name, SHAPES)
    return SHAPES[name]


def make_shape(name: object, inputs: Mapping[str, Any]) -> Shape:
    return shape_kind(name)._from_inputs(inputs)
