"""Numba's compiler with only the passes that kernels need, and with a memory for types.

So a kernel has no closures, comprehensions, generators, `with` or `literal_unroll`, and it
allocates nothing.
"""

import operator
from functools import cache
from typing import Any

from numba import types
from numba.core import typed_passes, untyped_passes
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.lowering import Lower

_SIGNATURES: dict[tuple[Any, ...], Any] = {}


class _Remembering:
    """Stands in for the typing context, which would try every overload again at each `+`."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(function, types.Dispatcher):  # or it compiles once for True, once for False
            arguments = tuple(
                types.boolean if isinstance(each, types.BooleanLiteral) else each
                for each in arguments
            )
        call = (function, *arguments, *dict(keywords).items())
        if _SIGNATURES.get(call) is None:
            _SIGNATURES[call] = self._context.resolve_function_type(function, arguments, keywords)
        return _SIGNATURES[call]


@cache
def _overload_of(context: Any, operation: Any, arguments: tuple[Any, ...]) -> tuple[Any, Any]:
    function = context.resolve_value_type(operation)
    return function, function.get_call_type(context, arguments, {})


class _Lower(Lower):
    def lower_binop(self, kind: Any, expression: Any, operation: Any) -> Any:
        if operation in (operator.pow, operator.ipow):  # Numba unrolls a constant exponent
            return super().lower_binop(kind, expression, operation)
        context, signature = self.context, self.fndesc.calltypes[expression]
        operands = [
            context.cast(self.builder, self.loadvar(each.name), self.typeof(each.name), wanted)
            for each, wanted in zip((expression.lhs, expression.rhs), signature.args, strict=True)
        ]
        overload = _overload_of(context.typing_context, operation, signature.args)
        result = context.get_function(*overload)(self.builder, operands)
        return context.cast(self.builder, result, signature.return_type, kind)


@register_pass(mutates_CFG=False, analysis_only=True)
class _Lowering(typed_passes.NativeLowering):
    _name = "kernel_lowering"
    lowering_class = _Lower


_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    typed_passes.NopythonTypeInference,
    typed_passes.AnnotateTypes,
    _Lowering,
    typed_passes.NoPythonBackend,
)


class LeanCompiler(CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        self.state.typingctx = _Remembering(self.state.typingctx)
        pipeline = PassManager("kernel")
        for each in _PASSES:
            pipeline.add_pass(each)
        pipeline.finalize()
        return [pipeline]
