"""Groups that have more work than time, whatever the schedule."""

import math
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from kwsp.model.limits import MAX_CALENDAR_SPANS
from kwsp.model.plain import plain_project
from kwsp.model.project import Group, Machine, Operation, Order, Project, Technology
from kwsp.model.time.calendar import has_calendar, reach
from kwsp.model.time.clock import Clock
from kwsp.model.time.spans import merged


class Overload(NamedTuple):
    """The least work that a group must do by an instant, and the working time that its machines have until then."""

    group: str
    until: int
    work: int
    time: int


def overloads(project: Project) -> list[Overload]:
    """For each overloaded group, the due date or the closing at which it lacks the most time."""
    demands = _demands(project)
    last = max((instant for work in demands.values() for instant in work), default=0)
    if has_calendar(project):
        last = min(last, reach(project, MAX_CALENDAR_SPANS, distinct=True))
    found = []
    for group in plain_project(project, last).groups:
        if group.name in demands:
            instants = sorted(demands[group.name])
            works = accumulate(demands[group.name][instant] for instant in instants)
            times = map(sum, zip(*(_working_times(machine, instants) for machine in group.machines), strict=True))
            loads = [
                Overload(group.name, instant, math.ceil(work - 1e-6), time)
                for instant, work, time in zip(instants, works, times, strict=True)
            ]
            found.append(max(loads, key=lambda each: each.work - each.time))
    return [each for each in found if each.work > each.time]


def overload_line(project: Project, overload: Overload) -> str:
    clock = Clock(project)
    return (
        f'Group "{overload.group}" has more work than time: at least {clock.format_duration(overload.work)} to do by '
        f"{clock.format_deadline(overload.until)}, and {clock.format_duration(overload.time)} to do it in."
    )


def _demands(project: Project) -> dict[str, dict[int, float]]:
    """Per group, the work that falls due at each instant. All of it is due when the group's last machine closes."""
    groups = {group.name: group for group in project.groups}
    technologies = {technology.name: technology for technology in project.technologies}
    closings = {name: [machine.available_until for machine in group.machines] for name, group in groups.items()}
    closing = {name: max(each or 0 for each in ends) for name, ends in closings.items() if ends and None not in ends}
    demands: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for order in project.orders:
        technology = technologies[order.technology]
        for operation in technology.operations:
            if ends := [each for each in (order.due, closing.get(operation.group)) if each is not None]:
                group = groups[operation.group]
                work = min(_least_work(order, technology, operation, group, x) for x in group.machines_for(operation))
                demands[group.name][min(ends)] += work
    return demands


def _least_work(order: Order, technology: Technology, operation: Operation, group: Group, machine: Machine) -> float:
    """With the fewest lots and no changeovers. In an oven, it is the order's share of full loads."""
    time, fixed = operation.time_on(machine.name) or 0, operation.time_per_lot_on(machine.name)
    if room := group.load_capacity_of(machine):
        return (time + fixed) * order.quantity * operation.size / room
    return time * order.quantity + fixed * math.ceil(order.quantity / (technology.max_lot or order.quantity))


def _working_times(machine: Machine, instants: list[int]) -> list[int]:
    closed = [] if machine.available_until is None else [(machine.available_until, instants[-1] + 1)]
    stops = merged(span for span in [(0, machine.available_from), *machine.downtime, *closed] if span[0] < span[1])
    beginnings, lost = [begin for begin, _ in stops], [0, *accumulate(end - begin for begin, end in stops)]
    times = []
    for instant in instants:
        count = bisect_right(beginnings, instant)
        still_to_come = max(stops[count - 1][1] - instant, 0) if count else 0
        times.append(instant - lost[count] + still_to_come)
    return times
