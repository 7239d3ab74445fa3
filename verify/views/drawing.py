"""Everything that a scene shows, as plain arrays: it can be tested, and sent to another process."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from verify.common.arrays import Floats, Ints
from verify.recovery.gauges import lay
from verify.recovery.nodal import Nodal
from verify.recovery.skin import Skin, part_skin, section
from verify.results.summary import dimensions, heading, with_error
from verify.shapes import HoledTube, Lug
from verify.views.quantities import Look, applied, quantity

if TYPE_CHECKING:
    from verify.result import Result

_FACING = (0.0, 0.0, -1.0)
_OBLIQUE = (0.5, -0.4, -0.8)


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


@dataclass(frozen=True)
class Drawing:
    title: str
    subtitle: str
    label: str
    panels: tuple[Panel, ...]
    mark: Floats
    mark_text: str
    pin: tuple[Floats, float] | None = None  # centre and radius
    gauges: list[Floats] = field(default_factory=list)  # closed outlines
    reverse: bool = False  # low values are the bad ones

    @property
    def limits(self) -> tuple[float, float]:
        values = np.concatenate([panel.surface.values for panel in self.panels])
        return float(np.nanmin(values)), float(np.nanmax(values))


def skins(result: "Result", nodal: Nodal) -> list[Skin]:
    """The whole part, and the piece that shows the peak."""
    solved = result._field
    if solved.mesh.dim == 2:
        return [part_skin(solved, nodal), section(solved, nodal)]
    shape, outwards = result.shape, -result._solution.inward
    length = shape._drawn_length
    # The mirror image that the notch faces would hide it.
    facing = [mirror for mirror in solved.mirrors if -outwards[mirror.axis] * mirror.side > 0.3]
    cut = [2] if isinstance(shape, HoledTube) else [mirror.axis for mirror in facing]
    return [part_skin(solved, nodal, length), part_skin(solved, nodal, length, cut)]


def drawing(result: "Result", look: Look) -> Drawing:
    whole, close = skins(result, result._nodal)
    peak = result._peak_point
    drawn_values = [quantity(result, skin.samples, look) for skin in (whole, close)]
    values, label = [each.values for each in drawn_values], drawn_values[0].label
    nominal = applied(result, look)[0]
    if look.field == "principal":
        text = f"Kt {result._basis} = {with_error(result._kt, result.error)}" + (
            "" if result.converged else ", not converged"
        )
        text += ", compression" * (result.peak.sense == "compression")
        text += "" if nominal is None else f" ({result._kt * nominal:.4g} MPa)"
        index = int(np.linalg.norm(close.samples.position - peak, axis=1).argmin())
    else:
        index = _extreme(close, values[1], peak)
        text = f"{'max' if values[1][index] >= 0 else 'min'} {values[1][index]:.4g}"

    subtitle = dimensions(result.shape)
    size = np.ptp(whole.samples.position, axis=0).max()
    height = _close_up_height(
        result, whole, look.field == "principal" or np.linalg.norm(close.samples.position[index] - peak) < 0.02 * size
    )
    stretch = 0.04 * size / np.linalg.norm(whole.samples.displacement, axis=1).max() if look.deformed else 0.0
    subtitle += "; deformation exaggerated" * look.deformed
    surfaces = [
        Surface(
            skin.samples.position + stretch * skin.samples.displacement,
            skin.triangles,
            array,
            skin.lines if look.mesh else skin.lines[:0],
        )
        for skin, array in zip((whole, close), values, strict=True)
    ]
    drawn = Drawing(
        heading(result.shape, result.load),
        subtitle,
        label,
        panels(result, surfaces, height),
        surfaces[1].points[index] + (peak - close.samples.position[index]) * (look.field == "principal"),
        text,
    )
    if isinstance(result.shape, Lug):
        radius = result.shape.hole / 2
        crown = np.linalg.norm(whole.samples.position - [0, radius, 0], axis=1).argmin()
        pin = min(result.shape.pin / 2, radius)
        drawn = replace(drawn, pin=(surfaces[0].points[crown] - [0, pin, 0], pin))
    for gauge in look.gauges:
        grid = lay(result._field, gauge)
        points = (
            grid.position
            + stretch * grid.displacement
            + 2e-3 * min(height, size) * grid.normal * (1 if not drawn.panels[0].flat else -1)
        )
        drawn.gauges.append(np.vstack([points[:, 0], points[-1], points[::-1, -1], points[0, ::-1]]))
    return drawn


def safety_drawing(result: "Result", skin: Skin, factors: Floats) -> Drawing:
    lowest = int(np.nanargmin(factors))
    surface = Surface(skin.samples.position, skin.triangles, np.minimum(factors, 4 * factors[lowest]), skin.lines[:0])
    label = "Safety factor, capped at four times the lowest; grey where the criterion does not apply"
    title, text = f"{result.shape.name} in fatigue", f"safety factor {factors[lowest]:.3g}"
    return Drawing(
        title,
        dimensions(result.shape),
        label,
        panels(result, [surface] * 2, 1)[:1],
        surface.points[lowest],
        text,
        reverse=True,
    )


def panels(result: "Result", surfaces: list[Surface], height: float) -> tuple[Panel, Panel]:
    solved = result._field
    plane = solved.kinematics.name.startswith("plane")
    if solved.mesh.dim == 2:
        return Panel(surfaces[0], _FACING if plane else _OBLIQUE, plane), Panel(surfaces[1], _FACING, True, height)
    eye = -result._solution.inward
    if isinstance(result.shape, HoledTube):
        outer_half = np.hypot(result.peak.x, result.peak.z) > (result.shape.diameter + result.shape.bore) / 4
        eye = np.array([0.6 if outer_half else -0.6, 0.4 * eye[1] - 0.15, -1])
        return Panel(surfaces[0], (1, -0.35, -0.45), False), Panel(surfaces[1], tuple(eye), False, height)
    return Panel(surfaces[0], tuple(np.add(eye, (0.5, -0.2, -0.6))), False), Panel(
        surfaces[1], tuple(np.add(eye, (0.2, -0.1, -0.3))), False, height
    )


def _extreme(skin: Skin, values: Floats, peak: Floats) -> int:
    """The largest magnitude; among its mirror images, the one closest to the peak."""
    rivals = np.flatnonzero(np.abs(values) >= np.abs(values).max() * (1 - 1e-9))
    return int(rivals[np.linalg.norm(skin.samples.position[rivals] - peak, axis=1).argmin()])


def _close_up_height(result: "Result", whole: Skin, at_peak: bool) -> float:
    shape, across = result.shape, float(np.ptp(whole.samples.position[:, 0]))
    if isinstance(shape, Lug):
        return 1.3 * shape.hole
    if isinstance(shape, HoledTube):
        return 1.5 * max(shape.hole, min(shape._length, 3 * shape.hole))
    return min(10 / max(abs(result.gradient), 1e-300), 0.7 * across) if at_peak else 0.7 * across
