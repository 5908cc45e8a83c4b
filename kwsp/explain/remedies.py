"""Remedies: changes to the plant that go at the causes of a delay. None of them changes anything before now."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

from kwsp.explain.causes import Cause, Delay
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.places import with_each
from kwsp.model.project import Group, Project, Tank, machine_names
from kwsp.model.resources import Resource, servers
from kwsp.model.schedule import Run
from kwsp.model.time.calendar import calendar_downtime, resource_downtime
from kwsp.model.time.clock import Clock
from kwsp.model.time.spans import Span, merged

OVERTIME_HOURS, MOST_REMEDIES = 4, 6


@dataclass(frozen=True)
class Remedy:
    kind: str  # overtime, machine, person, tool, tank or delivery
    subject: str
    title: str
    project: Project


def remedies_for(project: Project, runs: Sequence[Run], now: int, delays: Sequence[Delay]) -> list[Remedy]:
    """Those for the largest causes first. Only the orders that are still open can be helped."""
    weights: Counter[tuple[Cause, str]] = Counter()
    for delay in (each for each in delays if each.end > now):
        for share in delay.shares:
            weights[share.cause, share.subject] += share.delay
    maker = _Remedies(project, runs, now, max((delay.end for delay in delays), default=now))
    found: dict[tuple[str, str], Remedy] = {}
    for (cause, subject), _ in (+weights).most_common():
        for remedy in filter(None, maker.against(cause, subject)):
            found.setdefault((remedy.kind, remedy.subject), remedy)
    return list(islice(found.values(), MOST_REMEDIES))


def _with_named(project: Project, field: str, name: str, **update: Any) -> Project:
    return with_each(project, f"{field}.*", lambda each: each.model_copy(update=update) if each.name == name else each)


class _Remedies:
    def __init__(self, project: Project, runs: Sequence[Run], now: int, until: int) -> None:
        self.project, self.runs, self.now, self.until, self.clock = project, runs, now, until, Clock(project)
        self.groups = {machine.name: group for group in project.groups for machine in group.machines}
        self.resources = {each.name: each for each in project.resources}

    def against(self, cause: Cause, subject: str) -> Iterator[Remedy | None]:
        if cause in ("machine", "changeover", "closed", "slow"):
            yield self._overtime_on(self.groups[subject], subject)
        if cause in ("machine", "changeover", "down", "store"):
            yield self._another_machine(self.groups[subject], subject)
        if cause == "store":
            yield self._more_room(self.groups[subject])
        if cause == "resource":
            yield self._one_more(self.resources[subject])
            yield self._overtime_of(self.resources[subject])
        if cause == "material":
            yield self._earlier_delivery(subject)

    def _after_shifts(self, closed: list[Span]) -> list[Span]:
        """The first hours of each break between shifts, until the late orders end."""
        length = OVERTIME_HOURS * 3600 // self.clock.unit_seconds or 1
        spans = ((max(begin, self.now), min(end, begin + length)) for begin, end in closed if 0 < begin < self.until)
        return merged(spans)

    def _overtime(self, project: Project, subject: str, words: str, spans: list[Span]) -> Remedy | None:
        if not spans:
            return None
        hours = self.clock.format_duration(sum(end - begin for begin, end in spans))
        return Remedy("overtime", subject, f"Overtime {words} {subject}: {hours} in all", project)

    def _overtime_on(self, group: Group, machine: str) -> Remedy | None:
        """The group's people stay on with it."""
        spans = self._after_shifts(calendar_downtime(self.project, self.until)[machine])
        project = _with_named(self.project, "groups", group.name, overtime=merged([*group.overtime, *spans]))
        able = servers(project.resources)
        steps = [step for each in project.technologies for step in each.operations if step.group == group.name]
        needs = {need for step in steps for need in (*group.needs(step), *group.changeover_needs(step))}
        for each in {each.name: each for need in needs for each in able[need] if each.kind == "labour"}.values():
            project = _with_named(project, "resources", each.name, overtime=merged([*each.overtime, *spans]))
        return self._overtime(project, group.name, "on", spans)

    def _overtime_of(self, resource: Resource) -> Remedy | None:
        away = merged((span[0], span[1]) for span in resource_downtime(self.project, self.until)[resource.name])
        spans = self._after_shifts(away)
        project = _with_named(self.project, "resources", resource.name, overtime=merged([*resource.overtime, *spans]))
        return self._overtime(project, resource.name, "for", spans)

    def _another_machine(self, group: Group, like: str) -> Remedy:
        model, taken = next(each for each in group.machines if each.name == like), set(machine_names(self.project))
        name = next(each for number in count(2) if (each := f"{like} ({number})") not in taken)
        fresh = {
            "name": name,
            "available_from": self.now,
            "available_until": None,
            "downtime": [],
            "initial_family": None,
        }
        project = _with_named(
            self.project, "groups", group.name, machines=[*group.machines, model.model_copy(update=fresh)]
        )
        for field in ("time", "time_per_lot"):
            project = with_each(
                project,
                f"technologies.*.operations.*.{field}",
                lambda time: {**time, name: time[like]} if isinstance(time, dict) and like in time else time,
            )
        return Remedy("machine", group.name, f"Another machine like {like}", project)

    def _one_more(self, resource: Resource) -> Remedy:
        shifts = resource.shifts
        shifts = {shift: heads + 1 for shift, heads in shifts.items()} if isinstance(shifts, dict) else shifts
        project = _with_named(self.project, "resources", resource.name, capacity=resource.capacity + 1, shifts=shifts)
        if resource.kind == "tool":
            return Remedy("tool", resource.name, f"One more {resource.name}", project)
        return Remedy("person", resource.name, f"One more person beside {resource.name}", project)

    def _more_room(self, group: Group) -> Remedy:
        """The largest tank is doubled, and made to hold the largest run's output at least."""
        technologies = {each.name: each for each in self.project.technologies}
        volumes = {
            (order.name, step.name): step.volume
            for order in self.project.orders
            for step in technologies[order.technology].operations
            if step.group == group.name
        }
        largest = max(run.items * volumes.get((run.order, run.operation), 0) for run in self.runs)
        tanks = group.named_tanks()
        if not tanks:
            store, title = [Tank(capacity=min(largest, MAX_NUMBER))], f"A tank of {largest:,.6g} after {group.name}"
        else:
            name, tank = max(tanks, key=lambda each: each[1].capacity)
            bigger = tank.model_copy(update={"capacity": min(max(2 * tank.capacity, largest), MAX_NUMBER)})
            store = [bigger if other == name else each for other, each in tanks]
            title = f"Tank {name} for {bigger.capacity:,.6g} in place of {tank.capacity:,.6g}"
        return Remedy("tank", group.name, title, _with_named(self.project, "groups", group.name, store=store))

    def _earlier_delivery(self, name: str) -> Remedy | None:
        """The deliveries that the late orders may be waiting for each come in half the time."""
        material = next(each for each in self.project.materials if each.name == name)
        awaited = sorted(time for time, _ in material.deliveries if self.now < time <= self.until)
        if not awaited:
            return None
        deliveries = [
            ((self.now + time) // 2 if time in awaited else time, amount) for time, amount in material.deliveries
        ]
        when, more = self.clock.format_instant, ", and the next ones earlier too" * (len(awaited) > 1)
        title = f"{name} delivered at {when((self.now + awaited[0]) // 2)} in place of {when(awaited[0])}{more}"
        return Remedy("delivery", name, title, _with_named(self.project, "materials", name, deliveries=deliveries))
