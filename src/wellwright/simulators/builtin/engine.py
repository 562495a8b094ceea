"""The built-in engine: schedules on a model, or on realizations of it, a vector at a time."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

from wellwright.deck.model import Model
from wellwright.deck.wells.overlay import overlay
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import NARROW, WIDE, Batch, Lane, Scheme
from wellwright.simulators.builtin.ensemble import Member
from wellwright.simulators.builtin.histories import Histories
from wellwright.simulators.engine import Failure, Volumes

_LARGE_SEQUENTIAL = 250_000  # cells. With more, fewer lanes keep a batch near a gigabyte.
# With more, wide vectors wait for memory and for their slowest lane. Narrow ones then cost no more
# for each plan, and spread over more cores.
_LARGE_IMPLICIT = 30_000


class LaneGroup:
    """Realizations that share lanes, by their numbers, and what has been prepared for them."""

    def __init__(self, realizations: Mapping[int, Member]) -> None:
        self.realizations = realizations
        self._histories: dict[bool, Histories] = {}  # by whether their scheme is the plain one
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return LaneGroup, (self.realizations,)

    def batch(
        self, lanes: Sequence[Lane], accurate: bool, snapshots: Sequence[float] = ()
    ) -> Batch:
        """Of lanes that need the same scheme."""
        is_plain = _is_plain(lanes[0])
        with self._lock:
            if is_plain not in self._histories:
                self._histories[is_plain] = Histories(self._new_scheme(is_plain))
        histories = self._histories[is_plain]
        return Batch(histories.scheme, histories.restarted(lanes), accurate, snapshots)

    def _new_scheme(self, is_plain: bool) -> Scheme:
        """Only the one that is needed is imported and compiled."""
        first = next(iter(self.realizations.values()))
        models = {number: own.model for number, own in self.realizations.items()}
        if is_plain:
            from wellwright.simulators.builtin.sequential.scheme import SequentialScheme

            return SequentialScheme(models)
        from wellwright.simulators.builtin.implicit.scheme import ImplicitScheme

        return ImplicitScheme(models, first.timeline)


class BuiltinEngine:
    name = "builtin"
    has_cheap_mode = True

    def __init__(
        self, model: Model, timeline: Timeline, number: int = 0, lane_group: LaneGroup | None = None
    ) -> None:
        own = Member(model, timeline)
        self._number, self.lane_group = number, lane_group or LaneGroup({number: own})
        large = _LARGE_SEQUENTIAL if own.is_plain_oil_and_water else _LARGE_IMPLICIT
        self.batch_size = WIDE if len(model.pore_volume) <= large else NARROW

    def simulate(
        self,
        schedules: Sequence[Schedule],
        accurate: bool,
        snapshots: Sequence[float] = (),
        realizations: Sequence[int] = (),
    ) -> list[Volumes | Failure]:
        """`realizations` puts each schedule on another of the engine's lane group."""
        numbers = realizations or [self._number] * len(schedules)
        answers: dict[int, Volumes | Failure] = {}
        for start in range(0, len(schedules), self.batch_size):
            rows = range(start, min(start + self.batch_size, len(schedules)))
            # A plan can ask for more than its deck does, such as a tubing head pressure.
            by_scheme: dict[bool, dict[int, Lane]] = {}
            for row in rows:
                lane = self._lane(numbers[row], schedules[row])
                by_scheme.setdefault(_is_plain(lane), {})[row] = lane
            for lanes in by_scheme.values():
                batch = self.lane_group.batch([*lanes.values()], accurate, snapshots)
                answers.update(zip(lanes, batch.run(), strict=True))
                del batch  # before the next one takes as much memory again
        return [answers[row] for row in range(len(schedules))]

    def batch(self, schedules: Sequence[Schedule], accurate: bool) -> Batch:
        """One that has not begun."""
        return self.lane_group.batch([self._lane(self._number, s) for s in schedules], accurate)

    def _lane(self, number: int, schedule: Schedule) -> Lane:
        model, timeline = self.lane_group.realizations[number]
        return Lane(number, model, overlay(timeline, schedule, model.grid), schedule.start_day)


def _is_plain(lane: Lane) -> bool:
    return Member(lane.model, lane.timeline).is_plain_oil_and_water


def builtin_engines(
    models: Sequence[Model], timelines: Sequence[Timeline]
) -> tuple[BuiltinEngine, ...]:
    """One for each realization. Those that can share lanes have the same `lane_group`."""
    groups: list[dict[int, Member]] = []
    for number, own in enumerate(map(Member, models, timelines)):
        group = next((g for g in groups if own.shares_lanes_with(next(iter(g.values())))), None)
        if group is None:
            groups.append(group := {})
        group[number] = own
    engines = {
        number: BuiltinEngine(*own, number, lane_group)
        for lane_group in map(LaneGroup, groups)
        for number, own in lane_group.realizations.items()
    }
    return tuple(engines[number] for number in sorted(engines))
