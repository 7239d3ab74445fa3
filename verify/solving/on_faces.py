"""Solve a user's part under supports and loads on chosen faces, and rank its hot spots and singular places."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from verify.common.errors import InputError, place
from verify.convergence.estimate import Attempt
from verify.convergence.hot_spots import HotSpots, NotchOrder, RankedOrder
from verify.convergence.problem import Problem
from verify.convergence.quantities import GradientAtPeak, PeakOf, Quantity
from verify.convergence.refinement import converge_problem
from verify.model.faces import OnFaces
from verify.model.loads import BENT, EVEN, ON_FACES, TWISTED, FaceLoad, Load, Symmetry, Wrench
from verify.model.material import Material
from verify.recovery.peak import sense_at
from verify.recovery.tensors import compression, tension, von_mises
from verify.results.entries import Peak
from verify.shapes import Custom
from verify.shapes.base import Part
from verify.shapes.sections import require_thickness
from verify.solving.balance import balance
from verify.solving.face_notes import dependence_notes, sharp_corners, singular_warnings, slide_warnings
from verify.solving.geometry import prepared
from verify.solving.headline import Settings
from verify.solving.numbers import EXTREMES, GRADIENT, VON_MISES, Numbers, Solved, off_the_notch
from verify.solving.ranking import SPOTS, Ranking, as_hot_spot
from verify.solving.verdict import locate

# The components of a force and a moment that each model carries, by the symmetry that they have.
_CARRIED: dict[str, dict[Symmetry, list[int]]] = {
    "solid": {EVEN: [0, 1, 2, 3, 4, 5]},
    "plane": {EVEN: [0, 1, 5]},
    "axisymmetric": {EVEN: [1], TWISTED: [4], BENT: [0, 5]},
}


def solve_on_faces(part: Part[Custom], settings: Settings, given: Sequence[OnFaces] = ()) -> Solved:
    """Solve under the part's own loads, or under others on the same faces."""
    shape = part.shape
    given = given or [OnFaces.read(text) for text in shape.apply]
    loads = face_loads(shape, [(number, each, 1.0) for number, each in enumerate(given, 1)])
    script, unit, file_notes = prepared(shape)
    groups = script.groups or {}
    has_notch = any(name.partition(" ")[0] == "notch" for name in groups)
    problem = Problem(
        script,
        shape.model,
        Material(shape.poisson),
        loads,
        _quantities(shape, loads, settings, has_notch),
        settings.solver,
        (1.0,) * len(loads),
        True,
        reader=NotchOrder if has_notch else RankedOrder,
        extra=settings.extra,
    )
    attempts: list[Attempt[Any]] = converge_problem(problem, settings.tolerance, settings.progress)
    order, ranking = attempts[-1].trial, Ranking(part, attempts)
    resultants = balance(order.field, attempts[-2].trial.field, given, groups, _depth(shape))

    numbers = _numbers(part, attempts, settings, ranking, has_notch)
    numbers.notes[:0] = singular_warnings(ranking.singular, order)
    numbers.notes += slide_warnings(order, groups, (*resultants["applied"], *resultants["reactions"]), _depth(shape))
    numbers.notes += dependence_notes(ranking.hot_spots, order, given, groups)
    if shape.mirror:
        numbers.notes.append("The loads act on the modelled piece as they are given, and again on each mirror image.")
    numbers.notes += file_notes
    has_answer = numbers.fields.get("peak_stress") is not None
    return numbers.solved(
        load=ON_FACES,
        converged=numbers.fields["converged"] and has_answer and not sharp_corners(ranking.singular, order),
        hot_spots=ranking.hot_spots,
        singular=ranking.singular,
        file_unit=unit.name,
        **resultants,
    )


