"""A one-stage project as arrays, with one job for each order, and the way back to a schedule."""

from copy import copy
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from kwsp.jit import Ints, Table, table
from kwsp.localopt.parallel_machines.changeovers import NO_FAMILY, Changeovers
from kwsp.localopt.parallel_machines.costs import CANNOT, NEVER, Job, MachineRates, time_sequence
from kwsp.model.bulk import collector_paused
from kwsp.model.fields import Transfer
from kwsp.model.measures import measure
from kwsp.model.objective import Objective
from kwsp.model.plain import with_cleaning_written_out
from kwsp.model.project import ChangeoverTable, Project
from kwsp.model.schedule import Run, Schedule


@dataclass(frozen=True)
class JobSequence:
    """The jobs of one machine in their order, each started as early as it can be."""

    jobs: Ints
    changeovers: Ints
    ends: Ints
    cost: float
    overrun: int


class ParallelShop:
    """A one-stage project as arrays. Jobs and machines are numbered in file order, until `renumbered`."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.objective = Objective.parse(project.objective)
        by_name = {technology.name: technology for technology in project.technologies}
        self.technologies = [by_name[order.technology] for order in project.orders]
        self._plant = [(group, machine) for group in project.groups for machine in group.machines]
        self.machine_numbers = {machine.name: number for number, (_, machine) in enumerate(self._plant)}
        self.order_numbers = np.arange(len(project.orders))
        self.jobs = self._job_table()
        self.times = self._time_table()
        self.machines = self._machine_table()
        self._read_changeovers()

    def changeovers(self, machine: int, old_families: Ints, new_families: Ints) -> Ints:
        return self.tables[machine].between(old_families, new_families)

    def sequence(self, machine: int, jobs: Ints, changeovers: Ints | None = None) -> JobSequence:
        if changeovers is None:
            families = np.concatenate([self.initial_families[machine : machine + 1], self.families[jobs]])
            changeovers = self.changeovers(machine, families[:-1], families[1:])
        ends = np.empty_like(jobs)
        opens, closes = int(self.machines[machine]["opens"]), int(self.machines[machine]["closes"])  # type: ignore[index]
        cost = time_sequence(self.jobs, self.machines, machine, self.times[machine], jobs, changeovers, opens, ends)
        cost += self._weight("makespan") * opens
        return JobSequence(jobs, changeovers, ends, cost, max(0, int(ends[-1]) - closes) if len(jobs) else 0)

    def sequences(self, job_lists: list[list[int]] | list[Ints]) -> list[JobSequence]:
        return [self.sequence(machine, np.array(jobs, np.int64)) for machine, jobs in enumerate(job_lists)]

    def sequences_of(self, schedule: Schedule) -> list[JobSequence]:
        """The sequences of a schedule that makes each order in one lot."""
        numbers = {order.name: number for number, order in enumerate(self.project.orders)}
        job_lists: list[list[int]] = [[] for _ in self._plant]
        for run in sorted(schedule.runs, key=attrgetter("start", "end")):
            if run.part == 1:
                job_lists[self.machine_numbers[run.machine]].append(numbers[run.order])
        return self.sequences(job_lists)

    def renumbered(self, sequences: list[JobSequence]) -> tuple["ParallelShop", list[JobSequence]]:
        """A copy with the jobs numbered along the sequences, so that timing one reads memory in order."""
        order, other = np.concatenate([sequence.jobs for sequence in sequences]), copy(self)
        other.jobs, other.families = self.jobs[:][order], self.families[order]
        other.times = self.times.take(order, axis=1)
        other.order_numbers = self.order_numbers[order]
        new_numbers = np.argsort(order)
        return other, [replace(sequence, jobs=new_numbers[sequence.jobs]) for sequence in sequences]

    @collector_paused()
    def schedule(self, sequences: list[JobSequence], transfer: Transfer | None = None) -> Schedule:
        runs: list[Run] = []
        for (name, machine), sequence in zip(self.machine_numbers.items(), sequences, strict=True):
            starts = sequence.ends - self.times[machine, sequence.jobs]
            columns = (self.order_numbers[sequence.jobs], starts - sequence.changeovers, starts, sequence.ends)
            for number, begin, start, end in zip(*(column.tolist() for column in columns), strict=True):
                order, technology = self.project.orders[number], self.technologies[number]
                operation = technology.operations[0]
                waited_for = None if start == order.release else "machine" if begin > order.release else "changeover"
                run = Run(order.name, 1, 1, order.quantity, operation.name, name, begin, start, end, end)
                run.ready, run.waited_for = order.release, waited_for
                step = transfer or technology.transfer
                runs += [run] if step == "lot" else _in_parts(run, step, operation.time_per_lot)
        runs.sort(key=attrgetter("start"))
        measures = measure(self.project, runs)
        return Schedule.model_construct(
            objective=self.project.objective, measures=measures, transfer=transfer, runs=runs
        )

    def _weight(self, *measures: str) -> float:
        return sum(self.objective.weights.get(name, 0.0) for name in measures)

    def _job_table(self) -> Table[Job]:
        orders = self.project.orders
        jobs = table(Job, len(orders))
        jobs["release"] = [order.release for order in orders]
        jobs["due"] = [NEVER if order.due is None else order.due for order in orders]
        weights = np.array([order.weight for order in orders], float)
        jobs["delay_rate"] = weights * (jobs["due"] < NEVER) * self._weight("tardiness", "losses")
        jobs["flow_rate"] = weights * self._weight("flow_time")
        jobs["late_cost"] = weights * self._weight("late_orders")
        return jobs

    def _time_table(self) -> Ints:
        operations = [technology.operations[0] for technology in self.technologies]
        group_numbers = {group.name: number for number, group in enumerate(self.project.groups)}
        job_groups = np.array([group_numbers[operation.group] for operation in operations], np.int64)
        machine_groups = np.array([group_numbers[group.name] for group, _ in self._plant], np.int64)
        common = np.array([CANNOT if isinstance(each.time, dict) else each.time for each in operations], np.int64)
        per_item = np.where(machine_groups[:, None] == job_groups, common, CANNOT)
        for job in np.flatnonzero(common == CANNOT).tolist():
            for name, time in operations[job].time.items():  # type: ignore[union-attr]
                per_item[self.machine_numbers[name], job] = time
        per_item[[_until(each.available_until) < each.available_from for _, each in self._plant]] = CANNOT
        quantities = np.array([order.quantity for order in self.project.orders], np.int64)
        per_lot = np.array([operation.time_per_lot for operation in operations], np.int64)
        return np.where(per_item == CANNOT, CANNOT, per_item * quantities + per_lot)

    def _machine_table(self) -> Table[MachineRates]:
        machines = table(MachineRates, len(self._plant))
        machines["opens"] = [machine.available_from for _, machine in self._plant]
        machines["closes"] = np.maximum([_until(each.available_until) for _, each in self._plant], machines["opens"])
        idle_costs = np.array([machine.idle_cost for _, machine in self._plant], float)
        machines["idle_rate"] = idle_costs * self._weight("losses") + self._weight("idle_time")
        machines["end_rate"] = machines["idle_rate"] + self._weight("makespan")  # which is served on one machine only
        machines["changeover_rate"] = self._weight("changeover_time")
        machines["needs_lot"] = [group.changeover_needs_lot for group, _ in self._plant]
        # Dearer than any delay of the same length, yet finite, so that a search can pass through an overrun.
        job_rates = sum(self.jobs[name].sum() for name in ("delay_rate", "flow_rate", "late_cost"))
        machines["overrun_rate"] = 2 * (job_rates + machines["end_rate"].sum() + self._weight("changeover_time")) or 1
        return machines

    def _read_changeovers(self) -> None:
        made = [technology.family_of(technology.operations[0]) for technology in self.technologies]
        initial = [machine.initial_family for _, machine in self._plant]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, made + initial)), 1)}
        self.families = np.array([numbers[name] for name in made], np.int64)
        self.initial_families = np.array([numbers[name] if name else NO_FAMILY for name in initial], np.int64)
        written_out = with_cleaning_written_out(self.project).changeovers
        names = [machine.changeover or group.changeover or "" for group, machine in self._plant]
        tables = {name: Changeovers(written_out.get(name, ChangeoverTable()), numbers) for name in set(names)}
        self.tables = [tables[name] for name in names]


def total_cost(sequences: list[JobSequence]) -> float:
    """Infinite where a machine works past its closing time."""
    return np.inf if any(sequence.overrun for sequence in sequences) else sum(sequence.cost for sequence in sequences)


def _until(closes: int | None) -> int:
    return NEVER if closes is None else closes


def _in_parts(lot: Run, step: int, time_per_lot: int) -> list[Run]:
    per_item = (lot.end - lot.start - time_per_lot) // lot.items
    parts, start = [], lot.start
    for number, done in enumerate(range(0, lot.items, step), 1):
        items = min(step, lot.items - done)
        end = lot.start + time_per_lot + per_item * (done + items)
        begin, waited_for = (lot.changeover_start, lot.waited_for) if number == 1 else (start, "machine")
        part = Run(lot.order, 1, number, items, lot.operation, lot.machine, begin, start, end, end)
        part.ready, part.waited_for = lot.ready, waited_for if start != lot.ready else None
        parts.append(part)
        start = end
    return parts
