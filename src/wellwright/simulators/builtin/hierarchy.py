"""Ever coarser groups of cells for the multigrid, down to a level that is cheap to solve exactly.

Groups follow the rock's transmissibilities, which no plan changes, so all lanes share them.
"""

from typing import NamedTuple

import numpy as np

from wellwright.simulators.builtin.compiling import entry
from wellwright.simulators.builtin.direct import column_lengths
from wellwright.simulators.builtin.graph import Fans, Graph, Indices, fans, link, merge
from wellwright.simulators.builtin.lanes import Buffer, Floats, shared

_WORK = 30  # multiply-adds per cell that the exact solve may take
_STRONG = 0.25  # a face counts from this share of the node's strongest
_STRETCH_POWER = 0.65  # 1 would suit smooth rock; rough rock converges better with less
_PAIRINGS = 2  # per level, so groups of four


class Hierarchy(NamedTuple):
    """All levels as one graph: the cells, then each coarser level's nodes, and likewise faces."""

    faces: Fans
    first_node: Buffer  # per level, and the end
    parent: Buffer  # per node above the coarsest level
    high_parent: Buffer  # per face above the coarsest level, as are the next two
    parent_face: Buffer
    share: Buffer  # of a face's conductance that its parent face takes
    first_entry: Buffer  # of each column of the coarsest level's factor


def coarsen(centres: Floats, faces: Indices, transmissibility: Floats) -> Hierarchy:
    """`centres` are the cells' indices, as (3, cells). `faces` are sorted."""
    cells, shares = centres.shape[1], [transmissibility[:0]]
    first_node, face_count = [0, cells], len(faces)
    all_faces, parents, parent_faces = [faces], [faces[:0, 0]], [faces[:0, 0]]
    nodes, strength = cells, transmissibility
    while _work(lengths := column_lengths(nodes, faces)) > _WORK * cells:
        group = _group(nodes, faces, strength)
        nodes = int(group.max()) + 1
        middles = np.array([np.bincount(group, axis) for axis in centres]) / np.bincount(group)
        share = _shares(centres, faces, middles[:, group])
        centres, (faces, joins) = middles, merge(faces, group)
        strength = _summed(joins, strength * share)
        # A face inside a group adds nothing, and to itself: that is quicker than to ask.
        itself = np.arange(-len(joins), 0)
        shares.append(share * (joins >= 0))
        parent_faces.append(np.where(joins < 0, itself, joins) + face_count)
        parents.append(group + first_node[-1])
        all_faces.append(faces + first_node[-1])
        first_node.append(first_node[-1] + nodes)
        face_count += len(faces)
    ends, parent, parent_face = map(np.concatenate, (all_faces, parents, parent_faces))
    return Hierarchy(
        fans(first_node[-1], ends),
        shared(first_node, np.int32),
        shared(parent, np.int32),
        shared(parent[ends[: len(parent_face), 1]], np.int32),
        shared(parent_face, np.int32),
        shared(np.concatenate(shares)),
        shared(np.concatenate([[0], np.cumsum(lengths)]), np.int32),
    )


def _shares(centres: Floats, faces: Indices, group_centres: Floats) -> Floats:
    """Two groups conduct less than the faces between them, as their centres are further apart."""
    near, far = (at[:, faces[:, 1]] - at[:, faces[:, 0]] for at in (centres, group_centres))
    stretch = abs(near * far).sum(axis=0) / np.maximum((near**2).sum(axis=0), 1e-9)
    return np.clip(stretch, 1, 4) ** -_STRETCH_POWER


def _work(lengths: Indices) -> float:
    return float((lengths.astype(float) ** 2).sum() / 2)


def _summed(joins: Indices, strength: Floats) -> Floats:
    return np.bincount(joins + 1, strength, minlength=1)[1:].astype(float)


def _group(nodes: int, faces: Indices, strength: Floats) -> Indices:
    group: Indices = np.arange(nodes)
    for _ in range(_PAIRINGS):
        pair = shared(np.full(nodes, -1), np.int32)
        nodes = _pair_up(link(nodes, faces), shared(strength), pair)
        faces, joins = merge(faces, pair.array)
        strength = _summed(joins, strength)
        group = pair.array[group]
    return group


@entry
def _pair_up(graph: Graph, strength: Buffer, pair: Buffer) -> int:
    """Join each node to its strongest free neighbour, or else to its strongest neighbour's pair."""
    pairs = 0
    for node in range(len(pair)):
        if pair[node] >= 0:
            continue
        strongest, best, closest, partner = 0.0, 0.0, -1, -1
        for at in range(graph.first[node], graph.first[node + 1]):
            neighbour, weight = graph.neighbour[at], strength[graph.face[at]]
            if weight > strongest:
                strongest, closest = weight, neighbour
            if weight > 1.001 * best and pair[neighbour] < 0:
                best, partner = weight, neighbour
        if best < _STRONG * strongest:
            pair[node] = pair[closest]
            continue
        pair[node] = pairs
        if partner >= 0:
            pair[partner] = pairs
        pairs += 1
    return pairs
