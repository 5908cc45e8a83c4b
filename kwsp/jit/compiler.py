"""Everything that touches Numba. Imported only when a kernel is first needed."""

import math
import pickle
import zlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core import cgutils, serialize, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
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

from kwsp.jit.cache import CacheEntry
from kwsp.jit.linking import HelperCompiler, KernelCompiler
from kwsp.jit.marks import MARKS, by_reference
from kwsp.jit.sources import reachable
from kwsp.jit.tables import sample_of

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_registered: set[Callable[..., Any]] = set()


def compile_kernel(function: Callable[..., Any], entry: CacheEntry) -> Any:
    """The function as compiled code, from the cache if it is there."""
    for helper in (reachable(function) & MARKS.keys()) - _registered:
        _register(helper)
    dispatcher = numba.njit(function, nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)
    dispatcher._cache = _Cache(entry)
    annotations = [annotation for name, annotation in function.__annotations__.items() if name != "return"]
    dispatcher.compile(tuple(numba.typeof(sample_of(annotation)) for annotation in annotations))
    dispatcher.disable_compile()
    return dispatcher


class _Cache(NullCache):
    """Numba's interface to a cache, over one of ours."""

    def __init__(self, entry: CacheEntry) -> None:
        self._entry = entry

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (code := self._entry.read(_processor(context.codegen()))) is None:
            return None
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        self._entry.write(_processor(result.codegen), serialize.dumps(result._reduce()))


def _processor(codegen: Any) -> str:
    return f"{zlib.crc32(repr(codegen.magic_tuple()).encode()):08x}"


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
