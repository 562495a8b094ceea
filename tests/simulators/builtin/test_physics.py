"""The engine against what theory says, in both of its modes."""

from math import log, pi

import numpy as np
import pytest
from support.models import block, corey, phase, well

from wellwright.deck.units import METRIC
from wellwright.deck.wells.schedule import Schedule
from wellwright.deck.wells.timeline import Status, Timeline
from wellwright.simulators.builtin.engine import BuiltinEngine

both_modes = pytest.mark.parametrize("accurate", [False, True])


def simulate(model, wells, days, accurate=True, snapshots=()):
    days = tuple(map(float, days))
    engine = BuiltinEngine(model, Timeline(days, tuple(wells)))
    return engine.simulate([Schedule(0.0, days)], accurate, snapshots)[0]


def rates(cumulative, days):
    return np.diff(cumulative, axis=0, prepend=0) / np.diff(days, prepend=0)[:, None]


def monthly(months):
    return 30.0 * np.arange(1, months + 1)


def welge(saturation):
    """The fractional flow of `corey` at a viscosity ratio of 4, its slope, and the front."""
    x = (saturation - 0.2) / 0.6
    fraction = 4 * x**2 / (4 * x**2 + (1 - x) ** 2)
    front = np.argmax(fraction[1:] / (saturation[1:] - 0.2)) + 1
    return fraction, np.gradient(fraction, saturation), front


@both_modes
def test_the_water_front_moves_at_the_buckley_leverett_speed(accurate):
    model = block((400, 1, 1), size=(1, 10, 10), permeability=1000)
    pores = model.pore_volume.sum()
    wells = [well("I", model, [0], 900, water_rate=pores / 3000), well("P", model, [399], 200)]
    volumes = simulate(model, wells, monthly(150), accurate, snapshots=[900.0])

    saturation = np.linspace(0.2, 0.8, 6001)
    fraction, speed, front = welge(saturation)
    water = 1 - volumes.oil_saturation[0]
    reached = np.mean(water > (0.2 + saturation[front]) / 2)
    assert reached == pytest.approx(speed[front] * 0.3, rel=0.04)
    outlet = front + np.argmin(abs(speed[front:] - 1 / 1.5))
    recovered = saturation[outlet] + 1.5 * (1 - fraction[outlet]) - 0.2
    assert volumes.oil[-1, 1] / pores == pytest.approx(recovered, rel=0.005)


def test_a_long_step_ends_on_the_day_of_a_snapshot():
    model = block((10, 1, 1))
    pores, days = model.pore_volume.sum(), [600.0, 630.0, 720.0, 810.0]
    wells = [well("I", model, [0], 900, water_rate=pores / 30000), well("P", model, [9], 200)]
    oil = simulate(model, wells, monthly(40), False, snapshots=days).oil_saturation
    assert 0.8 - oil.mean(axis=1) == pytest.approx(np.divide(days, 30000), rel=0.01)


@both_modes
def test_a_five_spot_flows_at_its_analytic_productivity(accurate):
    """Muskat's five-spot: q = π k h Δp / (μ (ln(d / r) − 0.619)), here for a quarter of it."""
    size, cells, radius, viscosity = 10.0, 41, 0.1, 0.5
    model = block((cells, cells, 1), saturation=1.0)
    # The wells are at the centres of the corner cells, so the boundary's cells are cut in half.
    i, j = np.unravel_index(model.faces, (cells, cells))
    edge = [
        (index % (cells - 1) == 0).all(axis=1) & (np.ptp(index, axis=1) == 0) for index in (i, j)
    ]
    model.transmissibility[edge[0] | edge[1]] /= 2
    conductivity = METRIC.darcy * 100 * size
    index = 2 * pi * conductivity / log(0.198 * size / radius) / 4
    wells = [well("I", model, [0], 210, index), well("P", model, [cells**2 - 1], 190, index)]
    days = monthly(3)
    flow = rates(simulate(model, wells, days, accurate).water, days)[-1, 1]

    distance = (cells - 1) * size * 2**0.5
    expected = pi * conductivity * 20 / (viscosity * (log(distance / radius) - 0.619)) / 4
    assert flow == pytest.approx(expected, rel=0.003)


@both_modes
def test_a_closed_tank_drains_exponentially(accurate):
    model = block((1, 1, 1), size=(1000, 1000, 10), rock=1e-4)
    storage, productivity = model.pore_volume[0] * 1e-4, 1.0 / 2.0
    days = monthly(60)
    oil = simulate(model, [well("P", model, [0], 190, factor=1.0)], days, accurate).oil[:, 0]
    expected = storage * 10 * (1 - np.exp(-productivity * days / storage))
    assert oil == pytest.approx(expected, rel=0.01 if accurate else 0.03)


@both_modes
@pytest.mark.parametrize("capillary", [0.0, 0.3])
@pytest.mark.parametrize("shape", [(1, 1, 40), (12, 12, 40)])
def test_a_column_in_equilibrium_stays_at_rest(accurate, capillary, shape):
    fluids = {"oil": phase(800, 2.0), "water": phase(1000, 0.5), "table": corey(capillary)}
    depth = block(shape, size=(10, 10, 1)).depth - 2030  # below the contact
    wanted = -200 * METRIC.gravity * depth  # the capillary pressure
    saturation = np.interp(wanted, [0, capillary + 1e-9], [0.8, 0.2])
    oil, water = (200 + density * METRIC.gravity * depth for density in (800, 1000))
    pressure = np.where(depth < 0, oil, water)
    model = block(
        shape, (10, 10, 1), 1000, pressure=pressure, saturation=saturation, rock=5e-5, **fluids
    )
    after = simulate(model, [], monthly(40), accurate, snapshots=[1200.0]).oil_saturation[0]
    assert 1 - after == pytest.approx(saturation, abs=1e-3 if accurate else 3e-3)


