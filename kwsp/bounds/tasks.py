"""A project relaxed to tasks: the least that each order needs of each operation, however it is cut into lots."""

from collections import defaultdict
from typing import NamedTuple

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
    item_time: int
    family: str


class OrderFloor(NamedTuple):
    """The least times that an order needs when it is alone in the plant."""

    first_end: int  # of any one item
    last_end: int
    item_span: int  # from an item's first start to its last end


class _Step(NamedTuple):
    machines: int  # a set, one bit for each machine
    choices: int
    item_time: int
    lot_time: int
    opens: int
    family: str
    before: list[int]


class RelaxedProject:
    """A project as relaxed tasks, keyed by the set of machines that can do them: one bit for each of `machines`."""

    def __init__(self, project: Project, transfer: Transfer | None) -> None:
        self.project = project
        self.machines = [(group, machine) for group in project.groups for machine in group.machines]
        self.tasks: defaultdict[int, list[RelaxedTask]] = defaultdict(list)
        self.floors: list[OrderFloor] = []
        self._bit = {machine.name: 1 << number for number, (_, machine) in enumerate(self.machines)}
        self._opens = {machine.name: machine.available_from for _, machine in self.machines}
        self.groups = {group.name: sum(self._bit[each.name] for each in group.machines) for group in project.groups}
        self._group_opens = {
            group.name: min((each.available_from for each in group.machines), default=0) for group in project.groups
        }
        technologies = {technology.name: technology for technology in project.technologies}
        routes = {name: self._route(technologies[name]) for name in {order.technology for order in project.orders}}
        for number, order in enumerate(project.orders):
            technology = technologies[order.technology]
            self._add(number, order, technology, routes[order.technology], (transfer or technology.transfer) == "lot")

    def _route(self, technology: Technology) -> list[_Step]:
        shape, operations = shape_of(technology), technology.operations
        return [self._step(technology, operations[at], shape.predecessors[k]) for k, at in enumerate(shape.listed)]

    def _step(self, technology: Technology, operation: Operation, before: list[int]) -> _Step:
        times = operation.time
        if not isinstance(times, dict):
            machines, time, opens = self.groups[operation.group], times, self._group_opens[operation.group]
        else:
            machines, time = sum(map(self._bit.__getitem__, times)), min(times.values())
            opens = min(map(self._opens.__getitem__, times))
        family = technology.family_of(operation)
        return _Step(machines, machines.bit_count(), time, operation.time_per_lot, opens, family, before)

    def _add(self, number: int, order: Order, technology: Technology, steps: list[_Step], whole: bool) -> None:
        quantity = order.quantity
        fewest_lots = -(-quantity // (technology.max_lot or quantity))
        most_lots = -(-quantity // technology.min_lot)  # one of them may be under the minimum
        smallest_part = quantity if whole and most_lots == 1 else 1
        # Only a lot's first part bears the time per lot, and its last part need not be the first.
        last_bears = whole or quantity == 1
        ends: list[int] = []
        heads, tails = [], [0] * len(steps)
        for step in steps:
            head = max(order.release, step.opens)
            for earlier in step.before:
                head = max(head, ends[earlier])
            heads.append(head)
            ends.append(head + step.item_time * smallest_part + step.lot_time)
        last_end = item_span = 0
        for place in range(len(steps) - 1, -1, -1):
            machines, choices, item_time, lot_time, _, family, before = steps[place]
            head, tail, lots = heads[place], tails[place], min(choices, most_lots)
            span = item_time * smallest_part + lot_time * last_bears + tail
            for earlier in before:
                tails[earlier] = max(tails[earlier], span)
            work = item_time * quantity + lot_time * fewest_lots
            busiest = max(-(-quantity // lots) * item_time + lot_time, -(-work // lots))
            last_end, item_span = max(last_end, head + busiest + tail), max(item_span, span)
            self.tasks[machines].append(RelaxedTask(head, work, tail, number, lots, item_time, family))
        self.floors.append(OrderFloor(max(ends, default=0), last_end, item_span))
