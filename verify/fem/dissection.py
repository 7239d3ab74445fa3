"""Nested dissection: halve the cells again and again, cutting as few facets as can be."""

from typing import NamedTuple

import numpy as np

from verify.arrays import Floats, Ints

_BALANCE = 0.3  # the least share of the cells on either side of a cut


class Tree(NamedTuple):
    """Each part is a range of `cells`. Parts are listed after their two halves, the whole mesh last."""

    cells: Ints
    parts: list[tuple[int, int, bool]]  # start, stop, and whether it is a leaf


def dissect(corners: Floats, neighbours: Ints, leaf: int) -> Tree:
    """Cuts are planes, or spheres round the smallest cell, which suit a graded mesh."""
    centres, sizes = corners.mean(axis=1), np.ptp(corners, axis=1).sum(axis=1)
    dim, order, parts = centres.shape[1], np.arange(len(centres)), []
    slants = np.array(
        [[1, 1], [1, -1]] if dim == 2 else [[1, 1, 0], [1, -1, 0], [0, 1, 1], [0, 1, -1], [1, 0, 1], [1, 0, -1]]
    )
    heights = np.vstack([np.eye(dim), slants]) @ centres.T

    def split(start: int, stop: int, pairs: Ints) -> None:
        """`pairs` are the neighbours within the part, counted from its start."""
        if stop - start > leaf:
            cells = order[start:stop]
            distance = ((centres[cells] - centres[cells[sizes[cells].argmin()]]) ** 2).sum(axis=1)
            sequence, pairs, cut = _best_cut(np.vstack([heights[:, cells], distance]), pairs)
            order[start:stop] = cells[sequence]
            split(start, start + cut, pairs[:, (pairs < cut).all(axis=0)])
            split(start + cut, stop, pairs[:, (pairs >= cut).all(axis=0)] - cut)
        parts.append((start, stop, stop - start <= leaf))

    split(0, len(order), neighbours)
    return Tree(order, parts)


def _best_cut(heights: Floats, pairs: Ints) -> tuple[Ints, Ints, int]:
    """The cells sorted by the best of the heights, the pairs in that order, and how many lie below the cut."""
    ways, count = heights.shape
    sequences = heights.argsort(axis=1)
    ranked = sequences.argsort(axis=1)[:, pairs]
    offsets = count * np.arange(ways)[:, None]
    opened, closed = (
        np.bincount((ends + offsets).ravel(), minlength=ways * count)
        for ends in (ranked.min(axis=1), ranked.max(axis=1))
    )
    below = np.arange(int(_BALANCE * count), count - int(_BALANCE * count) + 1)
    cost = (1 + (opened - closed).reshape(ways, count).cumsum(axis=1)[:, below - 1]) / np.sqrt(below * (count - below))
    way, place = np.unravel_index(cost.argmin(), cost.shape)
    return sequences[way], ranked[way], int(below[place])
