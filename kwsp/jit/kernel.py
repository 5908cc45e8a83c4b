"""An entry point into compiled code, and its cache on disk."""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from platformdirs import user_cache_path

from kwsp.jit.marks import MARKS

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_STALE_AFTER_SECONDS = 30 * 24 * 3600
_compiling = threading.RLock()


class Kernel(Generic[Arguments, Result]):
    """Decorates a hot loop. A call runs it compiled and without the GIL; `interpreted` is the same source.

    A kernel may allocate arrays and call `jitable` functions. Always pass it the same types.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.interpreted = function
        self._dispatcher: Any = None

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        self.load(*args, **kwargs)
        return self._dispatcher(*args, **kwargs)

    @property
    def is_loaded(self) -> bool:
        return self._dispatcher is not None

    @property
    def is_cached(self) -> bool:
        """Whether a call can begin without waiting for the compiler."""
        return self.is_loaded or any(self._folder.glob("*/*.nbc"))

    def load(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        """Compile for these arguments, or read the cache, without running. Call it before starting a clock."""
        if self._dispatcher is not None:
            return
        from filelock import FileLock

        from kwsp.jit.compiler import compile_kernel

        with _compiling:
            if self._dispatcher is None:
                self._folder.mkdir(parents=True, exist_ok=True)
                os.utime(self._folder)
                _remove_stale_folders(self._folder.parent)
                # If another process is compiling this kernel, waiting for its result is the quickest way.
                with FileLock(self._folder / "lock"):
                    self._dispatcher = compile_kernel(self.interpreted, args, self._folder)

    @cached_property
    def _folder(self) -> Path:
        """Numba's own key misses a change to a callee in another file, so this one covers every source."""
        entry = Path(self.interpreted.__code__.co_filename)
        setting = (sys.version, version("numba"), os.environ.get("NUMBA_BOUNDSCHECK"), entry, entry.stat().st_mtime)
        digest = hashlib.sha256(repr(setting).encode())
        for source in sorted(_sources(self.interpreted) | set(Path(__file__).parent.glob("*.py"))):
            digest.update(source.read_bytes())
        for constant in sorted(_constants(self.interpreted)):
            digest.update(constant.encode())
        return cache_folder() / f"{self.interpreted.__name__}-{digest.hexdigest()[:16]}"


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel, or reading one from the cache."""
    if not _compiling.acquire(blocking=False):
        return True
    _compiling.release()
    return False


def cache_folder() -> Path:
    """The user's cache folder, or a temporary one where that cannot be written."""
    folder = Path(os.environ.get("KWSP_CACHE") or user_cache_path("kwsp")) / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return _temporary_folder()
    return folder if os.access(folder, os.W_OK) else _temporary_folder()


_temporary: list[tempfile.TemporaryDirectory[str]] = []


def _temporary_folder() -> Path:
    if not _temporary:
        _temporary.append(tempfile.TemporaryDirectory(prefix="kwsp-"))
    return Path(_temporary[0].name)


def _remove_stale_folders(parent: Path) -> None:
    for folder in parent.glob("*-*"):
        if folder.is_dir() and time.time() - folder.stat().st_mtime > _STALE_AFTER_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def _globals_used(function: Callable[..., Any]) -> dict[str, Any]:
    return {name: function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__}


def reachable(entry: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The entry and the marked functions that it calls, directly or not. They must be imported by name."""
    found, pending = {entry}, [entry]
    while pending:
        function = pending.pop()
        if MARKS.get(function) == "python":
            continue
        callees = {used for used in _globals_used(function).values() if hasattr(used, "__code__") and used in MARKS}
        pending.extend(callees - found)
        found |= callees
    return found


def _sources(entry: Callable[..., Any]) -> set[Path]:
    return {Path(function.__code__.co_filename) for function in reachable(entry)}


def _constants(entry: Callable[..., Any]) -> set[str]:
    """The compiler freezes global numbers into the code, wherever they are defined."""
    return {
        f"{name}={used!r}"
        for function in reachable(entry)
        for name, used in _globals_used(function).items()
        if isinstance(used, int | float)
    }
