"""Choose where a structural stress is read at a station: along the faces beside it, and across the sections there."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from verify.common.arrays import Bools, Floats, Ints
from verify.convergence.stations import Station
from verify.recovery.boundary import Boundary, Condition
from verify.recovery.slices import Segments, Slicer
from verify.recovery.structural import NEAR, Path, Section

_MOST_TURN = np.radians(50)  # of one face; a path ends there, as it does at an edge
_STRAIGHT_ON = np.radians(2)  # another face that turns by less is the same surface, split in two
_USED = 0.6  # of a face's length, which keeps a path clear of what the face ends in
_SHORTEST = 0.45  # of the least thickness; a shorter path would read the corner's own peak
_LONGEST = 4  # of the least thickness; beside a thin rib on a massive part, the rib sets the size of the peak
_SHORTENED = 0.7  # at each try, for a path that would end close to another singular edge
_GRAZING = np.radians(10)  # a ray that is closer to a face than this measures no thickness
_FAN = np.radians(11.25)  # between two rays
_SHORTER = 0.98  # a ray that is no shorter than this share of another is the same section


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
        self.station = station
        self._boundary = slicer.boundary
        self._radii = concave_radii
        self._cut = slicer.through(station.point, station.tangent)
        flanks = (_flank(self._boundary, way, station.tangent) for way in self._cut.ways)
        self._flanks = first, second = sorted(flanks, key=lambda flank: flank.condition)
        kink = float(np.arccos(np.clip(first.normal @ second.normal, -1, 1)))
        self._angle = np.pi + kink if station.concave else np.pi - kink
        self._halved = second.condition >= Condition.MIRROR

        self._shortest = min(map(self._cast, self._fan()), key=lambda ray: ray.thickness)
        # The ray that is square to each face, where that runs through the material.
        self._squares: list[Ray | None] = [None, None]
        if self._angle >= np.pi / 2 + _GRAZING:
            self._squares = [self._cast(np.pi / 2), None if self._halved else self._cast(self._angle - np.pi / 2)]
        # How a patch is held or loaded matters only within about its own size.
        sizes = (self._whole(each.extent, each.ends_on[1]) for each in self._patches())
        self._patch = min(sizes, default=np.inf)
        thicknesses = [ray.thickness for ray in (self._shortest, *self._squares) if ray]
        self.thickness = float(min(*thicknesses, self._patch, self._boundary.mesh.size))

    def readings(self, least: float, own_corner: bool, is_clear: Callable[[Floats], bool]) -> Iterator[Path | Section]:
        """Give a path along each face that is long enough, and a section in place of each that is not.

        `least` is the thickness to take where the part thins out to nothing along the edge. `is_clear` tells whether
        points are far enough from every other singular edge.
        """
        thickness = max(self.thickness, least)
        paths: list[Path] = []
        sections: list[Ray] = []
        for flank, other, square in zip(self._flanks, self._flanks[::-1], self._squares, strict=True):
            if flank.condition > Condition.LOADED:
                continue
            length = min(max(self._beneath(square, other), least), _USED * flank.run, _LONGEST * thickness)
            radius = self._radii.get(int(self._boundary.faces[flank.way.rows[0]]), np.inf)
            shortest = _SHORTEST * min(thickness, radius)
            while length >= shortest and not is_clear(_along(flank, length, flank.way.points)):
                length *= _SHORTENED
            if length >= shortest:
                paths.append(self._path(flank, length))
            elif square and own_corner:
                sections.append(square)
        # A notch's ligament is square to neither of its faces.
        ligament = all(self._shortest.thickness < _SHORTER * ray.thickness for ray in self._squares if ray)
        if (own_corner and ligament) or not (paths or sections):
            sections.append(self._shortest)
        yield from paths
        yield from (self._section(ray) for ray in sections if least <= ray.thickness < np.inf)

    def _beneath(self, square: Ray | None, other: Flank) -> float:
        """Give the thickness beneath a face. At a right angle or less, that is the width of the other face."""
        if square:
            return min(square.thickness, self._patch)
        return self._patch if other.condition == Condition.HELD else self._whole(other.run, other.ends_on[0])

    def _patches(self) -> list[Flank]:
        """Give the flanks that are a support, or a load that ends on a flush surface."""
        if self._flanks[1].condition == Condition.HELD:
            return [each for each in self._flanks if each.condition == Condition.HELD]
        flush = abs(self._angle - np.pi) < _STRAIGHT_ON and not self._halved
        return [each for each in self._flanks if each.condition == Condition.LOADED and flush]

    def _fan(self) -> list[float]:
        """Give the angles from the first face at which the shortest section may lie, the bisector among them."""
        if not self._halved and self._angle <= np.pi:
            return [self._angle / 2]
        last = self._angle if self._halved else self._angle - np.pi / 2
        steps = int(np.ceil(abs(last - np.pi / 2) / (2 * _FAN) - 1e-3))
        return np.linspace(np.pi / 2, last, 1 + 2 * steps).tolist()

    def _cast(self, angle: float) -> Ray:
        """Cast a ray at an angle from the first face."""
        (first, second), tangent = self._flanks, self.station.tangent
        if self._halved and angle > self._angle - _GRAZING:
            direction, length, last_facet = _heading(second.way, tangent), second.run, second.ends_on[0]
        else:
            direction = np.cos(angle) * _heading(first.way, tangent) - np.sin(angle) * first.normal
            length, last_facet = self._cut.exit(direction, tangent)
        return Ray(direction, length, last_facet if self._is_inside(last_facet) else None)

    def _whole(self, length: float, last_facet: int) -> float:
        """Double a length that ends on a mirror or the axis."""
        return 2 * length if self._is_inside(last_facet) else length

    def _is_inside(self, facet: int) -> bool:
        return bool(facet >= 0 and self._boundary.conditions[facet] >= Condition.MIRROR)

    def _path(self, flank: Flank, length: float) -> Path:
        at = _segments_at(flank, length)
        shares = _along(flank, length, flank.way.shares)
        normals = _along(flank, length, flank.way.normals)
        turns = np.arctan2(np.cross(normals, flank.normal) @ self.station.tangent, normals @ flank.normal)
        faces = np.unique(self._boundary.faces[flank.way.rows[: at[0] + 1]])
        return Path(
            self.station.point,
            self.station.spacing * self.station.tangent,
            flank.normal,
            flank.way.rows[at],
            shares,
            turns[:, None] * self.station.tangent,
            length,
            tuple(faces.tolist()),
        )

    def _section(self, ray: Ray) -> Section:
        curvature = float(self.station.curvature @ ray.direction)
        way = self._flanks[0].way
        start, facet = way.points[0, 0], int(way.rows[0])
        stretch = self.station.spacing * self.station.tangent
        return Section(self.station.point, stretch, start, ray.direction, ray.length, curvature, ray.mirror, facet)


def _segments_at(flank: Flank, length: float) -> Ints:
    """Find the segments that hold the near and the far point of a path."""
    return np.searchsorted(flank.distances, length * np.array([NEAR, 1])) - 1


def _along(flank: Flank, length: float, values: Floats) -> Floats:
    """Interpolate values at the segments' ends to those two points."""
    at = _segments_at(flank, length)
    share = ((length * np.array([NEAR, 1]) - flank.distances[at]) / np.diff(flank.distances)[at])[:, None]
    return (1 - share) * values[at, 0] + share * values[at, 1]


def _heading(way: Segments, tangent: Floats) -> Floats:
    """Give the direction in which a way leaves its station."""
    heading = np.cross(tangent, way.normals[0, 0])
    return heading * np.sign(heading @ (way.points[0, 1] - way.points[0, 0]))


def _flank(boundary: Boundary, way: Segments, tangent: Floats) -> Flank:
    conditions = boundary.conditions[way.rows]
    count = _leading(conditions == conditions[0])
    following = way.rows[count % len(conditions)]
    way = Segments(way.rows[:count], *(each[:count] for each in way[1:]))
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


def _leading(flags: Bools) -> int:
    """Count the flags before the first that is false."""
    return len(flags) if flags.all() else int(flags.argmin())