def _quantities(shape: Custom, loads: Sequence[Load], settings: Settings, has_notch: bool) -> dict[str, Quantity]:
    # The gradient then gets its error, but no refinement: in a whole solid that can take several times as long.
    costly = shape.model == "solid" or any(load.has_bearing for load in loads)
    return {
        "peak": PeakOf(),
        SPOTS: HotSpots(),
        VON_MISES: PeakOf(von_mises),
        EXTREMES["tension"]: PeakOf(tension),
        EXTREMES["compression"]: PeakOf(compression),
        GRADIENT: GradientAtPeak(math.inf) if costly else GradientAtPeak(),
        **(off_the_notch(settings) if has_notch else {}),
        **dict(settings.asked.quantities()),
        **settings.quantities,
    }


def _numbers(
    part: Part[Custom], attempts: list[Attempt[Any]], settings: Settings, ranking: Ranking, has_notch: bool
) -> Numbers:
    """Make the highest of the hot spots and the structural stresses the headline; with a notch, the first alone."""
    order, nominal = attempts[-1].trial, part.shape.nominal
    candidates = [as_hot_spot(spot) for spot in ranking.peaks[:1]]
    errors = [attempts[-1].estimates["peak"].error, *(spot.error for spot in ranking.hot_spots[:1])]
    if not has_notch:
        candidates += ranking.structural[:1]
    if not candidates:
        numbers = Numbers(part, attempts, settings, None, 1.0, None)
        towards = numbers.fields["peak"]
        numbers.add_elsewhere(1.0, above=0.0)
        numbers.notes.insert(
            0,
            "There is no finite hot spot on the notch: its stress only rises towards a singular place. Model the "
            f"fillet or the joint there. The part's highest stress is at {place((towards.x, towards.y, towards.z))}.",
        )
        return numbers
    top = max(candidates, key=lambda spot: spot.value)
    if top.is_structural:
        errors.append(ranking.singular[0].error or 0)
    numbers, located = Numbers(part, attempts, settings, None, 1.0, None, top), locate(part, order, top)
    numbers.add_stresses(1.0)
    numbers.fields |= {
        "error": max(errors),
        "peak": Peak(*located.point, located.where, sense_at(order.field, top), top.is_structural),
        **dict.fromkeys(("kt_net", "kt_gross"), nominal and top.value / abs(nominal)),
        "kt_von_mises": nominal and numbers.fields["peak_von_mises"] / abs(nominal),
    }
    return numbers


def _depth(shape: Custom) -> float:
    return (shape.thickness or 1.0) if shape.model.startswith("plane") else 1.0


def face_loads(shape: Custom, given: Iterable[tuple[int, OnFaces, float]]) -> tuple[Load, ...]:
    """Sort loads by their symmetry. Each comes with the number of its `apply`, and a factor on its traction."""
    carried = _CARRIED[shape.model.partition("-")[0]]
    tractions: dict[Symmetry, list[FaceLoad | Wrench]] = {symmetry: [] for symmetry in carried}
    for number, (_, kind, values), factor in given:
        if kind == "pressure":
            if factor * values[0]:
                tractions[EVEN].append(FaceLoad(f"apply {number}", pull=-factor * values[0]))
            continue
        if shape.model.startswith("plane"):
            require_thickness(shape.thickness)
        if kind == "bearing" and shape.model == "axisymmetric":
            raise InputError("An axisymmetric model takes no bearing load: apply a force, or solve the solid.")
        six = np.roll(np.r_[values, 0, 0, 0], 3 * (kind == "moment")) / _depth(shape)
        for lost in set(np.flatnonzero(six).tolist()).difference(*carried.values()):
            raise InputError(
                f"This {shape.model} model lies in x and y, and takes no {kind} {'about' if lost > 2 else 'along'} "
                f"{'xyz'[lost % 3]}: turn the load, or solve the solid."
            )
        wrench = Wrench(f"apply {number}", tuple(six[:3]), tuple(six[3:]), kind == "bearing", factor)
        for symmetry, components in carried.items():
            if factor and six[components].any():
                tractions[symmetry].append(wrench)
    return tuple(Load(ON_FACES, symmetry, tuple(each), None) for symmetry, each in tractions.items() if each)
