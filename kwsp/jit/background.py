"""Compiles kernels while the program goes on: in processes of their own, which outlive a short command."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from kwsp.jit.cache import is_writable
from kwsp.jit.kernel import Kernel

AnyKernel = Kernel[Any, Any]

_PROCESSES = 2
_requested: dict[AnyKernel, None] = {}


def compile_in_background(kernels: Iterable[AnyKernel]) -> None:
    """Start on those that are neither cached nor asked for already, the first ones first.

    A thread does it if there is no cache to hand the result over in, or if KWSP_BACKGROUND_COMPILE is 0.
    """
    wanted = [kernel for kernel in kernels if kernel not in _requested and not kernel.is_cached]
    if not wanted:
        return
    _requested.update(dict.fromkeys(wanted))
    if not (_may_start_processes() and _start_processes(wanted, detached=True)):
        threading.Thread(target=_load_each, args=(wanted,), daemon=True).start()


def compile_for_next_time(kernels: Iterable[AnyKernel]) -> None:
    """The same for a command that can do without them. A thread would only slow it, and end with it."""
    if _may_start_processes():
        compile_in_background(kernels)


def _may_start_processes() -> bool:
    return os.environ.get("KWSP_BACKGROUND_COMPILE") != "0" and is_writable()


def is_pending(kernel: AnyKernel) -> bool:
    """Whether the kernel has been asked for and is not ready yet."""
    return kernel in _requested and not kernel.is_cached


def progress_of_compiling() -> tuple[int, int]:
    """How many of the kernels that were asked for are ready, and how many there are."""
    requested = list(_requested)
    return sum(kernel.is_cached for kernel in requested), len(requested)


def compile_all(kernels: Sequence[AnyKernel]) -> Iterator[int]:
    """Compile and wait. Yield the number that are ready, whenever it has grown."""
    wanted = [kernel for kernel in kernels if not kernel.is_cached]
    processes, done = _start_processes(wanted, detached=False), len(kernels) - len(wanted)
    while any(process.poll() is None for process in processes):
        time.sleep(0.2)
        if (ready := sum(kernel.is_cached for kernel in kernels)) > done:
            yield (done := ready)
    # This also covers a process that failed, and code that was cached for another kind of processor.
    _load_each(kernels)


def _load_each(kernels: Iterable[AnyKernel]) -> None:
    for kernel in kernels:
        kernel.load()


def _start_processes(kernels: Sequence[AnyKernel], *, detached: bool) -> list[subprocess.Popen[bytes]]:
    """Each goes through the whole list, and skips the kernels that another has taken."""
    names = [f"{kernel.interpreted.__module__}:{kernel.interpreted.__name__}" for kernel in kernels]
    processes = []
    with suppress(OSError):
        for _ in range(min(_PROCESSES, len(names))):
            # -P keeps files in the user's working folder from being imported in place of ours.
            command = [sys.executable, "-P", "-m", __name__, *names]
            nowhere = subprocess.DEVNULL
            processes.append(
                subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=detached)
            )
    return processes


if __name__ == "__main__":
    for name in sys.argv[1:]:
        module, _, function = name.partition(":")
        getattr(import_module(module), function).compile_unless_taken()
