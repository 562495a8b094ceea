"""The plan's days as dates. A run that has not recorded its first date keeps to days."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from wellwright.field.calendar import SAME_DAY
from wellwright.folder.arrays import Floats
from wellwright.folder.summary import Summary
from wellwright.report.charts import Chart, Trace, axis, chart, unpacked
from wellwright.wording import figure

_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


class Clock(NamedTuple):
    start: datetime | None
    horizon: float

    @classmethod
    def of(cls, summary: Summary) -> "Clock":
        return cls(summary.time_of(0.0), sum(summary.periods))

    def label(self, day: float) -> str:
        """Such as 1 Mar 2027, or day 425."""
        if self.start is None:
            return f"day {figure(day)}"
        moment = self.start + timedelta(days=float(day) + SAME_DAY)
        return f"{moment.day} {_MONTHS[moment.month - 1]} {moment.year}"

    def span(self, first: float, last: float) -> str:
        if self.start is None:
            return f"days {figure(first)}–{figure(last)}"
        return f"{self.label(first)} – {self.label(last)}"

    def years(self) -> tuple[list[str], Floats]:
        """The names and the edges of the calendar years, or else of each 365 days."""
        if (start := self.start) is None:
            count = max(1, ceil((self.horizon - SAME_DAY) / 365))
            edges = np.append(365.0 * np.arange(count), self.horizon)
            return [str(number + 1) for number in range(count)], edges
        end = start + timedelta(days=self.horizon - SAME_DAY)
        years = range(start.year, end.year + 1)
        firsts = [(datetime(year, 1, 1) - start) / timedelta(days=1) for year in years[1:]]
        return [*map(str, years)], np.array([0.0, *firsts, self.horizon])

    def chart(
        self,
        title: str,
        traces: Sequence[Trace],
        y: Trace,
        note: str = "",
        margin: float = 0.0,
        **layout: Any,
    ) -> Chart:
        """Of traces whose x is in days. `margin` widens the axis by that share at each end."""
        ends = self.horizon * np.array([-margin, 1 + margin])
        if self.start is None:
            return chart(title, traces, axis("Day", range=ends.tolist()), y, note, **layout)
        dated = [trace | {"x": self._stamps(unpacked(trace["x"]))} for trace in traces]
        x = {"type": "date", "range": self._stamps(ends), "tickformat": ""}
        return chart(title, dated, x | {"hoverformat": "%-d %b %Y"}, y, note, **layout)

    def _stamps(self, days: Floats) -> list[str | None]:
        """As text, since Plotly reads a number in the browser's time zone."""
        minutes = np.rint(1440 * np.nan_to_num(days).astype(float)).astype("timedelta64[m]")
        stamps = np.datetime_as_string(np.datetime64(self.start, "m") + minutes)
        return [
            stamp.removesuffix("T00:00") if known else None
            for stamp, known in zip(stamps.tolist(), np.isfinite(days), strict=True)
        ]
