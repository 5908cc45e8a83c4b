"""The course of the process: queues and stores over time, and the state of the plant at any instant."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from kwsp.report.charts.axis import Window
from kwsp.report.charts.timeline import BEGIN, END, LEAVE, START, ChartRow, Floats, Timeline
from kwsp.report.text import figure, printable

# A run's stay in a queue or a store: the run, from, until, and how much of it there is.
Stay = tuple[int, int, int, float]
_MOST_NAMES = 12


@dataclass(eq=False)
class Level:
    """The lots in a group's queue, or the volume in a tank or an unlimited store."""

    kind: Literal["queue", "tank", "store"]
    name: str
    group: str
    stays: Floats
    capacity: float | None = None

    @property
    def title(self) -> str:
        return f"{self.name} {self.kind}"

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """The instants at which the level changes, and its value from each on. It starts at 0."""
        instants, at = np.unique(np.concatenate([[-1], self.stays[:, 1], self.stays[:, 2]]), return_inverse=True)
        changes = np.bincount(at, np.concatenate([[0], self.stays[:, 3], -self.stays[:, 3]]))
        return instants, np.abs(changes.cumsum().round(6))

    @cached_property
    def peak(self) -> float:
        return float(self.steps[1].max())

    def at(self, instant: float) -> float:
        instants, values = self.steps
        return float(values[np.searchsorted(instants, instant, "right") - 1])

    def runs_at(self, instant: float) -> list[int]:
        return self.stays[(self.stays[:, 1] <= instant) & (instant < self.stays[:, 2]), 0].astype(int).tolist()

    def peaks(self, window: Window) -> Floats:
        """The highest level within each cell, so that no short peak is lost when zoomed out."""
        instants, values = self.steps
        first = np.searchsorted(instants, window.edges[:-1], "right") - 1
        last = np.searchsorted(instants, window.edges[1:], "left") - 1
        spans = zip(first.tolist(), np.maximum(first, last).tolist(), strict=True)
        return np.array([values[begin : end + 1].max() if end > begin else values[begin] for begin, end in spans])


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
        steps = [level.steps[0][1:] for level in self.levels]
        stops = [row.working_time.stops.ravel() for row in timeline.machine_rows]
        events = np.unique(np.concatenate([[timeline.begin], timeline.times.ravel(), *steps, *stops]))
        self.events: Floats = events[(events >= timeline.begin) & (events <= timeline.end)]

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
        """One of working, changeover, blocked, down and idle, and with what."""
        position = int(np.searchsorted(row.begins, instant, "right")) - 1
        down = row.working_time.is_down(instant)
        if position < 0 or instant >= row.leaves[position]:
            return "down" if down else "idle", ""
        run = self.timeline.runs[row.runs[position]]
        state = "changeover" if instant < run.start else "working" if instant < run.end else "blocked"
        until = {"changeover": run.start, "working": run.end, "blocked": run.leave}[state]
        what = f"{self.timeline.part_name(run)} {run.operation}, until {self.timeline.clock.format_instant(until)}"
        return "down" if down else state, printable(what)

    def contents(self, level: Level, instant: int) -> tuple[str, str]:
        """How full a queue or a store is, and with which lots."""
        names = list(dict.fromkeys(self.timeline.lot_name(self.timeline.runs[run]) for run in level.runs_at(instant)))
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        room = "" if level.capacity is None else f" of {figure(level.capacity)}"
        return figure(level.at(instant)) + room, printable(", ".join(names[:_MOST_NAMES])) + more
