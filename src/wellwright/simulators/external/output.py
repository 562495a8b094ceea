"""Reads a simulator's summary and restart files: unified or split, binary or formatted."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import resfo
from numpy.typing import NDArray

from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.engine import ActingLimit, Volumes
from wellwright.simulators.external.names import NAME_LENGTH
from wellwright.simulators.external.plan_deck import CASE_NAME, DeckTemplate
from wellwright.simulators.external.steps import SLIVER_DAYS

FOUR_DIGITS = "[0-9]" * 4
SPECIFICATION = ("SMSPEC", "FSMSPEC")
SUMMARY = ("UNSMRY", "FUNSMRY", f"S{FOUR_DIGITS}", f"A{FOUR_DIGITS}")
RESTART = ("UNRST", "FUNRST", f"X{FOUR_DIGITS}", f"F{FOUR_DIGITS}")
GRID = ("EGRID", "FEGRID")
DAY_TOLERANCE = 2 * SLIVER_DAYS  # times are stored in single precision
TOTAL_TOLERANCE = 1e-3
LEAST_RATE = 1e-4  # per day. A stopped well's rates are zero only within the solver's tolerance.


class OutputError(Exception):
    """The output is missing or incomplete, so the simulation has failed."""


def read_volumes(
    folder: Path, template: DeckTemplate, schedule: Schedule, names: Mapping[str, str]
) -> Volumes:
    """`names` gives what the written deck calls each well."""
    summary = _Summary(folder)
    if summary.days[-1] < schedule.report_days[-1] - DAY_TOLERANCE:
        raise OutputError("the summary stops short of the last day")
    if template.is_restart and summary.days[0] > schedule.start_day + DAY_TOLERANCE:
        raise OutputError("the deck is a RESTART, and start_day lies before the day it restarts on")
    rows = [_place(summary.days, day, "summary") for day in schedule.report_days]
    start = _place(summary.days, schedule.start_day, "summary") if schedule.start_day else None

    def since_start(total: str) -> NDArray[np.float64]:
        values = summary.by_well(total, list(names.values()))
        return values[rows] - (0.0 if start is None else values[start])

    totals = ("OPT", "WPT", "WIT", *(("GPT", "GIT") if template.has_gas else ()))
    oil, water, injected_water, *gas = map(since_start, totals)
    volumes = Volumes(tuple(names), oil, water, injected_water, *gas)  # type: ignore[arg-type]
    if (pressure := summary.of_field("FPR")) is not None:
        volumes = volumes._replace(field_pressure=pressure[rows])
    if (in_place := summary.of_field("FOIP")) is not None:
        produced = summary.required("FOPT")
        earlier = 0.0 if start is None else float(produced[start])
        volumes = volumes._replace(oil_in_place=in_place[0] + produced[0], earlier_oil=earlier)
    return _with_well_readings(volumes, summary, rows, list(names.values()))


def _with_well_readings(
    volumes: Volumes, summary: "_Summary", rows: list[int], wells: list[str]
) -> Volumes:
    if not summary.has("WBHP") or not summary.has("WMCTL"):
        return volumes
    bhp, thp, mode, *rates = (
        summary.of_wells(f"W{name}", wells)[rows]
        for name in ("BHP", "THP", "MCTL", "OPR", "WPR", "GPR", "WIR", "GIR")
    )
    flows = (np.max(rates, axis=0) > LEAST_RATE) & (mode != ActingLimit.SHUT)
    # ECLIPSE counts the levels up to the group that holds the well.
    mode = np.where(mode > ActingLimit.BHP, ActingLimit.OTHER, np.maximum(mode, ActingLimit.GROUP))
    has_thp = flows & (thp != 0)
    return volumes._replace(
        bhp=np.where(flows, bhp, np.nan).astype(np.float32),
        thp=np.where(has_thp, thp, np.nan).astype(np.float32) if has_thp.any() else None,
        acting_limit=np.where(flows, mode, ActingLimit.SHUT).astype(np.int8),
    )


def read_oil_saturation(folder: Path, cells: int, days: Sequence[float]) -> NDArray[np.float32]:
    masks = (array for _, array in _arrays(folder, GRID, "ACTNUM"))
    active = next(masks, np.ones(cells)) > 0
    times: list[float] = []
    states: list[dict[str, NDArray[Any]]] = []
    for name, array in _arrays(folder, RESTART, "DOUBHEAD", "SWAT", "SGAS"):
        if name != "DOUBHEAD":
            states[-1].setdefault(name, array)  # local grids come after the main one
        elif float(array[0]) not in times:
            times.append(float(array[0]))
            states.append({})
    saturation = np.full((len(days), cells), np.nan, np.float32)
    for row, day in zip(saturation, days, strict=True):
        row[active] = 1 - sum(states[_place(np.array(times), day, "restart file")].values())
    return saturation


class _Summary:
    def __init__(self, folder: Path) -> None:
        header = dict(_arrays(folder, SPECIFICATION, "KEYWORDS", "WGNAMES", "NAMES"))
        rows = [array for _, array in _arrays(folder, SUMMARY, "PARAMS")]
        if "KEYWORDS" not in header or not rows:
            raise OutputError("there is no summary")
        self._values = np.array(rows, np.float64)
        self._columns: dict[str, dict[bytes, list[int]]] = defaultdict(lambda: defaultdict(list))
        owners = header.get("NAMES", header.get("WGNAMES", ()))
        for column, (vector, owner) in enumerate(zip(header["KEYWORDS"], owners, strict=True)):
            self._columns[_bytes(vector).decode()][_bytes(owner)].append(column)
        self.days = self.required("TIME")

    def has(self, vector: str) -> bool:
        return bool(self._columns[vector])

    def of_wells(self, vector: str, wells: list[str]) -> NDArray[np.float64]:
        """A column per well. One that the simulation never came to has zeros."""
        values = np.zeros((len(self.days), len(wells)))
        columns = defaultdict(list, {name: [*own] for name, own in self._columns[vector].items()})
        # Flow cuts long names short, and lists those that then look alike in their full order.
        for place, well in sorted(enumerate(wells), key=lambda pair: pair[1]):
            if found := columns[well.encode()] or columns[well.encode()[:NAME_LENGTH].strip()]:
                values[:, place] = self._values[:, found.pop(0)]
        return values

    def by_well(self, total: str, wells: list[str]) -> NDArray[np.float64]:
        values, field = self.of_wells(f"W{total}", wells), self.required(f"F{total}")[-1]
        if not abs(values[-1].sum() - field) <= TOTAL_TOLERANCE * max(abs(field), 1):
            raise OutputError(f"the wells' W{total} do not add up to F{total}")
        return values

    def of_field(self, vector: str) -> NDArray[np.float64] | None:
        return next((self._values[:, own[0]] for own in self._columns[vector].values()), None)

    def required(self, vector: str) -> NDArray[np.float64]:
        if (values := self.of_field(vector)) is None:
            raise OutputError(f"the summary lacks {vector}")
        return values


def _arrays(folder: Path, suffixes: Sequence[str], *wanted: str) -> Iterator[tuple[str, Any]]:
    """The wanted arrays in order, from the first kind of file that there is."""
    kinds = (sorted(folder.glob(f"{CASE_NAME}.{suffix}")) for suffix in suffixes)
    for file in next(filter(None, kinds), []):
        formatted = file.suffix[1] in "FA"
        form = resfo.Format.FORMATTED if formatted else resfo.Format.UNFORMATTED
        with file.open("r" if formatted else "rb") as stream:
            for entry in resfo.lazy_read(stream, form):
                if (name := entry.read_keyword().strip()) in wanted:
                    yield name, entry.read_array()


def _place(days: NDArray[np.float64], day: float, source: str) -> int:
    gaps = np.abs(days - day)
    if not (gaps <= DAY_TOLERANCE).any():
        raise OutputError(f"the {source} skips day {day:g}")
    return int(gaps.argmin())


def _bytes(text: bytes | str) -> bytes:
    return (text.encode() if isinstance(text, str) else bytes(text)).strip()
