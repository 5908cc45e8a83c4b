"""The accelerators that `solve` chooses from, and every kernel that KWSP has."""

from kwsp.exact.solve import EXACT
from kwsp.jit.background import AnyKernel
from kwsp.localopt.approach import ACCELERATORS
from kwsp.localopt.general.construction.loading import load_runs
from kwsp.localopt.general.kernels import search_full, search_lean
from kwsp.sim.core.loop import simulate_each, simulate_each_in_full

METHODS = (EXACT, *ACCELERATORS)
# The slow ones come first, so that compiling them side by side ends soonest.
ALL_KERNELS: tuple[AnyKernel, ...] = tuple(
    dict.fromkeys(
        [
            simulate_each,
            search_full,
            search_lean,
            load_runs,
            simulate_each_in_full,
            *(kernel for each in reversed(METHODS) for kernel in each.kernels),
        ]
    )
)
