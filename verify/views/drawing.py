"""A result as a drawing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verify.common.arrays import Floats
from verify.common.tables import with_error
from verify.elements.facets import in_space
from verify.recovery.gauges import lay
from verify.recovery.images import carry_direction, fold
from verify.recovery.nodal import Nodal
from verify.recovery.skin import Skin, cropped, part_skin, section
from verify.recovery.superposed import Superposed
from verify.recovery.tensors import magnitude
from verify.results.record import Record, basis_of, highest_stress, in_mpa, kt_of, lacks_peak, solution_of
from verify.results.summary import dimensions, heading, inputs
from verify.shapes.base import part_of
from verify.shapes.views import Views
from verify.views.contents import Drawing, Panel, Surface
from verify.views.glyphs import clear_view, glyphs_of
from verify.views.quantities import Look, applied, quantity

_FACING = (0.0, 0.0, -1.0)
_OBLIQUE = (0.5, -0.4, -0.8)


def _views(result: Record) -> tuple[Views, Floats]:
    """As the shape wants its peak seen in the modelled piece, and the outward normal there."""
    solution = solution_of(result)
    field, image = solution.field.first, solution.image
    peak = in_space(fold(field, solution.peak[None])[0][0])
    outwards = carry_direction(field, -solution.inward, image) if field.mesh.dim == 3 else -solution.inward
    return part_of(result.shape).views(tuple(peak), tuple(outwards)), outwards


def whole_skin(result: Record, field: Superposed, nodal: Sequence[Nodal]) -> Skin:
    views = _views(result)[0]
    return cropped(part_skin(field, nodal, solution_of(result).image, views.length), views.window)


def close_skin(result: Record, field: Superposed, nodal: Sequence[Nodal]) -> Skin:
    """The piece that shows the peak."""
    solution, (views, outwards) = solution_of(result), _views(result)
    if solution.field.mesh.dim == 2:
        return cropped(section(field, nodal, solution.image.angle), views.window)
    # The mirror image that the notch faces would hide it.
    facing = [mirror.axis for mirror in solution.field.first.mirrors if -outwards[mirror.axis] * mirror.side > 0.3]
    return part_skin(field, nodal, solution.image, views.length, views.cut or facing)


def drawing(result: Record, look: Look) -> Drawing:
    solution = solution_of(result)
    whole, close = (skin(result, solution.field, solution.nodal) for skin in (whole_skin, close_skin))
    peak = solution.peak
    drawn_values = [quantity(result, skin.samples, look) for skin in (whole, close)]
    values, label = [each.values for each in drawn_values], drawn_values[0].label
    nominal = applied(result, look)[0]
    if look.field == "principal":
        text = _peak_text(result, nominal)
        index = int(np.linalg.norm(close.samples.position - peak, axis=1).argmin())
    else:
        index = _extreme(close, values[1], peak)
        text = f"{'max' if values[1][index] >= 0 else 'min'} {values[1][index]:.4g}"

    subtitle = look.units.text(inputs(result))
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
        look.units.text(text),
        units=look.units,
        glyphs=glyphs_of(result, surfaces[0].points),
    )
    if result.singular and not look.field.startswith("displacement"):
        drawn = _capped(drawn, result, close, values[1], look.field == "principal")
    if (fit := part_of(result.shape).pin) and result.shape.model != "solid":
        line, pin = np.array([np.sin(fit.angle), np.cos(fit.angle), 0]), min(fit.diameter, fit.bore) / 2
        crown = surfaces[0].points[np.linalg.norm(whole.samples.position - fit.hole / 2 * line, axis=1).argmin()]
        centre = crown - fit.hole / 2 * line
        bushing = [(centre, fit.hole / 2, "#d9b777"), (centre, fit.bore / 2, "white")] * (fit.bore < fit.hole)
        drawn = replace(drawn, discs=[*bushing, (centre + (fit.bore / 2 - pin) * line, pin, "#b8bcc4")])
    for gauge in look.gauges:
        grid = lay(solution_of(result).field, gauge)
        points = (
            grid.position
            + stretch * grid.displacement
            + 2e-3
            * min(height, size)
            * grid.normal
            * (np.sign(drawn.panels[0].towards_eye[2]) if drawn.panels[0].flat else 1)
        )
        drawn.gauges.append(np.vstack([points[:, 0], points[-1], points[::-1, -1], points[0, ::-1]]))
    return drawn


def _capped(drawn: Drawing, result: Record, skin: Skin, values: Floats, is_principal: bool) -> Drawing:
    """End the scale at the part's highest stress, since the values on a singular edge are only the mesh's."""
    distances = np.linalg.norm(skin.samples.position - solution_of(result).peak, axis=1)
    stress, at = magnitude(skin.samples.stress), int(distances.argmin())
    cap = float(np.abs(values[stress <= (highest_stress(result) or stress[at]) * 1.001]).max())
    if result.peak.structural:  # another field has no structural value, and is marked where it leaves the scale
        at = int(np.where(np.abs(values) <= cap, distances, np.inf).argmin())
    if cap >= np.abs(values).max():
        return drawn
    drawn = replace(drawn, cap=cap, label=f"{drawn.label}; the scale leaves out the singular places")
    return (
        drawn
        if is_principal
        else replace(drawn, mark=drawn.panels[1].surface.points[at], mark_text=f"{values[at]:.4g}")
    )


def _peak_text(result: Record, nominal: float | None) -> str:
    if lacks_peak(result):
        return "no finite hot spot"
    remarks = ", not converged" * (not result.converged) + ", compression" * (result.peak.sense == "compression")
    if in_mpa(result) and result.peak_stress:
        stress = f"{with_error(result.peak_stress, result.error)} MPa"
        if result.peak.structural:
            return f"{stress}\nstructural stress{remarks}"
        if found := result.elsewhere:
            return f"{stress}{remarks}\n(but {with_error(found.stress, found.error)} MPa elsewhere)"
        return stress + remarks
    stress = "" if nominal is None else f" ({kt_of(result) * nominal:.4g} MPa)"
    return f"Kt {basis_of(result)} = {with_error(kt_of(result), result.error)}{remarks}{stress}"


def safety_drawing(
    result: Record, skins: Sequence[tuple[Skin, Floats]], lowest: float, mark: Floats, text: str, label: str
) -> Drawing:
    """Of the safety factors on the whole part, and perhaps on a close-up. `lowest` is the part's, at the mark."""
    surfaces = [
        Surface(skin.samples.position, skin.triangles, np.minimum(factors, 8 * lowest), skin.lines[:0])
        for skin, factors in skins
    ]
    both = panels(result, [surfaces[0], surfaces[-1]], _close_up_height(result, skins[0][0], True))
    title = f"{result.shape.name} in fatigue"
    return Drawing(title, dimensions(result.shape), label, both[: len(skins)], mark, text, cap=4 * lowest, reverse=True)


