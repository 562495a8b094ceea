"""A kernel sees in a bundle what Python sees in its named tuple."""

from typing import NamedTuple

import numpy as np

from wellwright.simulators.builtin.compiling import bind, entry, kernel
from wellwright.simulators.builtin.lanes import shared


class Inner(NamedTuple):
    is_on: bool
    count: int
    share: float
    buffers: tuple


class Outer(NamedTuple):
    table: np.ndarray
    inner: Inner
    records: np.ndarray


@kernel
def _read(inner):
    return inner.is_on, inner.count, inner.share, inner.buffers[1][2], len(inner.buffers[0])


@entry
def _read_and_write(outer):
    outer.records[1].rate = outer.table[2, 1]
    return _read(outer.inner)


def test_members_arrive_whole_and_arrays_are_written_in_place():
    rng = np.random.default_rng(0)
    for is_on in (True, False):
        table, records = rng.random((6, 4))[::2, 1:], np.zeros(2, [("mode", "i4"), ("rate", "f8")])
        count, share = int(rng.integers(-(2**62), 2**62)), rng.normal()
        inner = Inner(is_on, count, share, (shared(range(5)), shared([7, 8, 9])))
        assert bind(_read_and_write, Outer(table, inner, records))() == (is_on, count, share, 9, 5)
        assert records.tolist() == [(0, 0), (0, table[2, 1])]
