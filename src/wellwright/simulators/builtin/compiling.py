"""How kernels are compiled, cached on disk and called."""

import contextlib
import hashlib
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

from wellwright.simulators.builtin.bundles import Bundle, is_named_tuple
from wellwright.simulators.builtin.linking import PartCompiler, WholeCompiler

# Kernels allocate nothing, so they need no reference counts; a division by zero gives inf or NaN.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER = {"no_cpython_wrapper": True, "pipeline_class": PartCompiler, **_OPTIONS}
kernel = numba.njit(**_INNER)
inlined = numba.njit(forceinline=True, **_INNER)

_IMPORT = re.compile(rf"^from {__package__}\.([\w.]+) import".encode(), re.MULTILINE)


class _QuickCache(FunctionCache):
    """Numba loads its whole compiler, and SciPy with it, before it reads a cached function.

    That is a third of a short command's time, and these kernels link to nothing of either.
    """

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):  # Numba's own way then says what is wrong
            return self._load_overload(signature, target_context)
        return super().load_overload(signature, target_context)


@cache
def _digest(file: Path) -> str:
    """Of a file and of all that it imports from the engine, by `from module import name`."""
    source = file.read_bytes()
    modules = (name.decode().replace(".", "/") for name in _IMPORT.findall(source))
    imported = "".join(_digest(Path(__file__).parent / f"{module}.py") for module in modules)
    return hashlib.sha256(source + imported.encode()).hexdigest()[:12]


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that Python calls. It runs without the GIL, and is cached on disk."""
    # Numba's cache watches only the file of the function that it stores, not those of its callees.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename))}"
    dispatcher = numba.njit(function, nogil=True, pipeline_class=WholeCompiler, **_OPTIONS)
    with contextlib.suppress(RuntimeError):  # no folder that can be written
        dispatcher._cache = _QuickCache(function)
    return dispatcher


def bind(dispatcher: Any, *arguments: Any) -> Callable[[], Any]:
    """An entry with its arguments. Their types are worked out once, and not at each call."""
    arguments = tuple(Bundle(each) if is_named_tuple(each) else each for each in arguments)
    types = tuple(map(numba.typeof, arguments))
    compiled = dispatcher.overloads.get(types)  # without the lock that a compiling thread holds
    return partial(compiled.entry_point if compiled else _compile(dispatcher, types), *arguments)


def _compile(dispatcher: Any, types: tuple[Any, ...]) -> Any:
    return dispatcher.compile(types)


# Python maps and unmaps a block of its stack each time that the compiler's recursion crosses into
# one, 100,000 times in all. A frame of just over a megabyte gets a block of two, with room for it.
_compile.__code__ = _compile.__code__.replace(co_stacksize=2**17)
