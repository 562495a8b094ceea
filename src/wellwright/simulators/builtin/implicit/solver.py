"""Solves J x = residual by generalized conjugate residuals. Each lane stops when it has converged.

The preconditioner is CPR (Wallis 1983): a V-cycle on the pressure equation, which is the one that
the sequential scheme solves, and then an incomplete factorization on all three balances.
"""

from typing import NamedTuple

from wellwright.simulators.builtin.compiling import entry, inlined, kernel
from wellwright.simulators.builtin.hierarchy import Hierarchy
from wellwright.simulators.builtin.implicit.factorization import sweep_backward, sweep_forward
from wellwright.simulators.builtin.implicit.state import Memory, rows_of
from wellwright.simulators.builtin.implicit.wells.terms import add_well_product
from wellwright.simulators.builtin.lanes import (
    TINY,
    Buffer,
    Lanes,
    Mask,
    allocate,
    any_of,
    larger,
    smaller,
    where,
    zeros,
)
from wellwright.simulators.builtin.multigrid import Network, prepare, v_cycle
from wellwright.simulators.builtin.records import Wells

_MOST_ITERATIONS = 10  # all lanes wait for the slowest, which can go on in the next solve
_LOOSEST = 3.0  # tolerances that a solve may leave
# The multigrid does not see the bore that ties a well's cells together, and may move a sealed
# pocket so far that the solver stalls. The wells then get a grip on their cells, which fades.
_STALLED, _FIRM_GRIP, _FADING = 0.5, 0.25, 0.97
_KEPT = 3  # directions, the present one included


class Krylov(NamedTuple):
    directions: tuple[Buffer, ...]
    products: tuple[Buffer, ...]  # J times each; they are orthogonal
    squares: Buffer  # of each product


def new_krylov(cells: int, width: int) -> Krylov:
    *vectors, squares = allocate(width, [*[3 * cells] * 2 * _KEPT, _KEPT])
    return Krylov(tuple(vectors[:_KEPT]), tuple(vectors[_KEPT:]), squares)


@entry
def solve(levels: Hierarchy, network: Network, krylov: Krylov, memory: Memory, wells: Wells) -> int:
    """Fill `now.change`. Returns the iterations taken."""
    now, lane = memory.now, memory.lane
    prepare(levels, network)
    initial = zeros(now.change)
    for cell in range(len(now.mobile)):
        for row in rows_of(now, cell):
            now.change[row] = 0.0
        initial += _restrict(memory, network, krylov.directions[0], cell)
    going, count = lane.tolerance[0] > 0.0, 0
    # Most of a large residual passes between neighbours, and cancels. A share of it is no measure
    # of what would be left in a whole region, and shift its pressure.
    reduced = smaller(lane.reduction[0] * initial, _LOOSEST * lane.tolerance[0])
    tolerance = larger(lane.tolerance[0], reduced)
    left = initial
    while any_of(going) and count < _MOST_ITERATIONS:
        direction, product = krylov.directions[count % _KEPT], krylov.products[count % _KEPT]
        v_cycle(levels, network)
        add_well_product(wells, network.correction, 1, -1.0, direction)
        sweep_forward(levels.faces, memory, network.correction, direction, product)
        sweep_backward(levels.faces, memory, direction, product)
        add_well_product(wells, direction, 3, 1.0, product)
        left = _descend(network, krylov, memory, count, going)
        going, count = going & (left > tolerance), count + 1
    stalled, firmer = going & (left > _STALLED * initial), smaller(lane.grip[0] + _FIRM_GRIP, 1.0)
    lane.grip[0] = where(stalled, firmer, _FADING * lane.grip[0])
    return count


@inlined
def _restrict(memory: Memory, network: Network, copy: Buffer, cell: int) -> Lanes:
    """The cell's residual, to the pressure equation and to a copy. Returns its magnitude."""
    pressure = size = zeros(copy)
    for row in rows_of(memory.now, cell):
        residual = copy[row] = memory.now.residual[row]
        pressure += memory.jacobian.weight[row] * residual
        size += abs(residual)
    network.residual[cell] = pressure
    return size


@kernel
def _descend(network: Network, krylov: Krylov, memory: Memory, count: int, going: Mask) -> Lanes:
    """Make the new product orthogonal to the two before it, and step along its direction. Returns
    the sum of the residual's magnitudes."""
    now, directions, products = memory.now, krylov.directions, krylov.products
    new, last, older = count % _KEPT, (count + 2) % _KEPT, (count + 1) % _KEPT
    direction, last_direction, older_direction = (
        directions[new],
        directions[last],
        directions[older],
    )
    product, last_product, older_product = products[new], products[last], products[older]
    square = alignment = on_last = on_older = zeros(product)
    for cell in range(len(now.mobile)):
        for row in rows_of(now, cell):
            square += product[row] * product[row]
            alignment += product[row] * now.residual[row]
            if count > 0:
                on_last += product[row] * last_product[row]
            if count > 1:
                on_older += product[row] * older_product[row]
    last_share = on_last / krylov.squares[last] if count > 0 else on_last
    older_share = on_older / krylov.squares[older] if count > 1 else on_older
    square = larger(square - last_share * on_last - older_share * on_older, 1e-4 * square) + TINY
    krylov.squares[new], length, left = square, alignment / square, zeros(product)
    for cell in range(len(now.mobile)):
        for row in rows_of(now, cell):
            x, y = direction[row], product[row]
            if count > 0:
                x, y = x - last_share * last_direction[row], y - last_share * last_product[row]
            if count > 1:
                x, y = x - older_share * older_direction[row], y - older_share * older_product[row]
            direction[row], product[row] = x, y
            now.change[row] += where(going, length * x, 0.0)
            now.residual[row] -= where(going, length * y, 0.0)
        left += _restrict(memory, network, older_direction, cell)
    return left
