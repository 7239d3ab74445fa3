"""Solve a user's part under supports and loads on chosen faces, and rank its hot spots."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from verify.common.errors import InputError, place
from verify.convergence.estimate import Attempt
from verify.convergence.hot_spots import HotSpots, RankedOrder
from verify.convergence.problem import Problem
from verify.convergence.quantities import GradientAtPeak, PeakOf, Quantity
from verify.convergence.refinement import converge_problem
from verify.convergence.singular_edges import CORNER, KNIFE
from verify.elements.facets import in_space
from verify.model.faces import OnFaces
from verify.model.loads import BENT, EVEN, ON_FACES, TWISTED, FaceLoad, Load, Symmetry, Wrench
from verify.model.material import Material
from verify.recovery.peak import sense_at
from verify.recovery.tensors import magnitude, von_mises
from verify.results.entries import HotSpot, Peak, Singular
from verify.results.on_faces import face_list
from verify.shapes import Custom
from verify.shapes.base import Part
from verify.shapes.sections import require_thickness
from verify.solving.balance import SUPPORTS, balance
from verify.solving.geometry import prepared
from verify.solving.headline import Settings
from verify.solving.numbers import GRADIENT, VON_MISES, Numbers, Solved

_SPOTS = "the hot spots"
_REACH = 0.75  # of a patch's size; beyond it, a strip or a bar feels less than 1% of how it is loaded
# The components of a force and a moment that each model carries, by the symmetry that they have.
_CARRIED: dict[str, dict[Symmetry, list[int]]] = {
    "solid": {EVEN: [0, 1, 2, 3, 4, 5]},
    "plane": {EVEN: [0, 1, 5]},
    "axisymmetric": {EVEN: [1], TWISTED: [4], BENT: [0, 5]},
}


def solve_on_faces(part: Part[Custom], settings: Settings) -> Solved:
    shape, given = part.shape, [OnFaces.read(text) for text in part.shape.apply]
    loads, (script, unit, file_notes) = face_loads(shape, given), prepared(shape)
    quantities: dict[str, Quantity] = {"peak": PeakOf(), _SPOTS: HotSpots(), VON_MISES: PeakOf(von_mises)}
    # The gradient then gets its error, but no refinement: in a whole solid that can take several times as long.
    costly = shape.model == "solid" or any(load.has_bearing for load in loads)
    gradient = GradientAtPeak(math.inf) if costly else GradientAtPeak()
    quantities |= {GRADIENT: gradient, **dict(settings.asked.quantities()), **settings.quantities}
    problem = Problem(
        script,
        shape.model,
        Material(shape.poisson),
        loads,
        quantities,
        settings.solver,
        (1.0,) * len(loads),
        True,
        reader=RankedOrder,
        extra=settings.extra,
    )
    attempts: list[Any] = converge_problem(problem, settings.tolerance, settings.progress)
    order, groups = attempts[-1].trial, script.groups or {}
    numbers, spots = (
        Numbers(part, attempts, settings, None, 1.0, None, order.spoilt),
        _hot_spots(attempts, shape.nominal),
    )
    singular, word = _singular(order), "face" if shape.model == "solid" else "edge"
    if spots:
        numbers.add_stresses(1.0)
        numbers.fields |= _headline(spots, numbers.fields["peak_von_mises"], shape.nominal, word)
        numbers.notes += _dependence(spots, order, given, groups, word)
    else:
        towards = f"the {singular[0].kind} at {_place(singular[0])}" if singular else "a singular place"
        numbers.notes[:] = [
            f"There is no finite hot spot: the stress rises all the way to {towards}. "
            "Model the fillet or the joint there, or ask for the stress at a point."
        ]
    sharp = {edge.faces for edge in order.singular[0] if edge.kind == CORNER and edge.on_notch}
    if corners := [each for each in singular if not each.artefact and each.faces in sharp]:
        numbers.notes.insert(
            0,
            f"WARNING: the sharp inside corner at {_place(corners[0])} has no finite stress, so the part has no finite "
            f"peak: give it its real radius, or look elsewhere with notch.",
        )
    if any(each.kind == KNIFE for each in singular):
        numbers.notes.append(
            "WARNING: a support on an edge sinks without bound as the mesh is refined. "
            "Where it shares its load with another, or spreads it along its length, "
            "the stress may be off by more than its error."
        )
    if shape.mirror:
        numbers.notes.append("The loads act on the modelled piece as they are given, and again on each mirror image.")
    numbers.notes += file_notes
    return numbers.solved(
        load=ON_FACES,
        converged=numbers.fields["converged"] and bool(spots) and not corners,
        hot_spots=spots,
        singular=singular,
        file_unit=unit.name,
        **balance(order.field, attempts[-2].trial.field, given, groups, _depth(shape)),
    )


def _depth(shape: Custom) -> float:
    return (shape.thickness or 1.0) if shape.model.startswith("plane") else 1.0


def face_loads(shape: Custom, given: Sequence[OnFaces]) -> tuple[Load, ...]:
    carried = _CARRIED[shape.model.partition("-")[0]]
    tractions: dict[Symmetry, list[FaceLoad | Wrench]] = {symmetry: [] for symmetry in carried}
    for number, (_, kind, values) in enumerate(given, 1):
        if kind == "pressure":
            tractions[EVEN] += [FaceLoad(f"apply {number}", pull=-values[0])] * bool(values[0])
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
        wrench = Wrench(f"apply {number}", tuple(six[:3]), tuple(six[3:]), kind == "bearing")
        for symmetry, components in carried.items():
            tractions[symmetry] += [wrench] * bool(six[components].any())
    return tuple(Load(ON_FACES, symmetry, tuple(each), None) for symmetry, each in tractions.items() if each)


def _hot_spots(attempts: list[Attempt[RankedOrder]], nominal: float | None) -> tuple[HotSpot, ...]:
    order, (_, safety, least) = attempts[-1].trial, attempts[-1].estimates[_SPOTS]
    errors, found = order.readings[_SPOTS].errors(attempts[-2].trial.readings[_SPOTS], safety), []
    for surface, error in zip(order.spots, errors, strict=True):
        spot = surface.peak()
        x, y, z = _tidy(spot.in_part(order.field)[0], order)
        face, kt = int(order.field.mesh.skeleton.faces[spot.side][0]), nominal and spot.value / abs(nominal)
        found.append(HotSpot(spot.value, max(error, least), x, y, z, face, sense_at(order.field, spot), kt))
    return tuple(sorted(found, key=lambda spot: -spot.stress))


def _tidy(point: Any, order: RankedOrder) -> list[float]:
    return np.where(np.abs(point) > 1e-9 * order.field.mesh.size, point, 0).tolist()


def _place(entry: HotSpot | Singular) -> str:
    return place((entry.x, entry.y, entry.z))


def _headline(spots: Sequence[HotSpot], equivalent: float, nominal: float | None, word: str) -> dict[str, Any]:
    top = spots[0]
    return {
        "peak_stress": top.stress,
        "peak": Peak(top.x, top.y, top.z, f"on {word} {top.face}", top.sense),
        **dict.fromkeys(("kt_net", "kt_gross"), top.kt),
        "kt_von_mises": nominal and equivalent / abs(nominal),
        **{f"peak_{spot.sense}": spot.stress for spot in reversed(spots)},
    }


def _singular(order: RankedOrder) -> tuple[Singular, ...]:
    """The part's own corners first, and each kind by its stress on this mesh."""
    field, found, cells = order.field, [], np.flatnonzero(order.singular[1])
    if not len(cells):
        return ()
    inside = [each.inside(cells, np.full((1, field.mesh.dim), 1 / (field.mesh.dim + 1))) for each in field.fields]
    middles, heights = (
        inside[0].position[:, 0],
        field.largest(magnitude, np.array([x.stress[:, 0] for x in inside])).values,
    )
    for edge in order.singular[0]:
        along = heights[[np.linalg.norm(middles - each, axis=1).argmin() for each in edge.places]]
        x, y, z = _tidy(edge.places[along.argmax()], order)
        found.append((edge.kind != CORNER, -along.max(), Singular(edge.kind, edge.kind != CORNER, x, y, z, edge.faces)))
    entries: dict[object, Singular] = {}
    for *_, entry in sorted(found, key=lambda row: row[:2]):
        entries.setdefault((entry.kind, entry.faces) if field.mesh.dim == 3 else entry, entry)
    return tuple(entries.values())


