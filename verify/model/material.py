"""An isotropic, linear elastic material. Young's modulus is 1 throughout, since no stress depends on it."""

from dataclasses import dataclass

import numpy as np

from verify.common.arrays import Floats


@dataclass(frozen=True)
class Material:
    poisson: float

    @property
    def lame(self) -> tuple[float, float]:
        """λ and μ."""
        nu = self.poisson
        return nu / ((1 + nu) * (1 - 2 * nu)), 1 / (2 * (1 + nu))

    def strain(self, stress: Floats) -> Floats:
        """Of stress tensors (..., 3, 3)."""
        trace = np.trace(stress, axis1=-2, axis2=-1)[..., None, None]
        return (1 + self.poisson) * stress - self.poisson * trace * np.eye(3)
