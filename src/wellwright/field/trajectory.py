"""The way from a platform to a well's heel: straight down, a curve, a straight hold, and a curve.

Both curves are arcs at the dogleg limit, and the second ends in the direction of the open part.
Points are x, y and depth. The open parts of many wells are one array (..., heel and toe, 3).
"""

from math import ceil, degrees, radians
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

DOWN = np.array([0.0, 0.0, 1.0])
_TOLERANCE = 1e-6  # of a length
_MOST_STEPS = 16
_STATION_DEGREES = 2.0  # the most that a survey turns between two stations
_DOUBLINGS, _BISECTIONS = 8, 7  # in which the dogleg that a path needs is sought


class Platform(NamedTuple):
    name: str
    x: float
    y: float
    kick_off: float = 0.0  # the depth down to which its wells are vertical
    slots: int | None = None

    @property
    def kick_off_point(self) -> Floats:
        return np.array([self.x, self.y, self.kick_off])


class Build(NamedTuple):
    """An arc's tangent is the distance from either of its ends to where their directions meet."""

    first_tangent: Floats
    hold: Floats  # the length of the straight part between the arcs
    second_tangent: Floats
    exists: NDArray[np.bool_]


def dogleg_course(metres: float) -> float:
    """The length to which a dogleg refers, in a unit of so many metres: 30 m, or 100 ft."""
    return 30.0 if metres == 1 else 100.0


def radius_of(dogleg: float | None, metres: float) -> float:
    """Without a limit, a path turns on the spot."""
    return dogleg_course(metres) / radians(dogleg) if dogleg else 0.0


def open_lengths(ends: Floats) -> Floats:
    return _norm(ends[..., 1, :] - ends[..., 0, :])


def build(platform: Platform, ends: Floats, radius: Floats | float) -> Build:
    """Each arc follows in closed form from the other's tangent, and Steffensen's method finds the
    pair that agree. A path exists if the arcs leave room for a hold, and that does not climb."""
    offset, direction = ends[..., 0, :] - platform.kick_off_point, _direction(ends)

    def arcs(second: Floats) -> tuple[Floats, Floats, Floats]:
        first, _ = _arc_towards(offset - second[..., None] * direction, DOWN, radius)
        second, beyond = _arc_towards(offset - first[..., None] * DOWN, direction, radius)
        return first, second, beyond - first

    second = np.zeros(np.broadcast_shapes(offset.shape[:-1], np.shape(radius)))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            first, once, hold = arcs(second)
            unsettled = np.abs(once - second) > _TOLERANCE
            if not unsettled.any():
                break
            twice = arcs(once)[1]
            ratio = (twice - once) / (once - second)
            leap = np.where(ratio < 1, second + (once - second) / (1 - ratio), twice)
            second = np.where(unsettled, np.maximum(leap, 0.0), second)
        between = offset - first[..., None] * DOWN - second[..., None] * direction
        closes = np.abs(_norm(between) - first - hold - second) < 1e3 * _TOLERANCE
        exists = ~unsettled & closes & (hold > -1e3 * _TOLERANCE) & (between[..., 2] > -_TOLERANCE)
    return Build(first, np.maximum(hold, 0.0), second, exists)


def measured_depths(platform: Platform, ends: Floats, radius: float) -> Floats:
    """At the toe. Where there is no path, the straight line to the heel stands in for it."""
    first, hold, second, exists = build(platform, ends, radius)
    arcs = 2 * radius * (np.arctan2(first, radius) + np.arctan2(second, radius))
    straight = _norm(ends[..., 0, :] - platform.kick_off_point)
    return platform.kick_off + np.where(exists, arcs + hold, straight) + open_lengths(ends)


def doglegs(platform: Platform, ends: Floats, limit: float, metres: float) -> Floats:
    """The limit where a path keeps to it, or 0 if it is straight. Else a dogleg that would do."""
    radius = radius_of(limit, metres)
    first, _, second, exists = build(platform, ends, radius)
    found = np.where(first + second < _TOLERANCE, 0.0, limit)
    if not exists.all():
        doublings = np.full(np.count_nonzero(~exists), float(_DOUBLINGS))
        for step in _DOUBLINGS / 2.0 ** np.arange(1, _BISECTIONS + 1):
            doublings -= (
                step * build(platform, ends[~exists], radius / 2 ** (doublings - step)).exists
            )
        found[~exists] = limit * 2**doublings
    return found


def survey(ends: Floats, platform: Platform | None = None, radius: float = 0.0) -> Floats:
    """(stations, 4): measured depth, x, y and depth, from depth 0 to the toe of one well.

    Without a platform, the well comes straight down to its heel.
    """
    heel, toe = ends
    x, y = (platform.x, platform.y) if platform else heel[:2]
    stations = [np.array([0.0, x, y, 0.0])]

    def straight_to(point: Floats) -> None:
        if (length := _norm(point - stations[-1][1:])) > 1e3 * _TOLERANCE:
            stations.append(np.array([stations[-1][0] + length, *point]))

    def turn(before: Floats, after: Floats, tangent: float) -> None:
        if (angle := 2 * float(np.arctan2(tangent, radius))) > 1e-6:
            inward = after - (after @ before) * before
            inward, start = inward / _norm(inward), stations[-1]
            for done in np.linspace(0, angle, ceil(degrees(angle) / _STATION_DEGREES) + 1)[1:]:
                step = np.sin(done) * before + (1 - np.cos(done)) * inward
                stations.append(start + radius * np.array([done, *step]))

    if platform:
        straight_to(platform.kick_off_point)
        first, _, second, exists = build(platform, ends, radius)
        if exists and radius:
            direction = _direction(ends)
            corners = np.array([platform.kick_off_point + first * DOWN, heel - second * direction])
            held = _direction(corners)
            turn(DOWN, held, float(first))
            straight_to(corners[1] - second * held)
            turn(held, direction, float(second))
    straight_to(heel)
    straight_to(toe)
    return np.array(stations)


def _arc_towards(target: Floats, start: Floats, radius: Floats | float) -> tuple[Floats, Floats]:
    """The tangent of an arc that leaves the origin along `start` and ends heading for the target,
    and the way from there to the target. The tangent is NaN if it would turn back on itself."""
    ahead = _dot(target, start)
    aside = _norm(target - ahead[..., None] * start)
    beyond = np.sqrt(np.maximum(ahead * ahead + aside * (aside - 2 * radius), 0.0))
    return radius * aside / np.where(ahead + beyond > 0, ahead + beyond, np.nan), beyond


def _direction(ends: Floats) -> Floats:
    """Down, if the ends coincide."""
    length = open_lengths(ends)[..., None]
    return np.where(length > 0, (ends[..., 1, :] - ends[..., 0, :]) / (length + 1e-300), DOWN)


def _dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def _norm(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))
