"""Simulates each realization's history once, accurately, for all the plans that follow it."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress

from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.batch import Batch, Lane, Scheme
from wellwright.simulators.builtin.restart import Restart, forecast_of, history_of


class _Abandoned(Exception):
    """The thread that was simulating a history has been stopped."""


class Histories:
    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self._known: dict[int, tuple[Timeline, Future[Restart]]] = {}  # by realization
        self._lock = threading.Lock()

    def restarted(self, lanes: Sequence[Lane]) -> list[Lane]:
        """The same lanes, with those that have a history going on from its end."""
        pasts = {
            place: lane._replace(timeline=history_of(lane.timeline, lane.start_day), start_day=0.0)
            for place, lane in enumerate(lanes)
            if _can_restart(lane)
        }
        restarts = dict(zip(pasts, self._restarts([*pasts.values()]), strict=True))
        return [
            lane._replace(timeline=forecast_of(lane.timeline, lane.start_day), restart=restart)
            if (restart := restarts.get(place))
            else lane
            for place, lane in enumerate(lanes)
        ]

    def _restarts(self, pasts: list[Lane]) -> list[Restart]:
        while True:
            futures, own = self._claim(pasts)
            if own:
                self._simulate(own)
            with suppress(_Abandoned):
                return [future.result() for future in futures]

    def _claim(
        self, pasts: list[Lane]
    ) -> tuple[list[Future[Restart]], dict[Future[Restart], Lane]]:
        """A future for each, and those among them that no other thread is working on."""
        futures, own = [], {}
        with self._lock:
            for past in pasts:
                timeline, future = self._known.get(past.realization, (None, None))
                is_lost = future is not None and future.done() and future.exception()
                if future is None or is_lost or timeline != past.timeline:
                    future = Future()
                    self._known[past.realization], own[future] = (past.timeline, future), past
                futures.append(future)
        return futures, own

    def _simulate(self, own: dict[Future[Restart], Lane]) -> None:
        try:
            for day in {past.timeline.report_days[0] for past in own.values()}:
                some = {f: past for f, past in own.items() if past.timeline.report_days[0] == day}
                batch = Batch(self.scheme, [*some.values()], accurate=True, snapshots=[day])
                batch.run()
                for lane, future in enumerate(some):
                    future.set_result(batch.restart(lane))
        finally:
            for future in own:
                if not future.done():
                    future.set_exception(_Abandoned())


def _can_restart(lane: Lane) -> bool:
    """Guide rates by a formula remember their earlier values, which a restart does not hold."""
    return lane.start_day > 0 and not any(tree.formula for tree in lane.timeline.groups)
