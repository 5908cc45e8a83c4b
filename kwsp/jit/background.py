"""Compiles kernels in a process of its own, which outlives a short command and ends by itself."""

import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any

from kwsp.jit.cache import is_writable
from kwsp.jit.kernel import Kernel

_requested: set[Kernel[Any, Any]] = set()


def compile_in_background(kernels: Iterable[Kernel[Any, Any]]) -> None:
    """Start on those that are neither cached nor asked for already, unless KWSP_BACKGROUND_COMPILE is 0."""
    wanted = [kernel for kernel in kernels if kernel not in _requested and not kernel.is_cached]
    if not wanted or os.environ.get("KWSP_BACKGROUND_COMPILE") == "0" or not is_writable():
        return
    _requested.update(wanted)
    names = [f"{kernel.interpreted.__module__}:{kernel.interpreted.__name__}" for kernel in wanted]
    with suppress(OSError):
        # -P keeps files in the user's working folder from being imported in place of ours.
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *names],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)
    for name in sys.argv[1:]:
        module, _, function = name.partition(":")
        getattr(import_module(module), function).load()
