"""Who touches whom, as lists that a kernel can walk."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wellwright.simulators.builtin.lanes import Buffer, shared

Indices = NDArray[np.integer]


class Graph(NamedTuple):
    """Node n has the links from `first[n]` to `first[n + 1]`, in two groups cut at `split[n]`."""

    first: Buffer
    split: Buffer
    neighbour: Buffer
    face: Buffer


class Fans(NamedTuple):
    """Sorted faces: node n is the low end of those from `first[n]` to `first[n + 1]`."""

    first: Buffer
    high: Buffer


def fans(nodes: int, faces: Indices) -> Fans:
    first = np.searchsorted(faces[:, 0], np.arange(nodes + 1))
    return Fans(shared(first, np.int32), shared(faces[:, 1], np.int32))


def link(nodes: int, faces: Indices, second_group: NDArray[np.bool_] | None = None) -> Graph:
    """Unless faces are marked for it, the second group is the neighbours with higher numbers."""
    node, neighbour = faces.T.ravel(), faces.T[::-1].ravel()
    late = neighbour > node if second_group is None else np.tile(second_group, 2)
    order = np.argsort((2 * node.astype(np.int64) + late) * nodes + neighbour, kind="stable")
    first = np.concatenate([[0], np.cumsum(np.bincount(node, minlength=nodes))])
    split = first[:-1] + np.bincount(node[~late], minlength=nodes)
    face = order % max(len(faces), 1)
    return Graph(*(shared(part, np.int32) for part in (first, split, neighbour[order], face)))


def merge(faces: Indices, group: Indices) -> tuple[Indices, Indices]:
    """The sorted faces between groups of nodes, and which each old face joins: −1 for none."""
    one, other = group[faces[:, 0]].astype(np.int64), group[faces[:, 1]].astype(np.int64)
    crossing = one != other
    size = int(group.max()) + 1
    keys = (np.minimum(one, other) * size + np.maximum(one, other))[crossing]
    distinct, inverse = np.unique(keys, return_inverse=True)
    joins = np.full(len(faces), -1, np.int32)
    joins[crossing] = inverse
    return np.column_stack(np.divmod(distinct, size)).astype(np.int32), joins
