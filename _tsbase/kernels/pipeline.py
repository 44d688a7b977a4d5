"""numba's passes, less the work that is for reference counts and for features that kernels lack."""

from __future__ import annotations

import functools
from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.core import compiler, lowering, registry
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.ir import Expr
from numba.core.typed_passes import NativeLowering
from numba.core.typing import Signature

_NEEDLESS = {
    "with_lifting",
    "inline_closure_likes",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
    "inline_overloads",
    "nopython_rewrites",
    "ir_legalization",  # it marks where each variable dies
}


@functools.cache
def _operator(function: Callable[..., object], *operands: types.Type) -> tuple[object, Signature]:
    context = registry.cpu_target.typing_context
    kind = context.resolve_value_type(function)
    return kind, kind.get_call_type(context, operands, {})


class _Lower(lowering.Lower):
    def lower_binop(self, result: types.Type, expr: Expr, op: Callable[..., object]) -> ir.Value:
        """As numba's, which finds out anew at each use what the operator means."""
        call = self.fndesc.calltypes[expr]
        operands = list(map(self._cast_var, (expr.lhs, expr.rhs), call.args))
        value = self.context.get_function(*_operator(op, *call.args))(self.builder, operands)
        return self.context.cast(self.builder, value, call.return_type, result)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "tempsearch_lowering"
    lowering_class = _Lower


class LeanCompiler(compiler.Compiler):
    """For functions without closures, `with`, array expressions or allocation."""

    def define_pipelines(self) -> list[PassManager]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Lowering if each is NativeLowering else each, description)
            for each, description in manager.passes
            if each.name() not in _NEEDLESS
        ]
        manager.finalize()
        return [manager]
