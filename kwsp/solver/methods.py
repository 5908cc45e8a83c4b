"""The methods that `solve` improves a schedule with, and which of them suits a plant."""

from importlib import import_module
from typing import Any, Protocol

from kwsp.exact.scope import obstacle
from kwsp.jit import Kernel
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.progress import Budget, Monitor, Progress

# Named, not imported, so that start-up pays only for those that a plant needs.
SIMULATOR = "kwsp.sim.warmup"
EXACT = "kwsp.exact.solve"
SEQUENCES = "kwsp.localopt.parallel_machines.search"
GRAPH = "kwsp.localopt.job_shop.search"
DECODED = "kwsp.localopt.general.search"

_EXACT_EVALUATIONS_PER_SECOND = 10**7


class Method(Protocol):
    """A module with these names."""

    KERNELS: tuple[Kernel[Any, Any], ...]

    def warm_up(self) -> None: ...

    def search(
        self, project: Project, schedule: Any, budget: Budget, monitor: Monitor, bound: float | None
    ) -> Schedule:
        """A schedule no worse than the given one."""


def method_for(project: Project, schedule: Schedule, budget: Budget) -> str:
    """The most specialised method that applies. It depends on the budget asked for, never on the clock."""
    seconds = budget.seconds if budget.evaluations is None else budget.evaluations / _EXACT_EVALUATIONS_PER_SECOND
    if obstacle(project) is None and import_module(EXACT).can_finish(project, seconds):
        return EXACT
    return next((name for name in (SEQUENCES, GRAPH) if import_module(name).applies(project, schedule)), DECODED)


def loaded(name: str, monitor: Monitor) -> Method:
    """The method with its kernels in memory. The monitor hears of it if they must first be compiled."""
    method: Any = import_module(name)
    if not all(kernel.is_cached for kernel in method.KERNELS):
        monitor.report(Progress("compiling; this happens once and does not count as search time"))
    method.warm_up()
    return method
