"""Named tuples that are passed to inlined helpers by reference.

numba would take a state of some twenty arrays apart into its hundreds of numbers at every call, and
put it together again. LLVM removes all that, but making and removing it is slow.
"""

from __future__ import annotations

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel.manager import DataModelManager
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, models, register_model


class Reference(types.Type):
    """The type of a pointer to a named tuple, which has the same attributes."""

    def __init__(self, target: types.NamedTuple) -> None:
        self.target = target
        super().__init__(f"{target.instance_class.__name__}&{target._code}")


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: Reference) -> None:
        super().__init__(manager, kind, manager[kind.target].get_value_type().as_pointer())


def by_reference(kind: types.Type) -> types.Type:
    """The type in which an inlined helper takes an argument."""
    return Reference(kind) if isinstance(kind, types.NamedTuple) else kind


def by_value(kind: types.Type) -> types.Type:
    """The type in which a real call passes one. A pointer would keep its target in memory."""
    return kind.target if isinstance(kind, Reference) else kind


def passed(
    builder: ir.IRBuilder, value: ir.Value, kind: types.Type, wanted: types.Type
) -> ir.Value:
    """An argument, in the type that `by_reference` or `by_value` gave."""
    if kind == wanted:
        return value
    return (
        builder.load(value)
        if isinstance(kind, Reference)
        else cgutils.alloca_once_value(builder, value)
    )


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> types.Type:
        return by_reference(kind.target[kind.target.fields.index(name)])


@lower_getattr_generic(Reference)
def _field(
    _: BaseContext, builder: ir.IRBuilder, kind: Reference, value: ir.Value, name: str
) -> ir.Value:
    number = kind.target.fields.index(name)
    pointer = cgutils.gep_inbounds(builder, value, 0, number)
    return pointer if isinstance(kind.target[number], types.NamedTuple) else builder.load(pointer)
