"""Getting kernels ready for a search. Under a time limit nothing waits for the compiler."""

import time
from collections.abc import Sequence
from typing import Any

from kwsp.jit import Kernel
from kwsp.jit.background import compile_in_background
from kwsp.search.meter import Meter
from kwsp.search.progress import COMPILING, Progress

_SECONDS_BETWEEN_LOOKS = 0.1


def make_ready(kernels: Sequence[Kernel[Any, Any]], meter: Meter) -> bool:
    """Load the kernels, off the clock. If they must first be compiled and time is limited, only start on that."""
    if all(kernel.is_loaded for kernel in kernels):
        return True
    if not all(kernel.is_cached for kernel in kernels):
        if meter.budget.seconds is not None:
            compile_in_background(kernels)
            meter.monitor.note_held_back()
            return False
        meter.monitor.report(Progress(COMPILING))
    with meter.paused():
        for kernel in kernels:
            kernel.load()
    return True


def wait_for(kernels: Sequence[Kernel[Any, Any]], meter: Meter) -> bool:
    """As `make_ready`, but wait for the compiler for as long as the time limit allows."""
    while not (is_ready := make_ready(kernels, meter)) and not meter.exhausted:
        meter.monitor.report(Progress(COMPILING))
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return is_ready
