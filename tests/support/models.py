"""Small metric models built without a deck, for tests of the engine against closed forms."""

import numpy as np

from wellwright.deck.grid import Grid
from wellwright.deck.model import Fluids, Model, Phase, SaturationTable
from wellwright.deck.units import METRIC
from wellwright.deck.wells.timeline import Connection, Setting, Status, WellHistory


def phase(density, viscosity, compressibility=0.0, factor=1.0):
    pressure = np.array([0.0, 400.0])
    shrinkage = (1 + compressibility * (pressure - 200)) / factor
    return Phase(density, pressure, shrinkage, shrinkage / viscosity)


def corey(capillary=0.0):
    """Quadratic curves between water saturations of 0.2 and 0.8."""
    x = np.linspace(0, 1, 61)
    return SaturationTable(0.2 + 0.6 * x, x**2, (1 - x) ** 2, capillary * (1 - x))


def block(shape, size=(10, 10, 10), permeability=100.0, oil=None, water=None, table=None, **state):
    """A flat box with porosity 0.2, at 200 bar and connate water unless `state` says otherwise."""
    count = int(np.prod(shape))
    number = np.arange(count).reshape(shape[::-1])
    centre = (np.indices(shape[::-1]).reshape(3, -1)[::-1].T + 0.5) * size + [0, 0, 2000]
    permeability = np.broadcast_to(permeability, count).astype(float)
    pores = np.full(count, 0.2 * np.prod(size))
    faces, transmissibility = [], []
    for axis in range(3):
        along = np.moveaxis(number, 2 - axis, 0)
        pairs = np.column_stack([along[:-1].ravel(), along[1:].ravel()])
        harmonic = 2 / (1 / permeability[pairs]).sum(axis=1)
        faces.append(pairs)
        transmissibility.append(METRIC.darcy * harmonic * np.prod(size) / size[axis] ** 2)
    grid = Grid(
        METRIC,
        shape,
        np.ones(count, bool),
        np.tile(np.array(size, float), (count, 1)),
        centre,
        np.tile(permeability[:, None], 3),
        np.ones(count),
        pores,
    )
    regions = np.zeros(count, np.int32)
    return Model(
        grid=grid,
        faces=np.concatenate(faces).astype(np.int32),
        transmissibility=np.concatenate(transmissibility),
        depth=centre[:, 2],
        pore_volume=pores,
        rock_compressibility=np.full(count, state.get("rock", 0.0)),
        rock_reference_pressure=np.full(count, 200.0),
        fluids=(Fluids(oil or phase(800, 2.0), water or phase(1000, 0.5)),),
        fluid_region=regions,
        saturation_tables=(table or corey(),),
        saturation_region=regions,
        pressure=np.broadcast_to(state.get("pressure", 200.0), count).astype(float),
        water_saturation=np.broadcast_to(state.get("saturation", 0.2), count).astype(float),
    )


def well(name, model, cells, bhp, factor=10.0, changes=(), **limits):
    """A name that starts with I is an injector. `changes` are dicts of later settings."""
    connections = tuple(Connection(int(cell), factor) for cell in cells)
    first = Setting(0.0, Status.OPEN, name[0] == "I", connections, model.depth[cells[0]], bhp)
    settings = [first._replace(**limits)]
    for change in changes:
        settings.append(settings[-1]._replace(**change))
    return WellHistory(name, (1, 1), tuple(settings))
