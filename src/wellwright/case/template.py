"""Writes a first case for a deck: its own wells, starting from the deck's own controls."""

from collections.abc import Iterator
from datetime import timedelta
from importlib.resources import files
from itertools import pairwise
from math import ceil, inf
from pathlib import Path

from wellwright.case import sizes
from wellwright.case.deck_controls import (
    SHORTEST_PERIOD,
    DeckControl,
    Pressures,
    deck_controls,
    history_end,
    open_settings,
    rounded,
)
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
from wellwright.errors import Fault, InputError
from wellwright.field.case import Range

USUAL_HORIZON = 3650.0
# Per STB or Mscf, and per m³.
GUESSED_PRICES = {
    "oil_price": (80, 500),
    "water_production_cost": (10, 60),
    "water_injection_cost": (5, 30),
    "gas_price": (2, 0.07),
    "gas_injection_cost": (1, 0.035),
}

HISTORY = """\
# The deck runs as it is until its history ends, on {date}. All other days count from then.
start_day: {day}

"""
CASE = """\
# yaml-language-server: $schema={schema}
# A Wellwright case. Check it with `wellwright check`, and optimize it with `wellwright run`.
# Quantities are in the deck's {units.name} units: {units.liquid_label}, {units.pressure_label} \
and {units.length_label}. Times are in days.
format: {format}
deck: {deck}

{history}# The lengths of the control periods.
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
    last_day = max([0.0, *report_days])
    start = max(history_end(own, last_day), _restart_day(deck, report_days))
    wells = [well for well in own if open_settings(well, start, inf)]
    horizon = last_day - start
    if horizon < SHORTEST_PERIOD or not any(open_settings(w, start, last_day) for w in wells):
        # After a history, as many years as it has.
        horizon = min(365.0 * ceil(start / 365), USUAL_HORIZON) or USUAL_HORIZON
    pressures = _reservoir_pressures(deck, grid, wells)
    end = min(start + horizon, sizes.DAYS)
    controls, edges = deck_controls(wells, start, end, pressures, deck.units)
    entries = [line for name, one in controls.items() for line in _entry(name, one, edges)]
    if not any(controls.values()):
        entries += _new_wells(pressures)
    lengths = [round(round(end, 6) - round(day, 6), 6) for day, end in pairwise(edges)]
    date = deck.start + timedelta(days=start)
    far = deck.path.is_absolute() and not deck.path.is_relative_to(folder.absolute())
    return CASE.format(
        schema=Path(str(files(__package__).joinpath(SCHEMA_FILE))).absolute().as_uri(),
        units=deck.units,
        format=FORMAT,
        deck=path_to(deck.path, None if far else folder),
        history=HISTORY.format(date=date.date(), day=numeral(round(start, 6))) if start else "",
        periods=flow_list([numeral(length) for length in lengths]),
        prices="\n".join(_prices(deck)),
        wells="\n".join(entries),
        infill=_written(_producer_range(pressures)),
        budget=100 if unsupported(deck) else 500,
    )


def _restart_day(deck: Deck, report_days: tuple[float, ...]) -> float:
    """What lies before it cannot be planned."""
    step = deck.record("RESTART").integer(2, 0)
    return report_days[step - 1] if 0 < step <= len(report_days) and deck.last("SKIPREST") else 0.0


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


def _entry(name: str, control: DeckControl | None, edges: list[float]) -> Iterator[str]:
    if not control:
        yield f"  # {name!a} keeps the deck's controls: no value for each period stands for them."
        return
    kind = f"{control.phase.lower()} injector" if control.phase else "producer"
    yield f"  - name: {scalar(name)}  # {kind}"
    ranges = [control.starting(day) for day in edges[:-1]]
    if len(set(ranges)) == 1:
        yield f"    {control.key}: {_written(ranges[0])}"
    else:
        yield f"    {control.key}:"
        yield from (f"      - {_written(one)}" for one in ranges)
    if control.guessed_bhp:
        yield f"    bhp: {numeral(control.guessed_bhp)}  # a guess: the history sets no limit"


def _producer_range(pressures: Pressures) -> Range:
    return Range(rounded(0.5 * pressures[0]), rounded(0.95 * pressures[0]))


def _new_wells(pressures: Pressures) -> list[str]:
    injecting = Range(rounded(1.05 * pressures[1]), rounded(1.5 * pressures[1]))
    producing = _producer_range(pressures)
    return [
        "  # With no well of the deck to control, here are new ones. Their pressures are guesses.",
        f"  - {{name: NEW_I, count: 1, type: injector, bhp: {_written(injecting)}}}",
        f"  - {{name: NEW_P, count: 2, type: producer, bhp: {_written(producing)}}}",
    ]


def _written(decision: Range) -> str:
    keys = zip(("min", "max", "start"), decision[:3], strict=True)
    return f"{{{', '.join(f'{k}: {numeral(v)}' for k, v in keys if v is not None)}}}"
