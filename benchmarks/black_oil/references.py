"""Flow's volumes for random plans, at steps of five days. A plan of Drogon takes it 20 minutes."""

from pathlib import Path

import numpy as np

from benchmarks import plans
from benchmarks.store import Entry, Store, rounded
from wellwright.case.loaded import LoadedCase
from wellwright.deck.wells.schedule import Schedule
from wellwright.simulators.engine import Failure, Volumes
from wellwright.workers.engines import choose_engines

KEPT = Store(Path(__file__).with_name("flow.jsonl"))
# Each of Drogon's plans is on another realization, which stands in the place of the budget.
ENTRIES = [
    *(Entry("drogon-rates", "flow", number, 100 + number) for number in (1, 2)),
    *(Entry("spe9", "flow", 0, seed) for seed in (101, 102, 103)),
]


def schedule_of(loaded: LoadedCase, entry: Entry) -> Schedule:
    [schedule] = loaded.problem.schedules(plans.random_plans(loaded, 1, entry.seed), "cheap")
    return schedule


def totals(volumes: Volumes | Failure) -> np.ndarray:
    """Rows of cumulative oil, produced water, injected water and produced gas."""
    return np.vstack([plans.field_totals(volumes), volumes.gas.sum(axis=1)])


def on_flow(entry: Entry) -> dict:
    loaded = plans.project_of(entry.case)
    choice, schedule = (
        choose_engines([loaded.decks[entry.budget]], "flow"),
        schedule_of(loaded, entry),
    )
    [volumes] = choice.engines[0].simulate([schedule], accurate=True)
    rows = [[rounded(value) for value in row] for row in totals(volumes)]
    return {"version": choice.version, "days": schedule.report_days, "totals": rows}


def flow_totals(entry: Entry) -> np.ndarray:
    KEPT.fill(KEPT.missing([entry]), on_flow, jobs=1)
    return np.array(KEPT.read()[entry]["totals"])
