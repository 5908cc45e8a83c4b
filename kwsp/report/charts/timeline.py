"""A schedule as rows of arrays, so that drawing a frame costs the same whatever the number of runs."""

from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kwsp.model.limits import END_OF_TIME
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Machine, Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.clock import Clock
from kwsp.model.time.spans import merged

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# The columns of Timeline.times. The spans between them are the changeover, the work and the blocking.
BEGIN, START, END, LEAVE = range(4)


class MachineClock:
    """A machine's own clock, which stands still during its downtime and outside its window. It reads arrays."""

    def __init__(self, machine: Machine | None = None) -> None:
        spans = list(machine.downtime) if machine else []
        if machine and machine.available_from:
            spans.append((0, machine.available_from))
        if machine and machine.available_until is not None:
            spans.append((machine.available_until, END_OF_TIME))
        self.stops = np.array(merged(spans), dtype=float).reshape(-1, 2)
        lengths = self.stops[:, 1] - self.stops[:, 0]
        self._stopped = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()]).ravel()

    def at(self, instants: ArrayLike) -> Floats:
        times = np.asarray(instants, dtype=float)
        return times - np.interp(times, self.stops.ravel(), self._stopped) if len(self.stops) else times

    def is_down(self, instant: float) -> bool:
        return bool(np.searchsorted(self.stops.ravel(), instant, "right") % 2)


@dataclass(eq=False)
class ChartRow:
    """A row of a chart: runs that never overlap, in order of time. They are a machine's, or one lane of an order."""

    name: str
    runs: Indices
    times: Floats
    working_time: MachineClock = field(default_factory=MachineClock)
    lane: int = 0
    due: int | None = None
    changeovers: Floats | float = 0  # their working times; a machine may stand idle after one

    @cached_property
    def begins(self) -> Floats:
        return np.ascontiguousarray(self.times[:, BEGIN])

    @cached_property
    def leaves(self) -> Floats:
        return np.ascontiguousarray(self.times[:, LEAVE])

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        """The working time at every change of state, and the time spent in each state up to it."""
        begin, start, end, leave = self.working_time.at(self.times).T
        changed_over = np.minimum(begin + self.changeovers, start)
        changes = np.maximum.accumulate(np.column_stack([begin, changed_over, start, end, leave]).ravel())
        steps = np.zeros((3, len(changes)))
        for state, ends_at in enumerate((1, 3, 4)):
            steps[state, ends_at::5] = changes[ends_at::5] - changes[ends_at - 1 :: 5]
        return changes, steps.cumsum(axis=1)

    def time_in_states(self, edges: Floats) -> Floats:
        """Changeover, working and blocked time (three rows) between each two neighbouring instants."""
        if not len(self.runs):
            return np.zeros((3, len(edges) - 1))
        changes, totals = self._totals
        worked = self.working_time.at(edges)
        return np.diff([np.interp(worked, changes, total) for total in totals])

    def nearest(self, instant: float) -> int:
        """The position in this row of the run at an instant, or of the one closest to it."""
        after = int(np.searchsorted(self.begins, instant, "right"))
        candidates = [position for position in (after - 1, after) if 0 <= position < len(self.runs)]
        return min(candidates, key=lambda at: max(self.begins[at] - instant, instant - self.leaves[at]))


