"""Named tuples that kernels see as one pointer.

Numba passes a tuple as all of its members, at every call. The engine's have hundreds, and spelling
them out takes longer than compiling the arithmetic. A `Bundle` lays the members out in memory once,
and a kernel loads those that it uses.
"""

import hashlib
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, count
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

_WORD = ir.IntType(64)


class _BundleType(types.Type):
    def __init__(self, title: str, members: dict[str, Any], sizes: tuple[int, ...]) -> None:
        self.members = members
        self.offsets = dict(zip(members, accumulate(sizes, initial=0), strict=False))
        super().__init__(f"{title}_{hashlib.sha256(repr(members).encode()).hexdigest()[:12]}")


class Bundle:
    """Of numbers, arrays, buffers and tuples of those. It keeps them alive."""

    def __init__(self, members: tuple[Any, ...]) -> None:
        self._members = members
        self.kind, words = _laid_out(members)
        self._words = np.array(words, np.int64)
        self.address = self._words.ctypes.data


def is_named_tuple(value: object) -> bool:
    return isinstance(value, tuple) and hasattr(value, "_fields")


def _laid_out(value: Any) -> tuple[Any, list[int]]:
    """Numba's type for it, and a word for each number or pointer in Numba's layout of that."""
    if isinstance(value, tuple):
        kinds, parts = zip(*map(_laid_out, value), strict=True)
        words = [word for part in parts for word in part]
        if is_named_tuple(value):
            return _bundle_type(type(value), kinds, tuple(map(len, parts))), words
        return types.Tuple(kinds), words
    if isinstance(value, np.ndarray):
        kind = _array_type(value.dtype, value.ndim, "C" if value.flags.c_contiguous else "A")
        owners, counts = [0, 0], [value.size, value.itemsize]
        return kind, [*owners, *counts, value.ctypes.data, *value.shape, *value.strides]
    if isinstance(value, float | np.floating):
        return types.float64, [int(np.float64(value).view(np.int64))]
    if isinstance(value, bool | np.bool_):
        return types.boolean, [int(value)]
    if isinstance(value, int | np.integer):
        return types.int64, [int(value)]
    return value.kind, [value.address, value.length]


@cache
def _bundle_type(named: Any, kinds: tuple[Any, ...], sizes: tuple[int, ...]) -> _BundleType:
    return _BundleType(named.__name__, dict(zip(named._fields, kinds, strict=True)), sizes)


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int, order: str) -> Any:
    return numba.typeof(np.empty((0,) * dimensions, dtype)).copy(layout=order)


@register_model(_BundleType)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


typeof_impl.register(Bundle)(lambda bundle, _: bundle.kind)


@unbox(_BundleType)
def _unbox_bundle(_: Any, bundle: Any, c: Any) -> Any:
    boxed = c.pyapi.object_getattr_string(bundle, "address")
    address = c.pyapi.number_as_ssize_t(boxed)
    c.pyapi.decref(boxed)
    return NativeValue(c.builder.inttoptr(address, _WORD.as_pointer()))


@infer_getattr
class _MemberTypes(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.members.get(name)


@lower_getattr_generic(_BundleType)
def _member(context: Any, builder: Any, bundle: _BundleType, words: Any, name: str) -> Any:
    kind = bundle.members[name]
    places = (builder.gep(words, [_WORD(n)], inbounds=True) for n in count(bundle.offsets[name]))
    if isinstance(kind, _BundleType):
        return next(places)
    return _loaded(builder, context.get_value_type(kind), places)


def _loaded(builder: Any, kind: Any, places: Iterator[Any]) -> Any:
    if isinstance(kind, ir.Aggregate):
        whole = kind(ir.Undefined)
        for number, part in enumerate(kind.elements):
            whole = builder.insert_value(whole, _loaded(builder, part, places), number)
        return whole
    is_truth = kind == ir.IntType(1)
    word = builder.load(builder.bitcast(next(places), (_WORD if is_truth else kind).as_pointer()))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))  # no store changes it
    return builder.trunc(word, kind) if is_truth else word
