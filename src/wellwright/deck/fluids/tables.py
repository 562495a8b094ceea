"""The PROPS section of an oil-water deck: fluids, rock and saturation functions, by region."""

from typing import NamedTuple

import numpy as np

from wellwright.deck.model import Fluids, Phase, SaturationTable
from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats, read_tables
from wellwright.deck.syntax.source import Deck

_POUNDS_PER_CUBIC_FOOT = 0.06242796  # in one kg/m³
_SAMPLES = 33  # of a constant-compressibility fluid: 1/B is then right to a few parts per million


class Saturations(NamedTuple):
    table: SaturationTable
    lowest: float  # the water saturation far above the contact
    highest: float  # and below it


def region_count(deck: Deck, dimensions: str, item: int, keyword: Keyword) -> int:
    """What TABDIMS or EQLDIMS says. Without it, as many regions as `keyword` has tables."""
    if deck.last(dimensions):
        return deck.record(dimensions).index(item, sizes.REGIONS, 1)
    return max((n for n, table in enumerate(read_tables(keyword), 1) if table.size), default=1)


def required(deck: Deck, *names: str) -> Keyword:
    if keyword := deck.last(*names):
        return keyword
    raise deck.missing(" or ".join(names), "PROPS")


def read_fluids(deck: Deck) -> tuple[Fluids, ...]:
    oil, water = required(deck, "PVDO", "PVCDO"), required(deck, "PVTW")
    count = region_count(deck, "TABDIMS", 2, oil)
    oil_density, water_density = _surface_densities(deck, count).T
    if oil.name == "PVDO":
        oils = [
            _dead_oil(oil, *pair) for pair in zip(oil_density, _tables(oil, count, 3), strict=True)
        ]
    else:
        oils = _slightly_compressible(deck, oil, oil_density)
    return tuple(map(Fluids, oils, _slightly_compressible(deck, water, water_density)))


def read_rock(deck: Deck, count: int | None) -> Floats:
    """(regions, 2): reference pressure and compressibility. With no `count`, all that are given."""
    defaults = [deck.units.atmosphere, 0.0]
    keyword = deck.last("ROCK")
    if not keyword:
        return np.tile(defaults, (count or sizes.REGIONS, 1))
    rock = rows(keyword, count or len(read_tables(keyword)), defaults)
    _require(keyword, ((rock[:, 1] >= 0) & (rock[:, 1] < 1)).all(), "item 2 must be from 0 to 1")
    return rock


def read_saturations(deck: Deck) -> tuple[Saturations, ...]:
    water = required(deck, "SWOF", "SWFN")
    count = region_count(deck, "TABDIMS", 1, water)
    if water.name == "SWOF":
        tables = [
            _saturation_table(water, table, (1, -1, -1)) for table in _tables(water, count, 4)
        ]
        return tuple(Saturations(SaturationTable(*t), t[0, 0], t[0, -1]) for t in tables)
    oil = required(deck, "SOF3", "SOF2")
    oil_tables = _tables(oil, count, 2 if oil.name == "SOF2" else 3)
    return tuple(
        _joined(_saturation_table(water, w, (1, -1)), _saturation_table(oil, o[:2], (1,)))
        for w, o in zip(_tables(water, count, 3), oil_tables, strict=True)
    )


def rows(keyword: Keyword, count: int, defaults: list[float], width: int | None = None) -> Floats:
    """One record for each region. An item whose default is NaN must be given."""
    result = np.tile(defaults, (count, 1))
    for row, given in zip(result, _by_region(keyword, count), strict=True):
        if not np.isnan(given[width or len(row) :]).all():
            raise keyword.error(
                f"found {len(given)} values in a record, expected {width or len(row)}. "
                "Look for a missing slash or a decimal comma."
            )
        given = given[: len(row)]
        np.copyto(row[: len(given)], given, where=~np.isnan(given))
        if (missing := np.flatnonzero(np.isnan(row))).size:
            raise keyword.error(f"item {missing[0] + 1} is missing, and has no default. Give it.")
    return result


def _by_region(keyword: Keyword, count: int) -> list[Floats]:
    """An empty record repeats the one before it."""
    tables = read_tables(keyword)
    found = len(tables) if len(tables) < count else count + sum(t.size > 0 for t in tables[count:])
    if found != count:
        dimensions = "EQLDIMS" if keyword.name == "EQUIL" else "TABDIMS"
        raise keyword.error(
            f"found {found} records, expected {count}. Give one for each region that "
            f"{dimensions} counts, each ended by one slash."
        )
    for region in range(1, count):
        if not tables[region].size:
            tables[region] = tables[region - 1]
    return tables[:count]


