"""What the models alone cannot see: references, duplicates, cycles, overflow and limits."""

from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from weakref import ref

from kwsp.errors import suggestion
from kwsp.model.bulk import collector_paused
from kwsp.model.faults import Fault, Place, refusal, shortened
from kwsp.model.limits import END_OF_TIME, MAX_COLOURED_FAMILIES, MAX_MACHINES, MAX_RUNS, MAX_TANKS
from kwsp.model.plain import coloured_families
from kwsp.model.project import Group, Machine, Operation, Project, Technology
from kwsp.model.time.clock import Clock
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.time.shifts import parse_shift
from kwsp.model.workload import fewest_parts, last_stated_instant, work_per_group

__all__ = ["Fault", "faults", "validate"]

_MOST_FAULTS = 1000
_COMPARISONS_FOR_HINTS = 50_000
_last_valid: "ref[Project] | None" = None


def faults(project: Project) -> list[Fault]:
    """Up to a thousand faults. A group with no machines or a technology with no operations is one only once used."""
    with collector_paused():
        return list(islice(_Inspection(project).faults(), _MOST_FAULTS)) or list(_excesses(project))


def validate(project: Project, source: object = "") -> None:
    """Raise an InputError that lists the faults. Projects are frozen, so asking again about the last one is free."""
    global _last_valid
    if _last_valid is not None and _last_valid() is project:
        return
    if found := faults(project):
        raise refusal(found, project, source)
    _last_valid = ref(project)


class _Inspection:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.members = {group.name: {machine.name for machine in group.machines} for group in project.groups}
        self.group_of = {machine.name: group.name for group in project.groups for machine in group.machines}
        self.comparisons_left = _COMPARISONS_FOR_HINTS

    def faults(self) -> Iterator[Fault]:
        project = self.project
        yield from self._dates()
        yield from _duplicates("group", [(("groups", at), each.name) for at, each in enumerate(project.groups)])
        yield from self._plant()
        for field, kind in (("technologies", "technology"), ("orders", "order")):
            names = [each.name for each in getattr(project, field)]
            if len(set(names)) < len(names):
                yield from _duplicates(kind, [((field, at), name) for at, name in enumerate(names)])
        for at, technology in enumerate(project.technologies):
            yield from self._technology(("technologies", at), technology)
        yield from self._orders()
        yield from self._cleaning()

    def _unknown(self, path: Place, kind: str, name: str, known: Collection[str]) -> Fault:
        # Looking for a near miss is slow, and a large file may hold thousands of bad names.
        affordable = self.comparisons_left > 0
        self.comparisons_left -= len(known) + 20
        hint = suggestion(shortened(name), islice(known, _COMPARISONS_FOR_HINTS)) if affordable else ""
        return Fault(path, f'there is no {kind} "{shortened(name)}".{hint}')

    def _dates(self) -> Iterator[Fault]:
        project = self.project
        if project.start is not None and Clock(project).is_skipped(project.start):
            yield Fault(("start",), f"this time does not exist in {project.time_zone}: the clocks go forward.")
        yield from self._calendar((), project)

    def _calendar(self, path: Place, owner: Project | Group | Machine) -> Iterator[Fault]:
        start = self.project.start
        if start is None:
            for field in ("shifts", "holidays"):
                if getattr(owner, field):
                    yield Fault((*path, field), f"{field} need a start date. Give the project one.")
            return
        for at, shift in enumerate(map(parse_shift, owner.shifts)):
            clock, since_midnight = Clock(self.project), start.hour * 3600 + start.minute * 60 + start.second
            if any((minute * 60 - since_midnight) % clock.unit_seconds for minute in (shift.begin, shift.end)):
                yield Fault(
                    (*path, "shifts", at),
                    f'"{shift}" does not begin and end a whole number of {UNIT_NAMES[clock.unit]} after the start. '
                    "Move the start, or choose a finer time unit.",
                )

    def _plant(self) -> Iterator[Fault]:
        machines: list[tuple[Place, str]] = []
        tanks: list[tuple[Place, str]] = []
        for at, group in enumerate(self.project.groups):
            path: Place = ("groups", at)
            yield from self._table_and_calendar(path, group)
            for index, machine in enumerate(group.machines):
                machines.append(((*path, "machines", index), machine.name))
                yield from self._table_and_calendar(machines[-1][0], machine)
                yield from _window(machines[-1][0], machine)
            for index, (name, tank) in enumerate(group.named_tanks()):
                tanks.append(((*path, "store", index), name))
                if tank.feeds is not None and tank.feeds not in self.group_of:
                    yield self._unknown((*tanks[-1][0], "feeds"), "machine", tank.feeds, self.group_of)
        for kind, named, limit in (("machine", machines, MAX_MACHINES), ("tank", tanks, MAX_TANKS)):
            yield from _duplicates(kind, named)
            if len(named) > limit:
                yield Fault(("groups",), f"{len(named):,} {kind}s exceed the limit of {limit:,}.")

    def _table_and_calendar(self, path: Place, owner: Group | Machine) -> Iterator[Fault]:
        tables = self.project.changeovers
        if owner.changeover is not None and owner.changeover not in tables:
            yield self._unknown((*path, "changeover"), "changeover table", owner.changeover, tables)
        yield from self._calendar(path, owner)

    def _technology(self, path: Place, technology: Technology) -> Iterator[Fault]:
        if technology.max_lot is not None and technology.min_lot > technology.max_lot:
            yield Fault((*path, "min_lot"), f"{technology.min_lot} exceeds max_lot, {technology.max_lot}.")
        operations, members = technology.operations, self.members
        names = {operation.name: at for at, operation in enumerate(operations)}
        if len(names) < len(operations):
            named = [((*path, "operations", at), each.name) for at, each in enumerate(operations)]
            yield from _duplicates("operation of this technology", named)
        looks_ahead = False
        for at, operation in enumerate(operations):
            machines, time = members.get(operation.group), operation.time
            if not machines or (isinstance(time, dict) and not (time and machines.issuperset(time))):
                yield from self._machines_of((*path, "operations", at), operation)
            if after := operation.after:
                for name in after:
                    if name not in names:
                        yield self._unknown((*path, "operations", at, "after"), "operation", name, names)
                    elif names[name] >= at:
                        looks_ahead = True
                if len(set(after)) < len(after):
                    yield Fault((*path, "operations", at, "after"), "an operation is listed twice.")
        if looks_ahead and len(names) == len(operations):
            try:
                TopologicalSorter(technology.predecessors()).prepare()
            except CycleError as error:
                cycle = error.args[1]
                route = " -> ".join(map(shortened, cycle if len(cycle) < 12 else [*cycle[:10], "...", cycle[-1]]))
                yield Fault((*path, "operations", names[cycle[0]], "after"), f"the operations form a cycle: {route}.")

    def _machines_of(self, path: Place, operation: Operation) -> Iterator[Fault]:
        machines = self.members.get(operation.group)
        if machines is None:
            yield self._unknown((*path, "group"), "group", operation.group, self.members)
        elif not machines:
            yield Fault((*path, "group"), f'group "{operation.group}" has no machines.')
        elif isinstance(operation.time, dict):
            if not operation.time:
                yield Fault((*path, "time"), "no machine is listed. Give one time, or a time per machine.")
            for name in operation.time:
                if name not in self.group_of:
                    yield self._unknown((*path, "time"), "machine", name, sorted(machines))
                elif name not in machines:
                    found = f'group "{self.group_of[name]}", not "{operation.group}"'
                    yield Fault((*path, "time"), f'machine "{name}" is in {found}.')

    def _orders(self) -> Iterator[Fault]:
        technologies = {technology.name: technology for technology in self.project.technologies}
        for at, order in enumerate(self.project.orders):
            technology = technologies.get(order.technology)
            if technology is None:
                yield self._unknown(("orders", at, "technology"), "technology", order.technology, technologies)
            elif not technology.operations:
                yield Fault(("orders", at, "technology"), f'technology "{technology.name}" has no operations.')

    def _cleaning(self) -> Iterator[Fault]:
        if all(table.cleaning is None for table in self.project.changeovers.values()):
            return
        coloured = coloured_families(self.project)
        if len(coloured) > MAX_COLOURED_FAMILIES:
            excess = f"{len(coloured):,} families have a colour; cleaning rules take {MAX_COLOURED_FAMILIES:,}."
            yield Fault(("technologies",), excess)
        for at, technology in enumerate(self.project.technologies):
            families = map(technology.family_of, technology.operations if technology.colour is not None else [])
            for family in dict.fromkeys(families):
                other = coloured[family]
                if (other.colour, other.grade) != (technology.colour, technology.grade):
                    clash = f'family "{family}" has another colour or grade in technology "{other.name}".'
                    yield Fault(("technologies", at, "colour"), clash)


