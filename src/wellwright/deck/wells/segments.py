"""A multi-segment well's bore: a tree of pipes and valves that leads to its top segment."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import pi
from typing import NamedTuple

from wellwright.deck.syntax.keyword import Record

_MOST_SEGMENTS = 10_000


class Pipe(NamedTuple):
    length: float  # along which there is friction
    diameter: float
    roughness: float
    area: float


class Segment(NamedTuple):
    """The stretch of bore from a node to its outlet's node. The top segment is only a node."""

    outlet: int  # its place in the well's segments, always an earlier one; −1 for the top
    depth: float  # of the node
    pipe: Pipe
    area: float = 0.0  # in which the flow gathers speed; 0 if the deck leaves acceleration out
    opening: float | None = None  # a valve's flow coefficient times its area; 0 if it is shut


class Inlet(NamedTuple):
    """Where a connection enters the bore."""

    segment: int
    depth: float | None  # None for that of the cell's centre


class SegmentedBore(NamedTuple):
    segments: tuple[Segment, ...]
    inlets: tuple[Inlet, ...]  # for each open connection, with a place in `segments`


@dataclass
class _Node:
    branch: int
    outlet: int  # the deck's number
    distance: float  # along the bore
    depth: float
    pipe: Pipe
    valve: tuple[Pipe, float] | None = None


@dataclass
class SegmentTree:
    """The segments by the deck's numbers, each after its outlet."""

    origin: Record
    nodes: dict[int, _Node] = field(default_factory=dict)
    inlets: dict[tuple[int, int, int], Inlet] = field(default_factory=dict)  # by i, j and k
    accelerates: bool = True
    has_friction: bool = True

    def read(self, top: Record, records: Iterable[Record]) -> None:
        """WELSEGS. A later one adds segments, or replaces some."""
        absolute = top.at_most(12).choice(5, ("ABS", "INC")) == "ABS"
        losses = top.choice(6, ("HFA", "HF-", "H--"), "HFA")
        self.has_friction, self.accelerates = "F" in losses, "A" in losses
        self.nodes[1] = _Node(1, 0, top.number(3, 0.0), top.number(2), Pipe(0.0, 0.0, 0.0, 0.0))
        waiting = [record.at_most(15) for record in records]
        while waiting:
            ready = [record for record in waiting if record.integer(4) in self.nodes]
            if not ready:
                raise waiting[0].error(
                    f"segment {waiting[0].integer(4)} of item 4 does not lead to segment 1. "
                    "Name the segment into which this one flows."
                )
            waiting = [record for record in waiting if record.integer(4) not in self.nodes]
            for record in ready:
                self._add_range(record, absolute)
        self._put_in_order(top)

    def fit_valve(self, record: Record) -> None:
        """WSEGVALV. Its pipe is the segment's, except where it says otherwise."""
        node = self.nodes[self._number(record.at_most(10), 2)]
        if node.outlet == 0:
            raise record.error("segment 1 is the top of the well. Put the valve in another.")
        defaults = zip((5, 6, 7, 8), node.pipe, strict=True)
        pipe = Pipe(*(record.amount(item, own) for item, own in defaults))
        if min(pipe.diameter, pipe.area, record.amount(3)) == 0:
            raise record.error("items 3, 6 and 8 must be above 0. To close the valve, say SHUT.")
        is_open = record.choice(9, ("OPEN", "SHUT"), "OPEN") == "OPEN"
        node.valve = pipe, record.amount(3) * record.amount(4) * is_open

    def inlet(self, record: Record, start: float) -> Inlet:
        """COMPSEGS. By default the nearest node of the branch, and the depth of the bore there."""
        branch, end = record.integer(4), record.number(6)
        if end < start:
            raise record.error(f"the connection runs from {start:g} to {end:g}. Swap them.")
        middle = (start + end) / 2
        if record.integer(11, 0) > 0:
            number = self._number(record, 11)
        elif own := [number for number, node in self.nodes.items() if node.branch == branch]:
            number = min(own, key=lambda number: abs(self.nodes[number].distance - middle))
        else:
            raise record.error(f"the well has no branch {branch}. Check item 4, and its WELSEGS.")
        if depth := record.number(9, 0.0):
            return Inlet(number, depth if depth > 0 else None)
        if number == 1:
            return Inlet(number, None)
        node = self.nodes[number]
        further = [n for n in self.nodes.values() if n.outlet == number and n.branch == branch]
        other = further[0] if further and middle > node.distance else self.nodes[node.outlet]
        run = node.distance - other.distance
        slope = (node.depth - other.depth) / run if run else 0.0
        return Inlet(number, node.depth + slope * (middle - node.distance))

    def bore(self, cells: Iterable[tuple[int, int, int]]) -> SegmentedBore:
        """With connections in these cells."""
        places, segments = {number: place for place, number in enumerate(self.nodes)}, []
        for node in self.nodes.values():
            pipe = node.pipe if self.has_friction else node.pipe._replace(length=0.0)
            pipe, opening = node.valve or (pipe, None)
            area = node.pipe.area if self.accelerates else 0.0
            segments.append(Segment(places.get(node.outlet, -1), node.depth, pipe, area, opening))
        inlets = []
        for cell in cells:
            if cell not in self.inlets:
                raise self.origin.error(
                    f"the connection in cell {' '.join(map(str, cell))} enters no segment. "
                    "Give it a record in COMPSEGS."
                )
            inlets.append(Inlet(places[self.inlets[cell].segment], self.inlets[cell].depth))
        return SegmentedBore(tuple(segments), tuple(inlets))

    def _add_range(self, record: Record, absolute: bool) -> None:
        first = record.index(1, _MOST_SEGMENTS)
        last = record.index(2, _MOST_SEGMENTS, first)
        if not 2 <= first <= last:
            raise record.error(f"the segments run from {first} to {last}. Count upwards from 2.")
        outlet = record.integer(4)
        distance, depth = self.nodes[outlet].distance, self.nodes[outlet].depth
        length, descent = record.number(5), record.number(6)
        if absolute:  # those are of the range's last node
            count = last - first + 1
            length, descent = (length - distance) / count, (descent - depth) / count
        if length < 0:
            raise record.error(
                f"segment {first} ends before its outlet, segment {outlet}. "
                "Check item 5, and ABS or INC in the first record."
            )
        diameter = record.amount(7)
        pipe = Pipe(length, diameter, record.amount(8), record.amount(9, pi * diameter**2 / 4))
        if min(pipe.diameter, pipe.area) == 0:
            raise record.error("the diameter or the area is 0. Give items 7 and 9 above 0.")
        for number in range(first, last + 1):
            distance, depth = distance + length, depth + descent
            self.nodes[number] = _Node(record.integer(3), outlet, distance, depth, pipe)
            outlet = number

    def _put_in_order(self, top: Record) -> None:
        inlets: dict[int, list[int]] = {}
        for number, node in self.nodes.items():
            inlets.setdefault(node.outlet, []).append(number)
        order = [1]
        for number in order:
            order += inlets.get(number, [])
        if len(order) < len(self.nodes):
            raise top.error("some segments flow in a circle. Check item 4 of each record.")
        self.nodes = {number: self.nodes[number] for number in order}
        for number in order[1:]:  # a replaced segment may have moved the outlet of an old one
            node = self.nodes[number]
            length = max(node.distance - self.nodes[node.outlet].distance, 0.0)
            node.pipe = node.pipe._replace(length=length)

    def _number(self, record: Record, item: int) -> int:
        if (number := record.integer(item)) not in self.nodes:
            raise record.error(
                f"the well has no segment {number}. Check item {item}, and the well's WELSEGS."
            )
        return number
