"""The main loop: one iteration of Newton's method in all lanes at once."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from wellwright.deck.model import Model
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import Lane
from wellwright.simulators.builtin.clock import Pace
from wellwright.simulators.builtin.compiling import bind
from wellwright.simulators.builtin.ensemble import fill_lanes, in_lanes, mean_model
from wellwright.simulators.builtin.implicit.aquifers import (
    add_influx,
    pack_aquifers,
    renew_aquifers,
)
from wellwright.simulators.builtin.implicit.balance import (
    close_steps,
    linearize_cells,
    measure_change,
    measure_imbalance,
)
from wellwright.simulators.builtin.implicit.cells import update_cells
from wellwright.simulators.builtin.implicit.factorization import factorize
from wellwright.simulators.builtin.implicit.fluxes import assemble_faces
from wellwright.simulators.builtin.implicit.hysteresis import remember_saturations
from wellwright.simulators.builtin.implicit.layout import Reservoir, lay_out
from wellwright.simulators.builtin.implicit.solver import new_krylov, solve
from wellwright.simulators.builtin.implicit.state import (
    IS_RS,
    IS_RV,
    PRESSURE,
    REST,
    RS,
    RV,
    SG,
    SW,
    THIRD,
    UNKNOWNS,
    new_memory,
)
from wellwright.simulators.builtin.implicit.steps import Iteration, begin_iterations, judge_steps
from wellwright.simulators.builtin.implicit.wells.stages import well_stages
from wellwright.simulators.builtin.lanes import Buffer, Floats
from wellwright.simulators.builtin.multigrid import new_network
from wellwright.simulators.builtin.ordering import order_cells
from wellwright.simulators.builtin.records import GAS, OIL, WATER, Reports, Wells
from wellwright.simulators.builtin.restart import Solution

CHEAP = (
    Pace(first_step=10.0, growth=1.5, longest_step=60.0, step_error=0.06),
    Iteration(
        imbalance=0.15,
        least=1e-6,
        most=1.5e-3,
        saturation_change=0.2,
        patience=6,
        most_iterations=16,
        reduction=0.1,
        lag=2.5,
    ),
)
ACCURATE = (
    CHEAP[0]._replace(first_step=5.0, longest_step=5.0),
    CHEAP[1]._replace(imbalance=0.03, least=3e-7, reduction=0.05, lag=5.0),
)
_CELL_ITERATIONS = 300_000  # per call, so that an interrupt is soon heard


class ImplicitScheme:
    def __init__(self, models: Mapping[int, Model], timeline: Timeline) -> None:
        self._models, self.model = models, mean_model([*models.values()])
        self.ordering = order_cells(self.model)
        self.reservoir = lay_out(self.model, self.ordering, bool(timeline.resolution))
        self.groups = timeline.groups
        self.reference_pressure = self.reservoir.pvt.reference_pressure
        self._per_rs = self.reservoir.pvt.factor[GAS] / self.reservoir.pvt.factor[OIL]
        rises = [
            (r.day, r.rs_rate, np.inf if r.only_free_gas else r.rs_rate, r.rv_rate)
            for r in timeline.resolution
        ]
        scales = [1, self._per_rs, self._per_rs, 1 / self._per_rs]
        self.resolution = np.array([(0, *[np.inf] * 3), *rises]) * scales

    def start(
        self, width: int, lanes: Sequence[Lane], wells: Wells, reports: Reports, accurate: bool
    ) -> "Newton":
        return Newton(self, width, lanes, wells, reports, accurate)

    def reservoir_of(self, lanes: Sequence[Lane], width: int) -> Reservoir:
        """An ensemble's rock is by lane even where the lanes are alike, to give the same bits."""
        reservoir, ordering = self.reservoir, self.ordering
        if len(self._models) == 1:
            return reservoir
        models = [lane.model for lane in lanes]
        volumes = [model.pore_volume[ordering.order] for model in models]
        by_face = [np.bincount(ordering.face_place, model.transmissibility) for model in models]
        return reservoir._replace(
            pores=reservoir.pores._replace(volume=in_lanes(volumes, width)),
            faces=reservoir.faces._replace(transmissibility=in_lanes(by_face, width)),
        )

    def initial_unknowns(self, model: Model) -> Floats:
        order = self.ordering.order
        unknowns = np.zeros((len(order), UNKNOWNS))
        pressure = model.pressure[order] - self.reference_pressure
        unknowns[:, PRESSURE] = pressure.astype(np.float32)
        unknowns[:, REST] = pressure - unknowns[:, PRESSURE]
        unknowns[:, SW] = model.water_saturation[order]
        if model.gas_saturation is not None:
            assert model.dissolved_gas is not None and model.vaporized_oil is not None
            gas = unknowns[:, SG] = model.gas_saturation[order]
            oil = 1 - unknowns[:, SW] - gas
            unknowns[:, RS] = model.dissolved_gas[order] * self._per_rs
            unknowns[:, RV] = model.vaporized_oil[order] / self._per_rs
            unknowns[(gas < 1e-9) & (oil > 1e-9), THIRD] = IS_RS
            unknowns[(gas > 1e-9) & (oil < 1e-9), THIRD] = IS_RV
        return unknowns.ravel()


