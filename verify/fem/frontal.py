"""A multifrontal Cholesky factor, straight from the cells' matrices, by LAPACK on one dense front at a time.

It builds no sparse matrix: handing one to a library such as CHOLMOD takes longer than the factorisation itself.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from verify.common.arrays import Floats, Ints
from verify.common.errors import SolveError
from verify.elements.dissection import Tree

_SMALL_FRONT = 200  # unknowns, below which indexing every entry is faster than finding the runs
_ENTRIES_PER_SLICE = 300  # as many entries are indexed in the time that one slice takes


class _Front(NamedTuple):
    own: slice  # the unknowns that it eliminates
    border: Ints
    factor: Floats
    coupling: Floats  # (border, own)


class Factor:
    """`numbers` holds the unknowns (cell, node, unknown) in the tree's order, with `size` for a fixed one.

    `leaves` yields the cells' matrices (cell, node, unknown, unknown, node), a leaf of the tree at a time.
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
    places = np.repeat(np.arange(len(numbers)), numbers[0].size)
    first, last = np.full(size + 1, len(numbers) - 1), np.zeros(size + 1, dtype=int)
    np.minimum.at(first, numbers.ravel(), places)
    np.maximum.at(last, numbers.ravel(), places)
    part_of = tree.smallest_parts(first[:size], last[:size])
    ends = np.bincount(part_of, minlength=len(tree.parts)).cumsum()
    return np.lexsort((first[:size], part_of)), ends.tolist()


def _distinct(numbers: Ints) -> Ints:
    """np.unique, without its overhead."""
    numbers = np.sort(numbers)
    return np.concatenate([numbers[:1], numbers[1:][numbers[1:] != numbers[:-1]]])


def _gather(ranks: Ints, matrices: Floats, size: int) -> tuple[Ints, Floats]:
    unknowns = _distinct(ranks.ravel())
    local = unknowns.searchsorted(ranks)
    count, free = len(unknowns), len(unknowns) - (unknowns[-1] == size)
    rows, columns = local.reshape(len(local), -1, 1), local.swapaxes(1, 2).reshape(len(local), 1, -1)
    front = np.zeros(count**2)
    np.add.at(front, (count * rows + columns).ravel(), matrices.ravel())
    return unknowns[:free], front.reshape(count, count).T[:free, :free]


def _merge(*halves: tuple[Ints, Floats]) -> tuple[Ints, Floats]:
    """Add two lower triangles. The larger goes first, since it is only copied."""
    unknowns = _distinct(np.concatenate([border for border, _ in halves]))
    front = np.zeros((len(unknowns),) * 2, order="F")
    for second, (border, update) in enumerate(sorted(halves, key=lambda half: -len(half[0]))):
        places = unknowns.searchsorted(border)
        if len(places) < _SMALL_FRONT:
            np.add.at(front.T.ravel(), (len(unknowns) * places[:, None] + places).ravel(), update.T.ravel())
            continue
        for into, block in _blocks(places):
            if second:
                front[into] += update[block]
            else:
                front[into] = update[block]
    return unknowns, front


def _blocks(places: Ints) -> Iterator[tuple[tuple[Ints | slice, slice], tuple[slice, slice]]]:
    """Blocks that cover a lower triangle, each as where it goes and where it is.

    The places come in long runs, and slices are far faster than indices.
    """
    cuts = [0, *((places[1:] - places[:-1] > 1).nonzero()[0] + 1).tolist(), len(places)]
    starts = places[cuts[:-1]].tolist()
    runs = [(slice(a, b), slice(at, at + b - a)) for (a, b), at in zip(pairwise(cuts), starts, strict=True)]
    for i, (columns, into_columns) in enumerate(runs):
        if _ENTRIES_PER_SLICE * len(runs) ** 2 < len(places) ** 2:
            for rows, into_rows in runs[i:]:
                yield (into_rows, into_columns), (rows, columns)
        else:
            yield (places[columns.start :], into_columns), (slice(columns.start, None), columns)
