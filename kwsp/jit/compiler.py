"""Everything that touches Numba. Imported only when a kernel is first needed."""

import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils, types
from numba.core.types import containers
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    overload,
    register_jitable,
    register_model,
    type_callable,
)

from kwsp.jit.kernel import reachable
from kwsp.jit.linking import HelperCompiler, KernelCompiler
from kwsp.jit.marks import MARKS, by_reference

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_registered: set[Callable[..., Any]] = set()


def compile_kernel(function: Callable[..., Any], arguments: tuple[Any, ...], folder: Path) -> Any:
    for helper in (reachable(function) & MARKS.keys()) - _registered:
        _register(helper)
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(function, cache=True, nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = usual_folder
    dispatcher.compile(tuple(numba.typeof(argument) for argument in arguments))
    return dispatcher


def _register(helper: Callable[..., Any]) -> None:
    _registered.add(helper)
    if MARKS[helper] == "python":
        overload(helper, strict=False)(lambda *arguments: lambda *arguments: math.nan)
        return
    inline = MARKS[helper] == "inlined"
    register_jitable(_nrt=False, forceinline=inline, pipeline_class=HelperCompiler, **_OPTIONS)(helper)


class BundleReference(types.Type):
    """A pointer to a named tuple on the stack. Its fields read like the tuple's own."""

    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(name=f"BundleReference({bundle})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        # The full name lists every field of every table, and would be repeated in each symbol.
        return self.bundle.instance_class.__name__, (zlib.crc32(self.name.encode()),)


@register_model(BundleReference)
class _BundleReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: BundleReference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.bundle).get_value_type().as_pointer())


@type_callable(by_reference)
def _type_by_reference(context: Any) -> Callable[[Any], Any]:
    return lambda bundle: BundleReference(bundle)


@lower_builtin(by_reference, containers.BaseNamedTuple)
def _lower_by_reference(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


@infer_getattr
class _BundleFields(AttributeTemplate):
    key = BundleReference

    def generic_resolve(self, reference: BundleReference, name: str) -> Any:
        fields = reference.bundle.fields
        return reference.bundle[fields.index(name)] if name in fields else None


@lower_getattr_generic(BundleReference)
def _lower_field(context: Any, builder: Any, reference: BundleReference, pointer: Any, name: str) -> Any:
    position = reference.bundle.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, position))
    if context.enable_nrt:
        context.nrt.incref(builder, reference.bundle[position], field)
    return field
