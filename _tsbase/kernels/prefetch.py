"""A hint to the processor, for kernels whose arrays outgrow its caches."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

Values = Sequence[ir.Value]
Generated = tuple[Signature, Callable[..., ir.Value]] | None  # what an intrinsic gives numba


@intrinsic
def prefetch(_context: object, array: types.Type, index: types.Type) -> Generated:
    """Start loading `array[index]` of a contiguous array. An index out of range is harmless."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, flag(0), flag(3), flag(1)])  # read, keep in cache, data
        return context.get_dummy_value()

    return types.void(array, index), generate
