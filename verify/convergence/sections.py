"""Choose where a structural stress is read at a station: along the faces beside it, and across the sections there."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Floats
from verify.convergence.stations import Station
from verify.recovery.boundary import Boundary, Condition
from verify.recovery.slices import Segments, Slicer
from verify.recovery.structural import NEAR, Path, Section

_MOST_TURN = np.radians(50)  # of one face; a path ends there, as it does at an edge
_STRAIGHT_ON = np.radians(2)  # another face that turns by less is the same surface, split in two
_USED = 0.6  # of a face's length, which keeps a path clear of what the face ends in
_SHORTEST = 0.45  # of the least thickness; a shorter path would read the corner's own peak
_GRAZING = np.radians(10)  # a ray that is closer to a face than this measures no thickness
_FAN = np.radians(11.25)  # between two rays


class Flank(NamedTuple):
    """The surface on one side of a station, as far as it is held or loaded alike."""

    way: Segments
    condition: int
    distances: Floats  # along it, to the ends of its segments
    run: float  # how far it goes on without an edge or a tight curve
    extent: float  # how far from the station it ends, in a straight line
    ends_on: tuple[int, int]  # the facets that follow the run, and the whole flank

    @property
    def normal(self) -> Floats:
        return self.way.normals[0, 0]


class Ray(NamedTuple):
    """A straight line from a station through the material."""

    direction: Floats
    length: float
    mirror: int | None  # the facet on which it ends, if the part goes on beyond that

    @property
    def thickness(self) -> float:
        return self.length if self.mirror is None else 2 * self.length


class Profile:
    """The part's outline round one station, in the plane across the edge."""

    def __init__(self, slicer: Slicer, station: Station, concave_radii: Mapping[int, float]) -> None:
        self.station, self._boundary, self._radii = station, slicer.boundary, concave_radii
        cut = slicer.through(station.point, station.tangent)
        flanks = (_flank(self._boundary, way, station.tangent) for way in cut.ways)
        self._flanks = first, second = sorted(flanks, key=lambda flank: flank.condition)
        self._origin = first.way.points[0, 0]
        kink = np.arccos(np.clip(first.normal @ second.normal, -1, 1))
        self._angle = np.pi + kink if station.concave else np.pi - kink

        def ray(angle: float) -> Ray:
            """Cast it at this angle from the first face."""
            direction = np.cos(angle) * _heading(first.way, station.tangent) - np.sin(angle) * first.normal
            if angle > self._angle - _GRAZING and second.condition >= Condition.MIRROR:
                return self._ray(_heading(second.way, station.tangent), second.run, second.ends_on[0])
            return self._ray(direction, *cut.exit(direction, station.tangent))

        if second.condition >= Condition.MIRROR:
            fan = _spread(np.pi / 2, self._angle)
        elif self._angle > np.pi:
            fan = _spread(np.pi / 2, self._angle - np.pi / 2)
        else:
            fan = [self._angle / 2]
        self._shortest = min(map(ray, fan), key=lambda each: each.thickness)
        wide = self._angle >= np.pi / 2 + _GRAZING
        self._squares = [ray(np.pi / 2), ray(self._angle - np.pi / 2)] if wide else [None, None]
        if second.condition >= Condition.MIRROR:
            self._squares[1] = None
        # How a patch is held or loaded matters only within about its own size.
        self._patch = min(
            (self._ray(np.zeros(3), each.extent, each.ends_on[1]).thickness for each in self._patches()), default=np.inf
        )
        thicknesses = [each.thickness for each in (self._shortest, *self._squares) if each]
        self.thickness = float(min(*thicknesses, self._patch, self._boundary.mesh.size))

    def readings(self, least: float, own_corner: bool) -> Iterator[Path | Section]:
        """Give a path along each face that is long enough, and a section in place of each that is not.

        `least` is the thickness to take where the part thins out to nothing along the edge.
        """
        thickness, taken = max(self.thickness, least), list[Ray]()
        sections, has_path = list[Ray](), False
        for flank, other, square in zip(self._flanks, self._flanks[::-1], self._squares, strict=True):
            if flank.condition > Condition.LOADED:
                continue
            across = square.thickness if square else self._ray(np.zeros(3), other.run, other.ends_on[0]).thickness
            if not square and other.condition == Condition.HELD:
                across = self._patch
            length = min(max(min(across, self._patch), least), _USED * flank.run)
            radius = self._radii.get(int(self._boundary.faces[flank.way.rows[0]]), np.inf)
            if length >= _SHORTEST * min(thickness, radius):
                yield self._path(flank, length)
                has_path = True
                taken += [square] if square else []
            elif square and own_corner:
                sections.append(square)
        # A notch's ligament is square to neither of its faces.
        is_new = all(self._shortest.thickness < 0.98 * each.thickness for each in (*taken, *sections))
        if (own_corner and is_new) or not (has_path or sections):
            sections.append(self._shortest)
        for each in sections:
            if least <= each.thickness < np.inf:
                yield self._section(each)

    def _patches(self) -> Iterator[Flank]:
        first, second = self._flanks
        if second.condition == Condition.HELD:
            yield from (each for each in self._flanks if each.condition == Condition.HELD)
        elif not self.station.concave or self._angle < np.pi + _STRAIGHT_ON:
            flush = abs(self._angle - np.pi) < 2 * _STRAIGHT_ON and second.condition < Condition.MIRROR
            yield from (each for each in (first, second) if each.condition == Condition.LOADED and flush)

    def _ray(self, direction: Floats, length: float, last_facet: int) -> Ray:
        goes_on = last_facet >= 0 and self._boundary.conditions[last_facet] >= Condition.MIRROR
        return Ray(direction, length, last_facet if goes_on else None)

    def _path(self, flank: Flank, length: float) -> Path:
        wanted = length * np.array([NEAR, 1])
        at = np.searchsorted(flank.distances, wanted) - 1
        share = ((wanted - flank.distances[at]) / np.diff(flank.distances)[at])[:, None]
        shares, normals = ((1 - share) * each[at, 0] + share * each[at, 1] for each in flank.way[:1:-1])
        turns = np.arctan2(np.cross(normals, flank.normal) @ self.station.tangent, normals @ flank.normal)
        faces = np.unique(self._boundary.faces[flank.way.rows[: at[0] + 1]])
        return Path(
            self.station.point,
            flank.normal,
            flank.way.rows[at],
            shares,
            turns[:, None] * self.station.tangent,
            length,
            tuple(faces.tolist()),
        )

    def _section(self, ray: Ray) -> Section:
        curvature = float(self.station.curvature @ ray.direction)
        facet = int(self._flanks[0].way.rows[0])
        return Section(self.station.point, self._origin, ray.direction, ray.length, curvature, ray.mirror, facet)


