"""An approximate inverse of the pressure equation: one symmetric V-cycle."""

from typing import NamedTuple

from wellwright.reservoir.builtin.direct import Factor, factorize, substitute
from wellwright.reservoir.builtin.hierarchy import Hierarchy
from wellwright.reservoir.builtin.lanes import AHEAD, Buffer, fetch, inlined, kernel, zeros


class Network(NamedTuple):
    """Row i of A x is ground_i x_i + Σ conductance_ij (x_i − x_j). Covers all levels."""

    conductance: Buffer
    ground: Buffer
    inverse_diagonal: Buffer
    residual: Buffer
    correction: Buffer
    factor: Factor


@kernel
def prepare(levels: Hierarchy, network: Network) -> None:
    """From the cells' conductances and grounds, those of every level, and the coarsest's factor."""
    graph, conductance, ground = levels.graph, network.conductance, network.ground
    for node in range(levels.first_node[1], len(ground)):
        ground[node] = 0.0
    for face in range(levels.first_face[1], len(conductance)):
        conductance[face] = 0.0
    for node in range(len(levels.parent)):
        _fetch_node(levels, network, node + AHEAD)
        diagonal = ground[node]
        ground[levels.parent[node]] += diagonal
        for at in range(graph.first[node], graph.split[node]):
            diagonal += conductance[graph.face[at]]
        for at in range(graph.split[node], graph.first[node + 1]):
            face = graph.face[at]
            diagonal += conductance[face]
            if levels.parent_face[face] >= 0:
                conductance[levels.parent_face[face]] += levels.share[face] * conductance[face]
        network.inverse_diagonal[node] = 1.0 / diagonal
    factorize(levels.first_entry, network.factor, graph, len(levels.parent), conductance, ground)


@kernel
def v_cycle(levels: Hierarchy, network: Network) -> None:
    """correction ≈ A⁻¹ residual."""
    for node in range(levels.first_node[1], len(network.residual)):
        network.residual[node] = 0.0
    coarsest = len(levels.parent)
    for node in range(coarsest):
        _smooth_and_restrict(levels, network, node)
    substitute(levels.first_entry, network.factor, coarsest, network.residual, network.correction)
    for node in range(coarsest - 1, -1, -1):
        _prolong_and_smooth(levels, network, node)


@inlined
def _fetch_node(levels: Hierarchy, network: Network, node: int) -> None:
    fetch((network.inverse_diagonal, network.correction), node)
    graph, node = levels.graph, min(max(node, 0), len(levels.parent))
    for at in range(graph.first[node], graph.first[node + 1]):
        fetch((network.conductance,), graph.face[at])


@inlined
def _smooth_and_restrict(levels: Hierarchy, network: Network, node: int) -> None:
    """Gauss-Seidel from zero. What it leaves of an earlier neighbour's load goes to its group."""
    graph, conductance = levels.graph, network.conductance
    _fetch_node(levels, network, node + AHEAD)
    fetch((network.residual,), node + AHEAD)
    total = network.residual[node]
    for at in range(graph.first[node], graph.split[node]):
        total += conductance[graph.face[at]] * network.correction[graph.neighbour[at]]
    value = total * network.inverse_diagonal[node]
    network.correction[node] = value
    for at in range(graph.first[node], graph.split[node]):
        network.residual[levels.parent[graph.neighbour[at]]] += conductance[graph.face[at]] * value


@inlined
def _prolong_and_smooth(levels: Hierarchy, network: Network, node: int) -> None:
    """Gauss-Seidel backwards. Earlier neighbours, not yet visited, get their group's correction."""
    graph, conductance, correction = levels.graph, network.conductance, network.correction
    _fetch_node(levels, network, node - AHEAD)
    coarse = zeros(correction)
    for at in range(graph.first[node], graph.split[node]):
        coarse += conductance[graph.face[at]] * correction[levels.parent[graph.neighbour[at]]]
    for at in range(graph.first[node + 1] - 1, graph.split[node] - 1, -1):
        coarse += conductance[graph.face[at]] * correction[graph.neighbour[at]]
    correction[node] += coarse * network.inverse_diagonal[node]
