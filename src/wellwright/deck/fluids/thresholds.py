"""THPRES: the difference of potential that flow between two regions of EQLNUM must overcome."""

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.fluids.end_points import EndPoints
from wellwright.deck.fluids.initial_state import TRACE
from wellwright.deck.model import Model
from wellwright.deck.phases import density
from wellwright.deck.scope import declined
from wellwright.deck.syntax import sizes
from wellwright.deck.syntax.numbers import Floats
from wellwright.deck.syntax.source import Deck
from wellwright.errors import UnsupportedError


def read_thresholds(deck: Deck, model: Model, end_points: EndPoints) -> Floats | None:
    """For each face. A defaulted one is the least that holds the two regions still on day 0."""
    keyword = deck.last("THPRES")
    if not keyword:
        return None
    options = [item.upper()[:6] for item in deck.record("EQLOPTS").items if item]
    if "THPRES" not in options:
        raise UnsupportedError(declined(keyword, "THPRES without that option of EQLOPTS"))
    if "IRREVE" in options:
        raise UnsupportedError(declined(deck.all("EQLOPTS")[-1], "Option IRREVERS of EQLOPTS"))
    count = deck.record("EQLDIMS").index(1, sizes.REGIONS, 1)
    region = end_points.properties.regions("EQLNUM", model.grid.active, count)
    low, high = np.sort(region[model.faces], axis=1).T + 1
    thresholds, drive = np.zeros(len(low)), None
    for record in keyword.records():
        one, other = sorted(record.at_most(3).index(item, count) for item in (1, 2))
        faces = (low == one) & (high == other) & (one != other)
        if record.given(3):
            thresholds[faces] = record.amount(3)
        elif faces.any():
            drive = _largest_drive(model, end_points) if drive is None else drive
            thresholds[faces] = drive[faces].max()
    return thresholds if thresholds.any() else None


def _largest_drive(model: Model, end_points: EndPoints) -> Floats:
    """Across each face, the largest difference of potential of a phase that can flow with it."""
    one, other = model.faces.T
    fall = model.grid.units.gravity * (model.depth[other] - model.depth[one])
    largest = np.zeros(len(one))
    for pressure, weight, moves in _phases(model, end_points):
        drive = pressure[one] - pressure[other] + fall * (weight[one] + weight[other]) / 2
        largest = np.maximum(largest, np.abs(drive) * np.where(drive > 0, moves[one], moves[other]))
    return largest


def _phases(model: Model, end_points: EndPoints) -> list[tuple[Floats, Floats, NDArray[np.bool_]]]:
    """The pressure of each phase, its density, and where it is mobile."""
    curve, po, sw = end_points.curve_at, model.pressure, model.water_saturation
    sg, rs, rv = (
        0 * sw if values is None else values
        for values in (model.gas_saturation, model.dissolved_gas, model.vaporized_oil)
    )
    has_gas, so = model.gas_saturation is not None, 1 - sw - sg
    pw, pg = po - curve("pcow", sw), po + (curve("pcgo", sg) if has_gas else 0)
    water, oil, gas = np.zeros((3, len(po)))
    for number, fluids in enumerate(model.fluids):
        here = model.fluid_region == number
        water[here] = density(fluids.water, None, pw[here], 0.0)
        # Only a hydrocarbon that is alone in its cell can be undersaturated.
        for result, phase, held, pressure, ratio, alone in (
            (oil, fluids.oil, fluids.gas, po, rs, (so > TRACE) & (sg <= TRACE)),
            (gas, fluids.gas, fluids.oil, pg, rv, (sg > TRACE) & (so <= TRACE)),
        ):
            if phase:
                ratios = np.where(alone, ratio, phase.saturated_ratio(pressure))
                result[here] = density(phase, held, pressure[here], ratios[here])
    phases = [(pw, water, curve("krw", sw) > 0)]
    if not has_gas:
        return [*phases, (po, oil, curve("krow", so) > 0)]
    connate = end_points.of_cell["SWL"]
    if model.three_phase == "default":
        moves = sg * curve("krog", so) + np.maximum(sw - connate, sg == 0) * curve("krow", so)
    else:
        moves = curve("krow", 1 - sw) * curve("krog", 1 - connate - sg) * (so > TRACE)
    return [*phases, (po, oil, moves > 0), (pg, gas, curve("krg", sg) > 0)]
