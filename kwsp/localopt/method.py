"""The description of a search method: what it supports, what it runs on, and how it is called."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from kwsp.errors import InputError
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

    def load(self) -> None:
        for kernel in self.kernels:
            kernel.load()


def choose_method(methods: Iterable[Method], project: Project, schedule: Schedule, budget: Budget) -> Method:
    """The first method that applies. It depends on the budget asked for, never on the clock."""
    used, obstacle = features(project), None
    for method in methods:
        obstacle = method.support.obstacle(used)
        if obstacle is None and method.suits(project, schedule, budget):
            return method
    raise InputError(f"This way of searching does not apply: {obstacle}.")
