"""A model as the kernels see it: everything that no plan changes, prepared once."""

from typing import NamedTuple

import numpy as np

from wellwright.deck.model import Model
from wellwright.simulators.builtin.graph import Fans
from wellwright.simulators.builtin.implicit.pvt import Pvt, tabulate_pvt
from wellwright.simulators.builtin.implicit.saturation_functions import (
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


class Reservoir(NamedTuple):
    pores: Pores
    faces: Passages
    pvt: Pvt
    drainage: SaturationFunctions
    imbibition: SaturationFunctions
    has_hysteresis: bool
    limits_resolution: bool  # DRSDT or DRVDT
    pore_volume: float  # of the whole model


def lay_out(model: Model, ordering: Ordering, limits_resolution: bool) -> Reservoir:
    order, pvt, hysteresis = ordering.order, tabulate_pvt(model), model.hysteresis
    threshold = np.zeros(len(ordering.faces))
    if model.threshold_pressure is not None:
        threshold[ordering.face_place] = model.threshold_pressure
    drainage = tabulate_saturations(model, order, model.saturation_region, model.scaling)
    imbibition = drainage
    if hysteresis:
        imbibition = tabulate_saturations(model, order, hysteresis.region, hysteresis.scaling)
    return Reservoir(
        Pores(
            shared(model.pore_volume[order]),
            shared(model.rock_compressibility[order]),
            shared(model.rock_reference_pressure[order] - pvt.reference_pressure),
            shared(model.fluid_region[order], np.int32),
            shared(model.connate_water[order]),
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
        hysteresis is not None,
        limits_resolution,
        float(model.pore_volume.sum()),
    )
