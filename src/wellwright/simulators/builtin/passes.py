"""Numba's compiler with only the passes that kernels need, and with a memory for types.

So a kernel has no closures, comprehensions, generators, `with` or `literal_unroll`.
"""

from typing import Any

from numba.core import typed_passes, untyped_passes
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    typed_passes.NopythonTypeInference,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)
_SIGNATURES: dict[tuple[Any, ...], Any] = {}


class _Remembering:
    """Stands in for the typing context, which would try every overload again at each `+`."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        call = (function, *arguments, *dict(keywords).items())
        if _SIGNATURES.get(call) is None:
            _SIGNATURES[call] = self._context.resolve_function_type(function, arguments, keywords)
        return _SIGNATURES[call]


class LeanCompiler(CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        self.state.typingctx = _Remembering(self.state.typingctx)
        pipeline = PassManager("kernel")
        for each in _PASSES:
            pipeline.add_pass(each)
        pipeline.finalize()
        return [pipeline]
