"""The analysis of a schedule: the time of each machine, person and tool, the stocks, and the orders' lateness."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kwsp.model.project import Order
from kwsp.model.resources import Material, Resource
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import printable
from kwsp.report.units import length_words


class MachineTime(NamedTuple):
    """A machine's time in each state. The six times add up to the length of the chart."""

    machine: str
    group: str
    working: int
    changeover: int
    blocked: int
    idle: int
    down: int
    paused: int = 0  # for want of labour

    @property
    def available(self) -> int:
        return self.working + self.changeover + self.blocked + self.paused + self.idle

    def share(self, time: int) -> float:
        return time / self.available if self.available else 0


class ResourceTime(NamedTuple):
    """A resource's time, counted once for each unit of it: two people for an hour are two hours."""

    resource: Resource
    working: float
    changeover: float
    available: float
    peak: float

    def share(self, time: float) -> float:
        return min(time / self.available, 1) if self.available else 0

    @property
    def load(self) -> float:
        return self.share(self.working + self.changeover)


class StockResult(NamedTuple):
    """A material's lowest stock, the first instant at which it has it, and its stock at the schedule's end."""

    material: Material
    lowest: float
    lowest_at: int
    closing: float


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
        paused = round(float(row.time_paused(edges)[0]))
        idle, down = available - working - changeover - blocked - paused, timeline.end - timeline.begin - available
        group = timeline.plant.machines[row.name].group.name
        times.append(MachineTime(row.name, group, working, changeover, blocked, idle, down, paused))
    return times


def resource_times(timeline: Timeline) -> list[ResourceTime]:
    supplies, times = timeline.supplies, []
    for name, resource in timeline.plant.resources.items():
        spent = {False: 0.0, True: 0.0}
        for claim in supplies.claims[name]:
            spent[claim.purpose == "changeover"] += claim.amount * (claim.end - claim.begin)
        pieces = supplies.present[name].pieces(timeline.begin, timeline.end)
        available, peak = (
            sum(there * (end - begin) for begin, end, there in pieces),
            max(supplies.used[name].values, default=0),
        )
        times.append(ResourceTime(resource, spent[False], spent[True], available, round(peak, 9)))
    return times


def stock_results(timeline: Timeline) -> list[StockResult]:
    results = []
    for name, stock in timeline.supplies.stocks.items():
        lowest, at = min((round(level, 9) + 0.0, begin) for begin, _, level in stock.pieces(0, timeline.end + 1))
        results.append(StockResult(timeline.plant.materials[name], lowest, at, round(stock.at(timeline.end), 9) + 0.0))
    return results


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


def scarcest_resource(times: Iterable[MachineTime], resources: Iterable[ResourceTime]) -> ResourceTime | None:
    """The busiest person, crew or tool, if it is busier than every group."""
    busiest = max(resources, key=lambda each: each.load, default=None)
    return busiest if busiest and busiest.load > max(group_loads(times).values(), default=0) + 1e-9 else None


def bottleneck_sentence(times: list[MachineTime], resources: Sequence[ResourceTime] = ()) -> str:
    if scarce := scarcest_resource(times, resources):
        return printable(f"Bottleneck: {scarce.resource.name}, in use for {scarce.load:.0%} of the time at hand.")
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
    delay = length_words(timeline.clock, late[worst])
    return f"Late: {len(late)} of {len(delays)} with a due date. The worst is {printable(worst)}, by {delay}."
