"""How a new plan differs from the old one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kwsp.model.measures import completions
from kwsp.model.plan import Pin
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.replan.continuations import pinned_runs
from kwsp.sim.partial_schedule import run_key


class MovedRun(NamedTuple):
    before: Run
    after: Run


class CompletionChange(NamedTuple):
    """An order's completion in the old plan and the new. A new order has no `before`, a removed one no `after`."""

    order: str
    due: int | None
    before: int | None
    after: int | None

    @property
    def delay(self) -> int:
        return 0 if self.before is None or self.after is None else self.after - self.before

    @property
    def lateness(self) -> int:
        return 0 if self.due is None or self.after is None else max(0, self.after - self.due)

    @property
    def was_late(self) -> bool:
        return self.due is not None and self.before is not None and self.before > self.due

    @property
    def became_late(self) -> bool:
        return self.lateness > 0 and not self.was_late


@dataclass(frozen=True)
class PlanChanges:
    """The differences between two plans. `orders` lists the new ones, then the newly late, then the rest by delay."""

    moved: list[MovedRun]
    orders: list[CompletionChange]
    broken_pins: list[MovedRun]

    @property
    def became_late(self) -> list[CompletionChange]:
        return [change for change in self.orders if change.became_late]

    @property
    def delayed(self) -> list[CompletionChange]:
        return [change for change in self.orders if change.delay > 0]


def changes_between(
    project: Project, old: Sequence[Run], new: Sequence[Run], pins: Collection[Pin] = (), now: int = 0
) -> PlanChanges:
    """A run has moved if its machine, start or end has changed, unless by a report. `project` is the new plan's."""
    planned = {run_key(run): run for run in old}
    moved = [
        MovedRun(before, run)
        for run in new
        if not run.actual
        and (before := planned.get(run_key(run))) is not None
        and (before.machine, before.start, before.end) != (run.machine, run.start, run.end)
    ]
    pinned = set(map(run_key, pinned_runs(old, pins, now)))
    before_ends, after_ends, dues = completions(old), completions(new), {each.name: each.due for each in project.orders}
    orders = [
        CompletionChange(name, dues.get(name), before_ends.get(name), after_ends.get(name))
        for name in before_ends | after_ends
        if before_ends.get(name) != after_ends.get(name)
    ]
    orders.sort(key=lambda each: (each.before is not None, each.after is not None, not each.became_late, -each.delay))
    return PlanChanges(moved, orders, [move for move in moved if run_key(move.before) in pinned])
