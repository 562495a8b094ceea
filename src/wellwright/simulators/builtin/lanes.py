"""Vector lanes for Numba: one value per plan, and one instruction for all of them.

`Lanes` is an LLVM vector of float32, with the usual arithmetic. Nothing here names a processor:
LLVM maps the vector onto AVX-512, AVX2, SSE or NEON. No operation but `any_of` mixes lanes, and
kernels use that only to skip work that would change no lane. That is why a plan's result does not
depend on its neighbours.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import (
    NativeValue,
    intrinsic,
    models,
    register_model,
    typeof_impl,
    unbox,
)
from numpy.typing import ArrayLike, DTypeLike, NDArray

from wellwright.simulators.builtin.compiling import inlined

Lanes: TypeAlias = Any  # exists only inside kernels
Mask: TypeAlias = Any  # a truth value per lane
Floats = NDArray[np.float64]

TINY = 1e-20  # keeps a divisor off zero

_FLOAT, _INT, _LONG = ir.FloatType(), ir.IntType(32), ir.IntType(64)
_CACHE_LINE = 64


class Buffer:
    """An array that kernels see as a bare pointer, with no negative indices.

    With one dimension, `buffer[n]` is a number. With two, `buffer[n]` is `Lanes`, and
    `buffer[n, lane]` is one of them.
    """

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = np.ascontiguousarray(array)
        self.address = self.array.ctypes.data
        self.length = len(array)
        self.kind = _BufferType(array.dtype.name, array.shape[1] if array.ndim == 2 else 0)

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        return self.array[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self.array[index] = value


def shared(values: ArrayLike, dtype: DTypeLike = np.float32) -> Buffer:
    """Numbers that are the same in every lane."""
    return Buffer(np.array(values, dtype=dtype).ravel())


def allocate(width: int, lengths: list[int]) -> list[Buffer]:
    """Zeroed lane buffers in one block, so that the system can back them with huge pages."""
    line = _CACHE_LINE // 4
    # An odd number of cache lines each, or the same cell of every buffer would share a cache set.
    sizes = [(-(-length * width // line) | 1) * line for length in lengths]
    block = np.zeros(sum(sizes) + line, np.float32)
    starts = np.cumsum([-block.ctypes.data % _CACHE_LINE // 4, *sizes])
    return [
        Buffer(block[start : start + length * width].reshape(length, width))
        for start, length in zip(starts, lengths, strict=False)
    ]


@inlined
def clear(buffer: Buffer, start: int) -> None:
    for row in range(start, len(buffer)):
        buffer[row] = 0.0


# Types


class LanesType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes{width}")


class MaskType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Mask{width}")


class _BufferType(types.Type):
    def __init__(self, dtype: str, width: int) -> None:
        self.number, self.width = getattr(types, dtype), width
        super().__init__(f"Buffer_{dtype}_{width}")


@register_model(LanesType)
@register_model(MaskType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        element = _FLOAT if isinstance(kind, LanesType) else ir.IntType(1)
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


@register_model(_BufferType)
class _BufferModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("data", types.CPointer(kind.number)), ("length", types.intp)]
        super().__init__(manager, kind, members)


typeof_impl.register(Buffer)(lambda buffer, _: buffer.kind)


@unbox(_BufferType)
def _unbox_buffer(kind: Any, buffer: Any, c: Any) -> Any:
    def attribute(name: str) -> Any:
        boxed = c.pyapi.object_getattr_string(buffer, name)
        value = c.pyapi.number_as_ssize_t(boxed)
        c.pyapi.decref(boxed)
        return value

    native = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    native.data = c.builder.inttoptr(attribute("address"), native.data.type)
    native.length = attribute("length")
    return NativeValue(native._getvalue())


def declare(function: Any, result: Callable[..., Any]) -> None:
    """Tell Numba what `function` returns for given argument types; None where it does not apply."""

    class Template(AbstractTemplate):
        def generic(self, arguments: Any, _: Any) -> Any:
            kind = result(*arguments)
            return None if kind is None else kind(*arguments)

    infer_global(function)(Template)


def _width(*kinds: Any) -> int:
    """0 unless there are lanes among these, and otherwise only numbers."""
    if not all(isinstance(kind, LanesType | types.Number) for kind in kinds):
        return 0
    return max((kind.width for kind in kinds if isinstance(kind, LanesType)), default=0)


def _constant(element: Any, values: Any) -> Any:
    return ir.Constant(ir.VectorType(element, len(values)), list(values))


def _shuffle(builder: Any, first: Any, second: Any, picks: Any) -> Any:
    return builder.shuffle_vector(first, second, _constant(_INT, picks))


def spread(context: Any, builder: Any, value: Any, kind: Any, width: int) -> Any:
    """`value` as lanes: a plain number goes into every one."""
    if isinstance(kind, LanesType):
        return value
    number = context.cast(builder, value, kind, types.float32)
    vector = builder.insert_element(_constant(_FLOAT, [0.0] * width), number, _INT(0))
    return _shuffle(builder, vector, vector, [0] * width)


# Arithmetic


def _elementwise(functions: list[Any], emit: Callable[..., Any], result: Any = LanesType) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        width = _width(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(spread(context, builder, v, kind, width) for v, kind in pairs))

    for function in functions:
        declare(function, lambda *kinds: result(_width(*kinds)) if _width(*kinds) else None)
        lower_builtin(function, LanesType)(lower)
        lower_builtin(function, LanesType, LanesType)(lower)
        lower_builtin(function, LanesType, types.Number)(lower)
        lower_builtin(function, types.Number, LanesType)(lower)


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _compare(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(comparison, a, b)


def _magnitude(builder: Any, value: Any) -> Any:
    unsigned = _constant(_INT, [0x7FFFFFFF] * value.type.count)
    return builder.bitcast(
        builder.and_(builder.bitcast(value, unsigned.type), unsigned), value.type
    )


_FUSED = ("contract",)  # a product and a sum may become one instruction
_elementwise([operator.add, operator.iadd], lambda b, x, y: b.fadd(x, y, flags=_FUSED))
_elementwise([operator.sub, operator.isub], lambda b, x, y: b.fsub(x, y, flags=_FUSED))
_elementwise([operator.mul, operator.imul], lambda b, x, y: b.fmul(x, y, flags=_FUSED))
_elementwise([operator.truediv], lambda b, x, y: b.fdiv(x, y))
_elementwise([operator.neg], lambda b, x: b.fneg(x))
_elementwise([operator.lt], _compare("<"), MaskType)
_elementwise([operator.gt], _compare(">"), MaskType)
_elementwise([abs], _magnitude)


def _binary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def function(_: Any, first: Any, second: Any) -> Any:
        width = _width(first, second)

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(spread(context, builder, v, kind, width) for v, kind in pairs))

        return LanesType(width)(first, second), lower

    return function


# Where the first argument is NaN, these give the second.
larger = _binary(_pick(">"))
smaller = _binary(_pick("<"))

for _logical in (operator.and_, operator.or_):
    declare(_logical, lambda a, b: a if isinstance(a, MaskType) and a == b else None)
declare(operator.invert, lambda a: a if isinstance(a, MaskType) else None)
lower_builtin(operator.and_, MaskType, MaskType)(lambda _, builder, __, v: builder.and_(*v))
lower_builtin(operator.or_, MaskType, MaskType)(lambda _, builder, __, v: builder.or_(*v))
lower_builtin(operator.invert, MaskType)(lambda _, builder, __, v: builder.not_(*v))


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        choices = [spread(context, builder, value, kind, mask.width) for value, kind in pairs]
        return builder.select(values[0], *choices)

    return LanesType(mask.width)(mask, yes, no), lower


@intrinsic
def any_of(_: Any, mask: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(mask.width)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(mask), lower


@intrinsic
def fused(_: Any, first: Any, second: Any, addend: Any) -> Any:
    """first × second + addend, where the compiler must not choose another product to fuse."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0].type
        kind, name = ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{vector.count}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return first(first, second, addend), lower