class Newton:
    """One batch under way."""

    def __init__(
        self,
        scheme: ImplicitScheme,
        width: int,
        lanes: Sequence[Lane],
        wells: Wells,
        reports: Reports,
        accurate: bool,
    ) -> None:
        model, (order, *_, levels) = scheme.model, scheme.ordering
        reservoir = scheme.reservoir_of(lanes, width)
        memory = self.memory = new_memory(reservoir, width)
        network, krylov = new_network(levels, width), new_krylov(len(order), width)
        aquifers = self.aquifers = pack_aquifers(model, order, scheme.reference_pressure, width)
        mode, ground = ACCURATE if accurate else CHEAP, network.ground
        well_calls = well_stages(reservoir, memory, wells, scheme.groups, reports, ground)

        def given(condition: object, *call: object) -> list[Callable[[], object]]:
            return [bind(*call)] if condition else []

        judge = [
            bind(judge_steps, reservoir, memory, wells, reports, *mode),
            bind(close_steps, reservoir, memory),
            *given(model.aquifers, renew_aquifers, aquifers, memory, reports),
        ]
        self._evaluate = [
            bind(update_cells, reservoir, memory),
            bind(assemble_faces, reservoir.faces, memory, network.conductance),
            *well_calls.solve,
            *given(model.aquifers, add_influx, reservoir, aquifers, memory, ground, False),
            bind(measure_imbalance, reservoir, memory),
            *judge,
        ]
        self._judge = bind(
            begin_iterations, reservoir, memory, wells, reports, scheme.resolution, *mode
        )
        self._improve = [
            *given(model.hysteresis, remember_saturations, reservoir, memory),
            bind(linearize_cells, reservoir, memory, ground),
            *well_calls.linearize,
            *given(model.aquifers, renew_aquifers, aquifers, memory, reports),
            *given(model.aquifers, add_influx, reservoir, aquifers, memory, ground, True),
            bind(factorize, levels.faces, memory),
            bind(solve, levels, network, krylov, memory, wells),
            bind(measure_change, reservoir, memory, wells),
            *judge,
        ]
        self._factor = reservoir.pvt.factor[:]
        self._iterations = max(_CELL_ITERATIONS // len(order), 1)
        self._fill(scheme, lanes)
        if not reservoir.limits_resolution:  # which makes Rs remember, even in water
            unknowns = memory.now.unknowns[:].reshape(-1, UNKNOWNS, width)
            debts = memory.past.debt[:].reshape(-1, 3, width)[:, OIL:]
            only_water = ((unknowns[:, SW] == 1) & (unknowns[:, SG] == 0)).all(axis=1)
            only_water &= ~debts.any(axis=(1, 2))
            only_water[wells.connections["cell"]] = False
            memory.now.components[only_water] = 1

    def _fill(self, scheme: ImplicitScheme, lanes: Sequence[Lane]) -> None:
        now, past, _, state, _ = self.memory
        state.step[:] = state.implicit_days[:] = state.damping[:] = past.not_oil[:] = 1.0
        initial = cache(scheme.initial_unknowns)
        unknowns = [own.restart.solution[0] if own.restart else initial(own.model) for own in lanes]
        fill_lanes(now.unknowns, unknowns)
        past.unknowns[:] = now.unknowns[:]
        for rise in (state.rs_rise, state.undersaturated_rs_rise, state.rv_rise):
            fill_lanes(rise, [np.array([0.0 if own.restart else np.inf]) for own in lanes])
        self._evaluate[0]()
        past.unknowns[:], past.content[:] = now.unknowns[:], now.content[:]
        for number, own in enumerate(lanes):
            if own.restart:
                for rows, stored in zip(self._carried()[1:], own.restart.solution[1:], strict=True):
                    rows[:, number] = stored

    def _carried(self) -> list[Buffer]:
        past = self.memory.past
        return [past.unknowns, past.content, past.debt, past.history, self.aquifers.influx]

    def solution(self, lane: int) -> Solution:
        return tuple(rows[:, lane].copy() for rows in self._carried())

    def balance(self) -> Floats:
        """(lanes, components): the surface volumes that the cells hold by their pressures and
        saturations, less what the aquifers have given."""
        content = self.memory.past.content[:].reshape(-1, 3, self.memory.scratch[:].shape[1])
        held = content.sum(axis=0, dtype=float).T / self._factor
        held[:, WATER] -= self.aquifers.influx[:].sum(axis=0)
        return held

    def __call__(self) -> bool:
        for _ in range(self._iterations):
            for stage in self._evaluate:
                stage()
            if not self._judge():
                return False
            for stage in self._improve:
                stage()
        return True
