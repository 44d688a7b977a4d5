"""numba's passes, less the work that is for reference counts and for features that kernels lack."""

from __future__ import annotations

import functools
from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.core import compiler, lowering, registry
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.ir import Expr, Var
from numba.core.typed_passes import NativeLowering
from numba.core.typing import Signature
from numba.np.arrayobj import load_item, store_item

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

    def lower_getitem(
        self, result: types.Type, expr: Expr, array: Var, index: Var, call: Signature
    ) -> ir.Value:
        if not self._is_plain_item(call):
            return super().lower_getitem(result, expr, array, index, call)
        item = load_item(self.context, self.builder, call.args[0], self._address(array, index))
        return self.context.cast(self.builder, item, call.return_type, result)

    def lower_setitem(self, array: Var, index: Var, value: Var, call: Signature) -> None:
        if not self._is_plain_item(call):
            super().lower_setitem(array, index, value, call)
            return
        item = self._cast_var(value, call.args[0].dtype)
        store_item(self.context, self.builder, call.args[0], item, self._address(array, index))

    def _is_plain_item(self, call: Signature) -> bool:
        """Whether `_address` applies. numba would first copy the array's header to the stack."""
        array, index = call.args[:2]
        is_row = isinstance(array, types.Array) and (array.ndim, array.layout) == (1, "C")
        return is_row and isinstance(index, types.Integer) and not self.context.enable_boundscheck

    def _address(self, array: Var, index: Var) -> ir.Value:
        builder, header = self.builder, self.loadvar(array.name)
        field = self.context.data_model_manager[self.typeof(array.name)].get_field_position
        place = self._cast_var(index, types.intp)
        if self.typeof(index.name).signed:
            from_end = builder.add(place, builder.extract_value(header, [field("shape"), 0]))
            place = builder.select(builder.icmp_signed("<", place, place.type(0)), from_end, place)
        return builder.gep(builder.extract_value(header, field("data")), [place])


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
