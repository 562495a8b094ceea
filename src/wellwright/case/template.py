"""Writes a first case for a deck: its own wells, starting from the deck's own controls."""

from collections.abc import Iterator
from importlib.resources import files
from math import inf
from pathlib import Path

from wellwright.case import sizes
from wellwright.case.decks import settings_between
from wellwright.case.form import FORMAT
from wellwright.case.schema import SCHEMA_FILE
from wellwright.case.writing import flow_list, numeral, path_to, scalar
from wellwright.deck import (
    Deck,
    DeckWell,
    initial_pressure_range,
    read_deck,
    read_grid,
    read_wells,
    unsupported,
)
from wellwright.deck.grid import Grid
from wellwright.deck.wells.timeline import Setting, Status
from wellwright.errors import Fault, InputError
from wellwright.field.case import Range

PERIODS = 4
USUAL_HORIZON = 3650.0
# Per STB or Mscf, and per m³.
GUESSED_PRICES = {
    "oil_price": (80, 500),
    "water_production_cost": (10, 60),
    "water_injection_cost": (5, 30),
    "gas_price": (2, 0.07),
    "gas_injection_cost": (1, 0.035),
}
# With no limit in the deck, an injector's is thousands of bars, which makes a useless range.
MOST_OVERPRESSURE = 3.0

Pressures = tuple[float, float]

CASE = """\
# yaml-language-server: $schema={schema}
# A Wellwright case. Check it with `wellwright check`, and optimize it with `wellwright run`.
# Quantities are in the deck's {units.name} units: {units.liquid_label}, {units.pressure_label} \
and {units.length_label}. Times are in days.
format: {format}
deck: {deck}

# The lengths of the control periods. To plan from the end of a history, add its last day
# as start_day: the periods then count from there.
periods: {periods}

economics:  # These are all guesses. Put in your own.
{prices}
  well_cost: 5000000  # a guess, in $ for each new well
  discount_rate: 0.08  # a guess: a fraction per year

# A number is fixed. {{min, max}} is a decision for each period, and start is its first value.
wells:
{wells}

  # To place a new well too, leave out its i and j:
  # - name: INFILL
  #   type: producer
  #   optional: true
  #   bhp: {infill}

# The limits of your facilities. Each takes min, max or both.
# constraints:
#   field_water_injection_rate: {{max: 10000}}
#   field_liquid_rate: {{max: 10000}}
#   well_water_cut: {{max: 0.95}}

maximize: npv
search:
  budget: {budget}  # simulations. Run again with a larger one, and the search goes on.
"""


def write_template(deck: Path, out: Path) -> None:
    """Raises InputError if the deck is faulty, or if `out` exists."""
    taken = InputError(Fault(out, None, "this file exists. Name another with --out, or delete it."))
    if out.exists():
        raise taken
    text = _case_text(read_deck(deck), out.parent)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        message = f"cannot write the file: {error.strerror}. Name another with --out."
        raise (taken if out.is_symlink() else InputError(Fault(out, None, message))) from None


