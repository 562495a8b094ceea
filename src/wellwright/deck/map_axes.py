"""Where the grid lies on the map (MAPAXES). Map coordinates are in the deck's unit of length."""

from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wellwright.deck.syntax.binary import METRES
from wellwright.deck.syntax.imported import named_arrays
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats, read_array
from wellwright.deck.syntax.source import Deck

_PARALLEL = 1e-3  # the sine of an angle at which two axes are one


class MapAxes(NamedTuple):
    """The grid's origin and the directions of its x and y, on the map."""

    origin: tuple[float, float] = (0.0, 0.0)
    x_axis: tuple[float, float] = (1.0, 0.0)
    y_axis: tuple[float, float] = (0.0, 1.0)

    def to_map(self, points: ArrayLike) -> Floats:
        """For points (..., 2), or (..., 3) with a depth, which stays as it is."""
        moved = np.array(points, dtype=float)
        moved[..., :2] = moved[..., :1] * self.x_axis + moved[..., 1:2] * self.y_axis + self.origin
        return moved

    def to_grid(self, points: ArrayLike) -> Floats:
        (a, c), (b, d) = self.x_axis, self.y_axis
        moved = np.array(points, dtype=float)
        east, north = moved[..., :1] - self.origin[0], moved[..., 1:2] - self.origin[1]
        moved[..., :2] = (east * (d, -c) + north * (-b, a)) / (a * d - b * c)
        return moved


def read_map_axes(deck: Deck) -> MapAxes:
    """The deck's own keyword, or else that of its grid file. MAPUNITS is metres by default."""
    keyword, values, unit = _as_given(deck)
    # With MAP, the corner points are map coordinates already. Some programs write zeros for none.
    if not keyword or not values.any() or deck.record("GRIDUNIT").word(2, "") == "MAP":
        return MapAxes()
    on_y, origin, on_x = np.resize(values, (3, 2))
    with np.errstate(all="ignore"):
        x_axis, y_axis = ((end - origin) / np.hypot(*(end - origin)) for end in (on_x, on_y))
    if len(values) != 6 or not abs(x_axis[0] * y_axis[1] - x_axis[1] * y_axis[0]) > _PARALLEL:
        raise keyword.error(
            "the map axes are not two different directions. Give x and y of a point on the "
            "grid's y axis, of its origin, and of a point on its x axis."
        )
    origin = origin * unit / deck.units.metres
    return MapAxes(*((float(x), float(y)) for x, y in (origin, x_axis, y_axis)))


def _as_given(deck: Deck) -> tuple[Keyword | None, Floats, float]:
    """The keyword, its six numbers, and the metres in their unit."""
    if keyword := deck.last("MAPAXES"):
        unit = deck.record("MAPUNITS").choice(1, METRES, "METRES")
        return keyword, read_array(keyword, 6), METRES[unit]
    if (keyword := deck.last("GDFILE")) and keyword in deck.attachments:
        arrays = named_arrays(keyword, deck.attachments[keyword])
        head = dict(takewhile(lambda entry: entry[0] != "COORD", arrays))
        unit = "".join(head.get("MAPUNITS", np.empty(0))[:1].astype(str)).strip().upper()
        return keyword, head.get("MAPAXES", np.empty(0)).astype(float), METRES.get(unit, 1.0)
    return None, np.empty(0), 1.0