@intrinsic
def whole(_: Any, lanes: Any) -> Any:
    """Without the fraction."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers = builder.fptosi(values[0], ir.VectorType(_INT, lanes.width))
        return builder.sitofp(integers, values[0].type)

    return lanes(lanes), lower


@intrinsic
def zeros(_: Any, buffer: Any) -> Any:
    """Zero in as many lanes as the buffer has."""
    return LanesType(buffer.width)(buffer), lambda *_: _constant(_FLOAT, [0.0] * buffer.width)


# Memory


def _item(buffer: Any, index: Any) -> Any:
    if buffer.width and isinstance(index, types.Integer):
        return LanesType(buffer.width)
    return buffer.number


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    buffer, index = signature.args[:2]
    data = builder.extract_value(values[0], 0)
    if isinstance(index, types.Integer):
        item = context.get_value_type(_item(buffer, index))
        row = context.cast(builder, values[1], index, types.intp)
        return builder.gep(builder.bitcast(data, item.as_pointer()), [row])
    parts = zip(cgutils.unpack_tuple(builder, values[1]), index, strict=True)
    row, lane = (context.cast(builder, part, kind, types.intp) for part, kind in parts)
    offset = builder.add(builder.mul(row, row.type(buffer.width)), lane)
    return builder.gep(data, [offset], inbounds=True)


def _alignment(kind: Any) -> int:
    return 4 if isinstance(kind, LanesType) else kind.bitwidth // 8


declare(operator.getitem, lambda b, index: _item(b, index) if isinstance(b, _BufferType) else None)
declare(operator.setitem, lambda b, *_: types.none if isinstance(b, _BufferType) else None)
declare(len, lambda b: types.intp if isinstance(b, _BufferType) else None)
lower_builtin(len, _BufferType)(lambda _, builder, __, v: builder.extract_value(v[0], 1))


@lower_builtin(operator.getitem, _BufferType, types.Any)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    # Loops over a cell's neighbours are a few turns long: unrolling them only adds branches.
    builder.function.attributes.add("optsize")
    pointer = _pointer(context, builder, signature, values)
    return builder.load(pointer, align=_alignment(signature.return_type))


@lower_builtin(operator.setitem, _BufferType, types.Any, types.Any)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    buffer, index, given = signature.args
    item = _item(buffer, index)
    if isinstance(item, LanesType):
        value = spread(context, builder, values[2], given, item.width)
        # Or LLVM would turn a `where` between a new value and the old into a masked store, which
        # is many times slower on AMD's processors.
        kind, name = (
            ir.FunctionType(value.type, [value.type]),
            f"llvm.arithmetic.fence.v{item.width}f32",
        )
        value = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])
    else:
        value = context.cast(builder, values[2], given, item)
    builder.store(value, _pointer(context, builder, signature, values), align=_alignment(item))
    return context.get_dummy_value()


@intrinsic
def prefetch(_: Any, buffer: Any, row: Any) -> Any:
    """Start to bring a row into the cache."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = _pointer(context, builder, signature, values)
        place = builder.bitcast(place, ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [place.type, _INT, _INT, _INT])
        function = builder.module.declare_intrinsic("llvm.prefetch", [place.type], kind)
        builder.call(function, [place, _INT(0), _INT(3), _INT(1)])  # for reading, to keep, data
        return context.get_dummy_value()

    return types.none(buffer, row), lower


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """The four columns of rows of four, by shuffles that stay inside 128-bit groups."""
    groups = []
    for start in range(4):
        parts = rows[start::4]
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [_shuffle(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
        groups.append(parts[0])

    def mix(first: Any, second: Any, pattern: tuple[int, ...]) -> Any:
        width = len(rows)
        picks = [at + n % 4 + width * (n // 4) for at in range(0, width, 4) for n in pattern]
        return _shuffle(builder, first, second, picks)

    return [
        mix(mix(groups[0], groups[1], half), mix(groups[2], groups[3], half), quarter)
        for half in ((0, 4, 1, 5), (2, 6, 3, 7))
        for quarter in ((0, 1, 4, 5), (2, 3, 6, 7))
    ]


@intrinsic
def look_up(_: Any, table: Any, first_row: Any, position: Any) -> Any:
    """Per lane, the four numbers of row `first_row + floor(position)`, and that floor.

    A 128-bit load per lane and a transposition are several times faster than four gathers.
    """

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row_pointer = ir.VectorType(_FLOAT, 4).as_pointer()
        data = builder.bitcast(builder.extract_value(values[0], 0), row_pointer)
        data = builder.gep(data, [context.cast(builder, values[1], first_row, types.intp)])
        floor = builder.fptosi(values[2], ir.VectorType(_INT, position.width))
        # Atomic, so that the offsets come back as cheap loads and not as vector extractions.
        offsets = cgutils.alloca_once(builder, floor.type)
        builder.store(builder.shl(floor, _constant(_INT, [4] * position.width)), offsets)
        offsets = builder.bitcast(offsets, _INT.as_pointer())
        data = builder.bitcast(data, ir.IntType(8).as_pointer())
        rows = []
        for lane in range(position.width):
            offset = builder.load_atomic(builder.gep(offsets, [_INT(lane)]), "monotonic", 4)
            row = builder.gep(data, [builder.zext(offset, _LONG)])
            rows.append(builder.load(builder.bitcast(row, row_pointer), align=4))
        columns = [*_transposed(builder, rows), builder.sitofp(floor, values[2].type)]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(position, 5)(table, first_row, position), lower
