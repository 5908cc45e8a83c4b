"""A group's load over time, y(t): lots ready less machines free. Above 0 it is a bottleneck; below 0 it starves."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kwsp.jit.tables import Floats, Ints
from kwsp.model.plain import plain_project
from kwsp.model.project import Machine, Project
from kwsp.model.schedule import Schedule
from kwsp.model.time.spans import merged


class GroupVisit(NamedTuple):
    """One lot in one operation. It queues from `ready` to `taken`, and holds the machine until `leave`."""

    order: str
    lot: int
    operation: str
    machine: str
    ready: int
    taken: int
    leave: int


@dataclass(frozen=True)
class Load:
    """A step function: `values[i]` holds from `times[i]` until the next time. The last time is the makespan."""

    times: Ints
    values: Ints

    def means(self, bins: int, until: int | None = None) -> Floats:
        """Its mean over each of so many equal spans of time."""
        edges = np.linspace(0, max(until or self.times[-1], 1), bins + 1)
        area = np.concatenate([[0], np.cumsum(self.values[:-1] * np.diff(self.times).astype(float))])
        return np.diff(np.interp(edges, self.times, area)) / np.diff(edges)

    def surges(self, height: int) -> list[int]:
        """Each instant at which the load first reaches `height` after a spell below 0."""
        found, starved = [], False
        for time, value in zip(self.times.tolist(), self.values.tolist(), strict=True):
            if value < 0:
                starved = True
            elif starved and value >= height:
                found.append(time)
                starved = False
        return found


def visits_by_group(project: Project, schedule: Schedule) -> dict[str, list[GroupVisit]]:
    visits: dict[tuple[str, int, str], GroupVisit] = {}
    for run in sorted(schedule.runs, key=lambda run: run.part):
        key = run.order, run.lot, run.operation
        if key in visits:
            visits[key] = visits[key]._replace(leave=run.leave)
        else:
            ready = run.start if run.ready is None else run.ready
            # A changeover done ahead lies in time for which the machine stood free.
            visits[key] = GroupVisit(*key, run.machine, ready, max(ready, run.changeover_start), run.leave)
    group_of = {machine.name: group.name for group in project.groups for machine in group.machines}
    found: dict[str, list[GroupVisit]] = {group.name: [] for group in project.groups}
    for visit in visits.values():
        found[group_of[visit.machine]].append(visit)
    return found


def loads(project: Project, visits: dict[str, list[GroupVisit]]) -> dict[str, Load]:
    end = max((visit.leave for in_group in visits.values() for visit in in_group), default=0)
    found = {}
    for group in plain_project(project, end).groups:
        spans = [(visit.ready, visit.taken) for visit in visits[group.name]]
        held = defaultdict(list)
        for visit in visits[group.name]:
            held[visit.machine].append((visit.taken, visit.leave))
        for machine in group.machines:
            spans += merged(held[machine.name] + _closed_spans(machine, end))
        found[group.name] = _count_open(spans, end, less=len(group.machines))
    return found


def _closed_spans(machine: Machine, end: int) -> list[tuple[int, int]]:
    after_window = [] if machine.available_until is None else [(machine.available_until, end)]
    return [(0, machine.available_from), *machine.downtime, *after_window]


def _count_open(spans: list[tuple[int, int]], end: int, less: int) -> Load:
    begins, ends = np.sort(np.array(spans, dtype=np.int64).reshape(-1, 2).clip(0, end), axis=0).T
    times = np.unique(np.concatenate([[0, end], begins, ends]))
    return Load(times, np.searchsorted(begins, times, "right") - np.searchsorted(ends, times, "right") - less)
