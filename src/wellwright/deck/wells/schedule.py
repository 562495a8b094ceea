"""What a plan asks of a deck: new wells, and new controls for wells that the deck has."""

from typing import Literal, NamedTuple

from wellwright.deck.wells.groups import Facilities


class Bore(NamedTuple):
    """A straight run of cells. Those that are inactive are not connected."""

    first: tuple[int, int, int]  # i, j, k from 1: the end with the lowest index
    direction: Literal["i", "j", "k"]
    cells: int
    diameter: float
    skin: float = 0.0
    index_scale: float = 1.0  # multiplies the well index (Isebor 2013, eq. 5.4)


class Perforation(NamedTuple):
    """What an open part comes to in one cell."""

    place: tuple[int, int, int]  # i, j, k from 1
    depth: float  # of the cell's centre
    factor: float  # the well index, with the Darcy constant
    kh: float
    direction: Literal["i", "j", "k"]  # the axis that it runs most along


class OpenPart(NamedTuple):
    """A straight line at any angle. Each grid connects it to the active cells that it crosses."""

    heel: tuple[float, float, float]  # x and y on the map, and depth
    toe: tuple[float, float, float]
    diameter: float
    skin: float = 0.0
    index_scale: float = 1.0
    perforations: tuple[Perforation, ...] = ()  # in one grid, once `well_index.perforated` has run

    @property
    def cells(self) -> int:
        return len(self.perforations)

    @property
    def first(self) -> tuple[int, int, int]:
        """The cell of its first connection. Without any, no cell matters."""
        return self.perforations[0].place if self.perforations else (1, 1, 1)


class Control(NamedTuple):
    """Holds from `day` until the well's next control. None leaves that limit as it is."""

    day: float
    bhp: float | None
    rate: float | None  # a producer's liquid; or the phase of `injects`, else `overlay.rate_phase`
    oil_rate: float | None = None
    gas_rate: float | None = None  # produced or injected
    thp: float | None = None
    injects: str | None = None  # water or gas. It converts a producer.
    open: bool | None = None  # in place of the deck's openings and shut-ins
    vfp_table: int | None = None  # goes with `thp`


class ShutOff(NamedTuple):
    """From `day`, the well's connections in layers `k` to `to` are closed for good."""

    k: int
    to: int
    day: float


class ScheduledWell(NamedTuple):
    name: str
    injector: bool  # for a well of the deck, what it is there
    bore: Bore | OpenPart | None  # None for a well of the deck
    controls: tuple[Control, ...]  # by rising day; a new well opens with its first
    shut_at_water_cut: float | None = None  # holds from the schedule's `start_day`
    shut_offs: tuple[ShutOff, ...] = ()
    opens: float | None = None  # when a well that the deck has designed is drilled; inf for never


class Schedule(NamedTuple):
    """Days count from the deck's START.

    The deck's own schedule runs underneath until the last report day. A control overrides only the
    limits that it gives, and goes on overriding them when the deck sets the well again. Openings
    and shut-ins stay as in the deck unless it gives `open`, but observed rates do not. No wells at
    all means the deck as written.
    """

    start_day: float  # volumes count from here; what comes before is history
    report_days: tuple[float, ...]  # rising, above `start_day`
    wells: tuple[ScheduledWell, ...] = ()
    facilities: Facilities | None = None  # they hold from `start_day`
