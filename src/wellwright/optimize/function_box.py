"""A Python function as a black box: it calls the function, and checks what comes back."""

from collections.abc import Callable, Iterator, Sequence, Sized
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass, field
from functools import partial
from threading import get_ident
from typing import Any, NamedTuple
from warnings import warn

import numpy as np
from numpy.typing import NDArray

from wellwright.optimize.blackbox import Outcomes, Points, SearchGuide, Space, Vector

_Values = tuple[NDArray[np.float64], NDArray[np.float64]]

SHARED_MEMORY = (
    "fun returned the same array or list on two threads, so their values may be mixed. That batch "
    "is evaluated again, and one point at a time from now on. Return a new array from each call."
)


class _Call(NamedTuple):
    answer: Any
    """A copy of what the function returned, or else what it raised."""
    returned: Any
    thread: int


def _call(fun: Callable[[Any], Any], x: NDArray[np.float64]) -> _Call:
    """Catches what the function raises. What an executor raises is then its own trouble."""
    try:
        returned = fun(x.copy())
    except (BrokenExecutor, MemoryError):
        raise
    except Exception as error:
        return _Call(error, None, get_ident())
    # The function may fill the same array or list again at its next call.
    return _Call(_copied(returned), returned, get_ident())


def _copied(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return (tuple if isinstance(value, tuple) else list)(map(_copied, value))
    return value if value is None or np.isscalar(value) else np.array(value)


def _addresses(value: Any) -> Iterator[int]:
    """Of the arrays and lists in a value."""
    if isinstance(value, tuple | list):
        yield from (address for part in value for address in _addresses(part))
    if isinstance(value, np.ndarray) and value.size:
        yield value.ctypes.data
    elif isinstance(value, Sized) and not isinstance(value, tuple | np.ndarray) and len(value):
        yield id(value)


def _share_memory(calls: list[_Call]) -> bool:
    """Whether two threads returned the same array, so that either may hold the other's values."""
    owners: dict[int, int] = {}
    uses = ((address, call.thread) for call in calls for address in _addresses(call.returned))
    return any(owners.setdefault(address, thread) != thread for address, thread in uses)


@dataclass
class FunctionBox:
    fun: Callable[[Any], Any]
    space: Space
    starts: Points
    objectives: int
    vectorized: bool = False
    executor: Executor | None = None
    cost: int = 1
    lanes: int = 1
    approximate: bool = False
    guide: SearchGuide = field(default_factory=SearchGuide)
    first_error: Exception | None = field(default=None, init=False)
    _limits: int | None = field(default=None, init=False)

    def keys(self, points: Points, mode: str) -> Sequence[bytes]:
        return [point.tobytes() for point in points]

    def screen(self, points: Points, mode: str) -> Vector:
        return np.zeros(len(points))

    def hand_over(self, point: Vector) -> Vector:
        return point

    def evaluate(self, points: Points, mode: str) -> Outcomes:
        tasks = [points] if self.vectorized else list(points)
        calls = [*(self.executor.map if self.executor else map)(partial(_call, self.fun), tasks)]
        if self.executor and _share_memory(calls):
            warn(SHARED_MEMORY, RuntimeWarning, stacklevel=1)
            self.executor = None
            return self.evaluate(points, mode)
        count = len(points) if self.vectorized else 1
        values = [self._read(call.answer, count) for call in calls]
        f = np.full((len(tasks), count, self.objectives), np.nan)
        c = np.zeros((len(tasks), count, self._limits or 0))
        for task, found in enumerate(values):
            if found is not None:
                f[task], c[task] = found
        return Outcomes(f.reshape(len(points), -1), c.reshape(len(points), -1))

    def _read(self, answer: Any, count: int) -> _Values | None:
        """The objectives and limits of `count` points, or None if all of them failed."""
        if isinstance(answer, Exception):
            self.first_error = self.first_error or answer
            return None
        objectives, limits = self._split(answer, count)
        try:
            f, c = np.asarray(objectives, dtype=float), np.asarray(limits, dtype=float)
        except (TypeError, ValueError):
            raise self._misshapen(answer) from None
        if objectives is None:
            raise self._misshapen(answer)
        if f.size and not np.isfinite(f).any():
            return None
        if f.size != count * self.objectives:
            raise self._misshapen(answer)
        if self.vectorized and any(a.size and a.shape[:1] != (count,) for a in (f, c) if a.ndim):
            raise self._misshapen(answer)
        if c.size % count:
            raise self._misshapen(answer)
        if self._limits not in (None, c.size // count):
            raise ValueError(
                f"fun returned {c.size // count} constraints after {self._limits} before. "
                "Return the same number for every point."
            )
        self._limits = c.size // count
        return f.reshape(count, -1), c.reshape(count, -1)

    def _split(self, answer: Any, count: int) -> tuple[Any, Any]:
        if not (isinstance(answer, tuple | list) and len(answer) == 2):
            return answer, ()
        first, second = answer
        if self.vectorized:
            is_pair = isinstance(answer, tuple)
        else:
            # Two bare numbers are the two objectives of an unconstrained front.
            is_pair = self.objectives == 1 or not np.isscalar(first)
        return (first, () if second is None else second) if is_pair else (answer, ())

    def _misshapen(self, answer: Any) -> ValueError:
        count = "two" if self.objectives == 2 else self.objectives
        wanted = "f or (f, c)" if count == 1 else f"(fs, c), with {count} objectives in fs"
        rows = ", each with one row per point" if self.vectorized else ""
        return ValueError(f"fun must return {wanted}{rows}, but returned {answer!r:.200}.")