def _tables(keyword: Keyword, count: int, width: int) -> list[Floats]:
    """Each as (columns, rows), with defaulted entries interpolated."""
    tables = []
    for region, values in enumerate(_by_region(keyword, count), 1):
        if len(values) % width or len(values) < 2 * width:
            raise keyword.error(
                f"found {len(values)} values in table {region}, expected two or more rows of "
                f"{width}. Look for a missing value or a decimal comma."
            )
        table = values.reshape(-1, width).T.copy()
        rising = (np.diff(table[0]) > 0).all()
        _require(keyword, rising, f"the first column of table {region} must rise from row to row")
        for column in table[1:]:
            known = ~np.isnan(column)
            _require(keyword, known.any(), f"every column of table {region} needs a value")
            column[:] = np.interp(table[0], table[0][known], column[known])
        tables.append(table)
    return tables


def _surface_densities(deck: Deck, count: int) -> Floats:
    """(regions, 2): of oil and of water."""
    keyword = required(deck, "DENSITY", "GRAVITY")
    unit = _POUNDS_PER_CUBIC_FOOT if deck.units.name == "FIELD" else 1.0
    if keyword.name == "DENSITY":
        densities = rows(keyword, count, [600 * unit, 999.014 * unit], width=3)
    else:
        api, water = rows(keyword, count, [45.5, 1.0], width=3).T
        _require(keyword, (api > -131.5).all(), "the API gravity must be above -131.5")
        densities = 1000 * unit * np.stack((141.5 / (api + 131.5), water), axis=1)
    _require(keyword, (densities > 0).all(), "densities must be above 0")
    # Densities serve only to give fluids their weight.
    return densities * (deck.last("NOGRAV") is None)


def _dead_oil(keyword: Keyword, density: float, table: Floats) -> Phase:
    pressure, volume_factor, viscosity = table
    _require(keyword, (table[1:] > 1e-9).all(), "volume factors and viscosities must be above 0")
    _require(
        keyword,
        (np.diff(volume_factor) <= 0).all(),
        "the volume factor must not rise with pressure",
    )
    return Phase(float(density), pressure, 1 / volume_factor, 1 / (volume_factor * viscosity))


def _slightly_compressible(deck: Deck, keyword: Keyword, densities: Floats) -> list[Phase]:
    """PVTW and PVCDO: 1/B and 1/(Bμ) are each 1 + x + x²/2 about the reference pressure."""
    atmosphere = deck.units.atmosphere
    defaults = [np.nan, 1.0, 4e-5 * 1.01325 / atmosphere, 0.5, 0.0]
    if keyword.name == "PVCDO":
        defaults[1:4] = [np.nan] * 3
    phases = []
    for density, row in zip(densities, rows(keyword, len(densities), defaults), strict=True):
        reference, volume_factor, compressibility, viscosity, viscosibility = row
        _require(keyword, min(volume_factor, viscosity) > 1e-9, "items 2 and 4 must be above 0")
        _require(keyword, 0 <= compressibility < 1, "the compressibility must be from 0 to 1")
        _require(keyword, abs(viscosibility) < 1, "the viscosibility must be below 1")
        _require(keyword, abs(reference) < 1e9, "the reference pressure must be below 1e9")
        pressure = np.linspace(0, max(1000 * atmosphere, 2 * reference), _SAMPLES)
        x, y = np.outer((compressibility, compressibility - viscosibility), pressure - reference)
        shrinkage = (1 + x + x * x / 2) / volume_factor
        fluidity = (1 + y + y * y / 2) / (volume_factor * viscosity)
        phases.append(Phase(float(density), pressure, shrinkage, fluidity))
    return phases


def _saturation_table(keyword: Keyword, table: Floats, trends: tuple[int, ...]) -> Floats:
    fractions = table[: 3 if keyword.name == "SWOF" else 2]
    in_range = ((fractions >= 0) & (fractions <= 1 + 1e-6)).all()
    _require(keyword, in_range, "saturations and relative permeabilities must be from 0 to 1")
    for number, (column, trend) in enumerate(zip(table[1:], trends, strict=True), 2):
        rule = f"column {number} must not {'fall' if trend > 0 else 'rise'} from row to row"
        _require(keyword, (trend * np.diff(column) >= 0).all(), rule)
    return table


def _joined(water: Floats, oil: Floats) -> Saturations:
    """SWFN and SOF2 on the saturations of both, which keeps each curve as it is."""
    saturation = np.unique(np.concatenate((water[0], 1 - oil[0])).round(12))
    table = SaturationTable(
        water_saturation=saturation,
        water_relperm=np.interp(saturation, water[0], water[1]),
        oil_relperm=np.interp((1 - saturation).round(12), oil[0], oil[1]),
        capillary_pressure=np.interp(saturation, water[0], water[2]),
    )
    return Saturations(table, water[0, 0], water[0, -1])


def _require(keyword: Keyword, holds: bool | np.bool_, rule: str) -> None:
    if not holds:
        raise keyword.error(f"{rule}. Check the values and their order.")
