"""Conjugate gradients on the pressure equation. Each lane stops when it alone has converged."""

from wellwright.reservoir.builtin.hierarchy import Hierarchy
from wellwright.reservoir.builtin.lanes import (
    AHEAD,
    Lanes,
    Mask,
    any_of,
    fetch,
    kernel,
    where,
    zeros,
)
from wellwright.reservoir.builtin.multigrid import prepare, v_cycle
from wellwright.reservoir.builtin.pressure import TINY
from wellwright.reservoir.builtin.records import Wells
from wellwright.reservoir.builtin.state import State
from wellwright.reservoir.builtin.wells import add_bore_flow

_MOST_ITERATIONS = 200


@kernel
def solve_pressure(levels: Hierarchy, state: State, wells: Wells) -> int:
    """Fill `cells.change`, and leave what is unbalanced in the residual. Returns the V-cycles."""
    cells, network, tolerance = state.cells, state.network, state.round.tolerance[0]
    prepare(levels, network)
    for cell in range(len(cells.change)):
        cells.change[cell] = 0.0
    going = tolerance > 0.0
    before, cycles = zeros(cells.change), 0
    while any_of(going) and cycles < _MOST_ITERATIONS:
        v_cycle(levels, network)
        alignment = _alignment(state)
        _turn(state, going, where(before > 0.0, alignment / before, 0.0))
        curvature = _multiply(levels, state) + add_bore_flow(state, wells)
        left = _descend(state, going, alignment / (curvature + TINY))
        going, before = going & (left > tolerance), alignment
        cycles += 1
    state.round.converged[0] = where(going, 0.0, 1.0)
    return cycles


@kernel
def _alignment(state: State) -> Lanes:
    total = zeros(state.cells.change)
    for cell in range(len(state.cells.change)):
        total += state.network.residual[cell] * state.network.correction[cell]
    return total


@kernel
def _turn(state: State, going: Mask, memory: Lanes) -> None:
    direction = state.cells.direction
    for cell in range(len(direction)):
        direction[cell] = where(
            going, state.network.correction[cell] + memory * direction[cell], 0.0
        )


@kernel
def _multiply(levels: Hierarchy, state: State) -> Lanes:
    """product = A direction. Returns direction · product, as a sum of squares."""
    graph, network, cells = levels.graph, state.network, state.cells
    curvature = zeros(cells.change)
    for cell in range(len(cells.change)):
        fetch((network.ground, cells.product, cells.direction), cell + AHEAD)
        own = cells.direction[cell]
        total = network.ground[cell] * own
        energy = 2.0 * total * own
        for at in range(graph.first[cell], graph.first[cell + 1]):
            drop = own - cells.direction[graph.neighbour[at]]
            flux = network.conductance[graph.face[at]] * drop
            fetch((network.conductance,), graph.face[at] + 2 * AHEAD)
            total += flux
            energy += flux * drop
        cells.product[cell] = total
        curvature += energy
    return 0.5 * curvature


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
