"""From a project and the lots of a schedule to the graph, and from a solution back to runs."""

from dataclasses import dataclass

import numpy as np

from kwsp.jit import Ints
from kwsp.localopt.job_shop.arrays import Graph, Nodes, TabuArrays
from kwsp.localopt.parallel_machines.changeovers import NO_FAMILY, Changeovers
from kwsp.model.project import Operation, Project, Technology
from kwsp.model.routes import shape_of
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.rates import run_duration

_NOBODY = -1


@dataclass(frozen=True)
class _Route:
    """A technology's nodes in a topological order, with at most two arcs into and out of each."""

    operations: list[Operation | None]  # None is a junction
    arcs: list[list[int]]  # two predecessors, then two successors


def _route(technology: Technology) -> _Route:
    shape = shape_of(technology)
    successors_left = [len(later) for later in shape.successors]
    route = _Route([], [])
    outlets: list[int] = []  # per operation, the node from which its next successor takes its output

    def add(operation: Operation | None, sources: list[int]) -> int:
        step = len(route.operations)
        for source in sources:
            arcs = route.arcs[source]
            arcs[2 if arcs[2] == _NOBODY else 3] = step
        route.operations.append(operation)
        route.arcs.append([*sources, _NOBODY, _NOBODY, _NOBODY, _NOBODY][:4])
        return step

    for operation, places in zip((technology.operations[at] for at in shape.listed), shape.predecessors, strict=True):
        sources = []
        for earlier in places:
            successors_left[earlier] -= 1
            if successors_left[earlier]:
                outlets[earlier] = add(None, [outlets[earlier]])
            sources.append(outlets[earlier])
        while len(sources) > 1:
            sources.append(add(None, [sources.pop(), sources.pop()]))
        outlets.append(add(operation, sources))
    return route


