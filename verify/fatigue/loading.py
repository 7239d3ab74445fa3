"""Solve a part under a cycle of its loads, until every criterion has converged."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from verify.common.errors import InputError
from verify.convergence.estimate import Attempt
from verify.convergence.quantities import Order
from verify.fatigue.cycle import Criterion, History, Term, Worst
from verify.fatigue.inputs import Swing
from verify.model.applied import Acting, Applied
from verify.model.faces import OnFaces
from verify.model.loads import BENT, PLATE_BENT, FaceLoad, Z
from verify.result import Result
from verify.shapes.base import Part
from verify.solving.elastic import solve_real_loads
from verify.solving.headline import Settings
from verify.solving.loading import acting_loads
from verify.solving.on_faces import face_loads, solve_on_faces


class Cycled(NamedTuple):
    result: Result  # under each load's extreme, or under the applied loads as they are given
    last: Attempt[Order]
    history: History
    acting: list[Acting]


def solve_cycle(
    part: Part[Any], swings: Mapping[str, Swing], rotating: bool, criteria: Mapping[str, Criterion], settings: Settings
) -> Cycled:
    if part.on_faces:
        acting, terms = [], _on_faces(part, swings, rotating)
    else:
        sizes: dict[str, Any] = {name: swing.extreme for name, swing in swings.items()}
        settings = settings._replace(applied=Applied(**sizes, open_ends=settings.applied.open_ends))
        acting = acting_loads(part, None, settings.applied)
        terms = _on_ends(part, acting, swings, rotating)
    history = History(terms, ("notch",) if part.from_user else ("notch", "free"))
    quantities = {name: Worst(history, criterion) for name, criterion in criteria.items()}
    settings = settings._replace(extra=tuple(term.load for term in terms), quantities=quantities)
    solved = solve_on_faces(part, settings) if part.on_faces else solve_real_loads(part, acting, settings)
    return Cycled(*solved, history, acting)


def _on_ends(part: Part[Any], acting: list[Acting], swings: Mapping[str, Swing], rotating: bool) -> list[Term]:
    revolved, terms = part.shape.model == "axisymmetric", []
    if rotating and not revolved and (part.from_user or "torsion" not in part.shape.loads):
        raise InputError(f"Only a round shaft is taken as rotating, and not a {part.shape.name}: leave it out.")
    if rotating and not ("moment" in swings and swings["moment"].amplitude):
        raise InputError("A rotating shaft feels a steady moment as a reversed one: give it as moment_amplitude.")
    for load, name, value, nominal in acting:
        swing, turns = swings[name], rotating and name == "moment"
        terms.append(Term(load, swing.mean * nominal / value, swing.phasor * nominal / value, turns and revolved))
        if turns and not revolved:  # a quarter of a turn later it bends the other way
            across = tuple(replace(each, across=Z) for each in load.tractions if isinstance(each, FaceLoad))
            terms.append(Term(replace(load, symmetry=PLATE_BENT, tractions=across), 0, -1j * terms[-1].amplitude))
    return terms


def _on_faces(part: Part[Any], swings: Mapping[str, Swing], rotating: bool) -> list[Term]:
    """Loads that vary alike are solved together, since they may balance only together."""
    if rotating and part.shape.model != "axisymmetric":
        raise InputError(
            "This part has no known axis to turn about: apply the bending twice, at right angles, "
            "with an apply_phase of 0 and of 90."
        )
    given, terms = [OnFaces.read(text) for text in part.shape.apply], []
    each = [swings.get(f"apply {n + 1}", Swing(0, 0, 0)) for n in range(len(given))]
    for (mean, amplitude), factors in {
        (1, 0j): [swing.mean for swing in each],
        (0, 1 + 0j): [swing.phasor.real for swing in each],
        (0, 1j): [swing.phasor.imag for swing in each],
    }.items():
        scaled = [one._replace(values=tuple(k * x for x in one.values)) for one, k in zip(given, factors, strict=True)]
        terms += [
            Term(load, mean, amplitude, rotating and load.symmetry == BENT)
            for load in (face_loads(part.shape, scaled) if any(factors) else ())
        ]
    if not terms:
        raise InputError("Every load that has an amplitude or a mean is zero: give one that is not.")
    if rotating and not any(term.turns and term.amplitude for term in terms):
        raise InputError("A rotating shaft feels a steady bending load as a reversed one: give it an apply_amplitude.")
    return terms
