"""An accelerator: a search method for a special case, with what it supports and how it is called."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from kwsp.jit import Kernel
from kwsp.model.features import Support, features
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.progress import Budget, Monitor


@dataclass(frozen=True)
class Method:
    """A way to improve a schedule.

    `suits` holds the conditions that are not features of the plant: the objective, the lots, the size and the budget.
    `search` returns a schedule that is no worse than the given one, and ends early at a bound on the cost.
    """

    name: str
    support: Support
    suits: Callable[[Project, Schedule, Budget], bool]
    kernels: tuple[Kernel[Any, Any], ...]
    search: Callable[[Project, Schedule, Budget, Monitor | None, float | None], Schedule]
    is_enough: bool = False  # no later method could add to it

    def load(self) -> None:
        for kernel in self.kernels:
            kernel.load()


def applicable(methods: Iterable[Method], project: Project, schedule: Schedule, budget: Budget) -> list[Method]:
    """The methods that apply, in their order. The choice depends on the budget asked for, never on the clock."""
    used = features(project)
    found = [each for each in methods if each.support.obstacle(used) is None and each.suits(project, schedule, budget)]
    return next(([each] for each in found if each.is_enough), found)