def _case_text(deck: Deck, folder: Path) -> str:
    grid = read_grid(deck)
    report_days, own, *_ = read_wells(deck, grid)
    horizon = min(max([0.0, *report_days]), sizes.DAYS) or USUAL_HORIZON
    wells = [well for well in own if _open_settings(well, 0, horizon)]
    if not wells:
        horizon = USUAL_HORIZON
    count = max(1, min(PERIODS, int(horizon // 30), sizes.WELL_PERIODS // max(len(wells), 1)))
    length = max(round(horizon / count, 6), 0.1)
    pressures = _reservoir_pressures(deck, grid, wells)
    entries = [line for well in wells for line in _entry(well, count, length, pressures)]
    far = deck.path.is_absolute() and not deck.path.is_relative_to(folder.absolute())
    return CASE.format(
        schema=Path(str(files(__package__).joinpath(SCHEMA_FILE))).absolute().as_uri(),
        units=deck.units,
        format=FORMAT,
        deck=path_to(deck.path, None if far else folder),
        periods=flow_list([numeral(length)] * count),
        prices="\n".join(_prices(deck)),
        wells="\n".join(entries or _new_wells(pressures)),
        infill=_written(_producer_range(pressures)),
        budget=100 if unsupported(deck) else 500,
    )


def _reservoir_pressures(deck: Deck, grid: Grid, wells: list[DeckWell]) -> Pressures:
    try:
        return initial_pressure_range(deck, grid)
    except InputError:
        # A restart, say, has its pressures in a binary file. The producers' own are a hint.
        limits = [s.bhp for well in wells for s in well.settings if not s.injector]
        guess = max([200 * deck.units.atmosphere, *(1.25 * limit for limit in limits)])
        return guess, guess


def _prices(deck: Deck) -> Iterator[str]:
    units = deck.units
    for key, guesses in GUESSED_PRICES.items():
        if "gas" not in key or "GAS" in deck.phases:
            unit = units.gas_label if "gas" in key else units.liquid_label
            yield f"  {key}: {guesses[units.name != 'FIELD']}  # a guess, in $/{unit}"


def _open_settings(well: DeckWell, start: float, end: float) -> list[Setting]:
    return [s for s in settings_between(well.settings, start, end) if s.status == Status.OPEN]


def _entry(well: DeckWell, count: int, length: float, pressures: Pressures) -> Iterator[str]:
    """Decides the rate where the deck limits it, and else the pressure, within the deck's limit."""
    first, *_ = opened = _open_settings(well, 0, count * length)
    opened = [setting for setting in opened if setting.injector == first.injector]
    firsts = [
        next((s for s in _open_settings(well, n * length, (n + 1) * length) if s in opened), first)
        for n in range(count)
    ]
    rate = "injection_rate" if first.injector else "liquid_rate"
    if 0 < (most := max(getattr(setting, rate) for setting in opened)) < inf:
        key, ranges = "rate", [Range(0, most, getattr(setting, rate)) for setting in firsts]
    else:
        low, high = _pressure_range(opened, pressures)
        key, ranges = "bhp", [Range(low, high, min(max(s.bhp, low), high)) for s in firsts]
    kind = f"{(well.injected_phase or 'water').lower()} injector" if first.injector else "producer"
    yield f"  - name: {scalar(well.name)}  # {kind}"
    if len(set(ranges)) == 1:
        yield f"    {key}: {_written(ranges[0])}"
    else:
        yield f"    {key}:"
        yield from (f"      - {_written(one)}" for one in ranges)


def _pressure_range(settings: list[Setting], pressures: Pressures) -> Pressures:
    """From the deck's limit to the reservoir's pressure, at which the well hardly flows."""
    lowest, highest = pressures
    limits = [setting.bhp for setting in settings]
    if settings[0].injector:
        high = min(max(limits), _rounded(MOST_OVERPRESSURE * highest))
        return _rounded(lowest if lowest < 0.99 * high else 0.75 * high), high
    low = max(min(limits), 1.0)
    return low, _rounded(highest if highest > 1.01 * low else 1.25 * low)


def _producer_range(pressures: Pressures) -> Range:
    return Range(_rounded(0.5 * pressures[0]), _rounded(0.95 * pressures[0]))


def _new_wells(pressures: Pressures) -> list[str]:
    injecting = Range(_rounded(1.05 * pressures[1]), _rounded(1.5 * pressures[1]))
    producing = _producer_range(pressures)
    return [
        "  # The deck opens no wells, so here are new ones to place. Their pressures are guesses.",
        f"  - {{name: NEW_I, count: 1, type: injector, bhp: {_written(injecting)}}}",
        f"  - {{name: NEW_P, count: 2, type: producer, bhp: {_written(producing)}}}",
    ]


def _rounded(pressure: float) -> float:
    return float(f"{pressure:.3g}")


def _written(decision: Range) -> str:
    keys = zip(("min", "max", "start"), decision, strict=True)
    return f"{{{', '.join(f'{k}: {numeral(v)}' for k, v in keys if v is not None)}}}"
