"""Typical magnitudes of a plant. Default ranges are built from them, and so suit seconds as well as days."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from kwsp.model.control import Priority
from kwsp.model.plain import with_cleaning_written_out
from kwsp.model.project import Group, Operation, Order, Project, Technology
from kwsp.model.time.clock import Clock
from kwsp.priority.catalogue import rule_of, weights_of
from kwsp.priority.features import CHANGING, FEATURES, MACHINE_SPECIFIC, SAME_FOR_ALL

# By default, orders are not split so finely that a schedule has more runs than this, or 4 times those of whole orders.
_AFFORDABLE_RUNS = 5_000
_AFFORDABLE_RANKINGS = 10_000_000


class _Work(NamedTuple):
    """One operation of one order, in lots as large as allowed."""

    order: Order
    technology: Technology
    operation: Operation
    items: int
    time: float


class PlantScales:
    def __init__(self, books: Sequence[Project]) -> None:
        self._plant, self._books = books[0], len(books)
        self.groups = {group.name: group for group in self._plant.groups}
        self._work = [work for book in books for work in _work_in(book)]
        self._work_at: dict[str, list[_Work]] = {name: [] for name in self.groups}
        for work in self._work:
            self._work_at[work.operation.group].append(work)
        self._orders = [order for book in books for order in book.orders]
        self._tables = {name: _mean_changeover(self._plant, name) for name in self._plant.changeovers}
        rooms = {
            name: [group.load_capacity_of(each) or 0 for each in group.machines] for name, group in self.groups.items()
        }
        # The groups with ovens that have work, each with its largest load.
        self.ovens = {name: max(each) for name, each in rooms.items() if any(each) and self._work_at[name]}
        self.loads = {
            name: sum(each.time * each.order.quantity / each.items * self._share(each) for each in self._work_at[name])
            / (len(group.machines) * len(books))
            for name, group in self.groups.items()
        }
        self.hours_per_unit = Clock(self._plant).unit_seconds / 3600
        self.largest_order = max((order.quantity for order in self._orders), default=1)
        self.largest_lot = max((work.items for work in self._work), default=1)
        self.smallest_lot = self._smallest_affordable_lot()
        self.priority_spread = _spread(order.priority for order in self._orders)
        self._features = self._plant_wide_features()

    @property
    def busiest_groups(self) -> list[str]:
        return sorted((name for name in self.groups if self._work_at[name]), key=lambda name: -self.loads[name])

    @property
    def splits_orders(self) -> bool:
        """Whether lot sizes and intervals can matter."""
        return any(work.order.quantity > work.technology.min_lot for work in self._work)

    @cached_property
    def needless_features(self) -> frozenset[str]:
        """Simple functions that add little to the others in this plant. Each one left out makes a search faster."""
        needed = {
            "due": False,
            "time_to_due": False,
            "tardiness_cost": self._features["due"] > 0,
            "weight_per_time": self._features["weight"] > 0,
            "age": self.splits_orders or _spread(order.release for order in self._orders) > 0,
            "volume": self.room() > 0,
            "next_queue": False,
        }
        return frozenset(name for name, is_needed in needed.items() if not is_needed) | self.slow_features

    @cached_property
    def slow_features(self) -> frozenset[str]:
        """The simple functions to avoid, where ranking long queues again and again would take seconds."""
        releases = np.sort([order.release for order in self._plant.orders])
        # If the busiest group ends orders at an even pace, this many are in the plant at each release.
        pace = max([*self.loads.values(), 1]) / max(len(releases), 1)
        surplus = np.arange(len(releases)) - releases / pace
        backlog = (surplus - np.minimum.accumulate(surplus)).sum() / max(len(releases), 1)
        if len(self._work) / self._books * backlog / max(len(self.groups), 1) < _AFFORDABLE_RANKINGS:
            return frozenset()
        times = (time for work in self._work for time in (work.operation.time, work.operation.time_per_lot))
        uneven = any(isinstance(time, dict) for time in times)
        return CHANGING | MACHINE_SPECIFIC if uneven else CHANGING

    def time(self, group: str | None = None) -> float:
        return _mean(work.time for work in self._at(group)) or 1.0

    def lot_time(self) -> float:
        """The longest operation of a typical lot of an order that can be split."""
        longest: dict[str, float] = {}
        for work in self._work:
            if work.order.quantity > 1:
                longest[work.order.name] = max(longest.get(work.order.name, 0.0), work.time)
        return _mean(longest.values()) or self.time()

    def volume(self, group: str | None = None) -> float:
        return _mean(work.operation.volume for work in self._at(group)) or 1.0

    def changeover(self, group: str | None = None) -> float:
        """0 where there are none."""
        machines = [(each, machine) for each in self._among(group) for machine in each.machines]
        means = (self._tables.get(machine.changeover or each.changeover or "", 0.0) for each, machine in machines)
        return _mean(mean for mean in means if mean)

    def room(self, group: str | None = None) -> float:
        """0 where there are no tanks."""
        return max((sum(tank.capacity for _, tank in each.named_tanks()) for each in self._among(group)), default=0.0)

    def features(self, group: str | None = None) -> dict[str, float]:
        """How much each simple function typically differs between two waiting lots; 0 where it tells nothing."""
        work, time = self._at(group), self.time(group)
        per_time = (_mean(each.order.weight for each in work) or 1.0) / time
        found = self._features | {
            "time": time / 2,
            "changeover": self.changeover(group) / 2,
            "volume": _spread(each.operation.volume * each.items for each in work),
            "weight_per_time": per_time,
            "tardiness_cost": per_time / 2,
            **self._supply_features(work),
        }
        return {name: found.get(name, 0.0) for name in FEATURES if name not in SAME_FOR_ALL}

    def spread_of(self, priority: Priority, group: str | None = None) -> float:
        """A typical difference between two priorities under a weighted rule; 0 for a formula or a plug-in."""
        if not rule_of(priority).is_sum:
            return 0.0
        features = self.features(group)
        return max(abs(weight) * features.get(name, 0.0) for name, weight in weights_of(priority).items())

    def _plant_wide_features(self) -> dict[str, float]:
        orders, time = max(len(self._orders), 1), self.time()
        route, steps = sum(work.time for work in self._work) / orders or 1.0, len(self._work) / orders
        # Queues hold between one operation and all the work of a machine.
        wait = math.sqrt(time * max([*self.loads.values(), time]))
        dues = [order.due for order in self._orders if order.due is not None]
        due = max(_spread(dues), time) if dues else 0.0
        return {
            "due": due,
            "time_to_due": due,
            "slack": due,
            "critical_ratio": due / (route / 2),
            "order_priority": self.priority_spread,
            "weight": _spread(order.weight for order in self._orders),
            "items": _spread(work.items for work in self._work),
            "remaining_work": route / 3,
            "remaining_operations": steps / 3 if steps > 1 else 0.0,
            "time_in_queue": wait,
            "age": wait if steps > 1 else 0.0,
            "next_queue": wait if steps > 1 else 0.0,
        }

    def _supply_features(self, work: list[_Work]) -> dict[str, float]:
        found = {"min_wait": _spread(each.operation.min_wait for each in work)}
        if followers := Counter(name for order in self._orders for name in order.after):
            found["later_orders"] = _spread(followers[order.name] for order in self._orders)
        if self._plant.resources:
            tools = {
                name for each in self._plant.resources if each.kind == "tool" for name in (each.name, *each.skills)
            }
            needs = (self.groups[each.operation.group].needs(each.operation) for each in work)
            found["labour"] = _spread(sum(amount for name, amount in x.items() if name not in tools) for x in needs)
        if self.ovens:
            loaded = (each for each in work if each.operation.group in self.ovens)
            found["load_share"] = _spread(
                min(x.operation.size * x.items / self.ovens[x.operation.group], 1) for x in loaded
            )
        if self._plant.materials and (consumed := {name for each in self._work for name in each.operation.consumes}):
            makers = {each.order.name for each in self._work if not consumed.isdisjoint(each.operation.produces)}
            found["makes_intermediate"] = _spread(each.order.name in makers for each in work)
            found["stock_share"] = 0.2 if any(each.operation.consumes for each in work) else 0.0
        return found

    def _smallest_affordable_lot(self) -> int:
        def runs(size: int) -> int:
            return sum(math.ceil(work.order.quantity / min(size, work.items)) for work in self._work)

        size, most = 1, max(_AFFORDABLE_RUNS * self._books, 4 * runs(self.largest_lot))
        while runs(size) > most:
            size *= 2
        return min(size, self.largest_lot)

    def _share(self, work: _Work) -> float:
        """How much of its machine a lot takes."""
        room = self.ovens.get(work.operation.group)
        return min(max(work.operation.size * work.items / room, 1e-6), 1.0) if room else 1.0

    def _at(self, group: str | None) -> list[_Work]:
        return self._work if group is None else self._work_at[group]

    def _among(self, group: str | None) -> list[Group]:
        return self._plant.groups if group is None else [self.groups[group]]


def _work_in(book: Project) -> Iterable[_Work]:
    technologies = {technology.name: technology for technology in book.technologies}
    for order in book.orders:
        technology = technologies[order.technology]
        items = min(order.quantity, technology.max_lot or order.quantity)
        for operation in technology.operations:
            time = _over_machines(operation.time) * items + _over_machines(operation.time_per_lot)
            yield _Work(order, technology, operation, items, time)


def _over_machines(time: float | dict[str, float]) -> float:
    return _mean(time.values()) if isinstance(time, dict) else time


def _mean_changeover(plant: Project, name: str) -> float:
    table = with_cleaning_written_out(plant).changeovers[name]
    return _mean(time for row in table.times.values() for time in row.values() if time) or float(table.default)


def _mean(numbers: Iterable[float]) -> float:
    listed = list(numbers)
    return fmean(listed) if listed else 0.0


def _spread(numbers: Iterable[float]) -> float:
    listed = np.fromiter(numbers, float)
    return float(listed.std()) if len(listed) and listed.min() < listed.max() else 0.0


def groups_of(project: Project, steps: Iterable[tuple[str, str]]) -> list[str]:
    """The group that does each (order, operation)."""
    groups = {(each.name, step.name): step.group for each in project.technologies for step in each.operations}
    technologies = {order.name: order.technology for order in project.orders}
    return [groups[technologies[order], operation] for order, operation in steps]
