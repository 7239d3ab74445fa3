"""Cholesky factors of a sparse matrix: LAPACK's for a narrow band, which has next to no overhead, or else CHOLMOD's."""

from collections.abc import Callable

import numpy as np
from cvxopt import cholmod, matrix, spmatrix
from scipy.linalg import lapack
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from verify.arrays import Bools, Floats, Ints
from verify.errors import SolveError

Solver = Callable[[Floats], Floats]
_BAND_WORK = 2500  # operations on the band that cost as much as one entry costs in CHOLMOD


def factorise(high: Ints, low: Ints, blocks: Floats, free: Bools) -> Solver:
    """A solver for the free unknowns (node, unknown). Flat blocks add up at the pairs of nodes (high, low)."""
    count, unknowns = free.shape
    keys = low * count + high
    by_key = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[by_key], prepend=-1, append=-1))
    summed = (csr_array((np.ones(len(keys)), by_key, starts)) @ blocks).reshape(-1, unknowns, unknowns)
    high, low = high[by_key[starts[:-1]]], low[by_key[starts[:-1]]]

    size = int(free.sum())
    numbers = np.where(free, np.cumsum(free).reshape(free.shape) - 1, -1)
    rows, columns = np.broadcast_arrays(numbers[high, :, None], numbers[low, None])
    kept = (rows >= columns) & (columns >= 0)
    values, rows, columns = summed[kept], rows[kept], columns[kept]

    graph = csr_array(
        (np.ones(len(low), dtype=np.int8), high, np.searchsorted(low, np.arange(count + 1))), (count, count)
    )
    sequence = numbers[reverse_cuthill_mckee(graph)].ravel()
    sequence = sequence[sequence >= 0]
    places = np.empty(size, dtype=int)
    places[sequence] = np.arange(size)
    sample = slice(None, None, 1 + len(rows) // 100_000)
    if size * np.abs(places[rows[sample]] - places[columns[sample]]).max() ** 2 < _BAND_WORK * len(values):
        solve = _banded(values, places[rows], places[columns], size)
        return lambda loads: solve(loads[sequence])[places]
    return _sparse(values, rows, columns, size)


def _banded(values: Floats, rows: Ints, columns: Ints, size: int) -> Solver:
    offsets = np.abs(rows - columns)
    band = np.zeros((size, offsets.max() + 1))
    band[np.minimum(rows, columns), offsets] = values
    factor, failed = lapack.dpbtrf(band.T, lower=True, overwrite_ab=True)
    if failed:
        raise _singular()
    return lambda loads: lapack.dpbtrs(factor, loads, lower=True)[0]


def _sparse(values: Floats, rows: Ints, columns: Ints, size: int) -> Solver:
    system = spmatrix(matrix(values), matrix(rows), matrix(columns), (size, size))
    factor = cholmod.symbolic(system)
    try:
        cholmod.numeric(system, factor)
    except ArithmeticError:
        raise _singular() from None

    def solve(loads: Floats) -> Floats:
        solution = matrix(loads)
        cholmod.solve(factor, solution)
        return np.asarray(solution)

    return solve


def _singular() -> SolveError:
    return SolveError("The stiffness matrix is singular: part of the body is free to move.")
