"""Solve a part under a cycle of its loads, until every criterion has converged."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from verify.common.errors import InputError
from verify.convergence.estimate import Attempt
from verify.convergence.quantities import Order, Quantity
from verify.fatigue.cycle import History, Term
from verify.fatigue.inputs import Swing
from verify.fatigue.on_faces import cycle_on_faces
from verify.model.applied import Acting, Applied
from verify.model.loads import PLATE_BENT, FaceLoad, Load, Z
from verify.result import Result
from verify.shapes.base import Part
from verify.solving.elastic import solve_real_loads
from verify.solving.headline import Settings
from verify.solving.loading import acting_loads
from verify.solving.on_faces import solve_on_faces


class Cycled(NamedTuple):
    result: Result  # under each load's extreme, or on faces at the instant when the loads are largest
    last: Attempt[Order]
    history: History
    acting: list[Acting]
    notes: list[str]


def solve_cycle(
    part: Part[Any],
    swings: Mapping[str, Swing],
    rotating: bool,
    quantities: Callable[[History], Mapping[str, Quantity]],
    settings: Settings,
) -> Cycled:
    if part.on_faces:
        loads, stages, hardest, notes = cycle_on_faces(part.shape, swings, rotating)
        history = History(stages)
        settings = settings._replace(extra=tuple(loads), quantities=quantities(history))
        return Cycled(*solve_on_faces(part, settings, hardest), history, [], notes)
    sizes: dict[str, Any] = {name: swing.extreme for name, swing in swings.items()}
    settings = settings._replace(applied=Applied(**sizes, open_ends=settings.applied.open_ends))
    acting = acting_loads(part, None, settings.applied)
    loads, terms = _on_ends(part, acting, swings, rotating)
    history = History([terms])
    settings = settings._replace(extra=tuple(loads), quantities=quantities(history))
    return Cycled(*solve_real_loads(part, acting, settings), history, acting, [])


def _on_ends(
    part: Part[Any], acting: list[Acting], swings: Mapping[str, Swing], rotating: bool
) -> tuple[list[Load], list[Term]]:
    revolved = part.shape.model == "axisymmetric"
    if rotating and not revolved and (part.from_user or "torsion" not in part.shape.loads):
        raise InputError(f"Only a round shaft is taken as rotating, and not a {part.shape.name}: leave it out.")
    if rotating and not ("moment" in swings and swings["moment"].amplitude):
        raise InputError("A rotating shaft feels a steady moment as a reversed one: give it as moment_amplitude.")
    loads, terms = [], []
    for load, name, value, nominal in acting:
        swing, turns = swings[name], rotating and name == "moment"
        loads.append(load)
        terms.append(Term(swing.mean * nominal / value, swing.phasor * nominal / value, turns and revolved))
        if turns and not revolved:  # a quarter of a turn later it bends the other way
            across = tuple(replace(each, across=Z) for each in load.tractions if isinstance(each, FaceLoad))
            loads.append(replace(load, symmetry=PLATE_BENT, tractions=across))
            terms.append(Term(0, -1j * terms[-1].amplitude))
    return loads, terms
