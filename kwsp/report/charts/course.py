"""The course of the process: queues, stores, resources and stocks over time, and the plant at any instant."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from kwsp.model.limits import END_OF_TIME
from kwsp.model.usage import StepFunction
from kwsp.report.charts.axis import Window
from kwsp.report.charts.rows import BEGIN, END, LEAVE, START, ChartRow, Floats
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import figure, printable
from kwsp.report.units import instant_words

# A run's stay in a queue or a store: the run, from, until, and how much of it there is.
Stay = tuple[int, int, int, float]
_MOST_NAMES = 12
RESOURCES, MATERIALS = "people and tools", "materials"


@dataclass(eq=False)
class Level:
    """The lots in a queue, the volume in a tank or a store, the amount of a resource in use, or a stock."""

    kind: Literal["queue", "tank", "store", "in use", "stock"]
    name: str
    group: str  # of machines, or else RESOURCES or MATERIALS
    stays: Floats
    capacity: float | None = None
    present: StepFunction | None = None  # of a resource, whose capacity changes
    minimum: float = 0  # of a stock

    def capacity_at(self, instant: int) -> float | None:
        return self.present.at(instant) if self.present else self.capacity

    @property
    def title(self) -> str:
        return f"{self.name} {self.kind}"

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """The instants at which the level changes, and its value from each on. It starts at 0."""
        instants, at = np.unique(np.concatenate([[-1], self.stays[:, 1], self.stays[:, 2]]), return_inverse=True)
        changes = np.bincount(at, np.concatenate([[0], self.stays[:, 3], -self.stays[:, 3]]))
        return instants, changes.cumsum().round(6) + 0.0  # never -0.0

    @cached_property
    def peak(self) -> float:
        return float(self.steps[1].max())

    def at(self, instant: float) -> float:
        instants, values = self.steps
        return float(values[np.searchsorted(instants, instant, "right") - 1])

    def runs_at(self, instant: float) -> list[int]:
        runs = self.stays[(self.stays[:, 1] <= instant) & (instant < self.stays[:, 2]), 0]
        return runs[runs >= 0].astype(int).tolist()

    def peaks(self, window: Window) -> Floats:
        """The highest level within each cell, or for a stock the lowest, so that zooming out loses none."""
        instants, values = self.steps
        first = np.searchsorted(instants, window.edges[:-1], "right") - 1
        last = np.searchsorted(instants, window.edges[1:], "left") - 1
        spans = zip(first.tolist(), np.maximum(first, last).tolist(), strict=True)
        extreme = np.min if self.kind == "stock" else np.max
        return np.array([extreme(values[begin : end + 1]) if end > begin else values[begin] for begin, end in spans])


class ProcessCourse:
    """The levels of all queues and stores, and the events. They follow from the schedule, whatever made it."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        stays = self._stays()
        self.levels: list[Level] = []
        for group in timeline.project.groups:
            places: list[tuple[Literal["queue", "tank", "store"], str, float | None]] = [("queue", group.name, None)]
            places += [("tank", name, tank.capacity) for name, tank in group.named_tanks()]
            places += [("store", group.name, None)] if stays.get(("store", group.name)) else []
            for kind, name, capacity in places:
                table = np.array(stays[kind, name], dtype=float).reshape(-1, 4)
                self.levels.append(Level(kind, name, group.name, table, capacity))
        self.levels += self._supply_levels()
        steps = [level.steps[0][1:] for level in self.levels]
        stops = [row.active_time.stops.ravel() for row in timeline.machine_rows]
        events = np.unique(np.concatenate([[timeline.begin], timeline.times.ravel(), *steps, *stops]))
        self.events: Floats = events[(events >= timeline.begin) & (events <= timeline.end)]

    def _supply_levels(self) -> Iterator[Level]:
        supplies, plant = self.timeline.supplies, self.timeline.plant
        for name, claims in supplies.claims.items():
            stays = np.array([(supplies.index_of(x.run), x.begin, x.end, x.amount) for x in claims], dtype=float)
            capacity = plant.resources[name].capacity
            yield Level("in use", name, RESOURCES, stays.reshape(-1, 4), capacity, supplies.present[name])
        for name, material in plant.materials.items():
            changes = [(-1, material.stock), *((each.time, each.amount) for each in supplies.movements[name])]
            stays = np.array([(-1, time, END_OF_TIME, amount) for time, amount in changes], dtype=float)
            yield Level("stock", name, MATERIALS, stays, minimum=material.minimum)

    def _stays(self) -> dict[tuple[str, str], list[Stay]]:
        timeline = self.timeline
        unlimited = {group.name for group in timeline.project.groups if group.store == "unlimited"}
        taken = [0] * len(timeline.runs)  # when each run's output is used by its last successor
        for index, run in enumerate(timeline.runs):
            for before in timeline.inputs(index):
                taken[before] = max(taken[before], run.start)
        stays: dict[tuple[str, str], list[Stay]] = defaultdict(list)
        for index, run in enumerate(timeline.runs):
            operation = timeline.plant.step(run).operation
            # A lot leaves the queue when a machine takes it, which is when its changeover begins.
            if run.part == 1 and (ready := timeline.ready(index)) < run.changeover_start:
                stays["queue", operation.group].append((index, ready, run.changeover_start, 1))
            if run.leave < taken[index]:
                for tank, items in (run.tanks or {}).items():
                    stays["tank", tank].append((index, run.leave, taken[index], items * operation.volume))
                if operation.group in unlimited:
                    stays["store", operation.group].append(
                        (index, run.leave, taken[index], run.items * operation.volume)
                    )
        return stays

    def event_after(self, instant: float, steps: int) -> int:
        """The instant so many events later, or earlier if `steps` is below 0."""
        position = np.searchsorted(self.events, instant, "right" if steps > 0 else "left") + steps - (steps > 0)
        return int(self.events[np.clip(position, 0, len(self.events) - 1)])

    def nearest_event(self, instant: float) -> int:
        return int(self.events[np.abs(self.events - instant).argmin()])

    def happenings(self, instant: int) -> list[str]:
        """What happens on the machines at an instant, in the order in which it can."""
        times = self.timeline.times
        found = (
            ("{machine} ends order {lot}", times[:, END] == instant),
            ("order {lot} leaves {machine}", (times[:, LEAVE] == instant) & (times[:, END] < instant)),
            ("{machine} changes over for order {lot}", (times[:, BEGIN] == instant) & (times[:, START] > instant)),
            ("{machine} starts order {lot}", times[:, START] == instant),
        )
        told = []
        for wording, matching in found:
            for index in np.flatnonzero(matching)[:_MOST_NAMES].tolist():
                run = self.timeline.runs[index]
                told.append(printable(wording.format(machine=run.machine, lot=self.timeline.part_name(run))))
        return told

    def machine_state(self, row: ChartRow, instant: int) -> tuple[str, str]:
        """One of working, changeover, blocked, paused, down and idle, and with what."""
        position = int(np.searchsorted(row.begins, instant, "right")) - 1
        down = row.working_time.is_down(instant)
        if position < 0 or instant >= row.leaves[position]:
            return "down" if down else "idle", ""
        run = self.timeline.runs[row.runs[position]]
        state = "changeover" if instant < run.start else "working" if instant < run.end else "blocked"
        until = {"changeover": run.start, "working": run.end, "blocked": run.leave}[state]
        state = "paused" if row.active_time.is_down(instant) else state
        lots = self.timeline.load_names(row.runs[position])[0] if row.kind == "oven" else self.timeline.part_name(run)
        what = f"{lots} {run.operation}, until {instant_words(self.timeline.clock, until)}"
        return "down" if down else state, printable(what)

    def contents(self, level: Level, instant: int) -> tuple[str, str]:
        """How full a queue or a store is, and with which lots."""
        names = list(dict.fromkeys(self.timeline.lot_name(self.timeline.runs[run]) for run in level.runs_at(instant)))
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        room = "" if (capacity := level.capacity_at(instant)) is None else f" of {figure(capacity)}"
        return figure(level.at(instant)) + room, printable(", ".join(names[:_MOST_NAMES])) + more
