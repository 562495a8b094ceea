"""Gathers what the simulator answered for a batch of plans into arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.simulators.engine import Volumes

Floats = NDArray[np.float64]
VOLUMES = ("oil", "water", "injected_water", "gas", "injected_gas")


class Stream(NamedTuple):
    """What flows in or out of the field, and may be priced, limited or drawn."""

    name: str
    parts: tuple[str, ...]  # the `VOLUMES` that add up to it
    unit: str = "liquid"  # or gas


OIL_OUT = Stream("oil production", ("oil",))
LIQUID_OUT = Stream("liquid production", ("oil", "water"))
WATER_OUT = Stream("water production", ("water",))
WATER_IN = Stream("water injection", ("injected_water",))
GAS_OUT = Stream("gas production", ("gas",), "gas")
GAS_IN = Stream("gas injection", ("injected_gas",), "gas")


class Stop(NamedTuple):
    """Where the economic limit ends the field's life."""

    last_steps: NDArray[np.intp]  # (plans, realizations)
    totals: Floats  # what each price would be paid on, had the field run on


class Production(NamedTuple):
    """Cumulative volumes as (plans, realizations, wells, steps). An undrilled well has zeros."""

    wells: tuple[str, ...]
    only_injects: NDArray[np.bool_]  # (plans, wells)
    oil: Floats
    water: Floats
    injected_water: Floats
    gas: Floats | None = None
    injected_gas: Floats | None = None
    field_pressure: Floats | None = None  # (plans, realizations, steps); NaN where it is not known
    stop: Stop | None = None

    @property
    def running(self) -> NDArray[np.bool_]:
        """(plans, realizations, 1, steps): the steps of the field's life."""
        steps = np.arange(self.oil.shape[-1])
        last = self.stop.last_steps if self.stop else np.full(self.oil.shape[:2], steps[-1])
        return steps <= last[:, :, None, None]

    def stopped(self, stop: Stop) -> "Production":
        """With no flow after the last steps."""
        steps = np.minimum(np.arange(self.oil.shape[-1]), stop.last_steps[:, :, None, None])
        flows = {name: part for name in VOLUMES if (part := getattr(self, name)) is not None}
        held: dict[str, Any] = {
            name: np.take_along_axis(part, steps, axis=3) for name, part in flows.items()
        }
        return self._replace(stop=stop, **held)

    def total(self, stream: Stream) -> Floats:
        """The field's, as (plans, realizations, steps). A phase that the deck lacks gives 0."""
        parts = (getattr(self, name) for name in stream.parts)
        nothing = field_total(self.oil[:, :, :0])
        return sum((field_total(part) for part in parts if part is not None), nothing)


def gather(
    answers: Sequence[Sequence[Volumes]], wells: Sequence[str], only_injects: NDArray[np.bool_]
) -> Production:
    """`wells` come first, in that order, and then any others that the simulator reports."""
    every = [volumes for plan in answers for volumes in plan]
    line_ups = {volumes.wells for volumes in every}
    names = (*wells, *sorted({name for line_up in line_ups for name in line_up} - set(wells)))
    place = {name: number for number, name in enumerate(names)}
    rows = {line_up: np.array([place[name] for name in line_up], int) for line_up in line_ups}
    steps = len(every[0].oil)

    def stack(stream: str) -> Floats:
        stacked = np.zeros((len(every), len(names), steps))
        for target, volumes in zip(stacked, every, strict=True):
            if (values := getattr(volumes, stream)) is not None:
                target[rows[volumes.wells]] = values.T
        return stacked.reshape(len(answers), len(answers[0]), len(names), steps)

    has_gas = any(volumes.gas is not None or volumes.injected_gas is not None for volumes in every)
    only_injects = np.pad(only_injects, ((0, 0), (0, len(names) - len(wells))))
    streams: dict[str, Any] = {
        stream: stack(stream) for stream in (VOLUMES if has_gas else VOLUMES[:3])
    }
    unknown = np.full(steps, np.nan)
    pressure = np.array([unknown if v.field_pressure is None else v.field_pressure for v in every])
    streams["field_pressure"] = pressure.reshape(len(answers), -1, steps)
    return Production(names, only_injects, **streams)


def per_step(cumulative: Floats) -> Floats:
    steps = cumulative.copy()
    steps[..., 1:] -= cumulative[..., :-1]
    return steps


def field_total(by_well: Floats) -> Floats:
    """Adds well after well, so that the zeros of undrilled wells do not change the round-off."""
    total = np.zeros(by_well.shape[:2] + by_well.shape[3:])
    for well in range(by_well.shape[2]):
        total += by_well[:, :, well]
    return total
