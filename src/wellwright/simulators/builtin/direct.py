"""The exact solve of a small network of conductances, A = (I − L) D (I − L)ᵀ, in its envelope.

Row i of A x is ground_i x_i + Σ conductance_ij (x_i − x_j). Eliminating a node leaves another such
network, so each pivot is a sum of positive numbers (Grassmann, Taksar and Heyman 1985). Without a
subtraction, float32 is enough even for a reservoir that is nearly closed and incompressible.
"""

from typing import NamedTuple

import numpy as np

from wellwright.simulators.builtin.compiling import kernel
from wellwright.simulators.builtin.graph import Fans, Indices
from wellwright.simulators.builtin.lanes import Buffer, zeros

_TRACE = 1e-12  # in place of zero: fill that decays into subnormal numbers is very slow


class Factor(NamedTuple):
    entry: Buffer  # per column: 1 / D, then L for the nodes that follow it
    leak: Buffer  # what is left of each node's ground when it is eliminated


def column_lengths(nodes: int, faces: Indices) -> Indices:
    """From the diagonal down to the last node that this one or an earlier one touches."""
    last = np.arange(nodes)
    np.maximum.at(last, faces[:, 0], faces[:, 1])
    return np.maximum.accumulate(last) - np.arange(nodes) + 1


@kernel
def factorize(
    first: Buffer, factor: Factor, faces: Fans, offset: int, conductance: Buffer, ground: Buffer
) -> None:
    """For the nodes from `offset` on. `first` is each column's first entry."""
    entry, leak = factor.entry, factor.leak
    for at in range(len(entry)):
        entry[at] = _TRACE
    for column in range(len(leak)):
        node = offset + column
        leak[column] = ground[node]
        for face in range(faces.first[node], faces.first[node + 1]):
            entry[first[column] + faces.high[face] - node] = conductance[face]
    for column in range(len(leak)):
        start, length = first[column], first[column + 1] - first[column]
        pivot = leak[column]
        for below in range(1, length):
            pivot += entry[start + below]
        inverse = 1.0 / pivot
        entry[start] = inverse
        for below in range(1, length):
            share, target = entry[start + below] * inverse, first[column + below] - below
            entry[start + below] = share
            leak[column + below] += share * leak[column]
            for further in range(below + 1, length):
                entry[target + further] += share * entry[start + further]


@kernel
def substitute(first: Buffer, factor: Factor, offset: int, load: Buffer, answer: Buffer) -> None:
    """answer = A⁻¹ load."""
    entry, columns = factor.entry, len(factor.leak)
    for node in range(offset, offset + columns):
        answer[node] = load[node]
    for column in range(columns):
        value = answer[offset + column]
        for below in range(1, first[column + 1] - first[column]):
            answer[offset + column + below] += entry[first[column] + below] * value
    for column in range(columns - 1, -1, -1):
        value = zeros(entry)
        for below in range(first[column + 1] - first[column] - 1, -1, -1):
            value += entry[first[column] + below] * answer[offset + column + below]
        answer[offset + column] = value
