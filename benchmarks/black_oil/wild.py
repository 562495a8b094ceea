"""Random plans with new wells, many of them absurd, on the small three-phase decks."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.plans import SHARED
from wellwright.deck import read_deck, read_model, read_timeline
from wellwright.deck.model import Model
from wellwright.deck.wells.schedule import Bore, Control, Schedule, ScheduledWell
from wellwright.simulators.builtin.engine import BuiltinEngine
from wellwright.simulators.engine import Failure, Volumes

MODELS = SHARED / "models"
DECKS = [
    MODELS / "spe1/SPE1CASE1.DATA",
    MODELS / "spe3/SPE3CASE1.DATA",
    MODELS / "spe9/SPE9_CP.DATA",
    *sorted((MODELS / "black-oil").glob("*.DATA")),
]


class Outcome(NamedTuple):
    volumes: Volumes | Failure
    imbalance: float  # of the worst component, as a share of what was there and was injected


def wild_plans(path: Path, count: int, seed: int) -> tuple[BuiltinEngine, list[Schedule]]:
    deck, rng = read_deck(path), np.random.default_rng(seed)
    model = read_model(deck)
    timeline = read_timeline(deck, model.grid)
    days = timeline.report_days
    schedules = [
        Schedule(0.0, days, tuple(_well(model, days, n, rng) for n in range(rng.integers(1, 5))))
        for _ in range(count)
    ]
    return BuiltinEngine(model, timeline), schedules


def _well(model: Model, days: tuple, number: int, rng: np.random.Generator) -> ScheduledWell:
    """Producers go down to 2% of the initial pressure and injectors up to twice it, so that some
    cannot flow. Rates are zero, absent, or empty the pores in between one and 300 schedules."""
    grid, injector, axis = model.grid, bool(rng.random() < 0.4), rng.choice([0, 1, 2, 2, 2])
    first = [int(rng.integers(1, size + 1)) for size in grid.shape]
    cells = int(rng.integers(1, min(grid.shape[axis] - first[axis] + 1, 8) + 1))
    bore = Bore(tuple(first), "ijk"[axis], cells, grid.units.well_diameter)
    starts = np.sort(rng.uniform(0, 0.8 * days[-1], rng.integers(1, 4))).round()
    starts[0] *= rng.random() < 0.5
    controls = []
    for day in np.unique(starts):
        bhp = model.pressure.mean() * (rng.uniform(0.8, 2) if injector else rng.uniform(0.02, 1.1))
        rate = model.pore_volume.sum() / days[-1] * 10 ** rng.uniform(-2.5, 0)
        controls.append(Control(float(day), bhp, rng.choice([0, rate, rate, rate, 1e9, 1e9])))
    return ScheduledWell(f"NEW{number}", injector, bore, tuple(controls))


def simulate(engine: BuiltinEngine, schedules: list[Schedule], accurate: bool) -> list[Outcome]:
    outcomes = []
    for start in range(0, len(schedules), engine.batch_size):
        batch = engine.batch(schedules[start : start + engine.batch_size], accurate)
        before = batch.advance.balance()
        while batch.advance():
            pass
        after = batch.advance.balance()
        for lane, volumes in enumerate(batch.answers()):
            if isinstance(volumes, Failure):
                outcomes.append(Outcome(volumes, 0.0))
                continue
            produced = np.array([v[-1].sum() for v in (volumes.water, volumes.oil, volumes.gas)])
            injected = [volumes.injected_water[-1].sum(), 0, volumes.injected_gas[-1].sum()]
            there = before[lane] + injected
            outcomes.append(Outcome(volumes, max(abs(there - produced - after[lane]) / there)))
    return outcomes
