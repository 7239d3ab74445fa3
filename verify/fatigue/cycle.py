"""The stress of a part through a cycle of its loads, as a quantity that a solve converges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from verify.common.arrays import Floats
from verify.convergence.quantities import Order, PeakReading
from verify.model.loads import Load
from verify.recovery.images import Image
from verify.recovery.peak import Spot, SurfaceStress
from verify.recovery.superposed import Largest, Measure, Superposed, harmonics, round_the_bar
from verify.recovery.surface import on_surface

Criterion = Callable[[Floats, Any], Floats]  # of the mean stress and the complex amplitude


class Term(NamedTuple):
    """A load, and what multiplies its field. With `turns`, the amplitude of a round bar's bending goes round it."""

    load: Load
    mean: float
    amplitude: complex
    turns: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Cycle(Superposed):
    """Its values are always the criterion's, whatever measure is asked for."""

    terms: Sequence[Term]
    criterion: Criterion

    def tensors(self, stresses: Floats, signs: Floats, angles: Any) -> tuple[Floats, Any]:
        """The mean and the amplitude, from each field's stress, in one mirror image and at angles round a bar."""
        turned = np.asarray(angles)[..., None, None]
        cos, sin = np.cos(turned), np.sin(turned)
        mean = amplitude = np.zeros(np.broadcast_shapes(stresses.shape[1:], turned.shape))
        for term, stress, sign, bent in zip(self.terms, stresses, signs, self.bent, strict=True):
            cosine, sine = harmonics(sign * stress) if bent else (0, 0)
            here = cosine * cos + sine * sin if bent else sign * stress
            mean = mean + term.mean * here
            amplitude = amplitude + term.amplitude * (here - 1j * (cosine * sin - sine * cos) if term.turns else here)
        return mean, amplitude

    def largest(self, measure: Measure, stresses: Floats) -> Largest:
        (flips, signs), shape = self.images(True), stresses.shape[1:-2]
        found = []
        for each in signs:

            def at(angles: Floats, each: Floats = each) -> Floats:
                return self.criterion(*self.tensors(stresses, each, angles))

            found.append(round_the_bar(at, len(shape)) if self.varies_round else (at(np.zeros(shape)), np.zeros(shape)))
        values, angles = np.swapaxes(found, 0, 1)
        best = values.argmax(axis=0)
        return Largest(values.max(axis=0), flips[best], np.take_along_axis(angles, best[None], 0)[0])

    @property
    def varies_round(self) -> bool:
        """Under turning bending and steady loads, every point round a bar has the same cycle."""
        pairs = zip(self.terms, self.bent, strict=True)
        fixed = any(term.mean or not term.turns if bent else term.amplitude for term, bent in pairs)
        return bool(self.bent.any()) and fixed

    def at(self, spot: Spot) -> tuple[Floats, Any]:
        """The mean and the amplitude there, on the axes of the modelled piece."""
        stresses = [on_surface(each, spot.side, spot.shares[None]).samples.stress[0, 0] for each in self.fields]
        return self.tensors(np.array(stresses), self.signs(spot.image), spot.image.angle)

    def signs(self, image: Image) -> Floats:
        parities = np.array([[mirror.parity for mirror in each.mirrors] for each in self.fields])
        return np.where(image.flips, parities, 1).prod(axis=1)


@dataclass(frozen=True, eq=False)
class History:
    """The terms' loads are the problem's extra ones. `groups` are the faces that are searched."""

    terms: Sequence[Term]
    groups: tuple[str, ...]
    _sampled: WeakKeyDictionary[Order, SurfaceStress] = field(default_factory=WeakKeyDictionary)

    def surface(self, order: Order, criterion: Criterion) -> SurfaceStress:
        if order not in self._sampled:
            self._sampled[order] = SurfaceStress(
                Superposed(order.extra, (1.0,) * len(order.extra)), order.field.mesh.group(*self.groups)
            )
        plain = self._sampled[order].field
        return self._sampled[order].added_as(Cycle(plain.fields, plain.weights, terms=self.terms, criterion=criterion))


@dataclass(frozen=True, eq=False)
class Worst:
    """A criterion's largest value."""

    history: History
    criterion: Criterion

    def read(self, order: Order) -> PeakReading:
        surface = order.finite(self.history.surface(order, self.criterion))
        return PeakReading(surface, float(surface.values.max()) or 1.0)
