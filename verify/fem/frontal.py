"""A multifrontal Cholesky factor, straight from the cells' matrices, by LAPACK on one dense front at a time.

It builds no sparse matrix: handing one to a library such as CHOLMOD takes longer than the factorisation itself.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs

from verify.common.arrays import Floats, Ints
from verify.common.cores import blas_threads, seconds_left
from verify.common.errors import SolveError
from verify.elements.dissection import Tree
from verify.fem.dense import eliminate

_SMALL_FRONT = 200  # unknowns, below which indexing every entry is faster than finding the runs
_ENTRIES_PER_SLICE = 300  # as many entries are indexed in the time that one slice takes
_BRANCHES_PER_THREAD = 4

Leaves = Callable[[list[tuple[int, int]]], Iterator[Floats]]
Update = tuple[Ints, Floats]  # unknowns, and the lower triangle that is left on them


class IndefiniteError(SolveError):
    pass


class _Front(NamedTuple):
    own: slice  # the unknowns that it eliminates
    border: Ints
    panel: Floats  # the factor's columns: its own rows, then the border's


class Factor:
    """`numbers` holds the unknowns (cell, node, unknown) in the tree's order, with `size` for a fixed one.

    `leaves` yields the matrices (cell, node, unknown, unknown, node) of each of some ranges of cells, whose precision
    is the factor's.
    """

    def __init__(self, tree: Tree, numbers: Ints, size: int, leaves: Leaves, threads: int = 1) -> None:
        self._sequence, ends = _elimination_order(tree, numbers, size)
        self._rank, self._size, self._parts, self._leaves = np.argsort(self._sequence), size, tree.parts, leaves
        self._ranks, self._owns = np.r_[self._rank, size][numbers], [slice(*own) for own in pairwise([0, *ends])]
        self._by_part: list[_Front | None] = [None] * len(tree.parts)
        self._stopped = threading.Event()
        if threads == 1:
            self._branch(range(len(tree.parts)))
        else:
            self._in_threads(tree.branches(_BRANCHES_PER_THREAD * threads), threads)
        self._fronts = [front for front in self._by_part if front]
        del self._leaves, self._ranks

    def solve(self, loads: Floats) -> Floats:
        """For loads (unknown, load case)."""
        x = loads[self._sequence].astype(self._fronts[0].panel.dtype)
        (trtrs,) = get_lapack_funcs(("trtrs",), (x,))
        for own, border, panel in self._fronts:
            if x[own].any():  # most fronts carry no load
                x[own] = trtrs(panel, x[own], lower=True)[0]
                x[border] -= panel[panel.shape[1] :] @ x[own]
        for own, border, panel in reversed(self._fronts):
            x[own] = trtrs(panel, x[own] - panel[panel.shape[1] :].T @ x[border], lower=True, trans=True)[0]
        return x[self._rank]

    def _in_threads(self, branches: list[range], threads: int) -> None:
        """A thread for each branch, and then all of them in LAPACK for the large fronts of the trunk."""
        with ThreadPoolExecutor(threads) as pool:
            largest_first = sorted(branches, key=len, reverse=True)
            jobs = {branch[-1]: pool.submit(copy_context().run, self._branch, branch) for branch in largest_first}
            try:
                done = {root: jobs.pop(root).result() for root in list(jobs)}
            finally:
                self._stopped.set()
        self._stopped.clear()
        inside, updates = {part for branch in branches for part in branch}, list[Update]()
        with blas_threads(threads):
            for part in range(len(self._parts)):
                if part in done:
                    updates.append(done.pop(part))
                elif part not in inside:
                    updates.append(self._eliminate(part, *self._merge(part, updates)))

    def _branch(self, parts: range) -> Update:
        leaves, updates = (
            self._leaves([self._parts[part][:2] for part in parts if self._parts[part][2]]),
            list[Update](),
        )
        for part in parts:
            front = self._gather(part, next(leaves)) if self._parts[part][2] else self._merge(part, updates)
            updates.append(self._eliminate(part, *front))
        return updates[0]

    def _eliminate(self, part: int, unknowns: Ints, panel: Floats, rest: Floats) -> Update:
        if self._stopped.is_set() or not seconds_left():
            raise InterruptedError
        border = unknowns[panel.shape[1] :]
        if panel.size:
            if not eliminate(panel, rest):
                raise IndefiniteError("The stiffness matrix is singular: part of the body is free to move.")
            self._by_part[part] = _Front(self._owns[part], border, panel)
        return border, rest

    def _gather(self, part: int, matrices: Floats) -> tuple[Ints, Floats, Floats]:
        ranks = self._ranks[slice(*self._parts[part][:2])]
        unknowns = _distinct(ranks.ravel())
        local, count, free = unknowns.searchsorted(ranks), len(unknowns), len(unknowns) - (unknowns[-1] == self._size)
        rows, columns = local.reshape(len(local), -1, 1), local.swapaxes(1, 2).reshape(len(local), 1, -1)
        front = np.zeros(count**2, matrices.dtype)
        np.add.at(front, (count * rows + columns).ravel(), matrices.ravel())
        return self._split(part, unknowns[:free], front.reshape(count, count).T[:free, :free])

    def _split(self, part: int, unknowns: Ints, front: Floats) -> tuple[Ints, Floats, Floats]:
        """The front's own unknowns come first."""
        own = self._owns[part].stop - self._owns[part].start
        return unknowns, front[:, :own].copy("F"), front[own:, own:].copy("F")

    def _merge(self, part: int, updates: list[Update]) -> tuple[Ints, Floats, Floats]:
        """Add the last two updates."""
        halves = [updates.pop(), updates.pop()]
        unknowns, kind = _distinct(np.concatenate([border for border, _ in halves])), halves[0][1].dtype
        count, own = len(unknowns), self._owns[part].stop - self._owns[part].start
        if count < 1.5 * _SMALL_FRONT:
            front = np.zeros((count, count), kind, "F")
            for border, update in halves:
                places = unknowns.searchsorted(border)
                np.add.at(front.T.ravel(), (count * places[:, None] + places).ravel(), update.T.ravel())
            return self._split(part, unknowns, front)
        panel, rest = np.zeros((count, own), kind, "F"), np.zeros((count - own,) * 2, kind, "F")
        halves.sort(key=lambda half: len(half[0]))
        while halves:  # the larger first, since it is only copied, and each is freed at once
            border, update = halves.pop()
            places = unknowns.searchsorted(border)
            within = int(places.searchsorted(own))
            _add(panel, places, update[:, :within], copy=bool(halves))
            _add(rest, places[within:] - own, update[within:, within:], copy=bool(halves))
        return unknowns, panel, rest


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


def _add(target: Floats, places: Ints, columns: Floats, copy: bool) -> None:
    """The leading columns of a lower triangle. The places come in long runs, and slices are far faster than indices."""
    if not columns.size:
        return
    breaks = places[1:] - places[:-1] > 1
    breaks[columns.shape[1] - 1 : columns.shape[1]] = True
    cuts = [0, *(breaks.nonzero()[0] + 1).tolist(), len(places)]
    starts = places[cuts[:-1]].tolist()
    runs = [(slice(a, b), slice(at, at + b - a)) for (a, b), at in zip(pairwise(cuts), starts, strict=True)]
    for i, (run, into) in enumerate(runs[: cuts.index(columns.shape[1])]):
        sliced = _ENTRIES_PER_SLICE * (len(runs) - i) < (len(places) - run.start) * (run.stop - run.start)
        blocks: Any = runs[i:] if sliced else [(slice(run.start, None), places[run.start :])]
        for rows, into_rows in blocks:
            if copy:
                target[into_rows, into] = columns[rows, run]
            else:
                target[into_rows, into] += columns[rows, run]