def _duplicates(kind: str, named: Sequence[tuple[Place, str]]) -> Iterator[Fault]:
    seen = set()
    for path, name in named:
        if name in seen:
            yield Fault((*path, "name"), f'duplicate name: another {kind} is called "{shortened(name)}".')
        seen.add(name)


def _window(path: Place, machine: Machine) -> Iterator[Fault]:
    if machine.available_until is not None and machine.available_until < machine.available_from:
        yield Fault((*path, "available_until"), "it lies before available_from.")
    for at, (begin, end) in enumerate(machine.downtime):
        if end < begin:
            yield Fault((*path, "downtime", at), "the span ends before it begins.")


def _excesses(project: Project) -> Iterator[Fault]:
    """The limits on a project whose references hold."""
    technologies = {technology.name: technology for technology in project.technologies}
    runs = [
        fewest_parts(technology := technologies[order.technology], order.quantity) * len(technology.operations)
        for order in project.orders
    ]
    if sum(runs) > MAX_RUNS:
        path: Place = ("orders", runs.index(max(runs)), "quantity") if max(runs) > MAX_RUNS else ("orders",)
        yield Fault(path, f"the orders need {sum(runs):,} runs, which exceeds the limit of {MAX_RUNS:,}.")
    elif last_stated_instant(project) + work_per_group(project, smallest_lots=True).total() >= END_OF_TIME:
        yield Fault(
            ("orders",),
            f"times multiplied by quantities overflow the limit of {END_OF_TIME:,} {UNIT_NAMES[project.time_unit]}. "
            "Check them, or choose a coarser time unit.",
        )