class Layout:
    """The graph of a schedule's lots, each of which moves as one part. The project is in its plain form."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._project, self._runs = project, schedule.runs
        self._machines = [machine for group in project.groups for machine in group.machines]
        self._machine_number = {machine.name: number for number, machine in enumerate(self._machines)}
        self._groups = {group.name: group for group in project.groups}
        self._technologies = {technology.name: technology for technology in project.technologies}
        self._orders = {order.name: order for order in project.orders}
        self.graph = self._build()

    def start_solution(self) -> tuple[Nodes, Nodes]:
        """The schedule's own order of nodes and its machines."""
        times = np.array([(run.start, run.end) for run in self._runs], np.int64)[self._beside]
        machine = np.array([self._machine_number[run.machine] for run in self._runs], np.uint32)
        return np.lexsort((self.step, times[:, 1], times[:, 0])).astype(np.uint32), machine

    def runs(self, state: TabuArrays) -> list[Run]:
        """The runs of the state's present schedule."""
        nodes = state.order[state.order < self.graph.operations]
        nodes = nodes[np.argsort(state.end[nodes] - state.duration[nodes], kind="stable")]
        ends, changeovers = state.end[nodes], state.changeover[nodes]
        columns = (nodes, state.machine[nodes], changeovers, ends - state.duration[nodes], ends)
        ready_times, machine_free = state.end[self.graph.job_before[nodes]], state.end[state.machine_before[nodes]]
        runs = []
        for node, machine, changeover, start, end, ready, free in zip(
            *(column.tolist() for column in (*columns, ready_times, machine_free)), strict=True
        ):
            old, name = self._runs[node], self._machines[machine].name
            reason = None if start == ready else "machine" if free > ready else "changeover"
            times = (start - changeover, start, end, end)
            runs.append(Run(old.order, old.lot, 1, old.items, old.operation, name, *times, None, ready, reason))
        return runs

    def _build(self) -> Graph:
        steps, arcs, releases = self._nodes()
        operations, first_anchor = len(self._runs), len(arcs)
        nobody = first_anchor + len(self._machines)
        release_times, release_number = np.unique(releases, return_inverse=True)
        size = nobody + 1 + len(release_times)
        links = np.full((4, size), nobody, np.uint32)
        links[:, :first_anchor] = np.where(arcs == _NOBODY, nobody, arcs).T
        opens_job = np.flatnonzero(arcs[:, 0] == _NOBODY)
        links[0, opens_job] = nobody + 1 + release_number[opens_job]
        fixed_end = np.zeros(size, np.int64)
        fixed_end[first_anchor:nobody] = [machine.available_from for machine in self._machines]
        fixed_end[nobody + 1 :] = release_times
        options_from, options_to, option_machine, option_duration = self._options(steps)
        changeovers, table_of, row_of, column_of = self._changeovers(steps, size, first_anchor)
        return Graph(
            operations=operations,
            first_anchor=first_anchor,
            machines=len(self._machines),
            flexible=bool((options_to - options_from > 1).any()),
            has_changeovers=bool(changeovers.any()),
            typical_duration=max(float(option_duration.mean()), 1.0),
            job_before=links[0],
            job_after=links[2],
            fixed_before=links[1],
            fixed_after=links[3],
            fixed_end=fixed_end,
            options_from=options_from,
            options_to=options_to,
            option_machine=option_machine,
            option_duration=option_duration,
            changeovers=changeovers,
            table_of=table_of,
            row_of=row_of,
            column_of=column_of,
        )

    def _nodes(self) -> tuple[list[tuple[Technology, Operation]], Ints, Ints]:
        """Number the nodes: run i is node i. Gives each run's operation, and each node's four arcs and release."""
        lots: dict[str, dict[tuple[str, int], dict[str, int]]] = {}
        for number, run in enumerate(self._runs):
            of_technology = lots.setdefault(self._orders[run.order].technology, {})
            of_technology.setdefault((run.order, run.lot), {})[run.operation] = number
        steps: dict[int, tuple[Technology, Operation]] = {}
        rows, junction, lot_number = [], len(self._runs), 0
        for name, of_technology in lots.items():
            technology = self._technologies[name]
            route = _route(technology)
            for (order, _), numbers in of_technology.items():
                nodes = []
                for operation in route.operations:
                    nodes.append(junction if operation is None else numbers[operation.name])
                    junction += operation is None
                    if operation is not None:
                        steps[nodes[-1]] = technology, operation
                nodes.append(_NOBODY)
                release = self._orders[order].release
                for step, (a, b, c, d) in enumerate(route.arcs):
                    rows.append((nodes[step], nodes[a], nodes[b], nodes[c], nodes[d], release, lot_number, step))
                lot_number += 1
        table = np.array(rows, np.int64)
        table = table[np.argsort(table[:, 0])]
        self.lot, self.step = table[:, 6], table[:, 7]
        self._beside = self._latest_ancestors(table[:, 1:3])
        return [steps[node] for node in range(len(self._runs))], table[:, 1:5], table[:, 5]

    def _latest_ancestors(self, sources: Ints) -> list[int]:
        """The run whose times place each node: its own, or for a junction the last run that leads to it."""
        runs = self._runs
        beside = list(range(len(runs)))
        for pair in sources[len(runs) :].tolist():
            earlier = [beside[source] for source in pair if source != _NOBODY]
            beside.append(max(earlier, key=lambda number: (runs[number].start, runs[number].end)))
        return beside

    def _options(self, steps: list[tuple[Technology, Operation]]) -> tuple[Nodes, Nodes, Nodes, Ints]:
        """Lots of one size in one operation share their list of machines and durations."""
        known: dict[tuple[int, int], tuple[int, int]] = {}
        machines: list[int] = []
        spans, durations = [], []
        makespan = max(run.end for run in self._runs)  # a longer run cannot be part of a better schedule
        for run, (_, operation) in zip(self._runs, steps, strict=True):
            key = id(operation), run.items
            if key not in known:
                times = operation.time
                if not isinstance(times, dict):
                    times = {machine.name: times for machine in self._groups[operation.group].machines}
                first = len(machines)
                for name, time in times.items():
                    if (duration := run_duration(time, run.items, operation.time_per_lot_on(name))) <= makespan:
                        machines.append(self._machine_number[name])
                        durations.append(duration)
                known[key] = first, len(machines)
            spans.append(known[key])
        begins, ends = np.array(spans, np.uint32).T.copy()
        return begins, ends, np.array(machines, np.uint32), np.array(durations, np.int64)

    def _changeovers(
        self, steps: list[tuple[Technology, Operation]], size: int, first_anchor: int
    ) -> tuple[Ints, Nodes, Nodes, Nodes]:
        """Table 0, and family 0 as the new family, take no time. Family 0 as the old one is an unused machine."""
        row_of, column_of = np.zeros(size, np.uint32), np.zeros(size, np.uint32)
        names = [machine.changeover or group.changeover for group in self._project.groups for machine in group.machines]
        table_number = {name: number for number, name in enumerate(dict.fromkeys([None, *names]))}
        families: dict[str, int] = {}

        def number_of(family: str | None) -> int:
            return NO_FAMILY if family is None else families.setdefault(family, len(families) + 1)

        if len(table_number) > 1:
            column_of[: len(steps)] = [number_of(technology.family_of(step)) for technology, step in steps]
            row_of[:] = column_of
            for number, machine in enumerate(self._machines):
                row_of[first_anchor + number] = number_of(machine.initial_family)
        width = len(families) + 1
        tables, every = np.zeros((len(table_number), width, width), np.int64), np.arange(width)
        for name, number in table_number.items():
            if name is not None:
                table = Changeovers(self._project.changeovers[name], families)
                tables[number, :, 1:] = table.between(every[:, None], every[None, 1:])
        table_of = np.array([table_number[name] * width * width for name in names], np.uint32)
        return tables.ravel(), table_of, row_of * np.uint32(width), column_of
