"""A multifrontal Cholesky factor, straight from the cells' matrices, by LAPACK on one dense front at a time.

It builds no sparse matrix: handing one to a library such as CHOLMOD takes longer than the factorisation itself.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from verify.arrays import Floats, Ints
from verify.errors import SolveError
from verify.fem.dissection import Tree

_SMALL_FRONT = 200  # unknowns, below which indexing every entry is faster than finding the runs
_ENTRIES_PER_SLICE = 300  # as many entries are indexed in the time that one slice takes


class _Front(NamedTuple):
    own: slice  # the unknowns that it eliminates
    border: Ints
    factor: Floats
    coupling: Floats  # (border, own)


class Factor:
    """`numbers` holds each cell's unknowns in the tree's order, with `size` for a fixed one.

    `leaves` yields the cells' matrices, a leaf of the tree at a time.
    """

    def __init__(self, tree: Tree, numbers: Ints, size: int, leaves: Iterator[Floats]) -> None:
        self._sequence, ends = _elimination_order(tree, numbers, size)
        self._rank = np.argsort(self._sequence)
        self._fronts: list[_Front] = []
        ranks, updates = np.r_[self._rank, size][numbers], list[tuple[Ints, Floats]]()
        for (start, stop, leaf), own in zip(tree.parts, pairwise([0, *ends]), strict=True):
            unknowns, front = (
                _gather(ranks[start:stop], next(leaves), size) if leaf else _merge(updates.pop(), updates.pop())
            )
            updates.append(self._eliminate(slice(*own), unknowns, front))

    def solve(self, loads: Floats) -> Floats:
        """For loads (unknown, load case)."""
        x = loads[self._sequence]
        for own, border, factor, coupling in self._fronts:
            if x[own].any():  # most fronts carry no load
                x[own] = lapack.dtrtrs(factor, x[own], lower=True)[0]
                x[border] -= coupling @ x[own]
        for own, border, factor, coupling in reversed(self._fronts):
            x[own] = lapack.dtrtrs(factor, x[own] - coupling.T @ x[border], lower=True, trans=True)[0]
        return x[self._rank]

    def _eliminate(self, own: slice, unknowns: Ints, front: Floats) -> tuple[Ints, Floats]:
        """The front's own unknowns come first. Returns the others, with the lower triangle that is left on them."""
        count = own.stop - own.start
        border, coupling, update = unknowns[count:], front[count:, :count], front[count:, count:]
        if count:
            factor, failed = lapack.dpotrf(front[:count, :count], lower=True, clean=False)
            if failed:
                raise SolveError("The stiffness matrix is singular: part of the body is free to move.")
            if len(border):
                coupling = blas.dtrsm(1.0, factor, coupling, side=1, lower=True, trans_a=True)
                update = blas.dsyrk(-1.0, coupling, 1.0, update, lower=True)
            self._fronts.append(_Front(own, border, factor, coupling))
        return border, update


def _elimination_order(tree: Tree, numbers: Ints, size: int) -> tuple[Ints, list[int]]:
    """Each unknown goes in the smallest part that holds all its cells. Also returns where each part's unknowns end."""
    places = np.repeat(np.arange(len(numbers)), numbers.shape[1])
    first, last = np.full(size + 1, len(numbers)), np.full(size + 1, -1)
    np.minimum.at(first, numbers.ravel(), places)
    np.maximum.at(last, numbers.ravel(), places)
    part_of = np.zeros(size + 1, dtype=int)
    for index, (start, stop, _) in reversed(list(enumerate(tree.parts))):
        touched = numbers[start:stop].ravel()
        part_of[touched[(first[touched] >= start) & (last[touched] < stop)]] = index
    ends = np.bincount(part_of[:size], minlength=len(tree.parts)).cumsum()
    return np.lexsort((first[:size], part_of[:size])), ends.tolist()


def _distinct(numbers: Ints) -> Ints:
    """np.unique, without its overhead."""
    numbers = np.sort(numbers)
    return np.concatenate([numbers[:1], numbers[1:][numbers[1:] != numbers[:-1]]])


def _gather(ranks: Ints, matrices: Floats, size: int) -> tuple[Ints, Floats]:
    unknowns = _distinct(ranks.ravel())
    local = unknowns.searchsorted(ranks)
    count, free = len(unknowns), len(unknowns) - (unknowns[-1] == size)
    front: Any = np.bincount((local[:, :, None] * count + local[:, None]).ravel(), matrices.ravel(), count**2)
    return unknowns[:free], front.reshape(count, count).T[:free, :free]


def _merge(*halves: tuple[Ints, Floats]) -> tuple[Ints, Floats]:
    """Add two lower triangles. Their places come in long runs, and slices are far faster than indices."""
    unknowns = _distinct(np.concatenate([border for border, _ in halves]))
    front = np.zeros((len(unknowns),) * 2, order="F")
    for border, update in halves:
        places = unknowns.searchsorted(border)
        if len(places) < _SMALL_FRONT:
            front.T.ravel()[(len(unknowns) * places[:, None] + places).ravel()] += update.T.ravel()
            continue
        cuts = [0, *((places[1:] - places[:-1] > 1).nonzero()[0] + 1).tolist(), len(places)]
        starts = places[cuts[:-1]].tolist()
        runs = [(slice(a, b), slice(at, at + b - a)) for (a, b), at in zip(pairwise(cuts), starts, strict=True)]
        for i, (columns, into_columns) in enumerate(runs):
            if _ENTRIES_PER_SLICE * len(runs) ** 2 < len(places) ** 2:
                for rows, into_rows in runs[i:]:
                    front[into_rows, into_columns] += update[rows, columns]
            else:
                front[places[columns.start :], into_columns] += update[columns.start :, columns]
    return unknowns, front
