"""Conjugate gradients on the pressure equation. Each lane stops when it alone has converged."""

from wellwright.simulators.builtin.compiling import kernel
from wellwright.simulators.builtin.hierarchy import Hierarchy
from wellwright.simulators.builtin.lanes import TINY, Lanes, Mask, any_of, where, zeros
from wellwright.simulators.builtin.multigrid import prepare, v_cycle
from wellwright.simulators.builtin.records import Wells
from wellwright.simulators.builtin.sequential.facilities import Throttles, add_manifold_flow
from wellwright.simulators.builtin.sequential.state import State
from wellwright.simulators.builtin.sequential.wells import add_bore_flow

_MOST_ITERATIONS = 200


@kernel
def solve_pressure(levels: Hierarchy, state: State, wells: Wells, throttles: Throttles) -> int:
    """Fill `cells.change`, and leave what is unbalanced in the residual. Returns the V-cycles."""
    cells, network, tolerance = state.cells, state.network, state.round.tolerance[0]
    prepare(levels, network)
    for cell in range(len(cells.change)):
        cells.change[cell] = 0.0
    going = tolerance > 0.0
    before, cycles = zeros(cells.change), 0
    while any_of(going) and cycles < _MOST_ITERATIONS:
        alignment = v_cycle(levels, network)
        curvature = _turn(levels, state, going, where(before > 0.0, alignment / before, 0.0))
        curvature += add_bore_flow(state, wells)
        if throttles is not None:
            curvature += add_manifold_flow(state, wells)
        left = _descend(state, going, alignment / (curvature + TINY))
        going, before = going & (left > tolerance), alignment
        cycles += 1
    state.round.converged[0] = where(going, 0.0, 1.0)
    return cycles


@kernel
def _turn(levels: Hierarchy, state: State, going: Mask, memory: Lanes) -> Lanes:
    """direction = correction + memory × direction, and product = A direction.

    Returns direction · product, as a sum of squares.
    """
    faces, network, cells = levels.faces, state.network, state.cells
    curvature = zeros(cells.change)
    for cell in range(len(cells.change) - 1, -1, -1):
        own = where(going, network.correction[cell] + memory * cells.direction[cell], 0.0)
        total = network.ground[cell] * own
        energy = total * own
        for face in range(faces.first[cell], faces.first[cell + 1]):
            drop = own - cells.direction[faces.high[face]]
            flux = network.conductance[face] * drop
            cells.product[faces.high[face]] -= flux
            total += flux
            energy += flux * drop
        cells.direction[cell], cells.product[cell] = own, total
        curvature += energy
    return curvature


@kernel
def _descend(state: State, going: Mask, length: Lanes) -> Lanes:
    """Step along the direction. Returns the sum of the residual's magnitudes."""
    cells, residual = state.cells, state.network.residual
    length = where(going, length, 0.0)
    left = zeros(residual)
    for cell in range(len(cells.change)):
        cells.change[cell] += length * cells.direction[cell]
        residual[cell] -= length * cells.product[cell]
        left += abs(residual[cell])
    return left
