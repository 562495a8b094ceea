"""What a lane's report days show besides volumes: pressures, limits, and the oil in place."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.model import Model
from wellwright.deck.wells.timeline import Timeline
from wellwright.simulators.builtin.records import ACTING_LIMIT, BHP, DENSITY, OIL, Reports
from wellwright.simulators.builtin.tubing_heads import tubing_heads
from wellwright.simulators.engine import ActingLimit, Volumes

_in_place: WeakKeyDictionary[Model, float] = WeakKeyDictionary()


def with_readings(
    volumes: Volumes,
    reports: Reports,
    lane: int,
    timeline: Timeline,
    model: Model,
    reference_pressure: float,
) -> Volumes:
    rows = slice(1, len(volumes.oil) + 1)  # the first is the start day
    readings = reports.readings[lane, :, rows, : len(timeline.wells)]
    acting_limit = readings[ACTING_LIMIT].astype(np.int8)
    bhp = readings[BHP] + np.float32(reference_pressure)
    bhp[acting_limit == int(ActingLimit.SHUT)] = np.nan
    gradient = readings[DENSITY] * model.grid.units.gravity
    return volumes._replace(
        field_pressure=reports.pressures[lane, rows] + reference_pressure,
        bhp=bhp,
        thp=tubing_heads(timeline, readings[:DENSITY], bhp, gradient),
        acting_limit=acting_limit,
        oil_in_place=oil_in_place(model),
        earlier_oil=float(reports.volumes[lane, OIL, 0, : len(timeline.wells)].sum()),
    )


def oil_in_place(model: Model) -> float:
    """On day 0, at the surface, with what is vaporized in gas."""
    if model not in _in_place:
        _in_place[model] = float(_oil_per_pore_volume(model) @ _pore_volume(model))
    return _in_place[model]


def _pore_volume(model: Model) -> NDArray[np.float64]:
    x = model.rock_compressibility * (model.pressure - model.rock_reference_pressure)
    return model.pore_volume * (1 + x + x**2 / 2)


def _oil_per_pore_volume(model: Model) -> NDArray[np.float64]:
    nothing = np.zeros(len(model.pressure))
    gas, rs, rv = (
        nothing if values is None else values
        for values in (model.gas_saturation, model.dissolved_gas, model.vaporized_oil)
    )
    oil = np.maximum(1 - model.water_saturation - gas, 0.0)
    for region, fluids in enumerate(model.fluids):
        here = model.fluid_region == region
        oil[here] *= fluids.oil.at(model.pressure[here], rs[here])[0]
        if fluids.gas and rv[here].any():
            oil[here] += (gas * rv)[here] * fluids.gas.at(model.pressure[here], rv[here])[0]
    return oil
