"""The cache of compiled kernels on disk: its folder, its keys, and files that are whole or not used."""

import hashlib
import os
import platform
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from kwsp.jit.sources import frozen_constants, source_files

_STALE_AFTER_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = 32


def cache_folder() -> Path:
    """The folder that holds a folder for each compiled kernel. It may not exist yet."""
    return Path(os.environ.get("KWSP_CACHE") or user_cache_path("kwsp")) / "kernels"


def is_writable() -> bool:
    """Whether compiled code can be kept for later commands."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        return os.access(cache_folder(), os.W_OK)
    return False


def cache_key(function: Callable[..., Any]) -> str:
    """A hash of all that shapes a kernel. Numba's own key would miss a change to any file but the kernel's own."""
    digest = hashlib.sha256(_toolchain().encode())
    for source in sorted(source_files(function) | set(Path(__file__).parent.glob("*.py"))):
        digest.update(source.read_bytes())
    for constant in sorted(frozen_constants(function)):
        digest.update(constant.encode())
    return digest.hexdigest()[:16]


@cache
def _toolchain() -> str:
    settings = sorted((name, value) for name, value in os.environ.items() if name.startswith("NUMBA_"))
    return repr((sys.version, platform.machine(), version("numba"), settings))


class CacheEntry:
    """One kernel's folder in the cache, with a file for each kind of processor. Every failure reads as a miss."""

    def __init__(self, name: str, key: str) -> None:
        self._name = f"{name}-{key}"

    @property
    def folder(self) -> Path:
        return cache_folder() / self._name

    def exists(self) -> bool:
        """Whether there is an undamaged file, which is known without importing Numba."""
        with suppress(OSError):
            return any(self.read(file.stem) is not None for file in self.folder.glob("*.code"))
        return False

    def read(self, processor: str) -> bytes | None:
        try:
            content = (self.folder / f"{processor}.code").read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        with suppress(OSError):
            os.utime(self.folder)  # it is in use, so not stale
        return code if hashlib.sha256(code).digest() == checksum else None

    def write(self, processor: str, code: bytes) -> None:
        unfinished = self.folder / f"{processor}.{os.getpid()}.part"
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(hashlib.sha256(code).digest() + code)
            unfinished.replace(self.folder / f"{processor}.code")
            _remove_stale_folders()

    @contextmanager
    def locked(self, *, wait: bool = True) -> Iterator[None]:
        """Wait for any other process that is compiling this kernel, since its result will serve here too.

        Raises TimeoutError if there is one and it is not to be waited for.
        """
        from filelock import FileLock

        with ExitStack() as stack:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(self.folder / "lock", timeout=-1 if wait else 0))
            except TimeoutError:
                raise
            except OSError:
                pass
            yield


def _remove_stale_folders() -> None:
    for folder in cache_folder().glob("*-*"):
        if folder.is_dir() and time.time() - folder.stat().st_mtime > _STALE_AFTER_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
