"""Small decks with busy schedules, and random cases for them."""

from typing import NamedTuple

import numpy as np
from support.decks import FLUIDS, RELPERMS, array, write_deck

SHAPE = (6, 4, 2)
STEP, STEPS = 30, 8
HEADS = {"P1": (6, 4), "P2": (6, 1), "I1": (1, 1), "I2": (1, 4)}
GAS_PARTS = {
    "runspec": "GAS",
    "props": FLUIDS
    + RELPERMS
    + """
PVDG
 20  0.05   0.013
 100 0.01   0.016
 200 0.005  0.02
 400 0.0028 0.03 /
SGOF
 0    0    1    0
 0.2  0.05 0.45 0
 0.4  0.25 0.11 0
 0.6  0.55 0    0
 0.79 0.9  0    0 /
""",
    "solution": "EQUIL\n 2000 200 3000 0 1000 0 2* 0 /",
}
GAS_PER_WATER = 100  # so that the rates of both are of one size in the reservoir


class DeckState(NamedTuple):
    """What the deck means a well to do in one step, kept as its keywords are drawn."""

    is_open: bool
    phase: str | None  # None for a producer
    limits: dict  # by summary vector; no observed rate is among them
    observed: bool = False


def schedule_text(*events):
    """Each event is a step's days, or a keyword's name and its records, between semicolons."""
    text = ""
    for event in events:
        if isinstance(event, str):
            name, records = event.split(maxsplit=1)
            text += f"{name}\n" + "".join(f" {r.strip()} /\n" for r in records.split(";")) + "/\n"
        else:
            text += f"TSTEP\n {event} /\n"
    return text


def write_random_case(folder, seed, gas):
    """The case's path, and for each step the state of each well that the deck has by then."""
    rng = np.random.default_rng(seed)
    history_steps = rng.choice([0, 2, 3, 5])
    events, states = _random_schedule(rng, history_steps, gas)
    write_deck(
        folder,
        SHAPE,
        # With less pore volume the pressure would settle within one time step.
        grid=array("PERMX", rng.lognormal(4.5, 0.5, np.prod(SHAPE))) + "MULTPV\n 48*4 /",
        summary="RPTONLY\n"
        + "".join(f"{v}\n/\n" for v in ("WBHP", "WOPR", "WLPR", "WWIR", "WGIR")),
        schedule=schedule_text(*events),
        **(GAS_PARTS if gas else {}),
    )
    start = STEP * rng.choice([0, 1, history_steps, history_steps, 4])
    periods = [STEP * int(n) for n in rng.integers(1, 3, 3)]
    wells = [_random_controls(rng, name, start, states) for name in HEADS if rng.random() < 0.7]
    if not wells or rng.random() < 0.4:
        well = f"name: N, type: producer, i: 4, j: 2, drill_day: {STEP * rng.integers(0, 2)}"
        wells.append(
            f"{{{well}, bhp: {_values(rng, 150, 190)}, rate: {_values(rng, 10, 80, 0.2)}}}"
        )
    path = folder / "case.yaml"
    path.write_text(
        f"deck: TINY.DATA\nstart_day: {start}\nperiods: {periods}\nmaximize: oil\nwells:\n"
        + "".join(f"  - {well}\n" for well in wells)
    )
    return path, states


def _random_schedule(rng, history_steps, gas):
    first_steps = {name: 0 if "1" in name else rng.choice([0, 0, 2, 5]) for name in HEADS}
    events, states, now = [], [], {}
    for step in range(STEPS):
        for name, (i, j) in HEADS.items():
            if step == first_steps[name]:
                events += [
                    f"WELSPECS {name} G {i} {j} 1* OIL 3* {rng.choice(['YES', 'NO'])}",
                    f"COMPDAT {name} 2* 1 2 OPEN 2* 0.2",
                    f"WTEST {name} 1 P",  # or Flow leaves a well shut that would once have reversed
                ]
            elif name not in now or rng.random() < 0.55:
                continue
            event, now[name] = _random_event(rng, name, now.get(name), step < history_steps, gas)
            events.append(event)
        events.append(STEP)
        states.append(dict(now))
    return events, states


def _random_event(rng, name, state, in_history, gas):
    rate = 0 if rng.random() < 0.2 else int(rng.integers(20, 120))
    kind = rng.choice(["record", "record", "status", "target"]) if state else "record"
    if kind == "status":
        word = rng.choice(["SHUT", "STOP"]) if state.is_open else "OPEN"
        return f"WELOPEN {name} {word}", state._replace(is_open=word == "OPEN")
    if kind == "target" and not state.observed:
        target, vector, rate = _rate_of(state.phase, rate)
        limits = state.limits | {vector: rate}
        return f"WELTARG {name} {target} {rate}", state._replace(limits=limits)

    injects = name[0] == "I" or (name == "P2" and state and rng.random() < 0.1)
    phase = (rng.choice(["WATER", "GAS"]) if gas else "WATER") if injects else None
    status = "OPEN" if rng.random() < 0.85 else "SHUT"
    bhp = int(rng.integers(230, 280) if injects else rng.integers(120, 185))
    _, vector, rate = _rate_of(phase, rate)
    limits = {"WBHP": bhp}
    if in_history:
        record = f"WCONHIST {name} {status} {rng.choice(['ORAT', 'LRAT', 'RESV'])} {rate} 0"
        record = f"WCONINJH {name} {phase} {status} {rate}" if injects else record
        keywords = f"{record} /\n/\nWELTARG\n {name} BHP {bhp}"
        return keywords, DeckState(status == "OPEN", phase, limits, observed=True)
    mode = rng.choice(["BHP", "RATE"] if injects else ["BHP", "LRAT", "ORAT"])
    if mode != "BHP":
        limits["WOPR" if mode == "ORAT" else vector] = rate
    given = {vector: limits.get(vector, "1*") for vector in (vector, "WOPR")}
    if injects:
        record = f"WCONINJE {name} {phase} {status} {mode} {given[vector]} 1* {bhp}"
    else:
        record = f"WCONPROD {name} {status} {mode} {given['WOPR']} 2* {given[vector]} 1* {bhp}"
    return record, DeckState(status == "OPEN", phase, limits)


def _rate_of(phase, rate):
    """Its name in WELTARG, its summary vector, and its size."""
    if phase == "GAS":
        return "GRAT", "WGIR", GAS_PER_WATER * rate
    return ("WRAT", "WWIR", rate) if phase else ("LRAT", "WLPR", rate)


def _random_controls(rng, name, start, states):
    later = [step[name] for step in states[start // STEP :] if name in step]
    injects = next((state for state in later if state.is_open), later[0]).phase
    keys = {
        "bhp": _values(rng, *((220, 280) if injects else (120, 190))),
        "rate": _values(rng, 10, 150, zeros=0.2),
    }
    given = [["bhp"], ["rate"], ["bhp", "rate"]][rng.integers(3)]
    return f"{{name: {name}, {', '.join(f'{key}: {keys[key]}' for key in given)}}}"


def _values(rng, low, high, zeros=0.0):
    return [0 if rng.random() < zeros else int(rng.integers(low, high)) for _ in range(3)]
