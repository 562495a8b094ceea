"""Sets the sequential scheme going on a batch."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from wellwright.deck.model import Model
from wellwright.simulators.builtin.batch import Lane
from wellwright.simulators.builtin.clock import Pace
from wellwright.simulators.builtin.compiling import bind
from wellwright.simulators.builtin.ensemble import fill_lanes, in_lanes, mean_model
from wellwright.simulators.builtin.lanes import Buffer
from wellwright.simulators.builtin.ordering import order_cells
from wellwright.simulators.builtin.records import Reports, Wells
from wellwright.simulators.builtin.restart import Solution
from wellwright.simulators.builtin.sequential.layout import Layout, lay_out, own_rock
from wellwright.simulators.builtin.sequential.march import Tolerances, fill, march
from wellwright.simulators.builtin.sequential.state import State, new_state

_CHEAP = (
    Pace(first_step=5.0, growth=1.2, longest_step=60.0, step_error=0.015, after_new_rate=30.0),
    Tolerances(pressure=0.2, saturation=3e-3, nonlinearity=0.05),
)
_ACCURATE = (
    Pace(first_step=5.0, growth=0.7, longest_step=5.0, step_error=0.01),
    Tolerances(pressure=0.012, saturation=3e-4, nonlinearity=0.005),
)
_CELL_ROUNDS = 2_000_000  # per call of the kernel, so that Python soon hears of an interrupt


class SequentialScheme:
    def __init__(self, models: Mapping[int, Model]) -> None:
        self._models, self.model = models, mean_model([*models.values()])
        self.ordering = order_cells(self.model)
        self._layout = lay_out(self.model, self.ordering)
        self.reference_pressure = self._layout.tables.reference_pressure
        self._rock = cache(lambda number: own_rock(models[number], self.ordering, self._layout))

    def start(
        self, width: int, lanes: Sequence[Lane], wells: Wells, reports: Reports, accurate: bool
    ) -> "_March":
        layout, order = self._layout_of(lanes, width), self.ordering.order
        state = new_state(layout, width)
        models = [lane.model for lane in lanes]
        pressures = [model.pressure[order] - self.reference_pressure for model in models]
        fill_lanes(state.cells.pressure, pressures)
        fill_lanes(state.cells.saturation, [model.water_saturation[order] for model in models])
        state.round.step[:] = 1.0
        bind(fill, layout, state)()
        for number, lane in enumerate(lanes):
            if lane.restart:
                for rows, stored in zip(_carried(state), lane.restart.solution, strict=True):
                    rows[:, number] = stored
        rounds = max(_CELL_ROUNDS // len(order), 1)
        mode = _ACCURATE if accurate else _CHEAP
        throttles = any(lane.timeline.facilities for lane in lanes) or None
        go_on = bind(march, layout, state, wells, reports, *mode, throttles, rounds)
        return _March(state, go_on, rounds)

    def _layout_of(self, lanes: Sequence[Lane], width: int) -> Layout:
        """An ensemble's rock is by lane even where the lanes are alike, to give the same bits."""
        layout = self._layout
        if len(self._models) == 1:
            return layout
        rocks = [self._rock(lane.realization) for lane in lanes]
        transmissibility, pore_volume, openness, exchange = (
            in_lanes(values, width) for values in zip(*rocks, strict=True)
        )
        rock = layout.rock._replace(pore_volume=pore_volume, openness=openness, exchange=exchange)
        faces = layout.faces._replace(transmissibility=transmissibility)
        return layout._replace(rock=rock, faces=faces)


class _March(NamedTuple):
    """One batch under way."""

    state: State
    go_on: Callable[[], tuple[int, ...]]
    rounds: int

    def __call__(self) -> bool:
        return self.go_on()[0] == self.rounds

    def solution(self, lane: int) -> Solution:
        return tuple(rows[:, lane].copy() for rows in _carried(self.state))


def _carried(state: State) -> list[Buffer]:
    cells = state.cells
    return [cells.water, cells.surplus, cells.pressure, cells.saturation, cells.trend]
