"""Cell arrays, and the keywords that set and change them inside boxes and regions."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.geology.dialects import follows_eclipse
from wellwright.deck.geology.operations import (
    FUNCTIONS,
    WHOLE_GRID,
    WITH_A_NUMBER,
    Box,
    Selection,
    read_box,
    source_of,
    target_of,
)
from wellwright.deck.syntax.binary import read_attached
from wellwright.deck.syntax.keyword import LARGEST_NUMBER, Keyword, Record
from wellwright.deck.syntax.numbers import Floats, read_array
from wellwright.deck.syntax.source import Deck
from wellwright.deck.syntax.vocabulary import (
    BLOCK_ARRAYS,
    CELL_ARRAYS,
    LOCAL_GRIDS,
    OPERATIONS,
    REGION_OPERATIONS,
    SECTIONS,
)
from wellwright.errors import Fault, InputError

_REGION_SETS = {"M": "MULTNUM", "F": "FLUXNUM", "O": "OPERNUM"}

FILLED_DOWNWARDS = ("PORO", "PERMX", "PERMY", "PERMZ")  # the top layer of these is enough

_ONE_BY_DEFAULT = {name for name, default in CELL_ARRAYS.items() if default == 1}


class Properties:
    """Arrays by name, each over every cell. NaN marks a cell that has been given no value."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.layout = deck.shape[::-1]
        self.arrays: dict[str, Floats] = {}
        self.origins: dict[str, tuple[Keyword, int]] = {}  # where each was last changed
        self.filled: set[str] = set()  # those in which some cell took its value from above
        # An array that nothing else needs is only read if an operation copies from or to it.
        self._copied = {
            name
            for keyword in deck.all("COPY", "COPYREG", "OPERATE", "OPERATER")
            for record in keyword.records()
            for name in (source_of(record), target_of(record))
        }
        has_multnum = deck.record("GRIDOPTS").integer(2, 0) > 0
        self._default_region_set = "M" if has_multnum else "F"

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def __getitem__(self, name: str) -> Floats:
        if name in self.arrays:
            return self.arrays[name]
        return np.broadcast_to(1.0 if name in _ONE_BY_DEFAULT else np.nan, np.prod(self.layout))

    def apply(
        self, keywords: Iterable[Keyword], wanted: Callable[[str], bool] = lambda name: True
    ) -> None:
        """Carry out, in order, those keywords that change a wanted array."""
        box, in_local_grid = WHOLE_GRID, False
        for keyword in keywords:
            name = keyword.name
            if name in (*LOCAL_GRIDS, "ENDFIN") or name in SECTIONS:
                box, in_local_grid = WHOLE_GRID, name != "ENDFIN" and name not in SECTIONS
            elif in_local_grid:
                continue
            elif name in ("BOX", "ENDBOX"):
                box = read_box(keyword.record().at_most(6), 1, self.deck.shape, WHOLE_GRID)
            elif name == "GDFILE":
                self._import(keyword, wanted)
            elif name in OPERATIONS:
                self._operate(keyword, box, wanted)
            elif (name in CELL_ARRAYS or name in self._copied) and wanted(name):
                self._assign(keyword, box)

    def checked(
        self,
        name: str,
        cells: NDArray[np.bool_],
        low: float = 0.0,
        high: float = LARGEST_NUMBER,
        section: str = "GRID",
    ) -> Floats:
        """The array, which must be in range in each of `cells`. Bad values elsewhere become 0."""
        if name not in self and name not in _ONE_BY_DEFAULT:
            raise self.deck.missing(name, section)
        values = self[name]
        good = (values >= low) & (values <= high)
        if (bad := np.flatnonzero(cells & ~good)).size:
            value, count = values[bad[0]], f"{bad.size:,} in all"
            if np.isnan(value):
                cause = f"has no value ({count}). Give every active cell one."
            else:
                allowed = (
                    f"from {low:g} to {high:g}" if high < LARGEST_NUMBER else f"of {low:g} or more"
                )
                cause = f"has {value:g}, which is out of range ({count}). Give values {allowed}."
            raise self.error(name, f"cell {self.indices(bad[0])} {cause}")
        return np.where(good, values, 0.0)

    def regions(self, name: str, active: NDArray[np.bool_], count: int) -> NDArray[np.int32]:
        """The region of each active cell, from 0."""
        values = self.checked(name, active, 1, count)[active]
        if (values % 1).any():
            raise self.error(name, "some values are fractions. Give whole numbers.")
        return values.astype(np.int32) - 1

    def region_set(self, record: Record, item: int, default: str | None = None) -> str:
        """The array of regions that an item names by its first letter."""
        name = _REGION_SETS[record.choice(item, _REGION_SETS, default or self._default_region_set)]
        if name not in self:
            raise record.error(f"the deck gives no {name} yet. Give it, or change item {item}.")
        return name

    def fill_downwards(self, name: str) -> None:
        """A cell with no value takes that of the cell above."""
        if name in self and np.isnan(self[name]).any():
            self.arrays[name] = self._filled(name).ravel()
            self.filled.add(name)

    def _filled(self, name: str) -> Floats:
        layers = self[name].reshape(self.layout).copy()
        for above, layer in pairwise(layers):
            np.copyto(layer, above, where=np.isnan(layer))
        return layers

    def indices(self, cell: int) -> tuple[int, ...]:
        return tuple(int(index) + 1 for index in np.unravel_index(cell, self.layout)[::-1])

    def fault(self, name: str, message: str) -> Fault:
        """At the line that last changed an array."""
        keyword, line = self.origins.get(name) or (self.deck.keywords[0], 0)
        return keyword.fault(message if keyword.name == name else f"{name}: {message}", line)

    def error(self, name: str, message: str) -> InputError:
        return InputError(self.fault(name, message))

    def _editable(self, name: str) -> Floats:
        if name not in self.arrays:
            self.arrays[name] = self[name].copy()
        return self.arrays[name].reshape(self.layout)

    def _assign(self, keyword: Keyword, box: Box) -> None:
        size = np.broadcast_to(0, self.layout)[box].shape
        count = size[0] * size[1] * size[2]
        fewest = size[1] * size[2] if keyword.name in BLOCK_ARRAYS else count
        values = read_array(keyword, count, fewest)
        if len(values) % fewest:
            raise keyword.error(
                f"found {len(values):,} values, expected {count:,}, or {fewest:,} for the top "
                "layer alone. Check the values against DIMENS and any BOX."
            )
        layers = values.reshape(-1, *size[1:])
        target = self._editable(keyword.name)[box][: len(layers)]
        np.copyto(target, layers, where=~np.isnan(layers))
        self.origins[keyword.name] = keyword, keyword.line
        if keyword.name in FILLED_DOWNWARDS and not follows_eclipse(self.deck):
            whole = self._editable(keyword.name)  # Flow copies the top layer down at once
            if np.isnan(whole).any():
                np.copyto(whole, whole[0].copy(), where=np.isnan(whole))
                self.filled.add(keyword.name)

    def _operate(self, keyword: Keyword, box: Box, wanted: Callable[[str], bool]) -> None:
        for record in keyword.records():
            name = target_of(record)
            cells: Selection
            if keyword.name in REGION_OPERATIONS:
                cells = self._region(record)
            else:  # a record without a box takes that of the record before it
                first = 2 if keyword.name in ("OPERATE", "COPYBOX") else 3
                cells = box = read_box(record, first, self.deck.shape, box)
            if (name in CELL_ARRAYS or name in self._copied) and wanted(name):
                with np.errstate(all="ignore"):  # `checked` reports what goes out of range
                    values = self._result(record, name, cells)
                if keyword.name == "COPYBOX":
                    cells = self._destination(record, np.shape(values))
                self._editable(name)[cells] = values
                self.origins[name] = keyword, record.line

    def _result(self, record: Record, name: str, cells: Selection) -> Floats | float:
        operation = record.keyword.name
        if operation in WITH_A_NUMBER:
            record.at_most(4 if operation in REGION_OPERATIONS else 8)
            old = self._values(record, name, cells, operation not in ("EQUALS", "EQUALREG"))
            return WITH_A_NUMBER[operation](old, record.number(2))
        source = self._values(record, source_of(record) or name, cells).copy()
        if operation.startswith("COPY"):
            return source
        item = 8 if operation == "OPERATE" else 3
        function = FUNCTIONS[record.choice(item, FUNCTIONS)]
        old = self._values(record, name, cells, required=False)
        return function(old, source, record.number(item + 2, 0.0), record.number(item + 3, 0.0))

    def _values(self, record: Record, name: str, cells: Selection, required: bool = True) -> Floats:
        if required and name not in self and name not in _ONE_BY_DEFAULT:
            raise record.error(f"{name} has no values yet. Check the name, or give them first.")
        values = self[name].reshape(self.layout)
        if required and name in FILLED_DOWNWARDS and np.isnan(values[cells]).any():
            # The uppermost of these cells need a value now; the rest will take theirs.
            inside = np.zeros(self.layout, np.bool_)
            inside[cells] = True
            inside[1:] &= ~inside[:-1].copy()
            values = np.where(inside, self._filled(name), values)
        return values[cells]

    def _region(self, record: Record) -> NDArray[np.bool_]:
        if record.keyword.name == "OPERATER":
            regions = self._values(record, record.word(7, "OPERNUM"), WHOLE_GRID)
            return regions == record.integer(2)
        return (self[self.region_set(record, 4)] == record.integer(3)).reshape(self.layout)

    def _import(self, keyword: Keyword, wanted: Callable[[str], bool]) -> None:
        for name, values in read_attached(self.deck, keyword).items():
            if name in CELL_ARRAYS and wanted(name):
                if len(values) != len(self[name]):
                    raise keyword.error(
                        f"found {len(values):,} values of {name}, expected {len(self[name]):,}. "
                        "Check the file against DIMENS."
                    )
                self.arrays[name], self.origins[name] = values, (keyword, keyword.line)

    def _destination(self, record: Record, size: tuple[int, ...]) -> Box:
        box = read_box(record, 8, self.deck.shape, WHOLE_GRID)
        if np.broadcast_to(0, self.layout)[box].shape != size:
            raise record.error("the two boxes differ in size. Make them the same.")
        return box
