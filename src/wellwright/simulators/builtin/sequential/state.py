"""The working memory of one batch. Every buffer holds one value per lane."""

from typing import NamedTuple

import numpy as np

from wellwright.simulators.builtin.lanes import Buffer, allocate, shared
from wellwright.simulators.builtin.multigrid import Network, new_network
from wellwright.simulators.builtin.sequential.layout import Layout


class CellState(NamedTuple):
    """`water` and `surplus` are conserved exactly. Pressure and saturation follow them: whatever
    a solver leaves unbalanced in one step is a source in the next."""

    water: Buffer  # reference volume
    surplus: Buffer  # the reference volume of both phases, minus the pore volume
    pressure: Buffer  # of the oil, from the reference pressure
    saturation: Buffer  # of water
    trend: Buffer  # its change per day
    implicitness: Buffer  # θ: fluxes are taken this far into the step
    trial: Buffer  # the saturation there
    water_expansion: Buffer
    oil_expansion: Buffer
    water_fluidity: Buffer
    oil_fluidity: Buffer
    water_mobility: Buffer  # at the trial saturation, as are the next four
    oil_mobility: Buffer
    fraction: Buffer  # water's share of the mobility
    speed: Buffer  # the fraction's slope in the saturation
    capillary: Buffer
    change: Buffer  # of the pressure over this step
    direction: Buffer  # of the conjugate gradients
    product: Buffer  # the matrix times that
    capacity: Buffer  # the water that would fill the cell at the step's end, over θ Δt
    supply: Buffer  # the terms of the water balance that no trial saturation changes
    outflow: Buffer  # the total flux that leaves with the cell's own fraction
    dissipation: Buffer  # throughput² / transmissibility: over the mobility, the cell's resistance


class Round(NamedTuple):
    """One number per lane. Lanes keep their own time, and repeat a step while others go on."""

    step: Buffer  # days
    converged: Buffer  # 1 where the pressure equation is met, else 0
    solved: Buffer  # 1 where the wells' modes were right too
    moving: Buffer  # 1 where water is to be moved
    accepted: Buffer  # 1 where the step stands
    traffic: Buffer  # the sum of all faces' fluxes
    tolerance: Buffer  # on the pressure equation's summed residual; 0 in a lane that has ended
    largest_change: Buffer  # of a pressure
    water_expansion: Buffer  # the field's mean, weighted by oil
    oil_expansion: Buffer
    resistance: Buffer  # to this step's flow, at the predicted saturations
    prediction_error: Buffer  # by what share it differs at the solved ones
    field_pressure: Buffer  # the mean by the volume of oil, or of the pores if there is none
    scratch: Buffer  # through which the kernels of one lane read or write a vector


class State(NamedTuple):
    cells: CellState
    flux: Buffer  # per face: reference volume per day, of both phases
    buoyancy: Buffer  # per face: transmissibility × (water's potential drop − oil's), from gravity
    network: Network
    round: Round
    stale: Buffer  # per cell, for all lanes: a neighbour has changed since the cell was balanced


def new_state(layout: Layout, width: int) -> State:
    cells, faces = len(layout.rock.pore_volume), len(layout.faces.low)
    groups = [[cells] * len(CellState._fields), [faces, faces], [1] * len(Round._fields)]
    buffers = iter(allocate(width, [length for group in groups for length in group]))
    per_cell, per_face, per_lane = ([next(buffers) for _ in group] for group in groups)
    return State(
        CellState._make(per_cell),
        per_face[0],
        per_face[1],
        new_network(layout.levels, width),
        Round._make(per_lane),
        shared(np.zeros(cells), np.uint8),
    )