def _spread(first: float, last: float) -> list[float]:
    """Angles from first to last, the middle one among them."""
    return np.linspace(first, last, 1 + 2 * int(np.ceil(abs(last - first) / (2 * _FAN) - 1e-3))).tolist()


def _heading(way: Segments, tangent: Floats) -> Floats:
    """Give the direction in which a way leaves its station."""
    heading = np.cross(tangent, way.normals[0, 0])
    return heading * np.sign(heading @ (way.points[0, 1] - way.points[0, 0]))


def _flank(boundary: Boundary, way: Segments, tangent: Floats) -> Flank:
    conditions = boundary.conditions[way.rows]
    count = _leading(conditions == conditions[0])
    following = way.rows[count % len(conditions)]
    way = Segments(*(each[:count] for each in way))
    normals = way.normals - (way.normals @ tangent)[..., None] * tangent
    way = way._replace(normals=normals / np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-300))
    distances = np.r_[0, np.linalg.norm(way.points[:, 1] - way.points[:, 0], axis=-1).cumsum()]
    extent = float(np.linalg.norm(way.points[:, 1] - way.points[0, 0], axis=-1).max())

    turns = np.arccos((way.normals @ way.normals[0, 0]).clip(-1, 1))
    faces = boundary.faces[way.rows]
    own = _leading(faces == faces[0])
    straight_on = (np.abs(turns - turns[own - 1, 1]) <= _STRAIGHT_ON).all(axis=1) | (np.arange(count) < own)
    kept = _leading(straight_on)
    run = distances[kept]
    if (last := _leading(turns[:kept, 1] <= _MOST_TURN)) < kept:
        run = np.interp(_MOST_TURN, turns[last], distances[last : last + 2]) if last else distances[1]
    after_run = way.rows[min(kept, last)] if min(kept, last) < count else following
    return Flank(way, int(conditions[0]), distances, float(run), extent, (int(after_run), int(following)))


def _leading(flags: np.ndarray) -> int:
    """Count the flags before the first that is false."""
    return len(flags) if flags.all() else int(flags.argmin())
