"""Compiles a kernel with Numba. Imported only when a kernel is first needed."""

import gc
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
from numba.extending import (
    lower_builtin,
    overload,
    register_jitable,
    type_callable,
)

from kwsp.jit import references  # noqa: F401 (it registers itself with Numba)
from kwsp.jit.cache import CacheEntry
from kwsp.jit.linking import HelperCompiler, KernelCompiler
from kwsp.jit.marks import MARKS, copy_row, lowest_bit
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
    collects = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects and drops few, so looking for garbage only slows it
    try:
        dispatcher.compile(tuple(numba.typeof(sample_of(annotation)) for annotation in annotations))
    finally:
        if collects:
            gc.enable()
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
    options = {"_nrt": False, "forceinline": MARKS[helper] == "inlined", "pipeline_class": HelperCompiler, **_OPTIONS}
    if MARKS[helper] == "optional":
        overload(helper, jit_options=options, strict=False)(
            lambda *arguments: (lambda *arguments: False) if arguments[0].is_lean else helper
        )
    else:
        register_jitable(**options)(helper)


@overload(copy_row, jit_options={"_nrt": False, "forceinline": True})
def _copy_row(source, index, target, target_index):  # type: ignore[no-untyped-def]
    def copy(source, index, target, target_index):  # type: ignore[no-untyped-def]
        target[target_index] = source[index]

    return copy


@type_callable(lowest_bit)
def _type_lowest_bit(context: Any) -> Callable[[Any], Any]:
    return lambda number: types.int64


@lower_builtin(lowest_bit, types.int64)
def _lower_lowest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.true_bit)
