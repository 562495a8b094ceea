"""SATOPTS HYSTER and EHYSTR: a second set of curves, for imbibition."""

from dataclasses import replace

import numpy as np

from wellwright.deck.fluids.end_points import EndPoints, read_end_points
from wellwright.deck.fluids.saturation import Saturations
from wellwright.deck.fluids.tables import required
from wellwright.deck.geology.properties import Properties
from wellwright.deck.model import Hysteresis
from wellwright.deck.scope import declined
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError

# Items of EHYSTR that are only obeyed at their defaults.
_WORDS = {6: "RETR", 7: "DRAIN", 8: "OIL", 9: "NO", 10: "NO", 11: "NO"}
_ZEROS = (12, 13, 14, 15)


def read_hysteresis(
    deck: Deck, saturations: tuple[Saturations, ...], drainage: EndPoints
) -> Hysteresis | None:
    options = [item.upper() for item in deck.record("SATOPTS").items if item]
    if "HYSTER" not in options:
        return None
    if keyword := deck.last("NOHYST"):
        raise UnsupportedError(declined(keyword, "NOHYST with the option HYSTER"))
    keyword = required(deck, "EHYSTR")
    record = keyword.record()
    properties, active = drainage.properties, drainage.active
    region = properties.regions("IMBNUM", active, len(saturations))
    imbibition = read_end_points(properties, active, saturations, region, "I")
    model, curves = record.integer(2, 0), record.choice(5, ("BOTH", "PC", "KR"), "BOTH")
    items = [f"Item {n} of EHYSTR" for n, word in _WORDS.items() if record.word(n, word) != word]
    items += [f"Item {n} of EHYSTR" for n in _ZEROS if record.number(n, 0.0)]
    if curves != "PC" and not -1 <= model <= 3:
        items.append(f"Model {model} of EHYSTR")
    if curves != "KR" and _capillary_pressures_differ(drainage, imbibition):
        items.append("Hysteresis of capillary pressure (item 5 of EHYSTR)")
    if curves != "PC" and model >= 0:
        items += _misread_by_flow(properties, model)
    if items:
        raise UnsupportedError(*(declined(keyword, what, record.line) for what in items))
    if curves == "PC" or model < 0:
        return None
    first, second = drainage.of_cell, imbibition.of_cell
    scaling = imbibition.scaling()
    points = {
        "krow": [end for at in (first, second) for end in (at["SOWCR"], 1 - at["SWL"] - at["SGL"])]
    }
    if "GAS" in deck.phases:
        # Flow tabulates gas against oil, and so measures both curves from drainage's connate water.
        shift = second["SWL"] - first["SWL"]
        points["krg"] = [first["SGCR"], first["SGU"], second["SGCR"] + shift, second["SGU"] + shift]
        if shift.any():
            gas = imbibition.of_curve("krg")
            scaling["krg"] = replace(gas, saturation=gas.saturation + shift[:, None])
    end_points = {name: np.stack(ends, axis=1) for name, ends in points.items()}
    return Hysteresis(model, record.amount(4, 0.1), region, scaling, end_points)


def _misread_by_flow(properties: Properties, model: int) -> list[str]:
    """Flow scales a value of imbibition only beside that of drainage, and inverts no bent curve."""
    given = properties.origins
    values = [name[1:] for name in given if name.startswith("IKR")]
    items = [f"I{name} without {name}" for name in values if name not in given]
    bends = [name for name in ("KRORW", "KRGR") if name in given and model < 2]
    return items + [f"{name} with Carlson's hysteresis" for name in bends]


def _capillary_pressures_differ(drainage: EndPoints, imbibition: EndPoints) -> bool:
    names = ("pcow", "pcgo") if drainage.tables[0].gas_curves else ("pcow",)
    cells = np.ones(len(drainage.region))
    return not all(
        np.allclose(drainage.curve_at(name, at * cells), imbibition.curve_at(name, at * cells))
        for name in names
        for at in np.linspace(0, 1, 21)
    )
