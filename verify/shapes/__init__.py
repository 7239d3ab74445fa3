"""A module for each shape, which owns its inputs, nominal stresses, script, notes and sketch."""

from collections.abc import Mapping
from typing import Any

from verify.common.errors import InputError, unknown
from verify.model.inputs import declared_inputs
from verify.shapes.base import Shape
from verify.shapes.custom import Custom
from verify.shapes.holed_strip import HoledStrip
from verify.shapes.holed_tube import HoledTube
from verify.shapes.hyperbolic_bar import HyperbolicBar
from verify.shapes.lug import Lug
from verify.shapes.notched_bar import NotchedBar
from verify.shapes.notched_strip import NotchedStrip
from verify.shapes.profile_bar import ProfileBar
from verify.shapes.shouldered_bar import ShoulderedBar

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
    kind = shape_kind(name)
    meanings = declared_inputs(kind)
    for key in inputs:
        if key not in meanings:
            raise unknown(f"{kind.name} input", key, meanings)
    for key, meaning in meanings.items():
        if meaning.required and key not in inputs:
            raise InputError(f"A {kind.name} needs {key} ({meaning.help}).")
    return kind(**inputs)
