"""A model as the kernels see it: everything that no plan changes, prepared once."""

from typing import NamedTuple

import numpy as np

from wellwright.deck.model import Model
from wellwright.simulators.builtin.graph import Fans, Indices
from wellwright.simulators.builtin.implicit.curves import BINS, binned
from wellwright.simulators.builtin.implicit.pvt import Pvt, tabulate_pvt
from wellwright.simulators.builtin.implicit.saturation_functions import (
    CURVES,
    SaturationFunctions,
    tabulate_saturations,
)
from wellwright.simulators.builtin.lanes import Buffer, shared
from wellwright.simulators.builtin.ordering import Ordering


class Pores(NamedTuple):
    """Per cell."""

    volume: Buffer
    compressibility: Buffer
    reference_pressure: Buffer
    fluid_region: Buffer
    connate_water: Buffer


class Passages(NamedTuple):
    """The faces, by their low cell. A flux is positive from there to the high one."""

    fans: Fans
    transmissibility: Buffer
    drop: Buffer  # g (depth of low − depth of high) / 2
    threshold: Buffer  # the pressure that the face holds back


class Stone(NamedTuple):
    model: int  # 1 or 2, or 0 for the default model of three phases
    powers: Buffer  # the curve x^η, for each exponent of the first model
    power: Buffer  # per cell: which of them


class Trapping(NamedTuple):
    is_killough: bool  # else Carlson
    parameter: float
    end_points: Buffer  # per cell, four of oil and four of gas


class Reservoir(NamedTuple):
    pores: Pores
    faces: Passages
    pvt: Pvt
    drainage: SaturationFunctions
    imbibition: SaturationFunctions
    stone: Stone
    trapping: Trapping
    has_hysteresis: bool
    limits_resolution: bool  # DRSDT or DRVDT
    pore_volume: float  # of the whole model


def lay_out(model: Model, ordering: Ordering, limits_resolution: bool) -> Reservoir:
    order, pvt, hysteresis = ordering.order, tabulate_pvt(model), model.hysteresis
    threshold = np.zeros(len(ordering.faces))
    if model.threshold_pressure is not None:
        threshold[ordering.face_place] = model.threshold_pressure
    drainage = imbibition = tabulate_saturations(model, order)
    end_points = np.zeros((len(order) if hysteresis else 0, 2, 4))
    if hysteresis:
        imbibition = tabulate_saturations(model, order, of_imbibition=CURVES)
        if hysteresis.model % 2:
            drainage = tabulate_saturations(model, order, of_imbibition=("krw", "krog"))
        for place, name in enumerate(("krow", "krg")):
            if name in hysteresis.end_points:
                end_points[:, place] = hysteresis.end_points[name][order]
    connate = model.connate_water
    if connate is None:
        first = [table.water_saturation[0] for table in model.saturation_tables]
        connate = np.array(first)[model.saturation_region]
    return Reservoir(
        Pores(
            shared(model.pore_volume[order]),
            shared(model.rock_compressibility[order]),
            shared(model.rock_reference_pressure[order] - pvt.reference_pressure),
            shared(model.fluid_region[order], np.int32),
            shared(connate[order]),
        ),
        Passages(
            ordering.levels.faces,
            shared(ordering.transmissibility),
            shared(ordering.drop / 2),
            shared(threshold),
        ),
        pvt,
        drainage,
        imbibition,
        _stone(model, order),
        Trapping(
            hysteresis is not None and hysteresis.model >= 2,
            hysteresis.trapping_parameter if hysteresis else 0.0,
            shared(end_points),
        ),
        hysteresis is not None,
        limits_resolution,
        float(model.pore_volume.sum()),
    )


def _stone(model: Model, order: Indices) -> Stone:
    given = np.ones(len(order)) if model.stone_exponent is None else model.stone_exponent[order]
    exponents, power = np.unique(given, return_inverse=True)
    x = np.linspace(0, 1, BINS + 1)
    return Stone(
        ("default", "stone1", "stone2").index(model.three_phase),
        shared([binned(x, x**exponent) for exponent in exponents]),
        shared(power, np.int32),
    )
