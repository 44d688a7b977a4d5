"""Fixed-size int64 vectors for kernels, which stay in registers on any processor.

LLVM will not reliably vectorise a short loop of fixed length, so hot ones are written with these.
They work lane by lane, and an integer operand stands for every lane.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model

from _tsbase.kernels.prefetch import Generated, Values

LANES = 32


class _VectorType(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"vector({LANES} x i{bits})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: object, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), LANES))


_NUMBERS, _FLAGS = _VectorType(64), _VectorType(1)
_RAW = ir.VectorType(ir.IntType(64), LANES)


def _lanes(
    context: BaseContext, builder: ir.IRBuilder, kinds: Sequence[types.Type], values: Values
) -> Values:
    """Operands as vectors."""
    result = []
    for kind, value in zip(kinds, values, strict=True):
        if not isinstance(kind, _VectorType):
            number = context.cast(builder, value, kind, types.int64)
            one = builder.insert_element(_RAW(None), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
        result.append(value)
    return result


@intrinsic
def load(_context: object, array: types.Type) -> Generated:
    """The first LANES items of a contiguous int64 array, which must be that long."""
    if array.dtype != types.int64 or array.layout != "C":
        return None

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load(builder.bitcast(data, _RAW.as_pointer()), align=8)

    return _NUMBERS(array), generate


@intrinsic
def lane_numbers(_context: object) -> Generated:
    """0, 1, 2, ..."""
    return _NUMBERS(), lambda *_: _RAW(list(range(LANES)))


@intrinsic
def where(
    _context: object, flags: types.Type, then: types.Type, otherwise: types.Type
) -> Generated:
    """As `numpy.where`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        return builder.select(*_lanes(context, builder, signature.args, arguments))

    return _NUMBERS(flags, then, otherwise), generate


def _reduction(name: str) -> Callable[..., int]:
    @intrinsic
    def reduce(_context: object, vector: types.Type) -> Generated:
        def generate(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
        ) -> ir.Value:
            kind, full = (
                ir.FunctionType(_RAW.element, [_RAW]),
                f"llvm.vector.reduce.{name}.v{LANES}i64",
            )
            return builder.call(
                cgutils.get_or_insert_function(builder.module, kind, full), arguments
            )

        return types.int64(vector), generate

    return reduce


smallest, largest = _reduction("smin"), _reduction("smax")


def _lanewise(result: _VectorType, method: str, *leading: str) -> Callable[..., int]:
    @intrinsic
    def apply(_context: object, left: types.Type, right: types.Type) -> Generated:
        def generate(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
        ) -> ir.Value:
            operands = _lanes(context, builder, signature.args, arguments)
            return getattr(builder, method)(*leading, *operands)

        return result(left, right), generate

    return apply


add, multiply = _lanewise(_NUMBERS, "add"), _lanewise(_NUMBERS, "mul")
less, equal = _lanewise(_FLAGS, "icmp_signed", "<"), _lanewise(_FLAGS, "icmp_signed", "==")
