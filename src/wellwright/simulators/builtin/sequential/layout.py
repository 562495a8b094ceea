"""A model as the kernels see it: everything that no plan changes, prepared once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.deck.model import Model
from wellwright.simulators.builtin.graph import Graph, Indices, link
from wellwright.simulators.builtin.hierarchy import Hierarchy
from wellwright.simulators.builtin.lanes import Buffer, shared
from wellwright.simulators.builtin.ordering import Ordering
from wellwright.simulators.builtin.sequential.tables import SATURATION_BINS, Tables, tabulate


class CellConstants(NamedTuple):
    """Per cell."""

    pore_volume: Buffer
    compressibility: Buffer
    reference_pressure: Buffer
    fluid_region: Buffer
    saturation_region: Buffer
    water_density: Buffer  # per reference volume
    oil_density: Buffer
    openness: Buffer  # the sum of its faces' transmissibilities
    flooded: Buffer  # the water saturation at which oil stops moving
    steepest: Buffer  # the largest slope of the fractional flow
    exchange: Buffer  # the largest slope of what gravity and capillarity move out of the cell


class FaceConstants(NamedTuple):
    """A flux is positive from `low` to `high`."""

    low: Buffer
    high: Buffer
    transmissibility: Buffer
    drop: Buffer  # g (depth of low − depth of high)
    links: Graph  # first the faces where both phases go with the total flux, then the others
    outward: Buffer  # per link: 1 if a positive flux leaves the cell, else −1
    all_plain: bool  # no gravity and no capillarity across any face


class Layout(NamedTuple):
    rock: CellConstants
    faces: FaceConstants
    tables: Tables
    levels: Hierarchy
    rows: Buffer  # the first cell of each row of the map, and the end
    pore_volume: float  # of the whole model


def lay_out(model: Model, ordering: Ordering) -> Layout:
    order, faces, transmissibility, drop = (
        ordering.order,
        ordering.faces,
        ordering.transmissibility,
        ordering.drop,
    )
    cells, tables = len(order), tabulate(model)
    parting = (drop != 0) | tables.has_capillarity
    links = link(cells, faces, parting)
    owner = np.repeat(np.arange(cells), np.diff(links.first.array))
    return Layout(
        _rock(model, order, tables, faces, transmissibility, drop),
        FaceConstants(
            shared(faces[:, 0], np.int32),
            shared(faces[:, 1], np.int32),
            shared(transmissibility),
            shared(drop),
            links,
            shared(np.where(owner < links.neighbour.array, 1, -1)),
            not parting.any(),
        ),
        tables,
        ordering.levels,
        shared(np.flatnonzero(np.diff(ordering.indices[1], prepend=-1, append=-1)), np.int32),
        float(model.pore_volume.sum()),
    )


def own_rock(model: Model, ordering: Ordering, layout: Layout) -> tuple[NDArray[np.float32], ...]:
    """One realization's transmissibility, pore volume, openness and exchange."""
    own = np.bincount(ordering.face_place, model.transmissibility).astype(float)
    rock = _rock(model, ordering.order, layout.tables, ordering.faces, own, ordering.drop)
    return own.astype(np.float32), rock.pore_volume[:], rock.openness[:], rock.exchange[:]


def _rock(
    model: Model,
    order: Indices,
    tables: Tables,
    faces: Indices,
    transmissibility: NDArray[np.float64],
    drop: NDArray[np.float64],
) -> CellConstants:
    fluid, region = model.fluid_region[order], model.saturation_region[order]
    water = np.array([f.water.surface_density for f in model.fluids])[fluid] / tables.water_factor
    oil = np.array([f.oil.surface_density for f in model.fluids])[fluid] / tables.oil_factor
    flooded, steepest, sinking, soaking = _flow_curve_bounds(model, tables)[:, fluid, region]

    def around(per_face: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.bincount(faces.ravel(), np.repeat(per_face, 2), len(order)).astype(float)

    buoyancy = abs(water - oil) * around(transmissibility * abs(drop))
    return CellConstants(
        shared(model.pore_volume[order]),
        shared(model.rock_compressibility[order]),
        shared(model.rock_reference_pressure[order] - tables.reference_pressure),
        shared(fluid, np.int32),
        shared(region, np.int32),
        shared(water),
        shared(oil),
        shared(around(transmissibility) + 1e-10),
        shared(flooded),
        shared(steepest),
        shared(sinking * buoyancy + soaking * around(transmissibility)),
    )


def _flow_curve_bounds(model: Model, tables: Tables) -> NDArray[np.float64]:
    """Per fluid and saturation region: where oil stops, and the steepest slopes of the fluxes."""
    relperm = tables.relperm.array.reshape(-1, SATURATION_BINS, 4).astype(float)
    capillary_slope = tables.capillary.array.reshape(relperm.shape)[..., 1] * SATURATION_BINS
    row = int(tables.reference_pressure * tables.bins_per_pressure)
    oil = (
        relperm[..., 2] * tables.oil.array.reshape(len(model.fluids), -1, 4)[:, row, 2, None, None]
    )
    water = relperm[..., 0] * tables.water[3::6, None, None]
    fraction = water / (water + oil + 1e-30)
    return np.array(
        [
            (oil > 0).sum(axis=-1) / SATURATION_BINS,
            np.diff(fraction).max(axis=-1) * SATURATION_BINS,
            abs(np.diff(fraction * oil)).max(axis=-1) * SATURATION_BINS,
            abs(fraction * oil * capillary_slope).max(axis=-1),
        ]
    )
