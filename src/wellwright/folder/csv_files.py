"""CSV that is safe to open in a spreadsheet, and rates.csv in it."""

import csv
import io
from collections.abc import Iterable, Sequence
from math import isnan

import numpy as np

from wellwright.folder.arrays import Floats, PlanVolumes

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def rate_columns(flows: PlanVolumes) -> dict[str, Floats]:
    """By ECLIPSE's names, as (realizations, steps). A rate is the average over its step, and a
    pressure or a limit is that of the step's end."""
    volumes = {
        "OPR": flows.oil,
        "WPR": flows.water,
        "LPR": flows.oil + flows.water,
        "WIR": flows.injected_water,
        "GPR": flows.gas,
        "GIR": flows.injected_gas,
    }
    rates = {name: flows.rates(volume) for name, volume in volumes.items() if volume is not None}
    columns = {f"F{name}": rate.sum(axis=2) for name, rate in rates.items()}
    for place, well in enumerate(flows.wells):
        columns |= {f"W{name}:{well}": rate[:, :, place] for name, rate in rates.items()}
    if flows.field_pressure is not None:
        columns["FPR"] = flows.field_pressure
    readings = {"BHP": flows.bhp, "THP": flows.thp, "MCTL": flows.acting_limit}
    for place, well in enumerate(flows.wells):
        for name, values in readings.items():
            if values is not None and not (name == "THP" and np.isnan(values[:, :, place]).all()):
                columns[f"W{name}:{well}"] = values[:, :, place].astype(float).round(3)
    return columns


def rates_csv(flows: PlanVolumes, realizations: Sequence[str], dates: Sequence[str]) -> str:
    columns = rate_columns(flows)
    table = np.stack(list(columns.values()), axis=2).tolist()
    rows = (
        [day, realization, *step, date]
        for realization, steps in zip(realizations, table, strict=True)
        for day, step, date in zip(flows.days.tolist(), steps, dates, strict=True)
    )
    return csv_text(["day", "realization", *columns, "date"], rows)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if isnan(value) else f"{value + 0.0:.10g}"
    # A spreadsheet would run such a name as a formula.
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_MARKS):
        return f"'{value}"
    return value
