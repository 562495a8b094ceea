"""controls.csv: a row for each thing that the plan sets, with its unit."""

from collections.abc import Callable, Iterator, Sequence

from wellwright.field.controls import CONTROL_KINDS
from wellwright.folder.csv_files import csv_text
from wellwright.folder.summary import UnitLabels, WellSummary, control_unit

HEADER = ("well", "type", "control", "value", "unit", "from_day", "to_day", "from_date", "to_date")
Row = tuple[str, str, object, str, float, float]


def controls_csv(
    wells: Sequence[WellSummary], units: UnitLabels, horizon: float, date_of: Callable[[float], str]
) -> str:
    rows = (
        (well.name, *row, date_of(row[-2]), date_of(row[-1]))
        for well in wells
        for row in sorted(_rows(well, units, horizon), key=lambda row: row[-2])
    )
    return csv_text(HEADER, rows)


def _rows(well: WellSummary, units: UnitLabels, horizon: float) -> Iterator[Row]:
    for interval in well.controls:
        kind, days = (
            "injector" if interval.injects else well.type,
            (interval.from_day, interval.to_day),
        )
        if interval.open is not None:
            yield kind, "open", str(interval.open).lower(), "", *days
        if interval.injects:
            yield kind, "injects", interval.injects, "", *days
        for name in CONTROL_KINDS:
            if (value := getattr(interval, name)) is not None:
                unit = control_unit(name, interval, units).replace("³", "3")  # for spreadsheets
                yield kind, name, value, unit, *days
    for layers in well.shut_off or ():
        converted = well.convert_day is not None and well.convert_day <= layers.day
        for k in range(layers.k, layers.to + 1):
            yield (
                "injector" if converted else well.type,
                "shut_off",
                k,
                "layer",
                layers.day,
                horizon,
            )
