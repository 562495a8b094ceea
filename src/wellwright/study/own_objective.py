"""A Python function of a realization's rates, in place of its NPV.

It is called where the search runs, never on a worker, so it need not pickle.
"""

from collections.abc import Callable
from datetime import timedelta
from math import isfinite, nan
from typing import TYPE_CHECKING, TypeAlias

from wellwright.case.loaded import LoadedCase
from wellwright.errors import Fault, InputError
from wellwright.field.plan import Plan
from wellwright.folder.arrays import PlanVolumes
from wellwright.folder.folder import Folder
from wellwright.folder.objective_probes import ObjectiveProbes
from wellwright.folder.summarize import summarize_plan
from wellwright.simulators.engine import Volumes

if TYPE_CHECKING:
    from pandas import DataFrame

RatesFunction: TypeAlias = Callable[["DataFrame"], float]


class OwnObjective:
    """Making one puts it into the case's problem."""

    def __init__(self, loaded: LoadedCase, function: RatesFunction) -> None:
        if not callable(function):
            raise _fault(f"it is {function!r}. Give a function that takes a DataFrame of rates.")
        if not any(objective.quantity == "npv" for objective in loaded.case.objectives):
            raise _fault("it takes the place of npv, which the case does not maximize. Add npv.")
        self.name = getattr(function, "__name__", type(function).__name__)
        self.note = (
            f"Each figure called NPV is the value of the Python function {self.name}. Cash flows, "
            "and `evaluate` on plan.yaml, follow the case's prices."
        )
        self._function = function
        self._begins = loaded.decks[0].start + timedelta(loaded.case.start_day)
        self._alone = [loaded.on([place]) for place in loaded.problem.realizations]  # at its prices
        self._probes: ObjectiveProbes | None = None
        loaded.problem.own_value = self._value

    def begin_or_resume(self, folder: Folder, resumes: bool) -> None:
        self._probes = ObjectiveProbes(folder)
        if resumes:
            self._probes.resume(self._ask)

    def _value(self, plan: Plan, realization: int, volumes: Volumes) -> float:
        alone = self._alone[realization]
        if not (flows := summarize_plan(alone, plan, [volumes])[1]):
            return nan
        value = self._ask(flows, alone.realizations[0])
        if self._probes and isfinite(value):
            self._probes.offer(flows, alone.realizations[0], value)
        return value

    def _ask(self, flows: PlanVolumes, realization: str) -> float:
        from wellwright.folder.rates_table import rates_table

        rates = rates_table(flows, [realization], self._begins)
        try:
            answer = self._function(rates)
        except Exception:
            if rates.empty:  # a field with no well, which few functions expect
                return nan
            raise
        try:
            return float(answer)
        except (TypeError, ValueError):
            raise _fault(f"it returned a {type(answer).__name__}. Return one number.") from None


def _fault(message: str) -> InputError:
    return InputError(Fault(None, None, f"objective: {message}"))
