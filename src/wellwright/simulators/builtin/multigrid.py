"""An approximate inverse of the pressure equation: one symmetric V-cycle.

Every loop walks the faces in the order in which they are stored, so memory streams.
"""

from typing import NamedTuple

from wellwright.simulators.builtin.compiling import inlined, kernel
from wellwright.simulators.builtin.direct import Factor, factorize, substitute
from wellwright.simulators.builtin.hierarchy import Hierarchy
from wellwright.simulators.builtin.lanes import Buffer, Lanes, allocate, clear, zeros


class Network(NamedTuple):
    """Row i of A x is ground_i x_i + Σ conductance_ij (x_i − x_j). Covers all levels."""

    conductance: Buffer
    ground: Buffer
    inverse_diagonal: Buffer
    residual: Buffer
    correction: Buffer
    factor: Factor


def new_network(levels: Hierarchy, width: int) -> Network:
    lengths = [len(levels.faces.high), *[levels.first_node[-1]] * 4]
    lengths += [levels.first_entry[-1], len(levels.first_entry) - 1]
    *network, entry, leak = allocate(width, [int(length) for length in lengths])
    return Network._make([*network, Factor(entry, leak)])


@kernel
def prepare(levels: Hierarchy, network: Network) -> None:
    """From the cells' conductances and grounds, those of every level, and the coarsest's factor."""
    faces, conductance, ground = levels.faces, network.conductance, network.ground
    from_earlier = network.inverse_diagonal  # until a node's turn: its faces to earlier nodes
    clear(from_earlier, 0)
    clear(ground, levels.first_node[1])
    clear(conductance, faces.first[levels.first_node[1]])
    for node in range(len(levels.parent)):
        ground[levels.parent[node]] += ground[node]
        diagonal = ground[node] + from_earlier[node]
        for face in range(faces.first[node], faces.first[node + 1]):
            own = conductance[face]
            diagonal += own
            from_earlier[faces.high[face]] += own
            conductance[levels.parent_face[face]] += levels.share[face] * own
        network.inverse_diagonal[node] = 1.0 / diagonal
    factorize(levels.first_entry, network.factor, faces, len(levels.parent), conductance, ground)


@kernel
def v_cycle(levels: Hierarchy, network: Network) -> Lanes:
    """correction ≈ A⁻¹ residual. Returns correction · residual."""
    first, coarsest = levels.first_node, len(levels.first_node) - 2
    clear(network.residual, first[1])
    for level in range(coarsest):
        for node in range(first[level + 1] - 1, first[level] - 1, -1):
            _smooth_and_restrict(levels, network, node)
    substitute(
        levels.first_entry, network.factor, first[coarsest], network.residual, network.correction
    )
    for level in range(coarsest, -1, -1):
        alignment = zeros(network.residual)  # what the last turn leaves is the cells'
        for node in range(first[level], first[level + 1]):
            if level < coarsest:
                _prolong_and_smooth(levels, network, node)
            alignment += network.residual[node] * network.correction[node]
    return alignment


@inlined
def _smooth_and_restrict(levels: Hierarchy, network: Network, node: int) -> None:
    """Gauss-Seidel backwards from zero. What it leaves of a later node's load goes to its group."""
    faces, conductance = levels.faces, network.conductance
    start, end = faces.first[node], faces.first[node + 1]
    total = network.residual[node]
    for face in range(end - 1, start - 1, -1):
        total += conductance[face] * network.correction[faces.high[face]]
    value = total * network.inverse_diagonal[node]
    network.correction[node] = value
    for face in range(start, end):
        network.residual[levels.high_parent[face]] += conductance[face] * value


@inlined
def _prolong_and_smooth(levels: Hierarchy, network: Network, node: int) -> None:
    """Gauss-Seidel forwards. Later nodes count with their group's correction, and earlier ones
    have already passed theirs on."""
    faces, conductance, correction = levels.faces, network.conductance, network.correction
    start, end = faces.first[node], faces.first[node + 1]
    coarse = zeros(correction)
    for face in range(start, end):
        coarse += conductance[face] * correction[levels.high_parent[face]]
    value = correction[node] + coarse * network.inverse_diagonal[node]
    correction[node] = value
    for face in range(start, end):
        high = faces.high[face]
        correction[high] += conductance[face] * network.inverse_diagonal[high] * value
