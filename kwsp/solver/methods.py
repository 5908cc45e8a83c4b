"""The methods that `solve` chooses from, and their kernels."""

from collections.abc import Sequence
from typing import Any

from kwsp.exact.solve import EXACT
from kwsp.jit import Kernel
from kwsp.localopt.methods import methods_for
from kwsp.search.progress import Monitor, Progress
from kwsp.sim.core.loop import simulate_each

METHODS = (EXACT, *methods_for())
ALL_KERNELS = tuple(dict.fromkeys([simulate_each, *(kernel for each in reversed(METHODS) for kernel in each.kernels)]))


def load_kernels(kernels: Sequence[Kernel[Any, Any]], monitor: Monitor) -> None:
    """Bring kernels into memory. The monitor hears of it if they must first be compiled."""
    if not all(kernel.is_cached for kernel in kernels):
        monitor.report(Progress("compiling; this happens once and does not count as search time"))
    for kernel in kernels:
        kernel.load()
