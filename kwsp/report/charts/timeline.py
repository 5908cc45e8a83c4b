"""A schedule indexed for drawing and analysis."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kwsp.model.limits import END_OF_TIME
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Machine, Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.clock import Clock
from kwsp.model.time.spans import Span
from kwsp.report.charts.rows import BEGIN, END, LEAVE, START, ChartRow, Floats, Indices, RowClock, in_lanes
from kwsp.report.charts.supplies import Supplies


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
        self.supplies = Supplies(self.plant, self.runs)

    def prepare(self) -> None:
        """Build now what is otherwise built on first use, so that a thread other than the interface's can do it."""
        for index in ("order_rows", "dues", "is_late", "_split_orders", "_split_lots", "_positions", "last_of_load"):
            getattr(self, index)
        for row in self.machine_rows:
            row.time_in_states(np.zeros(2))
        for index in ("rows", "used", "stocks"):
            getattr(self.supplies, index)

    @cached_property
    def machine_rows(self) -> list[ChartRow]:
        lines = zip(self.plant.machines.items(), self._split(self.machine_of, self.machine_names), strict=True)
        downtime = {machine.name: machine.downtime for group in self.project.groups for machine in group.machines}
        return [
            ChartRow(
                name,
                runs,
                self.times[runs],
                RowClock(_stops(station.machine)),
                changeovers=self._changeovers(name, runs),
                kind="oven" if station.load_capacity else "machine",
                pauses=[
                    span for index in runs.tolist() if self.runs[index].pauses for span in _pauses(self.runs[index])
                ],
                downtime=RowClock(downtime[name]),
            )
            for (name, station), runs in lines
        ]

    @cached_property
    def last_of_load(self) -> Indices:
        """For each run, the one of its load that leaves last, by which the load is drawn."""
        found = np.arange(len(self.runs))
        for row in self.machine_rows:
            if row.kind == "oven":
                found[row.runs] = row.runs[np.searchsorted(row.times[:, START], row.times[:, START], "right") - 1]
        return found

    def _changeovers(self, machine: str, line: Indices) -> Floats:
        station, times = self.plant.machines[machine], np.zeros(len(line))
        starts = self.times[line, START]
        firsts = np.searchsorted(starts, starts) if station.load_capacity else np.arange(len(line))
        for position in np.flatnonzero(self.times[line, BEGIN] < starts).tolist():
            run, first = self.runs[line[position]], firsts[position]
            old = self.plant.step(self.runs[line[first - 1]]).family if first else station.machine.initial_family
            if run.part == 1 or station.load_capacity:
                times[position] = station.changeover(old, self.plant.step(run).family)
        return times

    @cached_property
    def order_runs(self) -> list[Indices]:
        return self._split(self.order_of, self.order_names)

    @cached_property
    def order_rows(self) -> list[ChartRow]:
        """An order takes as many lanes as it has runs going on at once. Changeovers belong to machines."""
        times = self.times[:, [START, START, END, LEAVE]]
        always = RowClock()
        return [
            ChartRow(name, lane, times[lane], always, number, self.due(name), kind="order")
            for name, runs in zip(self.order_names, self.order_runs, strict=True)
            for number, lane in enumerate(self._lanes(runs))
        ]

    @cached_property
    def dues(self) -> Floats:
        return np.unique([float(order.due) for order in self.project.orders if order.due is not None])

    @cached_property
    def is_late(self) -> list[bool]:
        """For each order, whether it ends after its due date."""
        ends = np.zeros(len(self.orders))
        np.maximum.at(ends, self.order_of, self.times[:, END])
        dues = (order.due for order in self.orders.values())
        return [due is not None and end > due for end, due in zip(ends.tolist(), dues, strict=True)]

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
        ready = self.runs[index].ready
        return self.earliest(index) if ready is None else ready

    def earliest(self, index: int) -> int:
        """The earliest start that its release, its inputs with their shortest waits, and earlier orders allow."""
        run = self.runs[index]
        order, inputs = self.orders[run.order], (self.runs[before] for before in self.inputs(index))
        rested = (each.end + self.plant.step(each).operation.min_wait for each in inputs)
        return max(
            [
                run.ready or 0,
                order.release,
                *rested,
                *(self.completion(self.order_numbers[name]) for name in order.after),
            ]
        )

    def previous(self, index: int) -> int | None:
        """The run that left the machine last before this one's load."""
        row = self.machine_rows[self.machine_of[index]]
        first = int(np.searchsorted(row.times[:, START], self.times[index, START]))
        if row.kind != "oven":
            first += row.runs[first:].tolist().index(index) if row.runs[first] != index else 0
        return int(row.runs[first - 1]) if first else None

    def load_mates(self, index: int) -> list[int]:
        """The runs of its load, itself included. Outside an oven there is no other."""
        row = self.machine_rows[self.machine_of[index]]
        if row.kind != "oven":
            return [index]
        starts, start = row.times[:, START], self.times[index, START]
        return row.runs[np.searchsorted(starts, start) : np.searchsorted(starts, start, "right")].tolist()

    def completion(self, order: int) -> int:
        return int(self.times[self.order_runs[order], END].max(initial=0))

    def due(self, order: str) -> int | None:
        return self.orders[order].due

    def lot_name(self, run: Run) -> str:
        """`7` for an order made in one lot, and `10.2` for the second lot of order 10."""
        return f"{run.order}.{run.lot}" if run.order in self._split_orders else run.order

    def load_names(self, index: int) -> list[str]:
        """Names for an oven's load, the fullest first: `[7+10.2]`, `[2 lots]`, `[x2]`."""
        lots = list(dict.fromkeys(self.lot_name(self.runs[each]) for each in self.load_mates(index)))
        return [f"[{'+'.join(lots)}]", *([f"[{len(lots)} lots]", f"[x{len(lots)}]"] if len(lots) > 1 else lots)]

    def part_name(self, run: Run) -> str:
        return self.lot_name(run) + (f" part {run.part}" if (run.order, run.lot) in self._split_lots else "")

    def _split(self, owner: Indices, names: list[str]) -> list[Indices]:
        ordered = np.lexsort((self.times[:, LEAVE], self.times[:, END], self.times[:, START], owner))
        return np.split(ordered, np.searchsorted(owner[ordered], np.arange(1, len(names)))) if names else []

    def _lanes(self, runs: Indices) -> list[Indices]:
        return [runs[lane] for lane in in_lanes(self.times[runs][:, [START, LEAVE]].tolist())]


def _stops(machine: Machine) -> list[Span]:
    """Its downtime, and the time outside its window."""
    closed = [] if machine.available_until is None else [(machine.available_until, END_OF_TIME)]
    return [*machine.downtime, (0, machine.available_from), *closed]


def _pauses(run: Run) -> Iterator[Span]:
    return ((max(begin, run.changeover_start), min(end, run.end)) for begin, end in run.pauses or ())