@both_modes
def test_water_above_oil_sinks_to_the_bottom(accurate):
    upside_down = np.repeat([0.8, 0.2], 5)
    model = block((1, 1, 10), (10, 10, 1), 2000, saturation=upside_down, rock=5e-5)
    after = simulate(model, [], monthly(400), accurate, snapshots=[12000.0]).oil_saturation[0]
    assert 1 - after == pytest.approx(upside_down[::-1], abs=0.04)
    assert after.mean() == pytest.approx(0.5, rel=1e-3)


@both_modes
@pytest.mark.parametrize("shape", [(20, 20, 1), (24, 24, 6)])
def test_volume_is_conserved(accurate, shape):
    """What the wells report is what the cells have lost and gained, under every control."""
    count, layer = int(np.prod(shape)), shape[0] * shape[1]
    permeability = 100 * np.exp(1.5 * np.random.default_rng(1).normal(size=count))
    fluids = {"oil": phase(800, 3, factor=1.2), "water": phase(1000, 0.5, factor=1.02)}
    model = block(shape, permeability=permeability, table=corey(0.1), **fluids)
    rate = model.pore_volume.sum() / 4000
    wells = [
        well("I", model, range(0, count, layer), 300, changes=[{"day": 700, "water_rate": rate}]),
        well("P1", model, range(layer - 1, count, layer), 150, oil_rate=rate / 2),
        well("P2", model, range(shape[0] - 1, count, layer), 180, max_water_cut=0.5),
    ]
    volumes = simulate(model, wells, monthly(60), accurate, snapshots=[1800.0])

    displaced = model.pore_volume @ (0.8 - volumes.oil_saturation[0])
    stayed = volumes.injected_water[-1].sum() - volumes.water[-1].sum()
    assert displaced > 0.1 * model.pore_volume.sum()
    assert 1.2 * volumes.oil[-1].sum() == pytest.approx(displaced, rel=1e-3)
    assert 1.02 * stayed == pytest.approx(displaced, rel=1e-3)


@both_modes
def test_a_rate_limit_holds_exactly_until_pressure_takes_over(accurate):
    model = block((15, 15, 2), oil=phase(800, 2, 1e-4, 1.2), rock=5e-5)
    wells = [well("I", model, [0, 225], 220), well("P", model, [224, 449], 190, oil_rate=20.0)]
    days = monthly(100)
    oil = rates(simulate(model, wells, days, accurate).oil, days)[:, 1]
    assert oil[:20] == pytest.approx(20, rel=1e-9)
    assert oil.max() <= 20 * (1 + 1e-9)
    assert oil[-1] < 10


@both_modes
def test_a_well_that_would_reverse_stops_and_flows_again_when_it_can(accurate):
    model = block((10, 10, 1), rock=1e-4)
    changes = [{"day": 90.0, "bhp": 260.0}, {"day": 180.0, "bhp": 180.0}]
    wells = [well("I", model, [0], 220), well("P", model, [99], 180, changes=changes)]
    days = monthly(9)
    volumes = simulate(model, wells, days, accurate)
    oil = rates(volumes.oil, days)[:, 1]
    assert (oil[3:6] == 0).all()
    assert (oil[[0, 1, 2, 6, 7, 8]] > 10).all()
    assert (rates(volumes.injected_water, days) >= 0).all()


@both_modes
def test_a_producer_is_shut_for_good_at_its_water_cut(accurate):
    model = block((30, 1, 1))
    later = [{"day": 1500.0, "bhp": 150.0}]
    wells = [
        well("I", model, [0], 220),
        well("P", model, [29], 190, max_water_cut=0.8, changes=later),
    ]
    days = monthly(60)
    volumes = simulate(model, wells, days, accurate)
    oil, water = (rates(part, days)[:, 1] for part in (volumes.oil, volumes.water))
    last = np.flatnonzero(oil)[-1]
    assert days[last] < 1500
    assert water[last] / (oil + water)[last] == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("crossflow", [True, False])
def test_layers_even_out_through_a_stopped_well_only_if_it_allows_crossflow(crossflow):
    model = block((1, 1, 2), (200, 200, 1), pressure=[220.0, 180.0], rock=1e-4)
    model.transmissibility[:] = 1e-12
    wells = [
        well("P1", model, [0, 1], 1, status=Status.STOPPED, crossflow=crossflow),
        well("P2", model, [0], 150, status=Status.SHUT, changes=[{"day": 300.0, "status": 2}]),
    ]
    wells[0] = wells[0]._replace(
        settings=(*wells[0].settings, wells[0].settings[0]._replace(day=300.0, status=Status.SHUT))
    )
    oil = simulate(model, wells, monthly(20)).oil[-1]
    assert oil[0] == 0
    assert oil[1] == pytest.approx(
        model.pore_volume[0] * 1e-4 * (50 if crossflow else 70), rel=0.01
    )


@both_modes
def test_a_well_that_opens_later_in_a_field_at_rest_has_the_same_first_month(accurate):
    model = block((15, 15, 1), size=(50, 50, 10), permeability=20, oil=phase(800, 5, 3e-4))
    (first,) = (injector := well("I", model, [112], 500)).settings
    later = injector._replace(settings=(first._replace(day=60.0),))
    at_once = simulate(model, [injector], monthly(1), accurate).injected_water
    delayed = simulate(model, [later], monthly(3), accurate).injected_water
    assert delayed[:, 0] == pytest.approx([0, 0, at_once[0, 0]], rel=1e-3)
