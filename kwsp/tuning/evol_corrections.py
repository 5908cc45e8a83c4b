"""EVOL's four corrections. Each reads the last simulation and names the operations whose priority should rise."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.tuning.load import GroupVisit, Load, loads, visits_by_group

Target = tuple[str, str]  # an order and one of its operations
Key = TypeVar("Key")


class Trace:
    """What happened in one simulation, in the forms that the corrections read."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self.project = project
        self.visits = visits_by_group(project, schedule)
        earlier = {each.name: _all_predecessors(each.predecessors()) for each in project.technologies}
        self.earlier = {order.name: earlier[order.technology] for order in project.orders}

    @cached_property
    def loads(self) -> dict[str, Load]:
        return loads(self.project, self.visits)

    @cached_property
    def waits(self) -> dict[tuple[str, int, str], int]:
        return {(visit.order, visit.lot, visit.operation): visit.taken - visit.ready for visit in self.all_visits()}

    def all_visits(self) -> Iterator[GroupVisit]:
        return (visit for in_group in self.visits.values() for visit in in_group)

    def operations(self, order: str) -> list[Target]:
        return [(order, name) for name in self.earlier[order]]

    def before(self, visit: GroupVisit) -> list[Target]:
        return [(visit.order, name) for name in self.earlier[visit.order][visit.operation]]

    def wait_upstream(self, visit: GroupVisit) -> int:
        """How long the lot queued before this operation: the most that a higher priority could gain."""
        return sum(self.waits[visit.order, visit.lot, name] for name in self.earlier[visit.order][visit.operation])

    def queues_at_surges(self, height: int) -> list[list[GroupVisit]]:
        """The paper's sets β: at each surge of each group, the ready operations that have predecessors."""
        return [queue for group in self.visits for queue in self._queues_of(group, height) if queue]

    def _queues_of(self, group: str, height: int) -> Iterator[list[GroupVisit]]:
        coming = [visit for visit in self.visits[group] if self.earlier[visit.order][visit.operation]]
        coming.sort(key=lambda visit: visit.ready, reverse=True)
        queue: list[GroupVisit] = []
        for instant in self.loads[group].surges(height):
            while coming and coming[-1].ready <= instant:
                queue.append(coming.pop())
            queue = [visit for visit in queue if visit.taken >= instant]
            yield list(queue)


def _all_predecessors(direct: dict[str, list[str]]) -> dict[str, list[str]]:
    found = {}
    for name, pending in direct.items():
        seen, pending = {}, list(pending)
        while pending:
            if (earlier := pending.pop()) not in seen:
                seen[earlier] = True
                pending += direct[earlier]
        found[name] = list(seen)
    return found


class Remedies(NamedTuple):
    """The problems that a correction found, the worst first, each with its remedies, the likeliest first.

    A remedy is a set of operations to raise together. `first` deals with the `worst` problems, or with all.
    """

    by_problem: list[list[list[Target]]]
    worst: int | None = None

    def first(self) -> list[Target]:
        return [target for remedies in self.by_problem[: self.worst] for target in remedies[0]]

    def draw(self, rng: np.random.Generator) -> list[Target]:
        """Any remedy for some of the problems; a few more often than many."""
        if not self.by_problem:
            return []
        count = int((len(self.by_problem) + 1) ** rng.random() ** 2)
        chosen = [self.by_problem[index] for index in rng.choice(len(self.by_problem), count, replace=False)]
        return [target for remedies in chosen for target in remedies[rng.integers(len(remedies))]]


def feed_starving_groups(trace: Trace, a1: int) -> Remedies:
    """Where a queue builds up after a group has starved, one of its lots should have come sooner."""
    queues = [sorted(queue, key=trace.wait_upstream, reverse=True) for queue in trace.queues_at_surges(a1)]
    return Remedies([[trace.before(visit) for visit in queue] for queue in queues])


def raise_late_orders(trace: Trace, a1: int) -> Remedies:
    ends: dict[str, int] = defaultdict(int)
    for visit in trace.all_visits():
        ends[visit.order] = max(ends[visit.order], visit.leave)
    delays = {
        order.name: order.weight * (ends[order.name] - order.due)
        for order in trace.project.orders
        if order.due is not None
    }
    return Remedies([[trace.operations(order)] for order in _worst_first(delays)])


def raise_longest_waits(trace: Trace, a1: int) -> Remedies:
    """In each product, the operation whose lots wait longest on average."""
    technology_of = {order.name: order.technology for order in trace.project.orders}
    orders_of = defaultdict(list)
    for order, technology in technology_of.items():
        orders_of[technology].append(order)
    waits: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (order, _, operation), wait in trace.waits.items():
        waits[technology_of[order]][operation].append(wait)
    longest = {}
    for technology, by_operation in waits.items():
        means = {operation: sum(each) / len(each) for operation, each in by_operation.items()}
        longest[technology, max(means, key=means.__getitem__)] = max(means.values())
    return Remedies([[[(order, step) for order in orders_of[product]]] for product, step in _worst_first(longest)])


def raise_longest_held(trace: Trace, a1: int) -> Remedies:
    """Every operation of the order whose lot spent longest in queues."""
    held: dict[tuple[str, int], int] = defaultdict(int)
    for (order, lot, _), wait in trace.waits.items():
        held[order, lot] += wait
    orders = dict.fromkeys(order for order, _ in _worst_first(held))
    return Remedies([[trace.operations(order)] for order in orders], worst=1)


def _worst_first(amounts: Mapping[Key, float]) -> list[Key]:
    return sorted((key for key, amount in amounts.items() if amount > 0), key=amounts.__getitem__, reverse=True)


CORRECTIONS: dict[str, Callable[[Trace, int], Remedies]] = {
    "load": feed_starving_groups,
    "late": raise_late_orders,
    "waiting": raise_longest_waits,
    "held": raise_longest_held,
}
