"""The modelled piece stands for the whole part through its images: mirrored, and turned about a round bar's axis."""

from typing import Any, NamedTuple

import numpy as np

from verify.common.arrays import Bools, Floats
from verify.fem.field import Field, Samples
from verify.fem.supports import Mirror
from verify.model.loads import X, Y, Z


class Image(NamedTuple):
    """One image, or one for each point."""

    flips: Bools  # (..., mirror)
    angle: Any = 0.0  # from x towards z


def fold(field: Field, points: Floats) -> tuple[Floats, Image]:
    """Where points (n, 3) of the whole part lie in the modelled piece (n, dim), and in which image."""
    folded, flips = points.copy(), np.zeros((len(points), len(field.mirrors)), dtype=bool)
    for number, mirror in enumerate(field.mirrors):
        offset = (points[:, mirror.axis] - mirror.position) * mirror.side
        folded[:, mirror.axis], flips[:, number] = mirror.position + mirror.side * np.abs(offset), offset < 0
    if not field.kinematics.revolved:
        return folded[:, : field.mesh.dim], Image(flips)
    folded[:, X] = np.hypot(points[:, X], points[:, Z])
    return folded[:, :2], Image(flips, np.arctan2(points[:, Z], points[:, X]))


def carry(field: Field, samples: Samples, image: Image) -> Samples:
    """Samples of the modelled piece, carried to an image."""
    if field.kinematics.revolved:
        samples = revolve(field, samples, np.asarray(image.angle))
    for number, mirror in enumerate(field.mirrors):
        if (flip := image.flips[..., number, None]).any():
            masks = flip, flip, flip[..., None]
            samples = Samples(*map(np.where, masks, reflect(samples, mirror), samples))
    return samples


def carry_direction(field: Field, direction: Floats, image: Image) -> Floats:
    """For vectors (..., 3) that have no z in a 2-D model."""
    signs = np.ones((*image.flips.shape[:-1], 3))
    for number, mirror in enumerate(field.mirrors):
        signs[..., mirror.axis] = 1 - 2 * image.flips[..., number]
    if field.kinematics.revolved:
        x, y = direction[..., X], direction[..., Y]
        direction = np.stack([x * np.cos(image.angle), y, x * np.sin(image.angle)], axis=-1)
    return direction * signs


def reflect(samples: Samples, mirror: Mirror) -> Samples:
    signs = np.where(np.arange(3) == mirror.axis, -1, 1)
    return Samples(
        samples.position * signs + (1 - signs) * mirror.position,
        samples.displacement * signs * mirror.parity,
        samples.stress * np.outer(signs, signs) * mirror.parity,
    )


def revolve(field: Field, section: Samples, angle: Floats) -> Samples:
    """Samples of a round bar's section, carried to angles from x towards z."""
    cos, sin = np.cos(angle), np.sin(angle)
    displacement, stress = section.displacement, section.stress
    if field.kinematics.name == "harmonic":
        hoop = np.arange(3) == Z
        displacement = displacement * np.where(hoop, sin[..., None], cos[..., None])
        stress = stress * np.where(hoop[:, None] != hoop, sin[..., None, None], cos[..., None, None])
    turn = np.zeros((*angle.shape, 3, 3))
    turn[..., X, X], turn[..., X, Z], turn[..., Z, X], turn[..., Z, Z], turn[..., Y, Y] = cos, -sin, sin, cos, 1
    return Samples(
        (turn @ section.position[..., None])[..., 0],
        (turn @ displacement[..., None])[..., 0],
        turn @ stress @ turn.swapaxes(-1, -2),
    )
