"""The outcome of a solve."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from verify.common.arrays import Floats
from verify.common.errors import InputError, MachineError, shown
from verify.common.units import to_array, to_number, to_positive
from verify.fem.boundary import in_space
from verify.fem.field import Field, Samples
from verify.formulas.catalogue import Estimate
from verify.recovery.gauges import Gauge, reading
from verify.recovery.nearest import along_edge
from verify.recovery.nodal import Nodal, at_nodes
from verify.recovery.probes import probe
from verify.recovery.tensors import largest_principal, strain_from
from verify.results.summary import as_html, as_text
from verify.shapes import Shape

FORMAT = 1
MOST_POINTS = 1_000_000


@dataclass(frozen=True)
class Peak:
    """Where the peak lies: y runs along the part, and x across it towards the tension side in bending."""

    x: float
    y: float
    z: float
    where: str
    sense: str = "tension"  # or "compression"


@dataclass(frozen=True)
class Notch:
    """The peak of one of a part's several notches, with its own relative error."""

    name: str
    kt_net: float
    error: float
    x: float
    y: float
    z: float


@dataclass(frozen=True)
class Step:
    """One solve on the way to the result."""

    order: int
    elements: int
    unknowns: int
    kt_net: float | None
    kt_gross: float
    error: float | None  # None for the first order on a mesh, which has nothing to compare with


class PathValues(NamedTuple):
    """Values along a straight path."""

    distance: Floats
    points: Floats
    principal: Floats
    stress: Floats
    strain: Floats


