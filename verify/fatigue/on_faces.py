"""A cycle of loads on chosen faces, as fields to solve and the factors on them.

A pin presses and never pulls, so its stress is not linear in its force. For a factor k on that force it is
k · (S₊ − S₋) / 2 + |k| · (S₊ + S₋) / 2, where S₊ and S₋ are the stresses when it presses on either side of its bore.
"""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from verify.common.errors import InputError
from verify.convergence.imbalance import CANCEL
from verify.fatigue.cycle import Stage, Term
from verify.fatigue.inputs import Swing
from verify.model.faces import OnFaces
from verify.model.loads import BENT, Load
from verify.shapes import Custom
from verify.solving.geometry import prepared
from verify.solving.on_faces import face_loads

_ROUNDING = 1e-9


class Varying(NamedTuple):
    """One applied load, times mean + Re(phasor · exp(iωt))."""

    number: int
    load: OnFaces
    mean: float
    phasor: complex

    @property
    def reverses(self) -> bool:
        """Whether it is a pin that presses on each side of its bore in turn."""
        return self.load.kind == "bearing" and abs(self.phasor) > abs(self.mean) * (1 + _ROUNDING)


class FaceCycle(NamedTuple):
    loads: list[Load]  # to solve
    stages: list[Stage]  # each with a term for every one of those
    hardest: list[OnFaces]  # the applied loads at the instant when they are largest


def cycle_on_faces(shape: Custom, swings: Mapping[str, Swing], rotating: bool) -> FaceCycle:
    if rotating and shape.model != "axisymmetric":
        raise InputError(
            "This part has no known axis to turn about: apply the bending twice, at right angles, "
            "with an apply_phase of 0 and of 90."
        )
    varying = []
    for number, text in enumerate(shape.apply, 1):
        swing = swings.get(f"apply {number}", Swing(0, 0, 0))
        varying.append(Varying(number, OnFaces.read(text), swing.mean, swing.phasor))
    if not any(any(each.load.values) and (each.mean or each.phasor) for each in varying):
        raise InputError("Every load that has an amplitude or a mean is zero: give one that is not.")
    groups = prepared(shape).script.groups or {}

    # Loads that vary alike are solved together, since they may balance only together.
    linear: list[tuple[Load, float, complex]] = []
    for mean, amplitude, factors in (
        (1.0, 0j, [each.mean for each in varying]),
        (0.0, 1 + 0j, [each.phasor.real for each in varying]),
        (0.0, 1j, [each.phasor.imag for each in varying]),
    ):
        if _size(varying, factors, groups) > _ROUNDING:
            parts = [part for each, k in zip(varying, factors, strict=True) for part in _linear_part(each, k)]
            linear += [(load, mean, amplitude) for load in face_loads(shape, parts)]
    if not linear:
        raise InputError(CANCEL)
    if rotating and not any(load.symmetry == BENT and amplitude for load, _, amplitude in linear):
        raise InputError("A rotating shaft feels a steady bending load as a reversed one: give it an apply_amplitude.")

    pins = [each for each in varying if each.reverses and any(each.load.values)]
    both_sides = [face_loads(shape, [(pin.number, _times(pin.load, side), 0.5) for side in (1, -1)])[0] for pin in pins]
    stages: list[Stage] = []
    for stretch in _stretches(pins):
        terms = [
            Term(*stretch.of(mean, amplitude), rotating and load.symmetry == BENT) for load, mean, amplitude in linear
        ]
        stages.append((*terms, *(_magnitude(*stretch.of(pin.mean, pin.phasor)) for pin in pins)))
    return FaceCycle([*(load for load, _, _ in linear), *both_sides], stages, _hardest(varying, groups))


def _times(load: OnFaces, factor: float) -> OnFaces:
    return load._replace(values=tuple(factor * value + 0.0 for value in load.values))


def _linear_part(varying: Varying, factor: float) -> list[tuple[int, OnFaces, float]]:
    """Give the tractions that are proportional to a load's factor, as `face_loads` takes them."""
    number, load = varying.number, varying.load
    if varying.reverses:
        return [(number, _times(load, side), side * factor / 2) for side in (1, -1)]
    side = -1 if varying.mean < 0 else 1
    return [(number, _times(load, side), side * factor)]


def _size(varying: Sequence[Varying], factors: Sequence[float], groups: Mapping[str, tuple[int, ...]]) -> float:
    """Measure loads against their own extremes. Those of one kind on the same faces add up, and so may cancel."""
    sums: dict[object, np.ndarray] = {}
    extremes: dict[object, float] = {}
    for each, factor in zip(varying, factors, strict=True):
        alike = each.number if each.load.kind == "bearing" else (each.load.kind, groups[f"apply {each.number}"])
        sums[alike] = sums.get(alike, 0) + factor * np.array(each.load.values)
        extreme = (abs(each.mean) + abs(each.phasor)) * float(np.linalg.norm(each.load.values))
        extremes[alike] = extremes.get(alike, 0) + extreme
    return sum(float(np.linalg.norm(sums[alike])) / extreme for alike, extreme in extremes.items() if extreme)


def _hardest(varying: Sequence[Varying], groups: Mapping[str, tuple[int, ...]]) -> list[OnFaces]:
    turns = [side * cmath.exp(-1j * cmath.phase(each.phasor)) for each in varying for side in (1, -1)]
    instants = [[each.mean + (each.phasor * turn).real for each in varying] for turn in turns]
    factors = max(instants, key=lambda factors: round(_size(varying, factors, groups), 9))
    return [_times(each.load, round(factor, 12)) for each, factor in zip(varying, factors, strict=True)]


class Stretch(NamedTuple):
    """The part of a cycle in which cos(ωt + phase) runs between two values, taken as a cycle of its own."""

    phase: float
    low: float
    high: float

    def of(self, mean: float, phasor: complex) -> tuple[float, complex]:
        """Give a load's mean and phasor in it. What is a quarter of a cycle out of phase counts in full."""
        turned = phasor * cmath.exp(-1j * self.phase)
        in_phase = turned.real * (self.high - self.low) / 2
        out_of_phase = turned.imag if abs(turned.imag) > _ROUNDING * abs(turned) else 0.0
        return mean + turned.real * (self.high + self.low) / 2, complex(in_phase, out_of_phase)


def _stretches(pins: Sequence[Varying]) -> Iterator[Stretch]:
    """Give the whole cycle, and its parts between the instants at which a pin lets go.

    Beside a bore, a pin may give tension on whichever side it presses. That stress has its least value where the pin
    changes sides, and not at either extreme of the load.
    """
    yield Stretch(0.0, -1, 1)
    releases: dict[float, set[float]] = {}
    for pin in pins:
        phase = round(cmath.phase(pin.phasor) % np.pi, 12) % round(np.pi, 12)
        amplitude = (pin.phasor * cmath.exp(-1j * phase)).real
        releases.setdefault(phase, {-1.0, 1.0}).add(round(-pin.mean / amplitude, 12))
    for phase, values in releases.items():
        yield from (Stretch(phase, *ends) for ends in combinations(sorted(values), 2) if ends != (-1, 1))


def _magnitude(mean: float, phasor: complex) -> Term:
    """Give the term that has the magnitude of a factor at both of its extremes."""
    high, low = abs(mean + abs(phasor)), abs(mean - abs(phasor))
    return Term((high + low) / 2, (high - low) / 2 * cmath.exp(1j * cmath.phase(phasor)))
