"""Compiling the functions that kernels call.

Left to itself, numba optimises each such function with all that it calls, and makes machine code
for it that nothing runs. That was most of the time that compiling took. Here a helper is only
translated, and the kernel that it ends up in is optimised once.
"""

from __future__ import annotations

import functools

from llvmlite import binding, ir
from llvmlite.binding import ModuleRef
from numba import types
from numba.core import compiler, registry
from numba.core.base import BaseContext
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager
from numba.core.typing import Signature

from _tsbase.kernels.intrinsics import Types, Values, define, with_direct_builtins
from _tsbase.kernels.pipeline import LeanCompiler
from _tsbase.kernels.references import by_reference, by_value, passed
from _tsbase.kernels.registry import HELPERS, VECTORISED, VERSIONS, Function

_defined: set[Function] = set()


def define_helpers() -> None:
    """Tell numba of the helpers that have been imported since the last call."""
    for function in [*HELPERS, *VERSIONS]:
        if function not in _defined:
            _defined.add(function)
            _define(function)


def _define(function: Function) -> None:
    def code_for(arguments: Types) -> compiler.CompileResult:
        chosen = (
            VERSIONS[function][by_value(arguments[0]).instance_class]
            if function in VERSIONS
            else function
        )
        return _translated(
            chosen, tuple(map(by_reference if HELPERS[chosen] else by_value, arguments))
        )

    def call(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, values: Values
    ) -> ir.Value:
        code = code_for(call.args)
        context.add_linking_libs([code.library])
        values = [
            passed(builder, *each)
            for each in zip(values, call.args, code.signature.args, strict=True)
        ]
        # Kernels raise nothing, so no status is checked.
        return context.call_internal_no_propagate(builder, code.fndesc, code.signature, values)[1]

    define(function, lambda arguments: code_for(arguments).signature.return_type, call)


@functools.cache
def _translated(function: Function, arguments: tuple[types.Type, ...]) -> compiler.CompileResult:
    flags, target = compiler.Flags(), registry.cpu_target
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = True  # they are for array expressions, which kernels lack
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", HELPERS[function]
    library = _Unoptimised(target.target_context.codegen(), function.__qualname__)
    contexts = target.typing_context, target.target_context
    function = with_direct_builtins(function)
    return compiler.compile_extra(
        *contexts,
        function,
        arguments,
        None,
        flags,
        {},
        library=library,
        pipeline_class=LeanCompiler,
    )


class _OptimisedOnce(JITCodeLibrary):
    """Code that gets only the last of numba's three rounds of optimisation.

    Unrolling and vectorising loops doubles LLVM's time, and few kernels gain anything by it.
    """

    vectorises = False

    def add_ir_module(self, module: ir.Module) -> None:
        if module.name == "wrapper":  # it unpacks the arguments: long code that runs once a call
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        if not hasattr(self._codegen, "_pass_builder"):  # before numba 0.62
            super()._optimize_final_module()
            return
        tuning = binding.create_pipeline_tuning_options(3 if self.vectorises else 2)
        tuning.loop_vectorization = tuning.loop_unrolling = self.vectorises
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class KernelCompiler(LeanCompiler):
    """numba's compiler, for a kernel with the helpers that it calls."""

    def define_pipelines(self) -> list[PassManager]:
        library = self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), "kernel")
        library.vectorises = self.state.func_id.code in VECTORISED
        library.enable_object_caching()
        return super().define_pipelines()


class _Unoptimised(_OptimisedOnce):
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
