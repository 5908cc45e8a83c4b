"""A kernel: an entry point into compiled code."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, ParamSpec, TypeVar

from kwsp.jit.cache import CacheEntry, cache_key
from kwsp.jit.interpreting import interpret

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_compiling = threading.RLock()


class Kernel(Generic[Arguments, Result]):
    """A decorator for a hot loop. A call runs it compiled and without the GIL; `interpreted` is the same source.

    It is compiled for the types in its annotations, and takes no others. It may allocate arrays and call `jitable`
    functions.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.interpreted = function
        self._dispatcher: Any = None

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        self.load()
        return self._dispatcher(*args, **kwargs)

    def run_now(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        """Run compiled if the kernel is loaded, and interpreted if not."""
        return self(*args, **kwargs) if self.is_loaded else interpret(self.interpreted, *args)

    @property
    def is_loaded(self) -> bool:
        return self._dispatcher is not None

    @property
    def is_cached(self) -> bool:
        """Whether a call can begin without waiting for the compiler."""
        return self.is_loaded or self._entry.exists()

    def load(self) -> None:
        """Compile, or read the cache, without running. Call it before starting a clock."""
        if self._dispatcher is not None:
            return
        from kwsp.jit.compiler import compile_kernel

        with _compiling, self._entry.locked():
            if self._dispatcher is None:
                self._dispatcher = compile_kernel(self.interpreted, self._entry)

    def compile_unless_taken(self) -> None:
        """Put the kernel into the cache, unless it is there or another process is at work on it."""
        with suppress(TimeoutError), self._entry.locked(wait=False):
            if not self._entry.exists():
                from kwsp.jit.compiler import compile_kernel

                compile_kernel(self.interpreted, self._entry)

    @cached_property
    def _entry(self) -> CacheEntry:
        return CacheEntry(self.interpreted.__name__, cache_key(self.interpreted))


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel, or reading one from the cache."""
    if not _compiling.acquire(blocking=False):
        return True
    _compiling.release()
    return False
