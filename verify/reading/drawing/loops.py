"""Chain a drawing's joined pieces into closed loops, and sort these into bodies with holes."""

from itertools import pairwise, product

import numpy as np

from verify.common.arrays import Floats
from verify.reading.drawing.joints import Network, without_overlaps
from verify.reading.drawing.pieces import Piece, box_of

Loop = tuple[Piece, ...]
Outline = tuple[tuple[Loop, ...], ...]  # each body's outer loop, then its holes
_CONCENTRIC = 0.01  # of the larger loop's size


class OutlineError(Exception):
    """The pieces make no outline. The caller, who knows the file and its unit, words this for the user."""

    def __init__(self, problem: str, place: complex, remedy: str) -> None:
        super().__init__(problem)
        self.problem = problem
        self.place = place
        self.remedy = remedy


def outline_of(network: Network) -> Outline:
    """The bodies that the pieces enclose. A loop within a hole is another body."""
    from matplotlib.path import Path

    links = without_overlaps(network)
    if not links:
        return ()
    ends = [link.ends for link in links]
    _require_two_at_each_joint(ends, network.joints)
    loops = _chained([network.stretch(link) for link in links], ends)
    traces = [np.concatenate([piece.traced()[:-1] for piece in loop]) for loop in loops]
    if (crossing := _crossing(traces)) is not None:
        raise OutlineError("crosses itself", crossing, "trim it there")
    firsts = np.array([(trace[0].real, trace[0].imag) for trace in traces])
    holds = np.array([Path(np.c_[trace.real, trace.imag]).contains_points(firsts) for trace in traces])
    np.fill_diagonal(holds, False)
    depths = holds.sum(axis=0)
    return tuple(
        (loops[outer], *(loops[hole] for hole in np.flatnonzero(holds[outer] & (depths == depths[outer] + 1))))
        for outer in np.flatnonzero(depths % 2 == 0)
    )


def concentric_place(outline: Outline) -> complex | None:
    """Where a body lies in the middle of another's hole, as the two circles of a counterbore make it seem."""
    rims = [box_of(list(body[0])) for body in outline]
    holes = [box_of(list(hole)) for body in outline for hole in body[1:]]
    for rim, hole in product(rims, holes):
        if hole.holds(rim) and abs(hole.centre - rim.centre) < _CONCENTRIC * hole.size:
            return hole.centre
    return None


def _require_two_at_each_joint(ends: list[tuple[int, int]], joints: Floats) -> None:
    counts = np.bincount(np.ravel(ends), minlength=len(joints))
    for joint in joints[counts == 1]:
        raise OutlineError("is open", joint, "close it, or remove the stray line")
    for joint in joints[counts > 2]:
        raise OutlineError("branches", joint, "remove all but the outline and its holes")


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
