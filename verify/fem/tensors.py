"""Measures of stress tensors (..., 3, 3)."""

import numpy as np

from verify.arrays import Floats


def largest_principal(stress: Floats) -> Floats:
    """The principal stress of the largest magnitude, with its sign; in pure shear, the tensile one."""
    values = np.linalg.eigvalsh(stress)
    low, high = values[..., 0], values[..., 2]
    return np.where(high >= -low * (1 - 1e-9), high, low)


def von_mises(stress: Floats) -> Floats:
    deviator = stress - _trace(stress) / 3 * np.eye(3)
    return np.sqrt(1.5 * (deviator**2).sum(axis=(-2, -1)))


def strain_from(stress: Floats, poisson: float) -> Floats:
    """Hooke's law for a Young's modulus of 1."""
    return (1 + poisson) * stress - poisson * _trace(stress) * np.eye(3)


def _trace(stress: Floats) -> Floats:
    return np.trace(stress, axis1=-2, axis2=-1)[..., None, None]
