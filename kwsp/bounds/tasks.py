"""A project relaxed to tasks: the least that each order needs of each operation, however it is cut into lots."""

from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from operator import itemgetter
from typing import NamedTuple

from kwsp.bounds.deliveries import Arrivals
from kwsp.bounds.timing import LeastTime
from kwsp.model.fields import Transfer
from kwsp.model.project import Operation, Order, Project, Technology
from kwsp.model.routes import shape_of


class RelaxedTask(NamedTuple):
    """An order's work in one operation. It starts no sooner than `head`, and the order ends `tail` or more later."""

    head: int
    work: int
    tail: int
    order: int
    lots: int  # the most machines that it can be spread over
    item_time: int | Fraction
    family: str


class OrderFloor(NamedTuple):
    """The least times that an order needs when it is alone in the plant."""

    first_end: int  # of any one item
    last_end: int
    item_span: int  # from an item's first start to its last end


class _Step(NamedTuple):
    machines: int  # a set, one bit for each machine
    choices: int
    least: LeastTime
    opens: int
    family: str
    before: list[int]
    operation: Operation


class RelaxedProject:
    """A project as relaxed tasks, keyed by the set of machines that can do them: one bit for each of `machines`."""

    def __init__(self, project: Project, transfer: Transfer | None) -> None:
        self.project = project
        self.machines = [(group, machine) for group in project.groups for machine in group.machines]
        self.tasks: defaultdict[int, list[RelaxedTask]] = defaultdict(list)
        self.floors = [OrderFloor(0, 0, 0)] * len(project.orders)
        # Per resource or skill: the tasks that need it, and how much.
        self.demands: defaultdict[str, list[tuple[RelaxedTask, float]]] = defaultdict(list)
        # Per material: the amount that each task takes, and the least time from a run's start to its order's end.
        self.takers: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
        self.arrivals = Arrivals(project)
        self._numbers = {order.name: number for number, order in enumerate(project.orders)}
        self._groups = {group.name: group for group in project.groups}
        self._ovens = {group.name for group, machine in self.machines if group.load_capacity_of(machine)}
        self._bit = {machine.name: 1 << number for number, (_, machine) in enumerate(self.machines)}
        self._opens = {machine.name: machine.available_from for _, machine in self.machines}
        self.groups = {group.name: sum(self._bit[each.name] for each in group.machines) for group in project.groups}
        self._group_opens = {
            group.name: min((each.available_from for each in group.machines), default=0) for group in project.groups
        }
        technologies = {technology.name: technology for technology in project.technologies}
        routes = {name: self._route(technologies[name]) for name in {order.technology for order in project.orders}}
        for number in _earlier_orders_first(project.orders):
            order = project.orders[number]
            technology = technologies[order.technology]
            self._add(number, order, technology, routes[order.technology], (transfer or technology.transfer) == "lot")

    @cached_property
    def order_tails(self) -> list[int]:
        """Per order, the least time from its end to that of the last order which waits for it."""
        orders, tails = self.project.orders, [0] * len(self.floors)
        for number in reversed(_earlier_orders_first(orders)):
            for earlier in map(self._numbers.__getitem__, orders[number].after):
                tails[earlier] = max(tails[earlier], self.floors[number].item_span + tails[number])
        return tails

    def _route(self, technology: Technology) -> list[_Step]:
        shape, operations = shape_of(technology), technology.operations
        return [self._step(technology, operations[at], shape.predecessors[k]) for k, at in enumerate(shape.listed)]

    def _step(self, technology: Technology, operation: Operation, before: list[int]) -> _Step:
        times, group = operation.time, self._groups[operation.group]
        if not isinstance(times, dict):
            machines, opens = self.groups[operation.group], self._group_opens[operation.group]
        else:
            machines, opens = sum(map(self._bit.__getitem__, times)), min(map(self._opens.__getitem__, times))
        least = LeastTime(group, operation, group.name in self._ovens)
        return _Step(machines, machines.bit_count(), least, opens, technology.family_of(operation), before, operation)

    def _heads_and_ends(self, order: Order, steps: list[_Step], part: int) -> tuple[list[int], list[int]]:
        """Of the order's first part, if it is as small as it can be."""
        release = max([order.release, *(self.floors[self._numbers[name]].last_end for name in order.after)])
        heads: list[int] = []
        ends: list[int] = []
        for step in steps:
            head = max(release, step.opens)
            for earlier in step.before:
                head = max(head, ends[earlier] + steps[earlier].operation.min_wait)
            for material, amount in step.operation.consumes.items():
                head = max(head, self.arrivals.of(material, amount * part) if amount else 0)
            heads.append(head)
            ends.append(head + step.least.of_run(part))
        return heads, ends

    def _add(self, number: int, order: Order, technology: Technology, steps: list[_Step], whole: bool) -> None:
        quantity = order.quantity
        fewest_lots = -(-quantity // (technology.max_lot or quantity))
        most_lots = -(-quantity // technology.min_lot)  # one of them may be under the minimum
        smallest_part = quantity if whole and most_lots == 1 else 1
        # Only a lot's first part bears the time per lot, and its last part need not be the first.
        last_bears = whole or quantity == 1
        (heads, ends), tails = self._heads_and_ends(order, steps, smallest_part), [0] * len(steps)
        last_end, item_span = max(ends, default=0), 0
        for place in range(len(steps) - 1, -1, -1):
            machines, choices, least, _, family, before, operation = steps[place]
            head, tail, lots = heads[place], tails[place], min(choices, most_lots)
            span = least.of_run(smallest_part, last_bears) + tail
            for earlier in before:
                tails[earlier] = max(tails[earlier], span + steps[earlier].operation.min_wait)
            work = least.of_lots(quantity, fewest_lots)
            busiest = max(least.of_lots(-(-quantity // lots), 1), -(-work // lots))
            last_end, item_span = max(last_end, head + busiest + tail), max(item_span, span)
            task = RelaxedTask(head, work, tail, number, lots, least.per_item, family)
            self.tasks[machines].append(task)
            for need, amount in (
                self._groups[operation.group].needs(operation).items() if self.project.resources else ()
            ):
                self.demands[need].append((task, amount))
            for material, amount in filter(itemgetter(1), operation.consumes.items()):
                self.takers[material].append((amount * quantity, span))
                last_end = max(last_end, self.arrivals.of(material, amount * quantity) + span)
        self.floors[number] = OrderFloor(max(ends, default=0), last_end, item_span)


def _earlier_orders_first(orders: list[Order]) -> list[int]:
    if not any(order.after for order in orders):
        return list(range(len(orders)))
    numbers = {order.name: number for number, order in enumerate(orders)}
    return [numbers[name] for name in TopologicalSorter({each.name: each.after for each in orders}).static_order()]
