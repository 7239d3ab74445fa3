"""How each model turns its unknowns into strain.

Every part lies along y. A plane model is its section z = 0; so is a round bar's, where x is the radius and z the
hoop direction. Strain is a constant linear map of each unknown's derivatives: ∂x and ∂y, then ∂z in a solid or the
value over the radius in a round bar. Young's modulus is 1 throughout.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from verify.common.arrays import Floats

X, Y, Z = range(3)
OVER_R = 2

# Rows of (strain i, strain j, unknown, derivative, factor); the strain is the symmetric part.
_Terms = list[tuple[int, int, int, int, float]]
_IN_PLANE: _Terms = [(i, j, i, j, 1) for i in (X, Y) for j in (X, Y)]
_TERMS: dict[str, _Terms] = {
    "plane-strain": _IN_PLANE,
    "plane-stress": _IN_PLANE,
    "solid": [(i, j, i, j, 1) for i in (X, Y, Z) for j in (X, Y, Z)],
    "axisymmetric": [*_IN_PLANE, (Z, Z, 0, OVER_R, 1)],
    "torsion": [(Z, X, 0, X, 1), (Z, X, 0, OVER_R, -1), (Z, Y, 0, Y, 1)],
    # Bending: radial U cos θ, axial W cos θ, hoop V sin θ. The unknowns are U, W and U + V, which vanishes on the axis.
    "harmonic": [
        *_IN_PLANE,
        (Z, Z, 2, OVER_R, 1),
        *[(Z, X, 2, X, 1), (Z, X, 0, X, -1), (Z, X, 2, OVER_R, -1)],
        *[(Z, Y, 2, Y, 1), (Z, Y, 0, Y, -1), (Z, Y, 1, OVER_R, -1)],
    ],
}
_ROUND_BAR = {"tension": "axisymmetric", "bending": "harmonic", "torsion": "torsion"}
_ZERO_ON_AXIS = {"axisymmetric": [0], "harmonic": [1, 2], "torsion": [0]}


@dataclass(frozen=True)
class Kinematics:
    name: str
    poisson: float

    @classmethod
    @lru_cache(maxsize=16)
    def of(cls, model: str, load: str, poisson: float) -> "Kinematics":
        return cls(_ROUND_BAR[load] if model == "axisymmetric" else model, poisson)

    @property
    def revolved(self) -> bool:
        return self.name in _ZERO_ON_AXIS

    @property
    def zero_on_axis(self) -> list[int]:
        return _ZERO_ON_AXIS.get(self.name, [])

    @cached_property
    def directions(self) -> Floats:
        """The displacement (x, y, z) that each unknown stands for, as columns."""
        if self.name == "harmonic":
            return np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 1]])
        return np.eye(3)[:, {"solid": [X, Y, Z], "torsion": [Z]}.get(self.name, [X, Y])]

    @property
    def unknowns(self) -> int:
        return self.directions.shape[1]

    @cached_property
    def strain(self) -> Floats:
        """The operator (derivative, unknown, i, j)."""
        operator = np.zeros((2 if self.name.startswith("plane") else 3, self.unknowns, 3, 3))
        for i, j, unknown, derivative, factor in _TERMS[self.name]:
            operator[derivative, unknown, i, j] += factor / 2
            operator[derivative, unknown, j, i] += factor / 2
        if self.name == "plane-stress":
            operator[..., Z, Z] = -self.poisson / (1 - self.poisson) * (operator[..., X, X] + operator[..., Y, Y])
        return operator

    @cached_property
    def stress(self) -> Floats:
        """The operator (derivative, unknown, i, j), by Hooke's law."""
        nu = self.poisson
        dilatation = np.trace(self.strain, axis1=2, axis2=3)[..., None, None]
        return (self.strain + nu / (1 - 2 * nu) * dilatation * np.eye(3)) / (1 + nu)

    @cached_property
    def moduli(self) -> Floats:
        """Twice the strain energy as a quadratic form (derivative, unknown, derivative, unknown)."""
        return np.einsum("kcij,ldij->kcld", self.strain, self.stress)

    def rigid_modes(self, points: Floats) -> Floats:
        """The motions without strain, as (mode, point, unknown)."""
        x, y = points[:, X], points[:, Y]
        zero, one = np.zeros_like(x), np.ones_like(x)
        if self.name == "solid":
            turns = [np.cross(axis, points) for axis in np.eye(3)]
            return np.array([*(np.broadcast_to(axis, points.shape) for axis in np.eye(3)), *turns])
        modes = {
            "axisymmetric": [[zero, one]],
            "torsion": [[x]],
            "harmonic": [[one, zero, zero], [y, -x, zero]],
        }.get(self.name, [[one, zero], [zero, one], [y, -x]])
        return np.array(modes).transpose(0, 2, 1)
