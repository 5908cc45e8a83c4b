"""A project arranged for looking up what a run names: its operation, its machine and its tanks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from kwsp.model.plain import plain_project
from kwsp.model.project import ChangeoverTable, Group, Machine, Operation, Project, Technology
from kwsp.model.schedule import Run
from kwsp.model.time.rates import run_duration
from kwsp.model.time.spans import WorkingTime


@dataclass(slots=True)
class RouteStep:
    """An operation with its defaults filled in."""

    operation: Operation
    family: str
    before: list[str]
    needs: dict[str, float]
    changeover_needs: dict[str, float]
    after: list[str] = field(default_factory=list)

    def duration(self, run: Run, in_oven: bool = False) -> int | None:
        """The working time that the run would take alone, or None where its machine is not among the operation's."""
        per_item = self.operation.time_on(run.machine)
        if per_item is None:
            return None
        fixed = self.operation.time_per_lot_on(run.machine) if in_oven or run.part == 1 else 0
        return run_duration(per_item, run.items, fixed)


@dataclass(slots=True)
class ResolvedMachine:
    """A machine together with its group, the changeover table that applies to it, and its working time."""

    machine: Machine
    group: Group
    table: ChangeoverTable | None
    working: WorkingTime
    load_capacity: float | None  # of an oven

    def changeover(self, old: str | None, new: str) -> int:
        if self.table is None:
            return 0
        if old is None:
            return self.table.initial.get(new, 0)
        unlisted = 0 if old == new else self.table.default
        return self.table.times[old].get(new, unlisted) if old in self.table.times else unlisted


class PlantIndex:
    """A project's orders, routes, machines, tanks, resources and materials by name.

    Shifts are written out as far as `runs` go, or to `until` if that is later.
    """

    def __init__(self, project: Project, runs: Sequence[Run], until: int = 0) -> None:
        self.project = project = plain_project(project, max(until, max((run.end for run in runs), default=0)))
        self.orders = {order.name: order for order in project.orders}
        self.technologies = {technology.name: technology for technology in project.technologies}
        ordered = {order.technology for order in project.orders}
        groups = {group.name: group for group in project.groups} if project.resources else None
        routes = {name: _route(self.technologies[name], groups) for name in ordered}
        self.routes = {order.name: routes[order.technology] for order in project.orders}
        self.tanks = {name: (group, tank) for group in project.groups for name, tank in group.named_tanks()}
        self.resources = {resource.name: resource for resource in project.resources}
        self.materials = {material.name: material for material in project.materials}
        self.machines: dict[str, ResolvedMachine] = {}
        calendars: dict[int, WorkingTime] = {}
        for group in project.groups:
            for machine in group.machines:
                if id(machine.downtime) not in calendars:
                    calendars[id(machine.downtime)] = WorkingTime(machine.downtime)
                table = project.changeovers.get(machine.changeover or group.changeover or "")
                self.machines[machine.name] = ResolvedMachine(
                    machine, group, table, calendars[id(machine.downtime)], group.load_capacity_of(machine)
                )

    def step(self, run: Run) -> RouteStep:
        return self.routes[run.order][run.operation]


def machine_lines(runs: Iterable[Run]) -> dict[str, list[Run]]:
    """Each machine's runs in the order in which it does them. Runs that tie in all their times stay as listed."""
    lines: defaultdict[str, list[Run]] = defaultdict(list)
    for run in runs:
        lines[run.machine].append(run)
    in_turn = attrgetter("start", "end", "leave", "changeover_start", "part")
    return {name: sorted(line, key=in_turn) for name, line in lines.items()}


def _route(technology: Technology, groups: dict[str, Group] | None) -> dict[str, RouteStep]:
    """`groups` is None in a plant without resources, whose operations need nothing."""
    before, steps = technology.predecessors(), {}
    needs = changeover_needs = dict[str, float]()
    for each in technology.operations:
        if groups is not None:
            needs, changeover_needs = groups[each.group].needs(each), groups[each.group].changeover_needs(each)
        name = each.name
        steps[name] = RouteStep(each, technology.family_of(each), before[name], needs, changeover_needs, [])
    for name, step in steps.items():
        for earlier in step.before:
            steps[earlier].after.append(name)
    return steps
