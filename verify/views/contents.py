"""What a scene shows, as plain arrays: the process that renders them need not load the solver."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.common.unit_systems import SI, UnitSystem

COLOURS = {"load": "#d55e00", "support": "#4a5160"}


class Glyphs(NamedTuple):
    kind: str
    text: str
    tails: Floats
    vectors: Floats


class Surface(NamedTuple):
    points: Floats
    triangles: Ints
    values: Floats
    lines: Ints


@dataclass(frozen=True)
class Panel:
    """A surface seen from a direction; a close-up has a height, and its centre is the marked point."""

    surface: Surface
    towards_eye: tuple[float, ...]
    flat: bool
    height: float | None = None
    up: tuple[float, ...] | None = None  # None for x, or z when looking along x


@dataclass(frozen=True)
class Drawing:
    title: str
    subtitle: str
    label: str
    panels: tuple[Panel, ...]
    mark: Floats
    mark_text: str
    discs: list[tuple[Floats, float, str]] = field(default_factory=list)  # a pin and a bushing: centre, radius, colour
    gauges: list[Floats] = field(default_factory=list)  # closed outlines
    glyphs: list[Glyphs] = field(default_factory=list)
    cap: float = np.inf  # larger values are singular, and are left off the scale
    floor: float = -np.inf  # likewise
    reverse: bool = False  # low values are the bad ones
    units: UnitSystem = SI

    @property
    def limits(self) -> tuple[float, float]:
        values = np.concatenate([panel.surface.values for panel in self.panels])
        return max(float(np.nanmin(values)), -self.cap, self.floor), min(float(np.nanmax(values)), self.cap)
