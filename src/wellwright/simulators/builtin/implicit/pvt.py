"""The phases at a pressure and a composition: b = 1 / B, b / μ, and the most Rs and Rv.

Volumes are reference volumes: surface volumes times the phase's volume factor at the reference
pressure. So every b is near 1, Rs is below it, and the three balances are of one size.
"""

from typing import NamedTuple

import numpy as np

from wellwright.deck.model import LivePhase, Model, Phase
from wellwright.simulators.builtin.compiling import inlined
from wellwright.simulators.builtin.compressibility import fit_parabola, on_parabola
from wellwright.simulators.builtin.duals import Dual, chain
from wellwright.simulators.builtin.implicit.curves import BINS, binned, interpolate
from wellwright.simulators.builtin.lanes import (
    Buffer,
    Floats,
    larger,
    look_up,
    shared,
    smaller,
    whole,
)

_PRESSURE_BINS = 512
_RATIO_BINS = (64, 128, 256, 512, 1024)  # the first of these that meets the next
_SHRINKAGE_ERROR = 5e-4
# The most Rs × Rv. At 1, which tables reach when they are extended, oil and gas are one fluid.
_NEARLY_CRITICAL = 0.9
_PRESSURE_RANGE = 3  # times the highest initial pressure; beyond it the tables go on straight


class Hydrocarbon(NamedTuple):
    """Oil with its Rs, or gas with its Rv."""

    rows: Buffer  # by region, ratio and pressure: b and b / μ, each with its rise across the bin
    saturated: Buffer  # the most ratio, as a curve of pressure for each region
    ratio_bins: int
    per_ratio: float  # bins
    is_live: bool


class Pvt(NamedTuple):
    water: Buffer  # per region, the parabolas of b and b / μ
    oil: Hydrocarbon
    gas: Hydrocarbon
    density: Buffer  # per region and component, per reference volume
    factor: Buffer  # per component: reference volume per surface volume
    reference_pressure: float
    per_pressure: float  # 1 / the tables' highest pressure


def tabulate_pvt(model: Model) -> Pvt:
    reference = float(np.average(model.pressure, weights=model.pore_volume))
    highest = _PRESSURE_RANGE * max(float(model.pressure.max()), 1.0)
    # Where the deck has no gas, one that is nowhere present keeps the third balance solvable.
    inert = Phase(1.0, np.array([0.0, highest]), np.ones(2), np.ones(2))
    regions = [(fluids.water, fluids.oil, fluids.gas or inert) for fluids in model.fluids]
    here = np.array([reference])
    main = regions[np.bincount(model.fluid_region).argmax()]
    factor = np.array([1 / phase.at(here, phase.saturated_ratio(here))[0][0] for phase in main])
    water = [
        fit_parabola(fluids.water.pressure - reference, factor[0] * curve)
        for fluids in model.fluids
        for curve in (fluids.water.shrinkage, fluids.water.fluidity)
    ]
    _, oils, gases = zip(*regions, strict=True)
    pressure = np.linspace(0, highest, BINS + 1)
    rs, rv = (np.array([p.saturated_ratio(pressure) for p in phases]) for phases in (oils, gases))
    rs = np.minimum(rs, _NEARLY_CRITICAL / np.maximum(rv, 1e-30))
    return Pvt(
        shared(water),
        _hydrocarbon(oils, rs, highest, factor[1], factor[2]),
        _hydrocarbon(gases, rv, highest, factor[2], factor[1]),
        shared(np.array([[phase.surface_density for phase in r] for r in regions]) / factor),
        shared(factor, np.float64),
        reference,
        1 / highest,
    )


def _hydrocarbon(
    phases: tuple[Phase | LivePhase, ...],
    saturated: Floats,
    highest: float,
    factor: float,
    solute_factor: float,
) -> Hydrocarbon:
    fine = np.linspace(0, 1, BINS + 1)
    most, scale = float(saturated.max()), solute_factor / factor
    pressure = np.linspace(0, highest, _PRESSURE_BINS + 1)
    bins = max(_ratio_bins(phase, highest / _PRESSURE_RANGE, most) for phase in phases)
    ratio = np.linspace(0, most, bins + 1)
    grids = np.meshgrid(pressure, ratio)
    nodes: Floats = factor * np.array([np.stack(phase.at(*grids), axis=-1) for phase in phases])
    return Hydrocarbon(
        shared(np.stack([nodes[:, :, :-1], np.diff(nodes, axis=2)], axis=-1)),
        shared([binned(fine, scale * curve) for curve in saturated]),
        bins,
        float(bins / (scale * most)) if most > 0 else 0.0,
        most > 0,
    )


def _ratio_bins(phase: Phase | LivePhase, initial_pressure: float, most: float) -> int:
    """Enough to follow the kinks of the saturated b, which a volatile oil has sharp and early."""
    if most == 0:
        return 0
    pressure = np.linspace(0.2, 1.2, 200) * initial_pressure
    ratio = phase.saturated_ratio(pressure)
    for bins in _RATIO_BINS:
        row, up = np.divmod(ratio * bins / most, 1)
        below, above = phase.at(pressure, np.array([row, row + 1]) * most / bins)[0]
        error = (below + up * (above - below)) / phase.at(pressure, ratio)[0] - 1
        if abs(error).max() < _SHRINKAGE_ERROR:
            break
    return bins


@inlined
def water_at(pvt: Pvt, region: int, pressure: Dual) -> tuple[Dual, Dual]:
    """b and b / μ."""
    shrinkage, shrinkage_slope = on_parabola(pvt.water, 6 * region, pressure.value)
    fluidity, fluidity_slope = on_parabola(pvt.water, 6 * region + 3, pressure.value)
    return chain(shrinkage, shrinkage_slope, pressure), chain(fluidity, fluidity_slope, pressure)


@inlined
def saturated_ratio(pvt: Pvt, phase: Hydrocarbon, region: int, pressure: Dual) -> Dual:
    if not phase.is_live:
        return pressure * 0.0
    position = (pressure + pvt.reference_pressure) * pvt.per_pressure
    ratio, slope = interpolate(phase.saturated, region, position.value)
    return chain(ratio, slope, position)


@inlined
def hydrocarbon_at(
    pvt: Pvt, phase: Hydrocarbon, region: int, pressure: Dual, ratio: Dual
) -> tuple[Dual, Dual]:
    """b and b / μ, linear in pressure and in Rs or Rv."""
    position = (pressure + pvt.reference_pressure) * (pvt.per_pressure * _PRESSURE_BINS)
    column = smaller(larger(position.value, 0.0), _PRESSURE_BINS - 1)
    if not phase.is_live:
        b, b_rise, f, f_rise, floor = look_up(phase.rows, region * _PRESSURE_BINS, column)
        return b + (position - floor) * b_rise, f + (position - floor) * f_rise
    height = ratio * phase.per_ratio
    row = whole(smaller(larger(height.value, 0.0), phase.ratio_bins - 1))
    column = whole(column)
    first, at = region * (phase.ratio_bins + 1) * _PRESSURE_BINS, row * _PRESSURE_BINS + column
    along, up = position - column, height - row
    b, b_rise, f, f_rise, _ = look_up(phase.rows, first, at)
    b_below, f_below = b + along * b_rise, f + along * f_rise
    b, b_rise, f, f_rise, _ = look_up(phase.rows, first + _PRESSURE_BINS, at)
    return (
        b_below + up * (b + along * b_rise - b_below),
        f_below + up * (f + along * f_rise - f_below),
    )
