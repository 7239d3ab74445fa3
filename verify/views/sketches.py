"""A part's outline with its dimensions named."""

import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, Polygon, Rectangle

from verify.recovery.skin import outline
from verify.result import Result
from verify.shapes import HoledStrip, HoledTube, Lug, ProfileBar, Shape, ShoulderedBar
from verify.views.charts import STYLE, as_bytes

_INK, _NOTE = "#1c2330", "#0a5c9e"
Spot = tuple[float, float]


class _Sketch:
    """y runs to the right and x upwards, as in the pictures."""

    def __init__(self, axes: Any, shape: Shape, values: bool) -> None:
        self.axes, self.shape, self.values = axes, shape, values

    def words(self, *names: str) -> str:
        given = [(name, getattr(self.shape, name, None)) for name in names]
        return "\n".join(
            f"{name} {value:.4g}{'°' * (name == 'angle')}" if self.values else name for name, value in given if value
        )

    def span(self, name: str, start: Spot, end: Spot, shift: Spot = (0, 0), share: float = 0.5) -> None:
        """A dimension line, moved off the part by `shift`."""
        if not self.words(name):
            return
        a, b = np.add(start, shift), np.add(end, shift)
        if any(shift):
            self.axes.add_collection(
                LineCollection([np.array([start, a]), np.array([end, b])], colors=_NOTE, linewidths=0.4)
            )
        self.axes.annotate(
            "",
            a,
            b,
            arrowprops={
                "arrowstyle": "<|-|>",
                "color": _NOTE,
                "lw": 0.7,
                "shrinkA": 0,
                "shrinkB": 0,
                "mutation_scale": 7,
            },
        )
        upright = start[0] == end[0]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        self.axes.annotate(
            self.words(name),
            a + share * (b - a),
            (-7, 0) if upright else (0, 7),
            textcoords="offset points",
            rotation=90 * upright,
            ha="center",
            va="center",
            color=_NOTE,
            bbox=box,
        )

    def leader(self, text: str, point: Spot, offset: Spot) -> None:
        if text:
            arrow = {"arrowstyle": "-|>", "color": _NOTE, "lw": 0.7, "shrinkB": 0, "mutation_scale": 7}
            self.axes.annotate(
                text,
                point,
                offset,
                textcoords="offset points",
                color=_NOTE,
                arrowprops=arrow,
                ha="left" if offset[0] > 0 else "right",
            )


def sketch(result: Result, values: bool = True, kind: str = "svg") -> bytes | None:
    """None for a user's solid, whose picture is its best sketch."""
    shape = result.shape
    if shape.model == "solid" and not isinstance(shape, HoledTube):
        return None
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(5.4, 3.4), layout="constrained")
        axes = figure.subplots()
        axes.set_axis_off()
        pen = _Sketch(axes, shape, values)
        if isinstance(shape, HoledTube):
            _tube(pen, shape)
        else:
            _flat(pen, result)
        axes.margins(0.16)
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        return as_bytes(figure, kind)


def _flat(pen: _Sketch, result: Result) -> None:
    shape: Any = result.shape
    lines, mesh = outline(result._field)[..., ::-1], result._field.mesh
    half, (left, right) = float(np.abs(lines[..., 1]).max()), (lines[..., 0].min(), lines[..., 0].max())
    if shape.name != "custom":
        # The long ends are cropped.
        notch = mesh.points[mesh.side_numbers(mesh.group("notch")), 1]
        rows = [row[0] for row in shape.profile] if isinstance(shape, ProfileBar) else [-notch.max(), notch.max()]
        left, right = (
            max(left, min(rows) - 1.5 * half),
            right if isinstance(shape, Lug) else min(right, max(rows) + 1.5 * half),
        )
        lines[..., 0] = lines[..., 0].clip(left, right)
        pen.axes.plot([left - 0.1 * half, right + 0.1 * half], [0, 0], "-.", color="#8a909c", linewidth=0.6)
    pen.axes.add_collection(LineCollection(list(lines), colors=_INK, linewidths=1.2))
    pen.axes.plot(result.peak.y, result.peak.x, "o", color="#e8112d", markersize=3)
    pen.span(
        "bore",
        (right - 0.4 * half, -getattr(shape, "bore", 0) / 2),
        (right - 0.4 * half, getattr(shape, "bore", 0) / 2),
    )
    if isinstance(shape, ProfileBar):
        _profile(pen, shape)
    elif isinstance(shape, ShoulderedBar):
        pen.span("diameter", (right, -half), (right, half), (0.4 * half, 0))
        pen.span(
            "small_diameter", (left, -shape.small_diameter / 2), (left, shape.small_diameter / 2), (-0.2 * half, 0)
        )
        pen.leader(pen.words("radius"), (result.peak.y, result.peak.x), (-25, 35))
    elif shape.name != "custom":
        pen.span(next(iter(shape.inputs)), (left, -half), (left, half), (-0.2 * half, 0))
        (_lug if isinstance(shape, Lug) else _notch)(pen, shape, half, right)