def _dependence(
    spots: Sequence[HotSpot],
    order: RankedOrder,
    given: Sequence[OnFaces],
    groups: Mapping[str, Sequence[int]],
    word: str,
) -> Iterator[str]:
    """By Saint-Venant's principle, how a load is spread matters within about the size of its patch."""
    mesh, patches = (
        order.field.mesh,
        {f"apply {n}": each.kind for n, each in enumerate(given, 1) if each.kind != "pressure"},
    )
    patches |= {
        name: "support" for name in groups if name.partition(" ")[0] in set(SUPPORTS) - {"mirror"} and " " in name
    }
    revolved = order.field.first.kinematics.revolved
    places = np.array(
        [(np.hypot(spot.x, spot.z) if revolved else spot.x, spot.y, spot.z * (not revolved)) for spot in spots]
    )
    for name, kind in patches.items():
        points = in_space(mesh.points[np.unique(mesh.side_numbers(mesh.group(name)))])
        reach = 2 * np.linalg.norm(points - points.mean(axis=0) * [not revolved, 1, 1], axis=1).max()
        distances = np.linalg.norm(points - places[:, None], axis=-1).min(axis=1)
        if ranks := [str(rank) for rank in np.flatnonzero(distances < _REACH * reach) + 1]:
            subject = f"Hot spot {ranks[0]} is" if len(ranks) == 1 else f"Hot spots {', '.join(ranks)} are"
            yield (
                f"{subject} close enough to the {kind.replace('bearing', 'bearing load')} on {word} "
                f"{face_list(groups[name])} to depend on how that is modelled."
            )
