"""What every simulator offers: schedules in, volumes out."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.wells.schedule import Schedule

# An engine that computes in this process calls the watcher about once a second, with the share of
# its batch that is done. By raising, the watcher ends the simulation.
watcher: ContextVar[Callable[[float], None]] = ContextVar("watcher", default=lambda share: None)


class Volumes(NamedTuple):
    """Surface volumes since the schedule's start day, as (report days, wells) arrays."""

    wells: tuple[str, ...]  # the deck's wells, then the new ones
    oil: NDArray[np.float64]
    water: NDArray[np.float64]
    injected_water: NDArray[np.float64]
    gas: NDArray[np.float64] | None = None
    injected_gas: NDArray[np.float64] | None = None
    oil_saturation: NDArray[np.float32] | None = None  # (snapshots, grid cells); NaN if inactive


class Failure(NamedTuple):
    """A schedule that could not be simulated. A machine that cannot simulate raises RunError."""

    reason: str
    log: str = ""


class Engine(Protocol):
    """One model on one simulator. It may be called from many threads, and sent to other hosts."""

    @property
    def name(self) -> str: ...

    @property
    def batch_size(self) -> int:
        """How many schedules one call should hold to make full use of one core."""

    @property
    def has_cheap_mode(self) -> bool:
        """Whether `accurate` changes anything."""

    def simulate(
        self, schedules: Sequence[Schedule], accurate: bool, snapshots: Sequence[float] = ()
    ) -> list[Volumes | Failure]:
        """Run on one core, and answer in order. No result depends on the other schedules.

        `snapshots` are the start day or report days on which to keep the oil saturation.
        """