class Solution(NamedTuple):
    """The field behind a result, the direction into the part at the peak, and the relative gradient along it."""

    field: Field
    inward: Floats
    gradient: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """Kt with its error, and the stress field behind it.

    The methods take `nominal`, the nominal stress on the net section (on the gross one where there is no `kt_net`),
    and `modulus`, Young's modulus. Left at 1, they give stress, and strain times the modulus, over the nominal stress.
    """

    shape: Shape
    load: str
    kt_net: float | None
    kt_gross: float
    kt_von_mises: float | None
    error: float
    tolerance: float
    converged: bool
    peak: Peak
    notches: tuple[Notch, ...]
    convergence: tuple[Step, ...]
    formulas: tuple[Estimate, ...]
    notes: tuple[str, ...]
    versions: dict[str, str]
    _solve_field: Callable[[], Solution]  # called on first use, since a lug's Kt needs no field
    _cut_short: MachineError | None = None  # what kept the solve from converging, if it was the machine

    @cached_property
    def _solution(self) -> Solution:
        return self._solve_field()

    @property
    def _field(self) -> Field:
        return self._solution.field

    @property
    def _peak_point(self) -> Floats:
        return np.array([self.peak.x, self.peak.y, self.peak.z])

    @cached_property
    def _nodal(self) -> Nodal:
        return at_nodes(self._field, self._peak_point)

    @property
    def gradient(self) -> float:
        """How fast the stress falls below the peak, over that stress, in 1/mm."""
        return self._solution.gradient

    @property
    def _basis(self) -> str:
        return "gross" if self.kt_net in (None, self.kt_gross) else "net"

    @property
    def _kt(self) -> float:
        return self.kt_gross if self.kt_net is None else self.kt_net

    def stress(self, points: ArrayLike, nominal: float = 1.0) -> Floats:
        """Stress tensors (..., 3, 3) at points (..., 3) anywhere in the part; z may be left out if it is 0."""
        return self._probe(points).stress * self._scale(nominal)

    def strain(self, points: ArrayLike, nominal: float = 1.0, modulus: float = 1.0) -> Floats:
        """Strain tensors (..., 3, 3); their shear terms are half the engineering shear strains."""
        return strain_from(self.stress(points, nominal), self.shape.poisson) / to_positive("modulus", modulus, "MPa")

    def path(
        self, start: ArrayLike, end: ArrayLike, count: int = 101, nominal: float = 1.0, modulus: float = 1.0
    ) -> PathValues:
        """Stress and strain at evenly spaced points from start to end."""
        if not isinstance(count, int | np.integer) or not 2 <= count <= MOST_POINTS:
            raise InputError(f"count = {count} is not a whole number from 2 to {MOST_POINTS:,}.")
        points = np.linspace(_as_points(start), _as_points(end), count)
        stress = self.stress(points, nominal)
        strain = strain_from(stress, self.shape.poisson) / to_positive("modulus", modulus, "MPa")
        return PathValues(
            np.linalg.norm(points - points[0], axis=-1), points, largest_principal(stress), stress, strain
        )

    def below_root(self, depth: ArrayLike, nominal: float = 1.0) -> Floats:
        """The principal stress of the largest magnitude at depths below the peak, along the inward normal."""
        depths, inward = _as_floats("depth", depth), self._solution.inward
        points = self._peak_point + depths.reshape(-1, 1) * inward
        samples = along_edge(self._field, points, inward)
        return largest_principal(samples.stress * self._scale(nominal)).reshape(depths.shape)[()]

    def gauge(self, gauge: Gauge, nominal: float = 1.0, modulus: float = 1.0) -> float:
        """What a strain gauge reads: the mean surface strain along its grid."""
        if not isinstance(gauge, Gauge):
            raise InputError(f"{shown(gauge)} is not a gauge: give verify.Gauge(at=..., direction=..., length=...).")
        return reading(self._field, gauge) * self._scale(nominal) / to_positive("modulus", modulus, "MPa")

    def plot(
        self,
        field: str = "principal",
        *,
        png: str | PathLike[str] | None = None,
        html: str | PathLike[str] | None = None,
        nominal: float | None = None,
        modulus: float | None = None,
        mesh: bool = False,
        deformed: bool = False,
        gauges: Sequence[Gauge] = (),
    ) -> None:
        """Show a field in a window or a notebook, or write it to a picture or a page that works offline.

        With `nominal`, stress is drawn in MPa; strain and displacement then need `modulus` too.
        """
        from verify.views.output import plot
        from verify.views.quantities import Look

        plot(self, Look(field, nominal, modulus, mesh, deformed, tuple(gauges)), png, html)

    def to_dict(self) -> dict[str, Any]:
        """The object that `kt solve --json` prints."""
        return {
            "format": FORMAT,
            "shape": self.shape.name,
            "inputs": self.shape.inputs,
            "load": self.load,
            "kt_net": self.kt_net,
            "kt_gross": self.kt_gross,
            "kt_von_mises": self.kt_von_mises,
            "error": self.error,
            "tolerance": self.tolerance,
            "converged": self.converged,
            "peak": asdict(self.peak),
            "notches": [asdict(notch) for notch in self.notches],
            "gradient": self.gradient,
            "convergence": [asdict(step) for step in self.convergence],
            "formulas": [estimate.to_dict() for estimate in self.formulas],
            "notes": list(self.notes),
            "versions": self.versions,
        }

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the numbers, the mesh, the fields, a picture and a report into the folder, and return it."""
        from verify.storage.saving import save

        return save(self, Path(folder))

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)

    def _scale(self, nominal: float) -> float:
        """From the field's multiples of the gross stress to the user's stress."""
        return to_number("nominal", nominal, "MPa") * self._kt / self.kt_gross

    def _probe(self, points: ArrayLike) -> Samples:
        places = _as_points(points)
        samples = probe(self._field, places.reshape(-1, 3))
        return Samples(*(array.reshape(places.shape[:-1] + array.shape[1:]) for array in samples))


def _as_floats(name: str, values: ArrayLike) -> Floats:
    array = to_array(name, values, "mm")
    if not np.isfinite(array).all() or not 0 < array.size <= 3 * MOST_POINTS:
        raise InputError(f"{name} must hold finite numbers, for 1 to {MOST_POINTS:,} points.")
    return array


def _as_points(points: ArrayLike) -> Floats:
    array = _as_floats("points", points)
    if array.shape[-1:] not in ((2,), (3,)):
        raise InputError("A point is (x, y, z), or (x, y) where z is 0.")
    return in_space(array)
