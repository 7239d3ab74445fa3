"""Warnings and notes on how a user's part is held and loaded."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import place
from verify.common.tables import figures
from verify.convergence.hot_spots import RankedOrder
from verify.convergence.singular_edges import KNIFE
from verify.elements.facets import in_space
from verify.model.faces import OnFaces
from verify.recovery.boundary import Condition
from verify.recovery.reactions import pull_on
from verify.results.entries import HotSpot, Resultant, Singular
from verify.results.on_faces import face_list
from verify.solving.balance import SUPPORTS

_REACH = 0.75  # of a patch's size; beyond it, a strip or a bar feels less than 1% of how it is loaded
_NOTICED = 0.02  # of the loads, for a slide's pull; and of that times the slide's size, for its moment


def sharp_corners(singular: Sequence[Singular], order: RankedOrder) -> list[Singular]:
    """Give the part's own corners on the faces that are searched."""
    searched = {each.faces for each in order.places.each if not each.artefact and each.on_notch}
    return [each for each in singular if not each.artefact and each.faces in searched]


def singular_warnings(singular: Sequence[Singular], order: RankedOrder) -> Iterator[str]:
    boundary = order.places.boundary
    for corner in sharp_corners(singular, order)[:1]:
        facets = np.isin(boundary.faces, corner.faces)
        halved = (facets & (boundary.conditions == Condition.MIRROR) & ~boundary.within("symmetry")).any()
        yield (
            f"WARNING: the sharp inside corner at {place((corner.x, corner.y, corner.z))} has no finite stress, so the "
            "part has no finite peak: give it its real radius, or look elsewhere with notch."
            + (" The flat support there acts as a mirror, which makes it a notch or a crack." if halved else "")
        )
    if any(each.kind == KNIFE for each in singular):
        yield (
            "WARNING: a support on an edge sinks without bound as the mesh is refined. "
            "Where it shares its load with another, or spreads it along its length, "
            "the stress may be off by more than its error."
        )


def slide_warnings(
    order: RankedOrder, groups: Mapping[str, Sequence[int]], resultants: Sequence[Resultant], depth: float
) -> Iterator[str]:
    """Warn of a slide that does what no seat or bearing would. `resultants` are the loads and the reactions."""
    field, mesh = order.field, order.field.mesh
    for name in (name for name in groups if name.startswith("slide ")):
        reaction = next(each for each in resultants if each.kind == "slide" and each.faces == groups[name])
        pull, pressed = (depth * force for force in pull_on(field, name))
        reach = _size_of(order, name) / 2
        # A pressure may have no resultant, and a moment no force.
        sizes = (max(math.hypot(*each.force), math.hypot(*each.moment) / mesh.size) for each in resultants)
        load = max(pull + pressed, *sizes)
        moment = float(np.linalg.norm(reaction.moment))
        does, advice = [], []
        if pull > _NOTICED * load:
            does.append(f"pulls on the part with {figures(pull, 3)} N")
            advice.append("A real seat would lift off.")
        if moment > _NOTICED * load * reach:
            does.append(f"carries a moment of {figures(moment / 1000, 3)} N·m")
            advice.append("A bearing or a pin would let the part tilt: apply its reaction as a force instead.")
        boundary = order.places.boundary
        if (boundary.conditions[boundary.within(name)] == Condition.MIRROR).all():
            advice.append("If it is a plane of symmetry, all is well, and mirror says so.")
        if does:
            slide = f"the slide on {_word(order)} {face_list(groups[name])}"
            yield f"WARNING: {slide} {' and '.join(does)}. {' '.join(advice)}"


def dependence_notes(
    spots: Sequence[HotSpot], order: RankedOrder, given: Sequence[OnFaces], groups: Mapping[str, Sequence[int]]
) -> Iterator[str]:
    """By Saint-Venant's principle, how a load is spread matters within about the size of its patch."""
    patches = {f"apply {n}": each.kind for n, each in enumerate(given, 1) if each.kind != "pressure"}
    supports = set(SUPPORTS) - {"mirror"}
    patches |= {name: "support" for name in groups if name.partition(" ")[0] in supports and " " in name}
    places = np.reshape([(spot.x, spot.y, spot.z) for spot in spots], (-1, 3))
    if order.field.first.kinematics.revolved:
        places = in_space(np.c_[np.hypot(places[:, 0], places[:, 2]), places[:, 1]])
    for name, kind in patches.items():
        distances = np.linalg.norm(_points_of(order, name) - places[:, None], axis=-1).min(axis=1)
        if ranks := [str(rank) for rank in np.flatnonzero(distances < _REACH * _size_of(order, name)) + 1]:
            subject = f"Hot spot {ranks[0]} is" if len(ranks) == 1 else f"Hot spots {', '.join(ranks)} are"
            yield (
                f"{subject} close enough to the {kind.replace('bearing', 'bearing load')} on {_word(order)} "
                f"{face_list(groups[name])} to depend on how that is modelled."
            )


def _word(order: RankedOrder) -> str:
    return "face" if order.field.mesh.dim == 3 else "edge"


def _points_of(order: RankedOrder, group: str) -> Floats:
    mesh = order.field.mesh
    return in_space(mesh.points[np.unique(mesh.side_numbers(mesh.group(group)))])


def _size_of(order: RankedOrder, group: str) -> float:
    """Give the diameter of a sphere round a group's faces, which in a round part go all round the axis."""
    points = _points_of(order, group)
    centre = points.mean(axis=0) * ([0, 1, 1] if order.field.first.kinematics.revolved else 1)
    return float(2 * np.linalg.norm(points - centre, axis=1).max())
