"""The analysis of a schedule: where each machine's time went, and how late each order is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kwsp.model.project import Order
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import printable


class MachineTime(NamedTuple):
    """A machine's time in each state. The five times add up to the length of the chart."""

    machine: str
    group: str
    working: int
    changeover: int
    blocked: int
    idle: int
    down: int

    @property
    def available(self) -> int:
        return self.working + self.changeover + self.blocked + self.idle

    def share(self, time: int) -> float:
        return time / self.available if self.available else 0


class OrderResult(NamedTuple):
    """An order with its completion time."""

    order: Order
    end: int

    @property
    def lateness(self) -> int | None:
        """Below 0 for an order that is early."""
        return None if self.order.due is None else self.end - self.order.due


def machine_times(timeline: Timeline) -> list[MachineTime]:
    edges = np.array([timeline.begin, timeline.end], dtype=float)
    times = []
    for row in timeline.machine_rows:
        changeover, working, blocked = (round(time) for time in row.time_in_states(edges)[:, 0].tolist())
        available = round(float(np.diff(row.working_time.at(edges))[0]))
        idle, down = available - working - changeover - blocked, timeline.end - timeline.begin - available
        group = timeline.plant.machines[row.name].group.name
        times.append(MachineTime(row.name, group, working, changeover, blocked, idle, down))
    return times


def group_loads(times: Iterable[MachineTime]) -> dict[str, float]:
    """The share of its available time that each group spends working or changing over."""
    busy: dict[str, int] = {}
    available: dict[str, int] = {}
    for time in times:
        busy[time.group] = busy.get(time.group, 0) + time.working + time.changeover
        available[time.group] = available.get(time.group, 0) + time.available
    return {group: busy[group] / available[group] for group in busy if busy[group]}


def bottleneck(times: Iterable[MachineTime]) -> str | None:
    """The busiest group. Blocked time does not count: a blocked machine waits for a bottleneck further on."""
    loads = group_loads(times)
    return max(loads, key=loads.__getitem__, default=None)


def bottleneck_sentence(times: list[MachineTime]) -> str:
    group = bottleneck(times)
    if group is None:
        return "No machine has any work."
    machines = [time.machine for time in times if time.group == group]
    named = "" if machines == [group] or len(machines) > 4 else f" ({', '.join(machines)})"
    return printable(
        f"Bottleneck: {group}{named}, working or changing over {group_loads(times)[group]:.0%} of its time."
    )


def order_results(timeline: Timeline) -> list[OrderResult]:
    return [OrderResult(order, timeline.completion(number)) for number, order in enumerate(timeline.orders.values())]


def lateness_sentence(timeline: Timeline, results: list[OrderResult]) -> str:
    delays = {result.order.name: result.lateness for result in results if result.lateness is not None}
    late = {name: delay for name, delay in delays.items() if delay > 0}
    if not late:
        return "Every order with a due date is on time." if delays else "No order has a due date."
    worst = max(late, key=late.__getitem__)
    delay = timeline.clock.format_duration(late[worst])
    return f"Late: {len(late)} of {len(delays)} with a due date. The worst is {printable(worst)}, by {delay}."
