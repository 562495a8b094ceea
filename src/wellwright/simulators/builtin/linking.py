"""Numba's compiler, changed to optimize and assemble only the kernels that Python calls.

Left alone, it does both for every kernel with all of its callees, and so many times for each.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary

from wellwright.simulators.builtin.passes import LeanCompiler


class _Unassembled:
    """Stands in for the code generator of a kernel that has no machine code of its own."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: Any) -> None:
        """There is nothing to set it in."""


class _Part(JITCodeLibrary):
    """One kernel as it was lowered, with its callees only declared."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Whole(JITCodeLibrary):
    def finalize(self) -> None:
        # A part is linked only if something already calls it, so callers come first.
        self._linking_libraries = [*_callees_first(self, {})][-2::-1]
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        for callee in library._linking_libraries if isinstance(library, _Part | _Whole) else ():
            _callees_first(callee, found)
        found[library] = None
    return found


class PartCompiler(LeanCompiler):
    def compile_extra(self, function: Any) -> Any:
        codegen = _Unassembled(self.state.targetctx.codegen())
        self.state.library = _Part(codegen, function.__qualname__)
        return super().compile_extra(function)


class WholeCompiler(LeanCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
