"""Lanes that carry their derivatives along: forward automatic differentiation.

A `Dual` is a value with its derivatives by a cell's three unknowns: pressure, water saturation, and
the third, which is gas saturation, Rs or Rv. The physics is written once, for the value.
Derivatives that are zero cost nothing, as the compiler folds them away.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from numba import types
from numba.core.imputils import lower_builtin
from numba.extending import intrinsic, make_attribute_wrapper, models, register_model

from wellwright.simulators.builtin.lanes import LanesType, declare, spread

Dual: TypeAlias = Any  # exists only inside kernels

_PARTS = ("value", "by_pressure", "by_water", "by_third")
_FUSED = ("contract",)
_FOLDED = ("contract", "nnan", "nsz")  # x × 0 is 0, and x + 0 is x


class _DualType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Dual{width}")


@register_model(_DualType)
class _DualModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [(part, LanesType(kind.width)) for part in _PARTS])


for _part in _PARTS:
    make_attribute_wrapper(_DualType, _part, _part)


def _parts(context: Any, builder: Any, value: Any, kind: Any, width: int) -> list[Any]:
    """Lanes and plain numbers are constants."""
    if isinstance(kind, _DualType):
        return [builder.extract_value(value, part) for part in range(4)]
    lanes = spread(context, builder, value, kind, width)
    return [lanes, *[lanes.type(None)] * 3]


def _lowering(emit: Callable[..., list[Any]], plain: int = 0) -> Callable[..., Any]:
    """`emit` gets the first `plain` arguments as they are, and the others as lists of parts."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.return_type
        pairs = zip(values[plain:], signature.args[plain:], strict=True)
        operands = [_parts(context, builder, *pair, kind.width) for pair in pairs]
        result = context.get_constant_undef(kind)
        for place, part in enumerate(emit(builder, *values[:plain], *operands)):
            result = builder.insert_value(result, part, place)
        return result

    return lower


def _sum(b: Any, x: list[Any], y: list[Any]) -> list[Any]:
    return [b.fadd(p, q, flags=("contract", "nsz")) for p, q in zip(x, y, strict=True)]


def _difference(b: Any, x: list[Any], y: list[Any]) -> list[Any]:
    return [b.fsub(p, q, flags=("contract", "nsz")) for p, q in zip(x, y, strict=True)]


def _scaled(b: Any, slopes: list[Any], factor: Any) -> list[Any]:
    return [b.fmul(slope, factor, flags=_FOLDED) for slope in slopes]


def _product(b: Any, x: list[Any], y: list[Any]) -> list[Any]:
    slopes = _sum(b, _scaled(b, x[1:], y[0]), _scaled(b, y[1:], x[0]))
    return [b.fmul(x[0], y[0], flags=_FUSED), *slopes]


def _quotient(b: Any, x: list[Any], y: list[Any]) -> list[Any]:
    inverse = b.fdiv(y[0].type([1.0] * y[0].type.count), y[0])
    value = b.fmul(x[0], inverse)
    return [value, *_scaled(b, _difference(b, x[1:], _scaled(b, y[1:], value)), inverse)]


def _result(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _DualType)), None)


for _operators, _emit in (
    ((operator.add, operator.iadd), _sum),
    ((operator.sub, operator.isub), _difference),
    ((operator.mul, operator.imul), _product),
    ((operator.truediv,), _quotient),
):
    for _operator in _operators:
        declare(_operator, _result)
        lower_builtin(_operator, _DualType, _DualType)(_lowering(_emit))
        for _constant in (LanesType, types.Number):
            lower_builtin(_operator, _DualType, _constant)(_lowering(_emit))
            lower_builtin(_operator, _constant, _DualType)(_lowering(_emit))


@intrinsic
def dual(_: Any, value: Any, by_pressure: Any, by_water: Any, by_third: Any) -> Any:
    """From lanes for the value, and lanes or plain numbers for the derivatives."""
    signature = _DualType(value.width)(value, by_pressure, by_water, by_third)
    return signature, _lowering(lambda _, *parts: [part[0] for part in parts])


@intrinsic
def chain(_: Any, value: Any, slope: Any, argument: Any) -> Any:
    """A function of `argument`, from its value and its slope there."""
    lower = _lowering(lambda b, value, slope, x: [value[0], *_scaled(b, x[1:], slope[0])])
    return argument(value, slope, argument), lower


@intrinsic
def choose(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`where`, for duals."""

    def emit(b: Any, mask: Any, yes: list[Any], no: list[Any]) -> list[Any]:
        return [b.select(mask, p, q) for p, q in zip(yes, no, strict=True)]

    return _DualType(mask.width)(mask, yes, no), _lowering(emit, plain=1)
