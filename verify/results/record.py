"""A result's numbers as plain data. The public `Result` adds what can be done with them."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from verify.common.errors import MachineError
from verify.common.units import to_number
from verify.formulas.catalogue import Estimate
from verify.shapes import Shape
from verify.shapes.base import part_of

if TYPE_CHECKING:  # the numbers alone load without SciPy
    from verify.results.solution import Solution

FORMAT = 1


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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Record:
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
    _solve_field: Callable[[], "Solution"]  # called on first use, since a lug's Kt needs no field
    _cut_short: MachineError | None = None

    @cached_property
    def _solution(self) -> "Solution":
        return self._solve_field()

    @property
    def gradient(self) -> float:
        """How fast the stress falls below the peak, over that stress, in 1/mm."""
        return self._solution.gradient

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


@dataclass(frozen=True)
class AroundBore:
    """Values round the bore, in degrees from the load line and in MPa."""

    angle: tuple[float, ...]
    pressure: tuple[float, ...]
    hoop_stress: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LugRecord(Record):
    """A lug's result, which holds for its force alone. Angles are in degrees from the load line."""

    kt_bearing: float  # on force ÷ (hole · thickness)
    kt_at_90: float  # net, like the next
    kt_tip: float
    peak_angle: float
    contact_half_angle: float
    contact_zones: tuple[tuple[float, float], ...]
    peak_pressure: float  # MPa
    around_bore: AroundBore

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            **{name: getattr(self, name) for name in part_of(self.shape).numbers},
            "contact_zones": [list(zone) for zone in self.contact_zones],
            "around_bore": {name: list(values) for name, values in asdict(self.around_bore).items()},
        }


R = TypeVar("R", bound=Record)


def record(
    kind: type[R], solution: Callable[[], "Solution"], cut_short: MachineError | None = None, **numbers: Any
) -> R:
    return kind(**numbers, _solve_field=solution, _cut_short=cut_short)


def solution_of(result: Record) -> "Solution":
    return result._solution


def cut_short(result: Record) -> MachineError | None:
    """What kept the solve from converging, if it was the machine."""
    return result._cut_short


def kt_of(result: Record) -> float:
    """Net, or gross where there is no net section."""
    return result.kt_gross if result.kt_net is None else result.kt_net


def basis_of(result: Record) -> str:
    return "gross" if result.kt_net in (None, result.kt_gross) else "net"


def scale_of(result: Record, nominal: Any = 1.0) -> float:
    """From the field's multiples of the gross stress to the stress under that nominal one."""
    return to_number("nominal", nominal, "MPa") * kt_of(result) / result.kt_gross
