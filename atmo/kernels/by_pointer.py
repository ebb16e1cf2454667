"""Pass named tuples of arrays to kernels by pointer.

Numba passes a tuple as all its fields, and an array as seven numbers. A workspace then takes hundreds of
arguments in every call, which is slow to compile. An entry kernel instead copies such a tuple to the stack
once, and its callees get the address. Kernels read these tuples by field name, and cannot unpack them.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic
from numba.core.pythonapi import NativeValue, unbox
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import register_model


class TuplePointer(types.Type):
    """The Numba type of the address of a named tuple."""

    def __init__(self, pointee: Any) -> None:
        self.pointee = pointee
        self.members = dict(zip(pointee.fields, map(by_pointer, pointee.types), strict=True))
        super().__init__(pointee.instance_class.__name__)

    @property
    def key(self) -> Any:
        return self.pointee


def by_pointer(kind: Any) -> Any:
    """The type in which kernels get an argument. A tuple of plain numbers stays a value."""
    if isinstance(kind, types.BaseNamedTuple) and any(  # type: ignore[attr-defined]
        isinstance(by_pointer(member), types.Array | TuplePointer) for member in kind.types
    ):
        return TuplePointer(kind)
    return kind


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: TuplePointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.pointee).get_value_type().as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        # With these, LLVM may read a field before a loop that perhaps never needs it.
        value.attributes.dereferenceable = cpu_target.target_context.get_abi_sizeof(self.be_type.pointee)
        value.attributes.align = 8
        return value


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = TuplePointer

    def generic_resolve(self, kind: TuplePointer, name: str) -> Any:
        return kind.members.get(name)


def _get_field(context: Any, builder: Any, kind: TuplePointer, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.pointee.fields.index(name))
    return field if isinstance(kind.members[name], TuplePointer) else _load(builder, field)


def _load(builder: Any, pointer: Any) -> Any:
    """Load number by number, each marked as constant: writing to an array then forces no second load."""
    held = pointer.type.pointee
    if not isinstance(held, ir.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = held(ir.Undefined)
    for index in range(len(held)):
        value = builder.insert_value(
            value, _load(builder, cgutils.gep_inbounds(builder, pointer, 0, index)), index
        )
    return value


def _unbox(kind: TuplePointer, python_tuple: Any, unboxer: Any) -> Any:
    pointer = cgutils.alloca_once(unboxer.builder, unboxer.context.get_value_type(kind.pointee))
    return NativeValue(pointer, is_error=_fill(pointer, kind, python_tuple, unboxer))


def _fill(pointer: Any, kind: Any, value: Any, unboxer: Any) -> Any:
    """Copy a Python value to `pointer`, and return whether that failed."""
    builder = unboxer.builder
    if isinstance(kind, TuplePointer):
        failed = cgutils.false_bit
        for index, member in enumerate(kind.members.values()):
            field = cgutils.gep_inbounds(builder, pointer, 0, index)
            failed = builder.or_(
                failed, _fill(field, member, unboxer.pyapi.tuple_getitem(value, index), unboxer)
            )
        return failed
    if isinstance(kind, types.Array):
        status = unboxer.pyapi.numba_array_adaptor(value, builder.bitcast(pointer, cgutils.voidptr_t))
        return cgutils.is_not_null(builder, status)
    native = unboxer.unbox(kind, value)
    builder.store(native.value, pointer)
    return native.is_error


register_model(TuplePointer)(_Model)
infer_getattr(_Fields)
lower_getattr_generic(TuplePointer)(_get_field)
unbox(TuplePointer)(_unbox)
