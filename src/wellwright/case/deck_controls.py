"""Turns the deck's own controls into decisions that start where the deck has them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from wellwright.case import sizes
from wellwright.case.decks import settings_between
from wellwright.deck import DeckWell
from wellwright.deck.units import Units
from wellwright.deck.wells.limits import SURFACE_RATES, default_bhp, limits_of
from wellwright.deck.wells.overlay import rate_phase
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.deck.wells.well import Observation
from wellwright.field.case import Range

PERIODS = 4
MOST_PERIODS = 12  # into which the deck's own changes may cut the horizon
SHORTEST_PERIOD = 0.1
# With no limit in the deck, an injector's is thousands of bars, which makes a useless range.
MOST_OVERPRESSURE = 3.0
MOST_OVER_OBSERVED = 1.5

Pressures = tuple[float, float]  # the reservoir's lowest and highest


class DeckControl(NamedTuple):
    """One limit of a well, to be decided."""

    key: str  # in the case
    phase: str | None  # None for a producer
    low: float
    high: float
    values: tuple[tuple[float, float], ...]  # the deck's, each with the day from which it holds
    guessed_bhp: float | None = None  # for a well that a history leaves with no pressure limit

    @property
    def changes(self) -> set[float]:
        return {day for (_, old), (day, new) in pairwise(self.values) if new != old}

    def starting(self, day: float) -> Range:
        begun = [value for since, value in self.values if since <= day] or [self.values[0][1]]
        return Range(self.low, self.high, begun[-1])


def history_end(wells: Sequence[DeckWell], last_day: float) -> float:
    """The first day after the last observation on which a forecast begins. 0 with no history."""
    observed = [observation.day for well in wells for observation in well.observations]
    if not observed:
        return 0.0
    forecasts = (
        setting.day
        for well in wells
        for before, setting in zip([None, *well.settings], well.settings, strict=False)
        if setting.day > max(observed) and _forecasts(setting) and not _forecasts(before)
    )
    return min(forecasts, default=last_day)


def _forecasts(setting: Setting | None) -> bool:
    return bool(setting and setting.status == Status.OPEN and not setting.follows_history)


def deck_controls(
    wells: Sequence[DeckWell], start: float, end: float, pressures: Pressures, units: Units
) -> tuple[dict[str, DeckControl | None], list[float]]:
    """A control for each well that is open meanwhile, and the days that bound the periods.

    Periods end wherever the deck changes such a control. A well gets None if that takes too many.
    """
    choices = {
        well.name: list(_choices(well, start, end, pressures, units))
        for well in wells
        if open_settings(well, start, end)
    }
    allowed = min(sizes.PERIODS - PERIODS, sizes.WELL_PERIODS // max(len(choices), 1) - PERIODS)
    for most in (min(MOST_PERIODS, allowed), allowed):
        edges = {start, end}
        controls: dict[str, DeckControl | None] = {}
        for name, own in choices.items():
            controls[name] = control = next((c for c in own if _fit(edges | c.changes, most)), None)
            edges |= control.changes if control else set()
        if any(controls.values()):
            break
    return controls, _subdivided(sorted(edges))


def open_settings(well: DeckWell, start: float, end: float) -> list[Setting]:
    return [s for s in settings_between(well.settings, start, end) if s.status == Status.OPEN]


def _fit(edges: set[float], most: int) -> bool:
    lengths = [end - start for start, end in pairwise(sorted(edges))]
    return len(lengths) == 1 or (len(lengths) <= most and min(lengths) >= SHORTEST_PERIOD)


def _subdivided(edges: list[float]) -> list[float]:
    horizon = edges[-1] - edges[0]
    length = horizon / max(1, min(PERIODS, int(horizon // 30)))
    days = edges[:1]
    for start, end in pairwise(edges):
        parts = max(round((end - start) / length), 1)
        days += [*(start + round((end - start) * n / parts) for n in range(1, parts)), end]
    return days


def _choices(
    well: DeckWell, start: float, end: float, pressures: Pressures, units: Units
) -> Iterator[DeckControl]:
    """The rate if the deck always limits it, and then the pressure, within the deck's limit."""
    first, *_ = opened = open_settings(well, start, end)
    opened = [setting for setting in opened if setting.injector == first.injector]
    phase = rate_phase(well.settings, start, end) if first.injector else None
    in_phase = [setting for setting in opened if setting.phase == phase]
    # Any control would take a well off its observed rates, and only a rate can stand in for them.
    observed = [s for s in opened if s.follows_history and s.mode != "BHP"]

    rates = tuple((setting.day, _rate(well, setting)) for setting in in_phase)
    if 0 < (most := max(rate for _, rate in rates)) < inf:
        guess = None
        if observed:
            seen = _observations(well, phase)
            most = max(most, rounded(MOST_OVER_OBSERVED * max([most, *(o.rate for o in seen)])))
            if all(setting.bhp == default_bhp(units, first.injector) for setting in opened):
                guess = _guessed_bhp(seen, first.injector, pressures)
        yield DeckControl("rate", phase, 0, most, rates, guess)
    if not observed and not any(isinstance(limits_of(s)["BHP"], str) for s in opened):
        low, high = _pressure_range(opened, pressures)
        limits = tuple((s.day, min(max(s.bhp, low), high)) for s in opened)
        yield DeckControl("bhp", phase, low, high, limits)


def _rate(well: DeckWell, setting: Setting) -> float:
    """What a case's `rate` must be to stand for the setting. Infinite if none can."""
    rate = limits_of(setting).get(SURFACE_RATES[setting.phase], inf)
    if rate == inf and setting.follows_history and setting.mode != "BHP":
        return next((o.rate for o in reversed(well.observations) if o.day <= setting.day), inf)
    return inf if isinstance(rate, str) else rate


def _observations(well: DeckWell, phase: str | None) -> list[Observation]:
    """Those of the times when the well injected that phase, or produced."""
    return [
        observation
        for observation in well.observations
        if settings_between(well.settings, observation.day, observation.day)[0].phase == phase
    ]


def _guessed_bhp(seen: Sequence[Observation], injector: bool, pressures: Pressures) -> float:
    """A little beyond what the history has seen, or else far from the reservoir's pressure."""
    known = [observation.bhp for observation in seen if observation.bhp > 0]
    if injector:
        return rounded(1.1 * max(known) if known else 2 * pressures[1])
    return rounded(0.9 * min(known) if known else 0.25 * pressures[0])


def _pressure_range(settings: list[Setting], pressures: Pressures) -> Pressures:
    """From the deck's limit to the reservoir's pressure, at which the well hardly flows."""
    lowest, highest = pressures
    limits = [setting.bhp for setting in settings]
    if settings[0].injector:
        high = min(max(limits), rounded(MOST_OVERPRESSURE * highest))
        return min(rounded(lowest if lowest < 0.99 * high else 0.75 * high), *limits), high
    low = max(min(limits), 1.0)
    return low, max(rounded(highest if highest > 1.01 * low else 1.25 * low), *limits)


def rounded(number: float) -> float:
    return float(f"{number:.3g}")
