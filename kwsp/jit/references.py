"""Teaches Numba to pass a named tuple of arrays by reference, and to index its arrays without looking for a minus."""

import operator
import zlib
from collections.abc import Callable
from typing import Any

from numba.core import cgutils, types
from numba.core.types import containers
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model, type_callable

from kwsp.jit.marks import by_reference, lean_reference


class BundleReference(types.Type):
    """A pointer to a named tuple on the stack. Its fields read like the tuple's own."""

    def __init__(self, bundle: Any, is_lean: bool = False) -> None:
        self.bundle, self.is_lean = bundle, is_lean
        super().__init__(name=f"BundleReference({bundle}, {is_lean})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        # The full name lists every field of every table, and would be repeated in each symbol.
        return self.bundle.instance_class.__name__, (zlib.crc32(self.name.encode()),)

    def field_type(self, name: str) -> Any:
        field = self.bundle[self.bundle.fields.index(name)]
        if isinstance(field, containers.BaseNamedTuple):
            return BundleReference(field)
        return ForwardArray(field) if isinstance(field, types.Array) and field.ndim == 1 else field


class ForwardArray(types.Array):
    """A flat array that is never indexed from its end, which spares a test of every index."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, 1, array.layout, aligned=array.aligned, name=f"ForwardArray({array})")

    @property
    def key(self) -> Any:
        return self.name


register_model(ForwardArray)(models.ArrayModel)


@register_model(BundleReference)
class _BundleReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: BundleReference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.bundle).get_value_type().as_pointer())


@type_callable(by_reference)
def _type_by_reference(context: Any) -> Callable[[Any], Any]:
    return lambda bundle: BundleReference(bundle)


@type_callable(lean_reference)
def _type_lean_reference(context: Any) -> Callable[[Any], Any]:
    return lambda bundle: BundleReference(bundle, is_lean=True)


@lower_builtin(by_reference, containers.BaseNamedTuple)
@lower_builtin(lean_reference, containers.BaseNamedTuple)
def _lower_by_reference(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


@infer_getattr
class _BundleFields(AttributeTemplate):
    key = BundleReference

    def generic_resolve(self, reference: BundleReference, name: str) -> Any:
        return reference.field_type(name) if name in reference.bundle.fields else None


@lower_getattr_generic(BundleReference)
def _lower_field(context: Any, builder: Any, reference: BundleReference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.bundle.fields.index(name))
    if isinstance(reference.field_type(name), BundleReference):
        return address
    field = builder.load(address)
    if context.enable_nrt:
        context.nrt.incref(builder, reference.field_type(name), field)
    return field


def _without_wraparound(function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's own code for an array, given the index as an unsigned number."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, _, *value = signature.args
        plain = types.Array(array.dtype, 1, array.layout, aligned=array.aligned)
        return context.get_function(function, signature.return_type(plain, types.uint64, *value))(builder, arguments)

    return lower


lower_builtin(operator.getitem, ForwardArray, types.int64)(_without_wraparound(operator.getitem))
lower_builtin(operator.setitem, ForwardArray, types.int64, types.Any)(_without_wraparound(operator.setitem))
