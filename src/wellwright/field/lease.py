"""The area on the map inside which a well's open part must lie."""

from functools import lru_cache
from threading import Lock
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ring: TypeAlias = tuple[tuple[float, float], ...]
Area: TypeAlias = tuple[Ring, ...]
"""Outlines on the map. One that lies wholly inside another is a hole in it."""

_ON_THE_BORDER = 1e-6
_one_thread = Lock()  # GEOS builds a shape's index as it is used


class Lease:
    def __init__(self, area: Area) -> None:
        import shapely  # few cases need it

        self._shapely = shapely
        shape: Any = shapely.Polygon()
        for part in sorted(map(shapely.Polygon, area), key=lambda part: -part.area):
            shape = shape.difference(part) if shape.contains_properly(part) else shape.union(part)
        self._shape = shape.buffer(_ON_THE_BORDER, join_style="mitre")
        self.box: Floats = np.reshape(shape.bounds, (2, 2))
        """The least x and y, and the most."""

    def holds_points(self, points: Floats) -> NDArray[np.bool_]:
        with _one_thread:
            return np.asarray(
                self._shapely.intersects_xy(self._shape, points[..., 0], points[..., 1])
            )

    def holds(self, ends: Floats) -> NDArray[np.bool_]:
        """For straight lines (n, two ends, 2 or 3), which may cut a corner between their ends."""
        held = np.asarray(self.holds_points(ends).all(axis=1))
        lines = held & _are_lines(ends)
        with _one_thread:
            held[lines] = self._shapely.covers(self._shape, self._lines(ends[lines]))
        return held

    def outside(self, ends: Floats) -> Floats:
        """On the map: the length of each line that lies outside, plus its distance from here."""
        shapely, found, out = self._shapely, np.zeros(len(ends)), ~self.holds(ends)
        points, lines = shapely.points(ends[out, 0, :2]), self._lines(ends[out])
        shapes = np.where(_are_lines(ends[out]), lines, points)
        beyond = shapely.length(shapely.difference(shapes, self._shape))
        found[out] = np.maximum(beyond + shapely.distance(shapes, self._shape), _ON_THE_BORDER)
        return found

    def _lines(self, ends: Floats) -> Any:
        return self._shapely.linestrings(ends[..., :2])


@lru_cache(maxsize=64)
def lease_of(area: Area) -> Lease:
    return Lease(area)


def _are_lines(ends: Floats) -> NDArray[np.bool_]:
    return (ends[:, 0, :2] != ends[:, 1, :2]).any(axis=1)
