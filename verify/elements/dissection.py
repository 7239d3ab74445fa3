"""Nested dissection: halve the cells again and again, cutting as few facets as can be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verify.common.arrays import Floats, Ints

_BALANCE = 0.3  # the least share of the cells on either side of a cut


@dataclass(frozen=True, eq=False)
class Tree:
    """Each part is a range of `cells`. Parts are listed after their two halves, the whole mesh last."""

    cells: Ints
    parts: list[tuple[int, int, bool]]  # start, stop, and whether it is a leaf

    @cached_property
    def _parents(self) -> Ints:
        parents, waiting = np.full(len(self.parts), -1), list[int]()
        for index, (_, _, leaf) in enumerate(self.parts):
            if not leaf:
                parents[waiting.pop()] = parents[waiting.pop()] = index
            waiting.append(index)
        return parents

    def pruned(self, leaf: int) -> "Tree":
        """The same tree, with every part of up to that many cells left whole."""
        sizes = [stop - start for start, stop, _ in self.parts]
        parts = [
            (start, stop, last or stop - start <= leaf)
            for (start, stop, last), parent in zip(self.parts, self._parents, strict=True)
            if parent < 0 or sizes[parent] > leaf
        ]
        return Tree(self.cells, parts)

    def branches(self, count: int) -> list[range]:
        """The largest subtrees that hold no more than that share of the cells, each as its range of parts."""
        most, found, first = len(self.cells) / count, [], dict[int, int]()
        for index, ((start, stop, leaf), parent) in enumerate(zip(self.parts, self._parents, strict=True)):
            first.setdefault(start, index)
            if (leaf or stop - start <= most) and (parent < 0 or self.parts[parent][1] - self.parts[parent][0] > most):
                found.append(range(first[start], index + 1))
        return found

    def smallest_parts(self, first: Ints, last: Ints) -> Ints:
        """For each range of cells, its ends included, the smallest part that holds it."""
        starts, stops, _ = np.transpose(self.parts)
        found = stops.searchsorted(np.arange(len(self.cells)), side="right")[last]
        short = np.flatnonzero(starts[found] > first)
        while len(short):
            found[short] = self._parents[found[short]]
            short = short[starts[found[short]] > first[short]]
        return found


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
