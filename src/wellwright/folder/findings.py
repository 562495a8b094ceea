"""What `compare` and `map` find. Each is stored as JSON, beside the page that shows it."""

from dataclasses import dataclass

from wellwright.folder.summary import FORMAT, UnitLabels, WellSummary

CONTEST_DATA, CONTEST_TABLE, CONTEST_PAGE = "compare.json", "compare.csv", "compare.html"
MAP_DATA, MAP_TABLE, MAP_PAGE = "map.json", "map.csv", "map.html"


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One method on one seed. For two objectives the value is the front's hypervolume."""

    seed: int
    value: float | None = None  # None if no plan met the limits
    simulations: int
    curve: tuple[tuple[int, float], ...]  # simulations and best feasible value, at each gain
    front: tuple[tuple[float, float], ...] = ()
    folder: str


@dataclass(frozen=True, kw_only=True)
class Standing:
    """One method over all seeds. The figures cover the seeds that met the limits."""

    method: str
    feasible: int
    best: float | None = None
    mean: float | None = None
    worst: float | None = None
    deviation: float | None = None  # the sample standard deviation; it takes two seeds
    trials: tuple[Trial, ...]


@dataclass(frozen=True, kw_only=True)
class Contest:
    """The content of compare.json."""

    format: int = FORMAT
    case: str
    maximize: tuple[str, ...]
    measure: str  # the objective, or `hypervolume`; a curve is always of the first objective
    units: UnitLabels
    budget: int
    standings: tuple[Standing, ...]  # in the order asked


@dataclass(frozen=True, kw_only=True)
class Position:
    i: int
    j: int
    value: float | None = None  # None if the plan was rejected, or failed
    feasible: bool


@dataclass(frozen=True, kw_only=True)
class WellMap:
    """The content of map.json: the first objective, with all else as in the start plan."""

    format: int = FORMAT
    case: str
    well: str
    objective: str
    units: UnitLabels
    wells: tuple[WellSummary, ...]  # the start plan's, with the mapped well, and the deck's
    positions: tuple[Position, ...]
    best: Position | None = None  # among those that meet the limits, else among all
