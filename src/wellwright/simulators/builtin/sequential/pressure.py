"""The balance of both phases together, linear in the change of pressure over the step.

    (surplus(p + δp, s) − surplus_old) / Δt + Σ flux(p + δp) + wells = 0

Mobilities are taken at saturations predicted for the middle of the step.
"""

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.compressibility import rock_growth
from wellwright.simulators.builtin.lanes import Lanes, larger, smaller, where, zeros
from wellwright.simulators.builtin.sequential.layout import CellConstants, Layout
from wellwright.simulators.builtin.sequential.state import State
from wellwright.simulators.builtin.sequential.tables import (
    Pair,
    at_pressure,
    at_saturation,
    fractional_flow,
    mobilities,
)

_LEAST_STORAGE = 1e-5  # over the reference pressure; keeps an incompressible model solvable


@inlined
def surplus_at(
    rock: CellConstants, cell: int, pressure: Lanes, saturation: Lanes, expansion: Pair
) -> tuple[Lanes, Lanes]:
    """V ((1 + growth) (1 + s expansion_w + (1 − s) expansion_o) − 1), and its slope in pressure."""
    growth, growth_slope = rock_growth(rock, cell, pressure)
    fluid = expansion.oil + saturation * (expansion.water - expansion.oil)
    fluid_slope = expansion.oil_slope + saturation * (expansion.water_slope - expansion.oil_slope)
    slope = growth_slope * (1.0 + fluid) + (1.0 + growth) * fluid_slope
    volume = rock.pore_volume[cell]
    return volume * (growth + fluid + growth * fluid), volume * slope


@inlined
def _predicted(rock: CellConstants, cell: int, saturation: Lanes, rise: Lanes) -> Lanes:
    return larger(smaller(saturation + rise, larger(saturation, rock.flooded[cell])), 0.0)


@kernel
def assemble_cells(layout: Layout, state: State) -> None:
    """Each cell's properties for this step, and its storage term."""
    rock, tables, cells = layout.rock, layout.tables, state.cells
    step = state.round.step[0]
    per_day = 1.0 / step
    least = _LEAST_STORAGE / (1.0 + tables.reference_pressure)
    oil = water_expansion = oil_expansion = zeros(cells.water)
    for cell in range(len(cells.water)):
        pressure, saturation = cells.pressure[cell], cells.saturation[cell]
        rise = step * cells.trend[cell]
        trial = _predicted(rock, cell, saturation, cells.implicitness[cell] * rise)
        expansion, fluidity = at_pressure(tables, rock.fluid_region[cell], pressure)
        relperm = at_saturation(tables.relperm, rock.saturation_region[cell], trial)
        mobility = mobilities(relperm, fluidity.water, fluidity.oil)
        cells.trial[cell] = trial
        cells.water_expansion[cell], cells.oil_expansion[cell] = expansion.water, expansion.oil
        cells.water_fluidity[cell], cells.oil_fluidity[cell] = fluidity.water, fluidity.oil
        cells.water_mobility[cell], cells.oil_mobility[cell] = mobility.water, mobility.oil
        cells.fraction[cell], cells.speed[cell] = fractional_flow(mobility)
        if tables.has_capillarity:
            region = rock.saturation_region[cell]
            cells.capillary[cell] = at_saturation(tables.capillary, region, trial).water
        cells.supply[cell] = cells.outflow[cell] = 0.0

        final = _predicted(rock, cell, saturation, rise)
        surplus, storage = surplus_at(rock, cell, pressure, final, expansion)
        state.network.residual[cell] = (cells.surplus[cell] - surplus) * per_day
        state.network.ground[cell] = larger(storage, least * rock.pore_volume[cell]) * per_day

        weight = rock.pore_volume[cell] * (1.001 - saturation)
        oil += weight
        water_expansion += weight * expansion.water
        oil_expansion += weight * expansion.oil
    state.round.water_expansion[0] = water_expansion / oil
    state.round.oil_expansion[0] = oil_expansion / oil


@kernel
def assemble_faces(layout: Layout, state: State) -> None:
    """flux = T Σ λ_upwind ΔΦ at the present pressure, and its slope in the pressure drop."""
    faces, cells, residual = layout.faces, state.cells, state.network.residual
    traffic = zeros(residual)
    for face in range(len(faces.low)):
        low, high, transmissibility = (
            faces.low[face],
            faces.high[face],
            faces.transmissibility[face],
        )
        water_drop = oil_drop = cells.pressure[low] - cells.pressure[high]
        if not faces.all_plain:
            water_head, oil_head = _heads(layout, state, face)
            state.buoyancy[face] = transmissibility * (oil_head - water_head)
            water_drop, oil_drop = water_drop - water_head, oil_drop - oil_head
            if layout.tables.has_capillarity:
                water_drop -= cells.capillary[low] - cells.capillary[high]
        water_low, water_high = cells.water_mobility[low], cells.water_mobility[high]
        oil_low, oil_high = cells.oil_mobility[low], cells.oil_mobility[high]
        water = where(water_drop > 0.0, water_low, water_high)
        oil = where(oil_drop > 0.0, oil_low, oil_high)
        flux = transmissibility * (water * water_drop + oil * oil_drop)
        # At a sharp contact neither phase can leave its upwind side, yet the face is not sealed.
        slope = larger(water + oil, smaller(water_low + oil_low, water_high + oil_high))
        state.flux[face] = flux
        state.network.conductance[face] = transmissibility * slope
        residual[low] -= flux
        residual[high] += flux
        traffic += abs(flux)
    state.round.traffic[0] = traffic


@inlined
def _heads(layout: Layout, state: State, face: int) -> tuple[Lanes, Lanes]:
    """ρ g Δz of water and of oil, with the mean density of the two cells."""
    rock, cells = layout.rock, state.cells
    low, high, half = layout.faces.low[face], layout.faces.high[face], layout.faces.drop[face] / 2
    water = rock.water_density[low] * (1.0 + cells.water_expansion[low])
    water += rock.water_density[high] * (1.0 + cells.water_expansion[high])
    oil = rock.oil_density[low] * (1.0 + cells.oil_expansion[low])
    oil += rock.oil_density[high] * (1.0 + cells.oil_expansion[high])
    return half * water, half * oil


@kernel
def apply_change(layout: Layout, state: State) -> None:
    """Take the new pressures and fluxes, in the lanes whose wells have settled."""
    faces, cells = layout.faces, state.cells
    solved = state.round.solved[0] > 0.0
    largest = zeros(cells.change)
    for cell in range(len(cells.change)):
        change = where(solved, cells.change[cell], 0.0)
        cells.pressure[cell] += change
        largest = larger(largest, abs(change))
    state.round.largest_change[0] = largest
    for face in range(len(faces.low)):
        drop = cells.change[faces.low[face]] - cells.change[faces.high[face]]
        state.flux[face] += state.network.conductance[face] * drop
