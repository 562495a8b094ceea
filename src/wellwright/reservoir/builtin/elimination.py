"""The order and the pattern of an exact factorization, worked out once per model."""

from typing import NamedTuple

import numpy as np
import pymetis

from wellwright.reservoir.builtin.graph import Graph, Indices, link
from wellwright.reservoir.builtin.lanes import Buffer, entry, shared

PANEL = 4  # columns with the same rows are applied this many at a time


class Pattern(NamedTuple):
    """The entries of L below its diagonal, by column. Rows and columns are in elimination order."""

    node: Buffer  # the node that each column eliminates
    column: Buffer  # the inverse of that
    first: Buffer  # each column's first entry
    row: Buffer
    first_update: Buffer  # each column's first update
    source: Buffer  # per update: the first of the earlier columns that it takes,
    panel: Buffer  # how many of them,
    tail: Buffer  # and how many rows they have below the column being updated


def plan_elimination(nodes: int, faces: Indices, most_work: float) -> Pattern | None:
    """Nested dissection. None if a factorization would take more multiply-adds than allowed."""
    node = _dissect(nodes, faces)
    column = np.argsort(node)
    graph = link(nodes, column[faces])
    scratch = [shared(np.zeros(nodes), np.int32) for _ in range(2)]
    count, nothing = shared(np.zeros(nodes), np.int32), shared([], np.int32)
    _trace_fill(graph, *scratch, count, nothing)
    length = count.array.astype(np.int64)
    if length @ length / 2 > most_work:
        return None
    first = np.concatenate([[0], np.cumsum(length)])
    row = shared(np.zeros(first[-1]), np.int32)
    _trace_fill(graph, *scratch, shared(first[:-1], np.int32), row)
    parts = (node, column, first, row.array, *_list_updates(first, row.array))
    return Pattern(*(shared(part, np.int32) for part in parts))


def _dissect(nodes: int, faces: Indices) -> Indices:
    if nodes < 3 or not len(faces):
        return np.arange(nodes)
    graph = link(nodes, faces)
    adjacency = pymetis.CSRAdjacency(graph.first.array.tolist(), graph.neighbour.array.tolist())
    return np.array(pymetis.nested_dissection(adjacency)[0])


@entry
def _trace_fill(graph: Graph, parent: Buffer, seen: Buffer, cursor: Buffer, rows: Buffer) -> None:
    """Row r of L is the paths up the elimination tree from r's earlier neighbours.

    Each entry advances its column's cursor, and is written there unless `rows` is empty.
    """
    for row in range(len(parent)):
        parent[row] = -1
        seen[row] = row
        for at in range(graph.first[row], graph.split[row]):
            column = graph.neighbour[at]
            while seen[column] != row:
                seen[column] = row
                if len(rows):
                    rows[cursor[column]] = row
                cursor[column] += 1
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]


def _list_updates(first: Indices, row: Indices) -> tuple[Indices, ...]:
    """Entry (r, c) of L means that column c updates column r. Full panels do so together."""
    length = np.diff(first)
    columns = np.arange(len(length))
    nested = np.zeros(len(length), bool)  # this column is the one before, less its first row
    before = np.flatnonzero(length[:-1])
    nested[before + 1] = (row[first[before]] == before + 1) & (length[before + 1] == length[before] - 1)
    run_start = np.maximum.accumulate(np.where(nested, 0, columns))
    leader = columns - (columns - run_start) % PANEL
    full = np.bincount(leader, minlength=len(length))[leader] == PANEL

    source = np.repeat(columns, length)
    together = full[source] & (row >= leader[source] + PANEL)
    kept = np.flatnonzero(~together | (source == leader[source]))
    kept = kept[np.argsort(row[kept], kind="stable")]
    first_update = np.searchsorted(row[kept], np.arange(len(length) + 1))
    tail = first[source[kept] + 1] - kept - 1
    return first_update, source[kept], np.where(together[kept], PANEL, 1), tail
