"""The exact solve of a network of conductances, A = (I − L) D (I − L)ᵀ, in every lane at once.

Row i of A x is ground_i x_i + Σ conductance_ij (x_i − x_j). Eliminating a node leaves another such
network, so each pivot is a sum of positive numbers (Grassmann, Taksar and Heyman 1985). Without a
subtraction, float32 is enough even for a reservoir that is nearly closed and incompressible.
"""

from typing import NamedTuple

from wellwright.reservoir.builtin.elimination import PANEL, Pattern
from wellwright.reservoir.builtin.graph import Graph
from wellwright.reservoir.builtin.lanes import Buffer, Lanes, inlined, kernel, zeros

_TRACE = 1e-15  # in place of zero: fill that decays into subnormal numbers is very slow


class Factor(NamedTuple):
    entry: Buffer  # of L
    pivot: Buffer
    leak: Buffer  # what is left of each column's ground when it is eliminated
    work: Buffer


@kernel
def factorize(
    pattern: Pattern, factor: Factor, graph: Graph, offset: int, conductance: Buffer, ground: Buffer
) -> None:
    """Column by column, for the nodes of the graph from `offset` on."""
    work = factor.work
    for column in range(len(work)):
        work[column] = _TRACE
    for column in range(len(work)):
        node = offset + pattern.node[column]
        for at in range(graph.first[node], graph.first[node + 1]):
            work[pattern.column[graph.neighbour[at] - offset]] = conductance[graph.face[at]]
        leak = ground[node]
        for update in range(pattern.first_update[column], pattern.first_update[column + 1]):
            source, tail = pattern.source[update], pattern.tail[update]
            if pattern.panel[update] == PANEL:
                leak += _add_panel(pattern, factor, source, tail)
            else:
                leak += _add_column(pattern, factor, source, tail)
        pivot = leak
        for at in range(pattern.first[column], pattern.first[column + 1]):
            pivot += work[pattern.row[at]]
        inverse = 1.0 / pivot
        for at in range(pattern.first[column], pattern.first[column + 1]):
            row = pattern.row[at]
            factor.entry[at] = work[row] * inverse
            work[row] = _TRACE
        factor.pivot[column] = pivot
        factor.leak[column] = leak


@inlined
def _add_column(pattern: Pattern, factor: Factor, source: int, tail: int) -> Lanes:
    """conductance_rj += L_rk D_k L_jk below row j. Returns j's share of k's leak, L_jk leak_k."""
    start = pattern.first[source + 1] - tail
    share = factor.entry[start - 1]
    weight = share * factor.pivot[source]
    for at in range(start, start + tail):
        factor.work[pattern.row[at]] += weight * factor.entry[at]
    return share * factor.leak[source]


@inlined
def _add_panel(pattern: Pattern, factor: Factor, source: int, tail: int) -> Lanes:
    """`_add_column` for four columns with the same rows, in one pass over them."""
    entry, pivot, leak = factor.entry, factor.pivot, factor.leak
    a, b = pattern.first[source + 1] - tail, pattern.first[source + 2] - tail
    c, d = pattern.first[source + 3] - tail, pattern.first[source + 4] - tail
    weight_a, weight_b = entry[a - 1] * pivot[source], entry[b - 1] * pivot[source + 1]
    weight_c, weight_d = entry[c - 1] * pivot[source + 2], entry[d - 1] * pivot[source + 3]
    for n in range(tail):
        row = pattern.row[a + n]
        total = factor.work[row] + weight_a * entry[a + n] + weight_b * entry[b + n]
        factor.work[row] = total + weight_c * entry[c + n] + weight_d * entry[d + n]
    total = entry[a - 1] * leak[source] + entry[b - 1] * leak[source + 1]
    return total + entry[c - 1] * leak[source + 2] + entry[d - 1] * leak[source + 3]


@kernel
def substitute(pattern: Pattern, factor: Factor, offset: int, load: Buffer, answer: Buffer) -> None:
    """answer = A⁻¹ load."""
    work = factor.work
    for column in range(len(work)):
        work[column] = load[offset + pattern.node[column]]
    for column in range(len(work)):
        value = work[column]
        for at in range(pattern.first[column], pattern.first[column + 1]):
            work[pattern.row[at]] += factor.entry[at] * value
    for column in range(len(work) - 1, -1, -1):
        value = zeros(work)
        for at in range(pattern.first[column + 1] - 1, pattern.first[column] - 1, -1):
            value += factor.entry[at] * work[pattern.row[at]]
        value += work[column] / factor.pivot[column]
        work[column] = value
        answer[offset + pattern.node[column]] = value
