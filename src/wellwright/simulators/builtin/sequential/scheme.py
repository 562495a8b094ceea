"""Sets the sequential scheme going on a batch."""

from collections.abc import Callable

from wellwright.deck.model import Model
from wellwright.simulators.builtin.clock import Pace
from wellwright.simulators.builtin.compiling import bind
from wellwright.simulators.builtin.ordering import order_cells
from wellwright.simulators.builtin.records import Reports, Wells
from wellwright.simulators.builtin.sequential.layout import lay_out
from wellwright.simulators.builtin.sequential.march import Tolerances, fill, march
from wellwright.simulators.builtin.sequential.state import new_state

_CHEAP = (
    Pace(first_step=5.0, growth=0.7, longest_step=30.0, step_error=0.01),
    Tolerances(pressure=0.07, saturation=1.5e-3, nonlinearity=0.05),
)
_ACCURATE = (
    _CHEAP[0]._replace(longest_step=5.0),
    Tolerances(pressure=0.012, saturation=3e-4, nonlinearity=0.005),
)
_CELL_ROUNDS = 2_000_000  # per call of the kernel, so that Python soon hears of an interrupt


class SequentialScheme:
    def __init__(self, model: Model) -> None:
        self.model, self.ordering = model, order_cells(model)
        self._layout = lay_out(model, self.ordering)
        self.reference_pressure = self._layout.tables.reference_pressure

    def start(
        self, width: int, wells: Wells, reports: Reports, accurate: bool
    ) -> Callable[[], bool]:
        layout, order = self._layout, self.ordering.order
        state = new_state(layout, width)
        state.cells.pressure[:] = self.model.pressure[order, None] - self.reference_pressure
        state.cells.saturation[:] = self.model.water_saturation[order, None]
        state.round.step[:] = 1.0
        fill(layout, state)
        rounds = max(_CELL_ROUNDS // len(order), 1)
        mode = _ACCURATE if accurate else _CHEAP
        go_on = bind(march, layout, state, wells, reports, *mode, rounds)
        return lambda: go_on()[0] == rounds
