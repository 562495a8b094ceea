"""Keywords that give one record or one table for each region."""

from collections.abc import Sized
from typing import TypeVar

import numpy as np

from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.keyword import Keyword
from wellwright.deck.syntax.numbers import Floats, read_tables
from wellwright.deck.syntax.source import Deck

Table = TypeVar("Table", bound=Sized)


def region_count(deck: Deck, dimensions: str, item: int, keyword: Keyword) -> int:
    """What TABDIMS or EQLDIMS says. Without it, as many regions as `keyword` has tables."""
    if deck.last(dimensions):
        return deck.record(dimensions).index(item, sizes.REGIONS, 1)
    return max((n for n, table in enumerate(read_tables(keyword), 1) if table.size), default=1)


def required(deck: Deck, *names: str) -> Keyword:
    if keyword := deck.last(*names):
        return keyword
    raise deck.missing(" or ".join(names), "PROPS")


def rows(keyword: Keyword, count: int, defaults: list[float], width: int | None = None) -> Floats:
    """One record for each region. An item whose default is NaN must be given."""
    result = np.tile(defaults, (count, 1))
    for row, given in zip(result, by_region(keyword, count, read_tables(keyword)), strict=True):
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


def by_region(keyword: Keyword, count: int, tables: list[Table]) -> list[Table]:
    """An empty table repeats the one before it."""
    found = len(tables) if len(tables) < count else count + sum(len(t) > 0 for t in tables[count:])
    if found != count:
        dimensions = "EQLDIMS" if keyword.section == "SOLUTION" else "TABDIMS"
        raise keyword.error(
            f"found {found} records, expected {count}. Give one for each region that "
            f"{dimensions} counts, each ended by one slash."
        )
    for region in range(1, count):
        if not len(tables[region]):
            tables[region] = tables[region - 1]
    return tables[:count]


def tables_of(keyword: Keyword, count: int, width: int, fewest: int = 2) -> list[Floats]:
    """Each as (columns, rows), with defaulted entries interpolated."""
    tables = []
    for region, values in enumerate(by_region(keyword, count, read_tables(keyword)), 1):
        if len(values) % width or len(values) < fewest * width:
            raise keyword.error(
                f"found {len(values)} values in table {region}, expected {fewest} or more rows of "
                f"{width}. Look for a missing value or a decimal comma."
            )
        table = values.reshape(-1, width).T.copy()
        rising = (np.diff(table[0]) > 0).all() and not np.isnan(table[0, 0])
        require(keyword, rising, f"the first column of table {region} must rise from row to row")
        fill_defaults(keyword, table, region)
        tables.append(table)
    return tables


def fill_defaults(keyword: Keyword, table: Floats, region: int) -> None:
    """Interpolates along the first column, which rises."""
    for column in table[1:]:
        known = ~np.isnan(column)
        require(keyword, known.any(), f"every column of table {region} needs a value")
        column[:] = np.interp(table[0], table[0][known], column[known])


def require(keyword: Keyword, holds: bool | np.bool_, rule: str) -> None:
    if not holds:
        raise keyword.error(f"{rule}. Check the values and their order.")
