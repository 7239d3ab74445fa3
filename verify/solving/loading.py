"""From what was asked to loads with their nominal stresses."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.common.errors import InputError
from verify.convergence.contract import check_contract
from verify.convergence.problem import Meshes
from verify.elements.facets import surface_rule
from verify.fem.body import Body
from verify.fem.tractions import beam_traction
from verify.model.applied import KINDS, REMOTE, Acting, Applied, load_names
from verify.model.loads import FaceLoad, X, Y, Z
from verify.model.material import Material
from verify.results.entries import HandEstimate, LoadFactor
from verify.shapes.base import Part
from verify.shapes.sections import Section, require_thickness
from verify.solving.headline import script_for


def acting_loads(part: Part[Any], load: Any, applied: Applied) -> list[Acting]:
    """The real loads that are not zero; none if the load has no size."""
    shape, given = part.shape, applied.loads
    if applied.open_ends and applied.pressure is None:
        raise InputError("open_ends says how a pressure acts: give pressure, or leave it out.")
    if not given:
        if applied.yield_strength and not part.own_nominal:
            raise InputError("A margin to yield needs a load's size: give force, moment, torque or pressure.")
        return []
    if part.on_faces:
        raise InputError(f"{next(iter(given))} has no face to act on here: give every load through apply.")
    if part.pin:
        raise InputError(f"A {shape.name} is loaded by its pin alone: give it the force among its inputs.")
    if not any(given.values()):
        raise InputError("All the loads are zero, so there is no stress: give one that is not.")
    acting, section = [], None
    for name, value in given.items():
        if value and name == "pressure":
            under, nominal = part.under_pressure(applied.open_ends)
            acting.append(Acting(under, name, value, nominal * value))
        elif value and name in REMOTE:
            acting.append(Acting(part.under_remote(REMOTE[name]), name, value, value))
        elif value:
            kind = next((kind for kind in shape.loads if kind.endswith(KINDS[name])), None)
            if kind is None:
                raise InputError(f"A {shape.name} cannot take a {name}: leave it out.")
            on_end = part.load(kind)
            section = section or part.section() or _measured_section(part)
            acting.append(Acting(on_end, name, value, value / getattr(section, KINDS[name])))
    named = {str(word).strip().lower() for word in load_names(load)}
    if load is not None and named not in ({kind_of(each) for each in acting}, {"combined"} if len(acting) > 1 else ()):
        kinds = " and ".join(map(kind_of, acting))
        raise InputError(
            f"load = {','.join(sorted(named))} contradicts the real loads, which are {kinds}: leave out load."
        )
    return acting


def kind_of(acting: Acting) -> str:
    return "compression" if acting.load.name == "tension" and acting.value < 0 else acting.load.name


def _measured_section(part: Part[Any]) -> Section:
    """Of a user's loaded end, with its mirror images. The moduli refer to the largest traction, as the loads do."""
    tension = part.load("tension")
    mesh = Meshes(script_for(part)).at(1.0, 4)
    body = Body(mesh, part.shape.model, Material(part.shape.poisson))
    check_contract(body, tension, balanced=False)
    rule = surface_rule(mesh, mesh.group("load"), 10)
    along = rule.area[..., Y]
    if np.abs(along).sum() < (1 - 1e-6) * np.linalg.norm(rule.area, axis=-1).sum():
        raise InputError(
            "A force, a moment or a torque needs the group 'load' normal to y: turn the model, or give traction."
        )
    area: Any = np.maximum(along if along.max() > 0 else -along, 0)  # of one end, if both are loaded
    x, z = rule.place[..., X], rule.place[..., Z]
    squares: Any
    if part.shape.model == "axisymmetric":
        area, squares = 2 * math.pi * x * area, x**2 / 2
    else:
        copies = 2 ** len(mesh.skeleton.planes("symmetry").keys() - {Y})
        area, squares = area * copies * (1 if mesh.dim == 3 else require_thickness(part.shape.thickness)), x**2
    unit = beam_traction(mesh, FaceLoad("load", bending=1, twist=1))
    return Section(
        float(area.sum()),
        float(unit.bending * (area * squares).sum()),
        float(unit.twist * (area * (x**2 + z**2)).sum()),
    )


def hand_estimate(loads: Sequence[LoadFactor], principal: float, von_mises: float) -> HandEstimate | None:
    """On the worse side of the bending. A pressure's peak is taken to act along the others' normal stress."""
    if loads[0].name in REMOTE:  # whose peaks lie apart
        return None
    peaks = {each.name: each.kt_gross * each.nominal_gross for each in loads}
    normal = abs(peaks.get("force", 0) + peaks.get("pressure", 0)) + abs(peaks.get("moment", 0))
    shear = peaks.get("torque", 0)
    largest, equivalent = normal / 2 + math.hypot(normal / 2, shear), math.hypot(normal, math.sqrt(3) * shear)
    return HandEstimate(largest, largest / principal - 1, equivalent, equivalent / von_mises - 1)