class Timeline:
    """One schedule, indexed for drawing and analysis. Runs are known by their position in `runs`.

    They must name the project's orders, operations and machines.
    """

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self.project, self.schedule, self.runs = project, schedule, schedule.runs
        self.clock = Clock(project)
        instants = [(run.changeover_start, run.start, run.end, run.leave) for run in self.runs]
        self.times = np.array(instants, dtype=float).reshape(-1, 4)
        self.end = int(self.times.max(initial=0))
        # A plan that starts long after time 0 would otherwise be squeezed into a corner.
        first = int(self.times.min(initial=self.end))
        self.begin = first if first > self.end / 2 and first < self.end else 0
        # With a margin, for a time axis shared with a longer schedule.
        self.plant = PlantIndex(project, (), until=self.end + self.end // 4 + 1)
        self.orders = self.plant.orders
        self.machine_names, self.order_names = list(self.plant.machines), list(self.orders)
        self.order_numbers = {name: number for number, name in enumerate(self.order_names)}
        machine_numbers = {name: number for number, name in enumerate(self.machine_names)}
        self.machine_of = np.array([machine_numbers[run.machine] for run in self.runs], dtype=np.intp)
        self.order_of = np.array([self.order_numbers[run.order] for run in self.runs], dtype=np.intp)

    def prepare(self) -> None:
        """Build now what is otherwise built on first use, so that a thread other than the interface's can do it."""
        for index in ("order_rows", "dues", "_split_orders", "_split_lots", "_positions"):
            getattr(self, index)
        for row in self.machine_rows:
            row.time_in_states(np.zeros(2))

    @cached_property
    def machine_rows(self) -> list[ChartRow]:
        lines = zip(self.plant.machines.items(), self._split(self.machine_of, self.machine_names), strict=True)
        return [
            ChartRow(
                name, runs, self.times[runs], MachineClock(station.machine), changeovers=self._changeovers(name, runs)
            )
            for (name, station), runs in lines
        ]

    def _changeovers(self, machine: str, line: Indices) -> Floats:
        station, times = self.plant.machines[machine], np.zeros(len(line))
        for position in np.flatnonzero(self.times[line, BEGIN] < self.times[line, START]).tolist():
            run = self.runs[line[position]]
            old = self.plant.step(self.runs[line[position - 1]]).family if position else station.machine.initial_family
            times[position] = station.changeover(old, self.plant.step(run).family) if run.part == 1 else 0
        return times

    @cached_property
    def order_runs(self) -> list[Indices]:
        return self._split(self.order_of, self.order_names)

    @cached_property
    def order_rows(self) -> list[ChartRow]:
        """An order takes as many lanes as it has runs going on at once. Changeovers belong to machines."""
        times = self.times[:, [START, START, END, LEAVE]]
        always = MachineClock()
        return [
            ChartRow(name, lane, times[lane], always, number, self.due(name))
            for name, runs in zip(self.order_names, self.order_runs, strict=True)
            for number, lane in enumerate(self._lanes(runs))
        ]

    @cached_property
    def dues(self) -> Floats:
        return np.unique([float(order.due) for order in self.project.orders if order.due is not None])

    @cached_property
    def _split_orders(self) -> set[str]:
        return {run.order for run in self.runs if run.lot > 1}

    @cached_property
    def _split_lots(self) -> set[tuple[str, int]]:
        return {(run.order, run.lot) for run in self.runs if run.part > 1}

    @cached_property
    def _positions(self) -> dict[tuple[str, int, int, str], int]:
        return {(run.order, run.lot, run.part, run.operation): index for index, run in enumerate(self.runs)}

    def counterpart(self, run: Run) -> int | None:
        """The run here that does the same work as a run of another schedule."""
        return self._positions.get((run.order, run.lot, run.part, run.operation))

    def inputs(self, index: int) -> list[int]:
        run = self.runs[index]
        keys = ((run.order, run.lot, run.part, operation) for operation in self.plant.step(run).before)
        return [self._positions[key] for key in keys if key in self._positions]

    def ready(self, index: int) -> int:
        """When the run could have started, had a machine been free."""
        run = self.runs[index]
        if run.ready is not None:
            return run.ready
        return max([self.orders[run.order].release, *(self.runs[before].end for before in self.inputs(index))])

    def completion(self, order: int) -> int:
        return int(self.times[self.order_runs[order], END].max(initial=0))

    def due(self, order: str) -> int | None:
        return self.orders[order].due

    def lot_name(self, run: Run) -> str:
        """`7` for an order made in one lot, and `10.2` for the second lot of order 10."""
        return f"{run.order}.{run.lot}" if run.order in self._split_orders else run.order

    def part_name(self, run: Run) -> str:
        return self.lot_name(run) + (f" part {run.part}" if (run.order, run.lot) in self._split_lots else "")

    def _split(self, owner: Indices, names: list[str]) -> list[Indices]:
        ordered = np.lexsort((self.times[:, LEAVE], self.times[:, END], self.times[:, START], owner))
        return np.split(ordered, np.searchsorted(owner[ordered], np.arange(1, len(names)))) if names else []

    def _lanes(self, runs: Indices) -> list[Indices]:
        lanes: list[list[int]] = []
        busy: list[tuple[int, int]] = []
        free: list[int] = []
        for index in runs.tolist():
            run = self.runs[index]
            while busy and busy[0][0] <= run.start:
                heappush(free, heappop(busy)[1])
            if not free:
                free.append(len(lanes))
                lanes.append([])
            lane = heappop(free)
            lanes[lane].append(index)
            heappush(busy, (run.leave, lane))
        return [np.array(lane, dtype=np.intp) for lane in lanes or [[]]]
