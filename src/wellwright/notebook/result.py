"""What `wellwright.run` and `wellwright.open` return."""

from dataclasses import fields
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from wellwright.deck import read_deck
from wellwright.errors import Fault, InputError
from wellwright.folder.reading import DECK, StoredRun, read_run
from wellwright.folder.summary import PlanSummary, Summary, gain
from wellwright.wording import amount

if TYPE_CHECKING:
    from pandas import DataFrame

READINGS = 3  # a run that goes on may replace its plan between the reading of two files


class Result(Summary):
    """The keys of result.json as attributes, with the rates behind them, as of when it was read.

    In a notebook it shows as the plan and its plots.
    """

    path: Path
    """The run folder."""
    _record: StoredRun

    def rates(self, plan: PlanSummary | None = None) -> "DataFrame":
        """A row for each realization, report date and well, with rates, totals and pressures.

        They are the best plan's, or those of `start`, `baseline_plan` or a plan of `front`.
        """
        from wellwright.folder.rates_table import rates_table

        plan = plan or self
        if not (flows := self._record.flows(plan)):
            cause = plan.problem or "Repeat the run's command to write them."
            raise InputError(Fault(self.path, None, f"This plan has no rates. {cause}"))
        return rates_table(flows, [each.name for each in plan.realizations], self._first_date())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Summary) and _keys(self) == _keys(other)

    def __repr__(self) -> str:
        return f"<Result in {self.path}: {self._headline()}>"

    def _repr_html_(self) -> str:
        from wellwright.notebook.display import inline_html

        return inline_html(self._record, self._headline())

    def _headline(self) -> str:
        parts = []
        for name, value in self.objectives.items():
            change = gain(name, self, self)
            over = f" ({change[0]} on the baseline)" if change else ""
            parts.append(f"{name} {amount(name, value, self.units)}{over}")
        parts.append("feasible" if self.feasible else "not feasible")
        going_on = " so far" if self.stop_reason == "running" else ""
        return ", ".join([*parts, f"{self.simulations:,} simulations{going_on}"])

    def _first_date(self) -> datetime:
        """An older folder has its date only in its deck."""
        return self.time_of(0) or read_deck(self.path / DECK).start + timedelta(self.start_day)


def open(folder: str | PathLike[str]) -> Result:
    """Read a run folder, finished or still running. Raises InputError if it has no result yet."""
    for _ in range(READINGS):
        record = read_run(Path(folder))
        if record.summary.stop_reason != "running" or record.flows(record.summary):
            break
    result = Result(**_keys(record.summary))
    result.path, result._record = Path(folder), record
    return result


def _keys(summary: Summary) -> dict:
    return {field.name: getattr(summary, field.name) for field in fields(Summary)}
