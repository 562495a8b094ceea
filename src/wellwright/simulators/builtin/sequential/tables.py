"""Rock and fluid tables, cut into equal bins so that a lane finds its row without a search.

Volumes inside the engine are reference volumes: surface volumes times the phase's volume factor at
the reference pressure. They are conserved exactly, and oil's and water's add up to nearly the pore
volume, which makes their sum a good pressure equation. A phase's expansion is its reference volume
per reservoir volume, minus 1, and its fluidity is that ratio over the viscosity.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from wellwright.deck.model import Model, SaturationTable
from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.compressibility import fit_parabola, on_parabola
from wellwright.simulators.builtin.lanes import (
    TINY,
    Buffer,
    Floats,
    Lanes,
    larger,
    look_up,
    shared,
    smaller,
)

SATURATION_BINS = 1000
PRESSURE_BINS = 256
_MISFIT = 3e-4  # of a curve's range: about what linear interpolation in the deck's table loses


class Tables(NamedTuple):
    """Each row holds two curves: the value at the start of its bin and the rise across it."""

    relperm: Buffer  # water, oil
    capillary: Buffer  # the capillary pressure, and nothing
    oil: Buffer  # expansion and fluidity
    water: Buffer  # the same as two parabolas per region, which are quicker than a row
    smooth_oil: Buffer  # and so for oil, if they fit it in every region; otherwise empty
    reference_pressure: float  # the engine's pressures count from here
    bins_per_pressure: float
    water_factor: float  # reference volume per surface volume
    oil_factor: float
    sensitivity: float  # the largest relative change of a fluidity per unit of pressure
    has_capillarity: bool


def tabulate(model: Model) -> Tables:
    reference = float(np.average(model.pressure, weights=model.pore_volume))
    nodes = np.linspace(0, 3 * max(model.pressure.max(), 1.0), PRESSURE_BINS + 1)
    main = model.fluids[np.bincount(model.fluid_region).argmax()]
    water, oil = (
        1 / float(phase.at(np.array([reference]), 0.0)[0][0]) for phase in (main.water, main.oil)
    )
    at_nodes = [f.oil.at(nodes, 0.0) for f in model.fluids]
    oils = [curve for b, fluidity in at_nodes for curve in (oil * b - 1, oil * fluidity)]
    waters = [
        fit_parabola(f.water.pressure - reference, curve)
        for f in model.fluids
        for curve in (water * f.water.shrinkage - 1, water * f.water.fluidity)
    ]
    here = min(max(int(reference / nodes[1]), 0), PRESSURE_BINS - 1)
    sensitivities = [(f[here + 1] / f[here] - 1) / nodes[1] for f in oils[1::2]]
    sensitivities += [slope / value for value, slope, _ in waters[1::2]]
    curves = [_saturation_curves(table) for table in model.saturation_tables]
    return Tables(
        relperm=_rows([curve for three in curves for curve in three[:2]]),
        capillary=_rows([curve for three in curves for curve in (three[2], three[2] * 0)]),
        oil=_rows(oils),
        water=shared(waters),
        smooth_oil=shared(_as_parabolas(nodes - reference, oils)),
        reference_pressure=reference,
        bins_per_pressure=float(1 / nodes[1]),
        water_factor=water,
        oil_factor=oil,
        sensitivity=float(np.abs(sensitivities).max()),
        has_capillarity=any(three[2].any() for three in curves),
    )


def _as_parabolas(pressure: Floats, curves: list[Floats]) -> list[Floats]:
    """None, unless they fit all the curves, as they do at a constant compressibility."""
    fits = [fit_parabola(pressure, curve) for curve in curves]
    misfits = np.abs([polyval(pressure, fit) for fit in fits] - np.array(curves)).max(axis=1)
    return fits if (misfits <= _MISFIT * np.ptp(curves, axis=1) + 1e-12).all() else []


def _saturation_curves(table: SaturationTable) -> tuple[Floats, Floats, Floats]:
    nodes = np.linspace(0, 1, SATURATION_BINS + 1)
    # Almost a bin further in: a phase that the table holds still must not creep in the bin where
    # it starts to move.
    reach = 0.999 / SATURATION_BINS
    at, water, oil = table.water_saturation, table.water_relperm, table.oil_relperm
    return (
        np.interp(nodes, at, water) * (np.interp(nodes - reach, at, water) > 0),
        np.interp(nodes, at, oil) * (np.interp(nodes + reach, at, oil) > 0),
        np.interp(nodes, at, table.capillary_pressure),
    )


def _rows(curves: list[Floats]) -> Buffer:
    """Pairs of curves, one pair per region, as rows of (value, rise, value, rise)."""
    nodes = np.array(curves, dtype=np.float32).reshape(len(curves) // 2, 2, -1).transpose(0, 2, 1)
    return shared(np.stack([nodes[:, :-1], np.diff(nodes, axis=1)], axis=-1))


class Pair(NamedTuple):
    """Two curves at one place, and their slopes."""

    water: Lanes
    oil: Lanes
    water_slope: Lanes
    oil_slope: Lanes


@inlined
def _interpolate(table: Buffer, region: int, bins: int, position: Lanes, scale: float) -> Pair:
    inside = smaller(larger(position, 0.0), bins - 1)
    water, water_rise, oil, oil_rise, floor = look_up(table, region * bins, inside)
    part = position - floor
    return Pair(
        water + part * water_rise, oil + part * oil_rise, scale * water_rise, scale * oil_rise
    )


@inlined
def at_saturation(table: Buffer, region: int, saturation: Lanes) -> Pair:
    position = smaller(larger(saturation, 0.0), 1.0) * SATURATION_BINS
    return _interpolate(table, region, SATURATION_BINS, position, SATURATION_BINS)


@inlined
def mobilities(relperm: Pair, water: Lanes, oil: Lanes) -> Pair:
    """At these fluidities."""
    return Pair(
        relperm.water * water,
        relperm.oil * oil,
        relperm.water_slope * water,
        relperm.oil_slope * oil,
    )


@inlined
def fractional_flow(mobility: Pair) -> tuple[Lanes, Lanes]:
    """Water's share of the mobility, and its slope."""
    inverse = 1.0 / (mobility.water + mobility.oil + TINY)
    fraction = mobility.water * inverse
    rise = mobility.water_slope - fraction * (mobility.water_slope + mobility.oil_slope)
    return fraction, rise * inverse


@inlined
def water_expansion_at(tables: Tables, region: int, pressure: Lanes) -> Lanes:
    return on_parabola(tables.water, 6 * region, pressure)[0]


@inlined
def at_pressure(tables: Tables, region: int, pressure: Lanes) -> tuple[Pair, Pair]:
    """The expansions and the fluidities."""
    if len(tables.smooth_oil):
        expansion = on_parabola(tables.smooth_oil, 6 * region, pressure)
        fluidity = on_parabola(tables.smooth_oil, 6 * region + 3, pressure)
        oil = Pair(expansion[0], fluidity[0], expansion[1], fluidity[1])
    else:
        position = (pressure + tables.reference_pressure) * tables.bins_per_pressure
        oil = _interpolate(tables.oil, region, PRESSURE_BINS, position, tables.bins_per_pressure)
    expansion = on_parabola(tables.water, 6 * region, pressure)
    fluidity = on_parabola(tables.water, 6 * region + 3, pressure)
    return (
        Pair(expansion[0], oil[0], expansion[1], oil[2]),
        Pair(fluidity[0], oil[1], fluidity[1], oil[3]),
    )
