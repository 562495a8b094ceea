"""Reads the shape of the cells, whichever way the deck gives it, as corner points."""

import numpy as np

from wellwright.deck.geology.dialects import follows_eclipse, is_block_centred
from wellwright.deck.geology.properties import Properties
from wellwright.deck.geometry import TOUCHING, Geometry
from wellwright.deck.syntax.binary import METRES, read_attached
from wellwright.deck.syntax.numbers import Floats, read_array
from wellwright.deck.syntax.source import Deck

_FARTHEST = 1e9


def read_geometry(deck: Deck, properties: Properties) -> Geometry:
    nx, ny, nz = deck.shape
    counts = {"COORD": 6 * (nx + 1) * (ny + 1), "ZCORN": 8 * nx * ny * nz}
    if (keyword := deck.last("SPECGRID")) and any(
        keyword.record().integer(item, 1) != count for item, count in enumerate(deck.shape, 1)
    ):
        raise keyword.error(f"the sizes differ from those of DIMENS, {nx} {ny} {nz}. Check both.")
    given = {name: _lengths(deck, name, counts[name]) for name in counts if deck.last(name)}
    own_unit = (
        METRES[deck.record("GRIDUNIT").choice(1, METRES, "METRES")]
        if deck.last("GRIDUNIT")
        else None
    )
    for keyword in deck.all("GDFILE"):
        arrays = read_attached(deck, keyword)
        for name in counts.keys() & arrays.keys():
            if len(arrays[name]) != counts[name] or not (np.abs(arrays[name]) <= _FARTHEST).all():
                raise keyword.error(f"the file's {name} does not fit DIMENS. Check both.")
            given[name] = arrays[name]
        own_unit = next(iter(arrays.get("GRIDUNIT", ())), own_unit)
    if len(given) == 2:
        coord, zcorn = given["COORD"], given["ZCORN"]
    elif given or deck.last("GDFILE"):
        raise deck.missing(" or ".join(name for name in counts if name not in given), "GRID")
    else:
        coord, zcorn = _blocks_as_corners(deck, properties)
    scale = own_unit / deck.units.metres if own_unit else 1.0
    if not is_block_centred(deck):
        # Like Flow, push down any corner that lies above the one before it on its pillar.
        zcorn = np.maximum.accumulate(zcorn.reshape(2 * nz, -1), axis=0)
    return Geometry.of(deck.shape, coord * scale, zcorn * scale)


def _blocks_as_corners(deck: Deck, properties: Properties) -> tuple[Floats, Floats]:
    """COORD and ZCORN. Blocks are flat, so dipping layers become staircases."""
    dx, dy, dz = (block_sizes(deck, properties, axis) for axis in range(3))
    below_top = np.pad(dz.cumsum(axis=0), ((1, 0), (0, 0), (0, 0)))
    faces = np.stack((below_top[:-1], below_top[1:]), axis=1)
    zcorn = faces[:, :, :, None, :, None] + _top_corners(deck, properties)
    if follows_eclipse(deck) and "TOPS" in properties:
        tops = block_tops(properties, dz)
        zcorn[:] = np.stack((tops, tops + dz), axis=1)[:, :, :, None, :, None]
    coord = np.zeros((dx.shape[1] + 1, dx.shape[2] + 1, 2, 3))
    # The last row of pillars stands by the same cells as the one before it.
    coord[:, 1:, :, 0] = np.pad(dx[0].cumsum(axis=1), ((0, 1), (0, 0)), "edge")[..., None]
    coord[1:, :, :, 1] = np.pad(dy[0].cumsum(axis=0), ((0, 0), (0, 1)), "edge")[..., None]
    return coord, zcorn


def block_tops(properties: Properties, dz: Floats) -> Floats:
    """(nz, ny, nx): TOPS, where a block that is given none lies beneath the one above."""
    given = ~np.isnan(properties["TOPS"])
    tops = properties.checked("TOPS", given, -_FARTHEST, _FARTHEST).reshape(dz.shape)
    for k in range(1, len(tops)):
        beneath = tops[k - 1] + dz[k - 1]
        apart = given.reshape(dz.shape)[k] & (np.abs(tops[k] - beneath) > TOUCHING)
        tops[k] = np.where(apart, tops[k], beneath)
    return tops


def _top_corners(deck: Deck, properties: Properties) -> Floats:
    """(ny, 2, nx, 2). Like Flow, take the top layer of TOPS and stack the others beneath it."""
    nx, ny, nz = deck.shape
    if deck.last("DEPTHZ"):
        nodes = _lengths(deck, "DEPTHZ", (nx + 1) * (ny + 1)).reshape(ny + 1, nx + 1)
        return nodes.repeat(2, axis=0).repeat(2, axis=1)[1:-1, 1:-1].reshape(ny, 2, nx, 2)
    top_layer = np.arange(nx * ny * nz) < nx * ny
    tops = properties.checked("TOPS", top_layer, -_FARTHEST, _FARTHEST)[top_layer]
    return np.broadcast_to(tops.reshape(ny, 1, nx, 1), (ny, 2, nx, 2))


def block_sizes(deck: Deck, properties: Properties, axis: int) -> Floats:
    """(nz, ny, nx), from DX or DXV and their like."""
    name = "D" + "XYZ"[axis]
    if (keyword := deck.last(name + "V")) and name not in properties:
        sizes = _lengths(deck, keyword.name, deck.shape[axis])
        if (sizes < 0).any():
            raise keyword.error("some sizes are negative. Give sizes of 0 or more.")
        return np.broadcast_to(sizes.reshape(-1, *[1] * axis), properties.layout)
    properties.fill_downwards(name)
    everywhere = np.ones(np.prod(deck.shape), dtype=np.bool_)
    return properties.checked(name, everywhere, 0.0, _FARTHEST).reshape(properties.layout)


def _lengths(deck: Deck, name: str, count: int) -> Floats:
    keyword = deck.last(name)
    if not keyword:
        raise deck.missing(name, "GRID")
    values = read_array(keyword, count)
    if not (np.abs(values) <= _FARTHEST).all():
        raise keyword.error(f"some values are defaulted or beyond {_FARTHEST:g}. Give them all.")
    return values


def irregular_size(properties: Properties) -> str | None:
    """DX or DY, if it keeps blocks from standing in straight rows. Simulators differ on those."""
    for name, first in (("DX", np.s_[:1, :1, :]), ("DY", np.s_[:1, :, :1])):
        sizes = properties[name].reshape(properties.layout)
        if name in properties and not np.allclose(sizes, sizes[first], rtol=1e-4, equal_nan=True):
            return name
    return None
