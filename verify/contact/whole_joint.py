"""A pin that pulls a whole plate at any angle, through a bushing or with friction.

φ runs from the load line, from −π to π. A `Contact` holds (φ + π) / 2. Stress is in multiples of the bearing stress,
and lengths in the hole's radius times the bearing strain, so that the pull is 2.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from verify.common.arrays import Floats
from verify.contact.friction import Rubbed, rub
from verify.contact.joint import Plate, VonMises, meshes_of
from verify.contact.kernels import Panels, disc, infinite_plate, ring, wave_count
from verify.contact.panels import Contact, Fineness, Fit, least_forces, settled
from verify.contact.whole_bore import WholeBore, condense_whole
from verify.convergence.estimate import Reading
from verify.fem.tractions import OnFace
from verify.model.loads import X, Y, Z

AROUND = np.linspace(-np.pi, np.pi, 1441)
_FIRST_STEPS = 20  # at order 4. They double with each order, so that the change of a first-order error covers it
_EVEN = np.linspace(0, np.pi, 49)


class Bushing(NamedTuple):
    bore: float  # its inner radius over its outer
    softness: float  # the plate's modulus over its own
    interference: float  # like a fit's clearance


class Pull(NamedTuple):
    fit: Fit
    angle: float  # of the load line, from y towards x
    friction: float = 0.0
    bushing: Bushing | None = None


def phi(held: Floats) -> Floats:
    return 2 * held - np.pi


@dataclass(frozen=True, eq=False)
class WholeJoint:
    bore: WholeBore
    pull: Pull
    contacts: list[Contact]  # the pin's, and then that of any bushing in the plate
    rubbed: Rubbed | None = None
    allowance: float = 1.0

    @property
    def readings(self) -> dict[str, Reading]:
        return {"peak": self, "the von Mises stress": self.von_mises}

    @property
    def answer(self) -> str:
        return f"Kt bearing {self.peak[0]:.4g}"

    @cached_property
    def _panels(self) -> Panels:
        return Panels(phi(self.contacts[-1].borders) + self.pull.angle, self.bore.waves)

    @cached_property
    def _loads(self) -> Floats:
        forces = [self.contacts[-1].pressure * self._panels.widths, *([self.rubbed.shear] if self.rubbed else [])]
        return np.concatenate([self.bore.basis(self._panels) @ each for each in forces])

    @cached_property
    def _excess(self) -> Floats:
        cosines, sines = np.split(self.bore.excess @ self._loads, 2)
        return np.polyval((cosines - 1j * sines)[::-1], np.exp(1j * (AROUND + self.pull.angle))).real

    @cached_property
    def _from_shear(self) -> tuple[Floats, Floats]:
        """Means over the panels that touch, and over short arcs elsewhere."""
        assert self.rubbed
        borders, grid = phi(self.contacts[0].borders), AROUND[2::4]
        free = self.rubbed.normal[np.searchsorted(borders, grid) - 1] == 0
        arcs = np.union1d(borders, grid[free & (np.abs(grid[:, None] - borders).min(axis=1) > 1e-3)])
        angles, hoop = (
            (arcs[1:] + arcs[:-1]) / 2,
            Panels(arcs, 0).hoop_from_shear(Panels(borders, 0)) @ self.rubbed.shear,
        )
        # It falls steeply outside an edge, which the last panels blur: there it is continued from those within.
        for zone in phi(self.contacts[0].zones):
            within = np.flatnonzero((angles > zone[0]) & (angles < zone[1]))
            for edge, rows in zip(zone, (within, within[::-1]), strict=True):
                if len(rows) > 12 and abs(edge) < np.pi - 1e-9:
                    depths = np.sqrt(np.abs(angles[rows[:6]] - edge))
                    line, angles[rows[0]] = np.polyfit(depths[2:], hoop[rows[2:6]], 1), edge
                    hoop[rows[:2]] = np.polyval(line, [0, depths[1]])
        return angles, hoop

    @cached_property
    def outline(self) -> Floats:
        return self.bore.outline @ self._loads

    @cached_property
    def angles(self) -> Floats:
        return np.union1d(AROUND, phi(self.contacts[-1].edges))

    def pressure_at(self, angles: Floats) -> Floats:
        """On the plate."""
        return self.contacts[-1].pressure_at((angles + np.pi) / 2)

    def shear_at(self, angles: Floats) -> Floats:
        if not self.rubbed:
            return 0 * angles
        touching = self.rubbed.normal > 0
        shares = self.rubbed.shear[touching] / self.rubbed.normal[touching]
        return np.interp(angles, phi(self.contacts[0].middles[touching]), shares) * self.pressure_at(angles)

    def hoop_at(self, angles: Floats) -> Floats:
        sheared = np.interp(angles, *self._from_shear) if self.rubbed else 0
        return np.interp(angles, AROUND, self._excess) - self.pressure_at(angles) + sheared

    @cached_property
    def sides(self) -> list[tuple[float, float]]:
        """The largest hoop stress and its angle, at φ > 0 and at φ < 0."""
        hoop = self.hoop_at(self.angles)
        best = (np.where(side * self.angles >= 0, hoop, -np.inf).argmax() for side in (1, -1))
        return [(float(hoop[at]), float(self.angles[at])) for at in best]

    @property
    def peak(self) -> tuple[float, float]:
        """Where the sides are alike but for the mesh, the first."""
        first, second = self.sides
        alike = np.sin(self.pull.angle) < 1e-9
        return (max(first[0], second[0]), first[1]) if alike else max(first, second)

    @cached_property
    def von_mises(self) -> VonMises:
        hoop, pressure = self.hoop_at(self.angles), self.pressure_at(self.angles)
        values = np.sqrt(hoop**2 + hoop * pressure + pressure**2 + 3 * self.shear_at(self.angles) ** 2)
        return VonMises(float(values.max()), float(self.angles[values.argmax()]), self._excess)

    def error_from(self, coarser: "WholeJoint", safety: float) -> float:
        changes = [abs(ours[0] - theirs[0]) for ours, theirs in zip(self.sides, coarser.sides, strict=True)]
        return float(safety * max(np.abs(self._excess - coarser._excess).max(), *changes) / self.peak[0])


@dataclass
class WholeProblem:
    plate: Plate
    pull: Pull
    _last: list[Contact] | None = None

    def solve(self, size_factor: float, order: int) -> WholeJoint:
        bore = _bore(self.plate, size_factor, order, bool(self.pull.friction))
        joint = _Equations(bore, self.pull, _FIRST_STEPS * 2 ** min(order - 4, 3)).joint(self._last)
        self._last = joint.contacts
        return joint


@lru_cache(maxsize=32)
def _bore(plate: Plate, size_factor: float, order: int, sheared: bool) -> WholeBore:
    return condense_whole(plate.body(meshes_of(plate.script).at(size_factor, order)), sheared)


class _Equations:
    def __init__(self, bore: WholeBore, pull: Pull, steps: int = 0) -> None:
        self._bore, self._pull, self._steps = bore, pull, steps
        self._count = wave_count(pull.bushing.bore if pull.bushing else 1, bore.waves)
        self._plate, self._pin = infinite_plate(bore.poisson, self._count), disc(self._count)
        self._rubbed: Rubbed | None = None

    def joint(self, start: list[Contact] | None) -> WholeJoint:
        fineness = Fineness(
            2 * self._bore.order - 2, 2 * self._bore.waves if not self._pull.bushing else self._bore.waves
        )
        if self._pull.friction:  # whose peak may be a cusp, and converges only with the panels' number
            fineness = Fineness(round(14 * 1.6 ** (self._bore.order - 4)), self._bore.waves)
        if not start:
            spread = np.linspace(-1, 1, 48)
            first: list[Floats] = [
                np.pi / 2 * (1 + spread * np.abs(spread) ** 0.5),
                *[_EVEN] * bool(self._pull.bushing),
            ]
            start = self._smooth(first)
            start = settled(self._smooth, start, fineness) if self._pull.friction else start
        contacts = settled(self._rough if self._pull.friction else self._smooth, start, fineness)
        return WholeJoint(self._bore, self._pull, contacts, self._rubbed)

    def _panels(self, held: Floats) -> Panels:
        return Panels(phi(held) + self._pull.angle, self._count)

    def _balances(self, panels: Panels) -> Floats:
        direction = panels.means[1] * np.exp(-1j * self._pull.angle)
        return np.array([direction.real, direction.imag])

    def _opening(self, panels: Panels) -> Floats:
        """The gap once the pin has crossed a clearance."""
        clearance = self._pull.fit.clearance
        return clearance * (1 - self._balances(panels)[0] * (clearance > 0))

    def _outline(self, panels: Panels) -> Floats:
        basis = self._bore.basis(panels)
        return basis.T @ self._bore.compliance[: len(basis), : len(basis)] @ basis

    def _smooth(self, borders: list[Floats]) -> list[Contact]:
        pin, softness = self._panels(borders[0]), self._pull.fit.softness
        if not (bushing := self._pull.bushing):
            compliance = pin.direct(self._plate.normal.plus(self._pin.normal, softness)) + self._outline(pin)
            forces = least_forces(compliance, self._opening(pin), self._balances(pin), np.array([2.0, 0]))
            return [Contact(borders[0], forces / pin.widths)]
        seat, (inside, _, across) = self._panels(borders[1]), ring(bushing.bore, self._count)
        own = bushing.softness * pin.direct(inside.plus(self._pin.normal, softness / bushing.softness))
        shared = bushing.softness * pin.direct(across, seat)
        # The bushing is reamed to its size once it is in place.
        closure = bushing.softness * pin.direct(across, self._panels(_EVEN)) @ self._fitted
        opening = np.r_[self._opening(pin) - closure, np.full(len(seat.widths), -bushing.interference)]
        balances = block_diag(self._balances(pin), self._balances(seat))
        forces = least_forces(
            np.block([[own, shared], [shared.T, self._seated(seat)]]), opening, balances, np.array([2.0, 0, 2, 0])
        )
        inner, outer = np.split(forces, [len(pin.widths)])
        return [Contact(borders[0], inner / pin.widths / bushing.bore), Contact(borders[1], outer / seat.widths)]

    def _seated(self, seat: Panels) -> Floats:
        bushing = self._pull.bushing
        assert bushing
        return seat.direct(
            self._plate.normal.plus(ring(bushing.bore, self._count)[1], bushing.softness)
        ) + self._outline(seat)

    @cached_property
    def _fitted(self) -> Floats:
        return self.fit_forces(_EVEN)

    def fit_forces(self, borders: Floats) -> Floats:
        assert self._pull.bushing
        seat = self._panels(borders)
        opening = np.full(len(seat.widths), -self._pull.bushing.interference)
        return least_forces(self._seated(seat), opening, self._balances(seat), np.zeros(2))

    def _rough(self, borders: list[Floats]) -> list[Contact]:
        held = borders[0]
        if self._pull.fit.clearance <= 0:  # the contact has receded, so it needs panels where it once was
            spare = np.linspace(0, np.pi, 12 * self._bore.order)
            held = np.union1d(held, spare[np.abs(spare[:, None] - held).min(axis=1) > spare[1] / 2])
        panels, kernels = (
            self._panels(held),
            [a.plus(b, self._pull.fit.softness) for a, b in zip(self._plate, self._pin, strict=True)],
        )
        coupled, basis = panels.coupled(kernels[2]), block_diag(*[self._bore.basis(panels)] * 2)
        compliance = np.block([[panels.direct(kernels[0]), coupled], [coupled.T, panels.direct(kernels[1])]])
        cos, sin = self._balances(panels)
        balances = np.array([np.r_[cos, -sin], np.r_[sin, cos], np.r_[0 * cos, np.ones_like(cos)]])
        # A contact that advances does so with the root of the load.
        loads = 2 * np.linspace(0, 1, self._steps + 1)[1:] ** 2
        self._rubbed = rub(
            compliance + basis.T @ self._bore.compliance @ basis,
            self._opening(panels),
            balances,
            self._pull.friction,
            loads,
        )
        return [Contact(held, self._rubbed.normal / panels.widths)]


def under_fit(joint: WholeJoint) -> WholeJoint:
    """A bushed plate before the pin pulls."""
    borders = np.linspace(0, np.pi, 24 * joint.bore.order + 1)
    return WholeJoint(
        joint.bore,
        joint.pull,
        [Contact(borders, _Equations(joint.bore, joint.pull).fit_forces(borders) / (2 * borders[1]))],
    )


def lift_off(joint: WholeJoint, fit: WholeJoint, share: float = 1.0) -> float:
    """The share of the pull at which the bushing first leaves the plate, sought from a first guess."""
    bushing = joint.pull.bushing
    assert bushing
    seated, contacts = fit.pressure_at(AROUND) / bushing.interference, joint.contacts
    # With a fit so tight that it stays closed, what the pull takes from its pressure does not depend on the fit.
    tight = 4 / seated.min()
    for _ in range(12):
        fitted = joint.pull.fit._replace(clearance=joint.pull.fit.clearance / share)
        pull = joint.pull._replace(fit=fitted, bushing=bushing._replace(interference=tight))
        contacts = _Equations(joint.bore, pull).joint([contacts[0], fit.contacts[0]]).contacts
        relief = tight - replace(joint, contacts=contacts).pressure_at(AROUND) / seated
        before, share = share, bushing.interference / relief.max()
        if abs(share / before - 1) < 2e-3:
            break
    return float(share)


@dataclass(frozen=True)
class JointTraction:
    joint: WholeJoint
    scale: float
    face: str = "notch"

    def at(self, points: OnFace) -> Floats:
        turned = np.arctan2(points.position[..., X], points.position[..., Y]) - self.joint.pull.angle
        angles, outwards = np.remainder(turned + np.pi, 2 * np.pi) - np.pi, -points.normal
        along = outwards[..., [Y, X, Z]] * [1, -1, 0]
        return self.scale * (
            self.joint.pressure_at(angles)[..., None] * outwards + self.joint.shear_at(angles)[..., None] * along
        )