def panels(result: Record, surfaces: list[Surface], height: float) -> tuple[Panel, Panel]:
    field, image = solution_of(result).field.first, solution_of(result).image
    if result.applied and field.kinematics.plane:  # as it was drawn
        return Panel(surfaces[0], (0, 0, 1), True, up=(0, 1, 0)), Panel(surfaces[1], (0, 0, 1), True, height, (0, 1, 0))
    if field.mesh.dim == 2:
        cos, sin, plane = np.cos(image.angle), np.sin(image.angle), field.kinematics.plane
        turn = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
        far, near, up = (tuple(turn @ each) for each in (_FACING if plane else _OBLIQUE, _FACING, (1, 0, 0)))
        return Panel(surfaces[0], far, plane, up=up), Panel(surfaces[1], near, True, height, up)
    views, outwards = _views(result)
    eyes = views.eyes or (np.add(outwards, (0.5, -0.2, -0.6)), np.add(outwards, (0.2, -0.1, -0.3)))
    far, near = (tuple(carry_direction(field, np.array(eye), image)) for eye in eyes)
    if part_of(result.shape).from_user:
        solution = solution_of(result)
        seen = [clear_view(solution.peak, -solution.inward, each.points[each.triangles]) for each in surfaces]
        far, near = (given if eye is None else tuple(eye) for eye, given in zip(seen, (far, near), strict=True))
    # A user's part lies with its longest side across the picture.
    upright = np.ptp(surfaces[0].points, axis=0) * [1, 1.01, 1] * (1 + 9 * np.square(far) / np.dot(far, far))
    top = tuple(np.eye(3)[upright.argmin()]) if result.applied else None
    return Panel(surfaces[0], far, False, up=top), Panel(surfaces[1], near, False, height, top)


def _extreme(skin: Skin, values: Floats, peak: Floats) -> int:
    """The largest magnitude; among its mirror images, the one closest to the peak."""
    rivals = np.flatnonzero(np.abs(values) >= np.abs(values).max() * (1 - 1e-9))
    return int(rivals[np.linalg.norm(skin.samples.position[rivals] - peak, axis=1).argmin()])


def _close_up_height(result: Record, whole: Skin, at_peak: bool) -> float:
    if height := _views(result)[0].close_up:
        return height
    across = float(np.ptp(whole.samples.position[:, 0]))
    if result.peak.structural:  # which has no gradient of its own
        return 0.3 * float(np.ptp(whole.samples.position, axis=0).max())
    return min(10 / max(abs(result.gradient), 1e-300), 0.7 * across) if at_peak else 0.7 * across
