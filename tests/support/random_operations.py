"""Random cases that use every control and intervention, on the decks of `random_plans`."""

import json

import numpy as np
from support.random_plans import GAS_PER_WATER, HEADS, STEP, write_random_case
from support.well_decks import ROOM, vfpinj, vfpprod

PERIODS = 3
TABLES = {"producer": 1, "water": 1, "gas": 2}
THP = {"producer": (12, 35), "water": (25, 70), "gas": (190, 240)}


def write_operated_case(folder, seed, gas):
    """The case's path, and the deck's own state of each well in each step."""
    path, states = write_random_case(folder, seed, gas)
    rng = np.random.default_rng([seed, 1])
    deck = folder / "TINY.DATA"
    text = deck.read_text().replace("UNIFOUT\n", "UNIFOUT\n" + ROOM)
    text = text.replace("RPTONLY\n", "RPTONLY\nWGPR\n/\nWTHP\n/\n")
    text = text.replace("SCHEDULE\n", "SCHEDULE\n" + vfpprod() + vfpinj() + vfpinj(2, phase="GAS"))
    # The deck perforates a layer again, which must not undo a shut-off.
    steps = text.split("TSTEP")
    steps[rng.integers(1, len(steps) - 1)] += "COMPDAT\n P1 2* 2 2 OPEN 2* 0.2 /\n/\n"
    deck.write_text("TSTEP".join(steps))

    start = STEP * int(rng.choice([0, 1, 2, 4]))
    periods = [STEP * int(n) for n in rng.integers(1, 3, PERIODS)]
    wells = []
    for name in (name for name in HEADS if rng.random() < 0.7):
        last = (start + sum(periods)) // STEP
        later = [step[name] for step in states[start // STEP : last] if name in step]
        if later and len({bool(state.phase) for state in later}) == 1:
            phases = {state.phase.lower() for state in later if state.phase}
            wells.append({"name": name} | _keys(rng, phases, sum(periods), gas))
    if not wells or rng.random() < 0.5:
        phases = {"water"} if rng.random() < 0.4 else set()
        well = {"name": "N", "type": "injector" if phases else "producer", "i": 4, "j": 2}
        well["drill_day"] = {"min": 0, "max": 45, "step": 15}
        wells.append(well | _keys(rng, phases, sum(periods), gas, new=True))
    case = {"deck": deck.name, "start_day": start, "periods": periods, "maximize": "oil"}
    path.write_text(json.dumps(case | {"wells": wells}, indent=1))
    return path, states


def _keys(rng, phases, horizon, gas, new=False):
    """`phases` are those that the well injects in the deck: none for a producer."""
    keys, stages = {}, {}
    day = {"min": 0, "max": horizon, "step": 15}
    if not phases:
        stages["producer"] = _producing(rng, gas, new)
        if rng.random() < 0.4:
            keys["convert_day"] = day
    if phases or keys:
        if gas and rng.random() < 0.6:
            keys["injects"] = rng.choice(["water", "gas"], PERIODS).tolist()
        elif rng.random() < 0.3 or len(phases) > 1:
            keys["injects"] = "water"
        injects = np.broadcast_to(keys.get("injects", min(phases or {"water"})), PERIODS)
        stages["injector"] = _injecting(rng, injects.tolist())
    for role, controls in stages.items():
        for name, value in controls.items():
            keys.setdefault(name, {})[role] = value
    if not phases and rng.random() < 0.4:  # never reached, but Flow then gets targets, not records
        keys["shut_at_water_cut"] = 0.99
    if rng.random() < 0.5:
        keys["open"] = [(True, False, "decide", "decide")[n] for n in rng.integers(4, size=PERIODS)]
    if rng.random() < 0.4:
        keys["shut_off"] = [{"k": {}, "day": day}] * int(rng.integers(1, 3))
    return keys


def _between(low, high, scale=1):
    return {"min": low * scale, "max": high * scale, "step": scale}


def _producing(rng, gas, new):
    controls = {"bhp": _between(120, 190)} if new or rng.random() < 0.6 else {}
    for name in ("rate", "oil_rate", "gas_rate")[: 2 + gas]:
        if rng.random() < 0.35:
            controls[name] = _between(5, 100, GAS_PER_WATER if name == "gas_rate" else 1)
    if rng.random() < 0.25:
        controls |= {"thp": _between(*THP["producer"]), "vfp_table": TABLES["producer"]}
    return controls


def _injecting(rng, injects):
    controls = {"bhp": _between(220, 280)}
    rates = [_between(10, 150, GAS_PER_WATER if phase == "gas" else 1) for phase in injects]
    if (draw := rng.random()) < 0.4:
        controls["rate"] = rates
    elif draw < 0.8:
        for phase, rate in zip(injects, rates, strict=True):
            controls["gas_rate" if phase == "gas" else "rate"] = rate
    if len(set(injects)) == 1 and rng.random() < 0.3:
        controls |= {"thp": _between(*THP[injects[0]]), "vfp_table": TABLES[injects[0]]}
    return controls
