"""Join a drawing's loose curves into closed loops, and these into bodies with holes."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Floats
from verify.common.errors import InputError, place

_GAP = 1e-5  # of the drawing's size: ends this close are one point
_ALONG = np.linspace(0, 1, 17)


def bernstein(degree: int, along: Floats) -> Floats:
    return np.transpose([math.comb(degree, i) * along**i * (1 - along) ** (degree - i) for i in range(degree + 1)])


class Piece(NamedTuple):
    number: int  # of the curve that it is part of
    kind: str  # a "line", an "arc" through three points, or a rational "bezier"
    points: Floats
    weights: Floats

    @property
    def reversed(self) -> "Piece":
        return self._replace(points=self.points[::-1], weights=self.weights[::-1])

    def traced(self) -> Floats:
        """Points along it, as complex numbers."""
        points = self.points @ [1, 1j]
        if self.kind == "line":
            return points
        if self.kind == "bezier":
            basis = bernstein(len(points) - 1, _ALONG) * self.weights
            return basis @ points / basis.sum(axis=1)
        turn = 2 * np.angle((points[2] - points[1]) / (points[1] - points[0])) or 1e-12
        return points[0] + (points[2] - points[0]) * np.expm1(1j * turn * _ALONG) / np.expm1(1j * turn)


Loop = tuple[Piece, ...]
Outline = tuple[tuple[Loop, ...], ...]  # each body's outer loop, then its holes


def outline_of(pieces: list[Piece], name: str, scale: float) -> Outline:
    """`scale` turns the drawing's lengths into mm, for the messages."""
    from matplotlib.path import Path

    def refuse(problem: str, point: complex, remedy: str) -> InputError:
        return InputError(
            f"The outline in {name} {problem} at {place((scale * point.real, scale * point.imag))}: {remedy}."
        )

    pieces, ends, points = _joined(pieces)
    counts = np.bincount(np.ravel(ends), minlength=len(points))
    for point in points[counts == 1]:
        raise refuse("is open", point, "close it, or remove the stray line")
    for point in points[counts > 2]:
        raise refuse("branches", point, "remove all but the outline and its holes")
    if not (loops := _chained(pieces, ends)):
        raise InputError(f"{name} has no outline of any size: draw one.")
    traces = [np.concatenate([piece.traced()[:-1] for piece in loop]) for loop in loops]
    if (crossing := _crossing(traces)) is not None:
        raise refuse("crosses itself", crossing, "trim it there")
    firsts = np.array([(trace[0].real, trace[0].imag) for trace in traces])
    holds = np.array([Path(np.c_[trace.real, trace.imag]).contains_points(firsts) for trace in traces])
    np.fill_diagonal(holds, False)
    depths = holds.sum(axis=0)
    return tuple(
        (loops[outer], *(loops[hole] for hole in np.flatnonzero(holds[outer] & (depths == depths[outer] + 1))))
        for outer in np.flatnonzero(depths % 2 == 0)
    )


def _joined(pieces: list[Piece]) -> tuple[list[Piece], list[tuple[int, int]], Floats]:
    """Without repeats and pieces of no length; with the numbers of their ends, and those points."""
    from scipy.spatial import KDTree

    places = np.vstack([piece.points[[0, -1]] for piece in pieces])
    gap = _GAP * np.ptp(np.vstack([piece.points for piece in pieces]), axis=0).max()
    numbers = np.arange(len(places))
    for low, high in sorted(KDTree(places).query_pairs(gap)):
        numbers[high] = numbers[low]
    kept: list[Piece] = []
    ends: list[tuple[int, int]] = []
    middles: dict[frozenset[int], list[complex]] = {}
    for piece, (start, end) in zip(pieces, numbers.reshape(-1, 2).tolist(), strict=True):
        if start == end:
            continue
        trace, alike = piece.traced(), middles.setdefault(frozenset((start, end)), [])
        middle = (trace[len(trace) // 2] + trace[(len(trace) - 1) // 2]) / 2
        if all(abs(middle - other) > gap for other in alike):
            alike.append(middle)
            kept.append(piece._replace(points=np.vstack([places[start], piece.points[1:-1], places[end]])))
            ends.append((start, end))
    return kept, ends, places @ [1, 1j]


def _chained(pieces: list[Piece], ends: list[tuple[int, int]]) -> list[Loop]:
    at: dict[int, list[int]] = {}
    for row, pair in enumerate(ends):
        for end in pair:
            at.setdefault(end, []).append(row)
    loops, unused = [], set(range(len(pieces)))
    while unused:
        loop, point = [], ends[min(unused)][0]
        while rows := [row for row in at[point] if row in unused]:
            unused.remove(row := rows[0])
            forwards = ends[row][0] == point
            loop.append(pieces[row] if forwards else pieces[row].reversed)
            point = ends[row][forwards]
        loops.append(tuple(loop))
    return loops


def _crossing(traces: list[Floats]) -> complex | None:
    """Where two of the closed polygons' sides meet that are not neighbours."""
    starts, stops = np.concatenate(traces), np.concatenate([np.roll(trace, -1) for trace in traces])
    offsets = np.cumsum([0, *map(len, traces)])
    following = np.concatenate([np.roll(np.arange(a, b), -1) for a, b in pairwise(offsets)])
    middles, reach = (starts + stops) / 2, np.abs(stops - starts) / 2
    for row, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        near = row + 1 + np.flatnonzero(np.abs(middles[row + 1 :] - middles[row]) <= reach[row + 1 :] + reach[row])
        near = near[(near != following[row]) & (following[near] != row)]
        a, b = ((points[near] - start) / (stop - start) for points in (starts, stops))  # this side runs from 0 to 1
        across = (a.imag * b.imag <= 1e-20) & (np.abs(a.imag - b.imag) > 1e-9)
        a, b = a[across], b[across]
        shares = a.real - a.imag * (b.real - a.real) / (b.imag - a.imag)
        for share in shares[np.abs(shares - 0.5) <= 0.5 + 1e-9]:
            return complex(start + share * (stop - start))
    return None
