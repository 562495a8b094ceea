"""Solves J x = residual by generalized conjugate residuals. Each lane stops when it has converged.

The preconditioner is CPR (Wallis 1983): a V-cycle on the pressure equation, which is the one that
the sequential scheme solves, and then an incomplete factorization on all three balances.
"""

from typing import NamedTuple

from wellwright.simulators.builtin.compiling import entry, kernel
from wellwright.simulators.builtin.hierarchy import Hierarchy
from wellwright.simulators.builtin.implicit.factorization import sweep_backward, sweep_forward
from wellwright.simulators.builtin.implicit.state import Memory, put_triple, triple
from wellwright.simulators.builtin.implicit.well_terms import add_well_product
from wellwright.simulators.builtin.lanes import (
    TINY,
    Buffer,
    Lanes,
    Mask,
    allocate,
    any_of,
    clear,
    larger,
    where,
    zeros,
)
from wellwright.simulators.builtin.multigrid import Network, prepare, v_cycle
from wellwright.simulators.builtin.records import Wells

_MOST_ITERATIONS = 30
_KEPT = 4  # directions, the present one included


class Krylov(NamedTuple):
    directions: tuple[Buffer, ...]
    products: tuple[Buffer, ...]  # J times each; they are orthogonal
    squares: Buffer  # of each product
    overlaps: Buffer  # of the newest product with each


def new_krylov(cells: int, width: int) -> Krylov:
    *vectors, squares, overlaps = allocate(width, [*[3 * cells] * 2 * _KEPT, _KEPT, _KEPT])
    return Krylov(tuple(vectors[:_KEPT]), tuple(vectors[_KEPT:]), squares, overlaps)


@entry
def solve(levels: Hierarchy, network: Network, krylov: Krylov, memory: Memory, wells: Wells) -> int:
    """Fill `now.change`. Returns the iterations taken."""
    now, jacobian, tolerance = memory.now, memory.jacobian, memory.lane.tolerance[0]
    prepare(levels, network)
    clear(now.change, 0)
    going, count = tolerance > 0.0, 0
    initial = _restrict(memory, network, krylov.directions[0])
    tolerance = larger(tolerance, memory.lane.reduction[0] * initial)
    while any_of(going) and count < _MOST_ITERATIONS:
        direction, product = krylov.directions[count % _KEPT], krylov.products[count % _KEPT]
        if count:
            _restrict(memory, network, direction)
        v_cycle(levels, network)
        add_well_product(wells, network.correction, 1, -1.0, direction)
        sweep_forward(levels.faces, jacobian, network.correction, direction, product)
        sweep_backward(levels.faces, jacobian, direction, product)
        add_well_product(wells, direction, 3, 1.0, product)
        going = going & (_descend(krylov, memory, count, going) > tolerance)
        count += 1
    return count


@kernel
def _restrict(memory: Memory, network: Network, copy: Buffer) -> Lanes:
    """The pressure equation's residual. Returns the sum of the magnitudes of all residuals."""
    total = zeros(copy)
    for cell in range(len(memory.now.mobile)):
        water, oil, gas = triple(memory.now.residual, cell)
        weight = triple(memory.jacobian.weight, cell)
        network.residual[cell] = weight[0] * water + weight[1] * oil + weight[2] * gas
        put_triple(copy, cell, water, oil, gas)
        total += abs(water) + abs(oil) + abs(gas)
    return total


@kernel
def _descend(krylov: Krylov, memory: Memory, count: int, going: Mask) -> Lanes:
    """Make the new product orthogonal to those kept, and step along its direction."""
    residual, change, new = memory.now.residual, memory.now.change, count % _KEPT
    direction, product = krylov.directions[new], krylov.products[new]
    for back in range(1, min(count + 1, _KEPT)):
        old = (count - back) % _KEPT
        old_direction, old_product, overlap = (
            krylov.directions[old],
            krylov.products[old],
            zeros(change),
        )
        for row in range(len(product)):
            overlap += product[row] * old_product[row]
        overlap = overlap / krylov.squares[old]
        for row in range(len(product)):
            product[row] -= overlap * old_product[row]
            direction[row] -= overlap * old_direction[row]
    square = alignment = left = zeros(change)
    for row in range(len(product)):
        square += product[row] * product[row]
        alignment += product[row] * residual[row]
    krylov.squares[new] = square + TINY
    length = alignment / (square + TINY)
    for row in range(len(product)):
        change[row] += where(going, length * direction[row], 0.0)
        residual[row] -= where(going, length * product[row], 0.0)
        left += abs(residual[row])
    return left