def _notch(pen: _Sketch, shape: Any, half: float, right: float) -> None:
    if isinstance(shape, HoledStrip):
        if shape.hole > 0.25 * shape.width:
            pen.span("hole", (0, -shape.hole / 2), (0, shape.hole / 2))
        else:
            pen.leader(pen.words("hole"), (0, shape.hole / 2), (20, 25))
        return
    root = half - shape.depth
    pen.axes.update_datalim([(0, 1.5 * half)])
    if shape.depth > 0.25 * half:
        pen.span("depth", (0, root), (0, half), (right + 0.4 * half, 0))
    pen.leader(
        pen.words(*["depth"] * (shape.depth <= 0.25 * half), "radius", "angle", "flat"),
        (0, root),
        (22, 18 + 65 * shape.depth / half),
    )


def _lug(pen: _Sketch, lug: Lug, half: float, right: float) -> None:
    radius = lug.hole / 2
    pen.axes.add_patch(Circle((radius - min(lug.pin / 2, radius), 0), lug.pin / 2, color="#d5d8de"))
    pen.span("height", (0, half), (lug.height, half), (0, 0.2 * half))
    pen.leader(pen.words("hole"), (-0.7 * radius, 0.7 * radius), (-15, 15))
    pen.leader(pen.words("pin"), (0, -0.5 * radius), (-50, -25))
    pen.axes.annotate("", (right + 0.5 * half, 0), (0, 0), arrowprops={"arrowstyle": "-|>", "color": _INK})
    pen.axes.text(right + 0.08 * half, 0.08 * half, pen.words("force") + " N" * pen.values, color=_NOTE)
    pen.axes.update_datalim([(right + 0.6 * half, 0)])
    pen.axes.text(0, -1.25 * half, pen.words("thickness"), color=_NOTE, ha="right")


def _profile(pen: _Sketch, bar: ProfileBar) -> None:
    rounded = [(row, corner) for row, corner in enumerate(bar.profile, 1) if corner[2]]
    for number, (row, (z, diameter, fillet)) in enumerate(rounded[:8]):
        words = (
            f"row {row}: z {z:.4g}, diameter {diameter:.4g}, fillet {fillet:.4g}"
            if pen.values
            else f"row {row}: z, diameter, fillet"
        )
        above = number % 2 == 0
        pen.leader(words, (z, diameter / 2 * (1 if above else -1)), (-8, (32 + 6 * number) * (1 if above else -1.2)))


def _tube(pen: _Sketch, tube: HoledTube) -> None:
    """Seen along the hole, and in section."""
    outer, inner, across, along = tube.diameter / 2, tube.bore / 2, tube.hole / 2, tube._length / 2
    end = along + 0.9 * outer
    line: dict[str, Any] = {"fill": False, "color": _INK, "linewidth": 1.2}
    pen.axes.add_patch(Rectangle((-end, -outer), 2 * end, 2 * outer, **line))
    radius = tube._radius
    turns = np.linspace(0.01, 2 * np.pi + 0.01, 240)
    circle = np.c_[np.cos(turns), np.sin(turns)]
    rounded = Polygon(radius * circle + np.sign(circle) * [along - radius, across - radius], **line)
    pen.axes.add_patch(Ellipse((0, 0), 2 * along, 2 * across, **line) if tube.elliptical else rounded)
    pen.span("diameter", (-end, -outer), (-end, outer), (-0.2 * outer, 0))
    pen.span("hole", (0, -across), (0, across), (along + 0.55 * outer, 0))
    pen.span("hole_length", (-along, 0), (along, 0), (0, 1.15 * outer))
    pen.leader(pen.words("corner"), (0.3 * radius - along, 0.3 * radius - across), (-4, -22))
    centre = end + 1.4 * outer
    pen.axes.add_patch(Circle((centre, 0), outer, facecolor="#d5d8de", edgecolor=_INK))
    pen.axes.add_patch(Circle((centre, 0), inner, facecolor="white", edgecolor=_INK))
    near, far = math.sqrt(max(inner**2 - across**2, 0)), math.sqrt(outer**2 - across**2)
    for side in (1, -1) if tube.through else (1,):
        pen.axes.add_patch(
            Rectangle((centre - across, 0), 2 * across, side * 1.05 * outer, color="white", linewidth=0, zorder=2)
        )
        for x in (centre - across, centre + across):
            pen.axes.plot([x, x], [side * near, side * far], color=_INK, linewidth=1, zorder=3)
    pen.span("bore", (centre - inner, 0), (centre + inner, 0))
    pen.axes.text(centre, -1.3 * outer, "through" if tube.through else "one wall", color=_NOTE, ha="center")
