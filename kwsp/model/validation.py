"""Validation of a whole project: references, duplicates, cycles, overflow and limits."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice, repeat
from typing import Any
from weakref import ref

from kwsp.errors import suggestion
from kwsp.model.bulk import collector_paused
from kwsp.model.columns import Columns, columns_of
from kwsp.model.declaration import FieldKind, defined_names, pattern_of, patterns, slots
from kwsp.model.excesses import excesses
from kwsp.model.faults import Fault, Place, refusal, shortened
from kwsp.model.limits import MAX_COLOURED_FAMILIES, MAX_MACHINES, MAX_TANKS
from kwsp.model.places import entries_at, find, values_at, values_in
from kwsp.model.plain import coloured_families
from kwsp.model.project import Operation, Project, Technology
from kwsp.model.requirements import cycle_in, route, unmet_requirements
from kwsp.model.time.clock import Clock
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.time.shifts import parse_shift

_MOST_FAULTS = 1000
_COMPARISONS_FOR_HINTS = 50_000
_NOUNS = {"resource": "resource or skill"}
_INSPECTED_FIELDS = [name for name in Operation.model_fields if name not in ("volume", "pausable", "family", "size")]
_last_valid: "ref[Project] | None" = None


def faults(project: Project) -> list[Fault]:
    """Up to a thousand faults. A group with no machines or a technology with no operations is one only once used."""
    with collector_paused():
        every_operation = chain.from_iterable(each.operations for each in project.technologies)
        operations = columns_of(every_operation, *_INSPECTED_FIELDS)
        # Each stage takes for granted what those before it have tested.
        stages = (
            _Inspection(project, operations).faults(),
            unmet_requirements(project, operations),
            excesses(project, operations),
        )
        return next(filter(None, (list(islice(stage, _MOST_FAULTS)) for stage in stages)), [])


def validate(project: Project, source: object = "") -> None:
    """Raise an InputError that lists the faults. Projects are frozen, so asking again about the last one is free."""
    global _last_valid
    if _last_valid is not None and _last_valid() is project:
        return
    if found := faults(project):
        raise refusal(found, project, source)
    _last_valid = ref(project)


class _Inspection:
    """One search for a project's faults. Names, calendars and spans are checked wherever the model declares them."""

    def __init__(self, project: Project, operations: Columns) -> None:
        self.project, self.operations = project, operations
        self.members = {group.name: {machine.name for machine in group.machines} for group in project.groups}
        self.group_of = {machine.name: group.name for group in project.groups for machine in group.machines}
        self.comparisons_left = _COMPARISONS_FOR_HINTS

    def faults(self) -> Iterator[Fault]:
        yield from self._calendars()
        yield from self._duplicate_names()
        yield from self._plant()
        yield from self._references()
        yield from self._technologies()
        yield from self._orders()
        yield from self._cleaning()

    def _unknown(self, path: Place, kind: str, name: str, known: Collection[str]) -> Fault:
        # Looking for a near miss is slow, and a large file may hold thousands of bad names.
        affordable = self.comparisons_left > 0
        self.comparisons_left -= len(known) + 20
        hint = suggestion(shortened(name), islice(known, _COMPARISONS_FOR_HINTS)) if affordable else ""
        return Fault(path, f'there is no {kind} "{shortened(name)}".{hint}')

    def _calendars(self) -> Iterator[Fault]:
        project, start, clock = self.project, self.project.start, Clock(self.project)
        if start is None:
            for pattern in patterns(Project, FieldKind.SHIFTS, FieldKind.HEAD_COUNTS, FieldKind.HOLIDAYS):
                for path, _ in find(project, pattern, bool):
                    yield Fault(path, f"{path[-1]} need a start date. Give the project one.")
            return
        if clock.is_skipped(start):
            yield Fault(("start",), f"this time does not exist in {project.time_zone}: the clocks go forward.")
        since_midnight = start.hour * 3600 + start.minute * 60 + start.second
        for pattern in patterns(Project, FieldKind.SHIFTS, FieldKind.HEAD_COUNTS):
            listed = find(project, f"{pattern}.*", lambda shift: isinstance(shift, str))
            for path, text in [*listed, *entries_at(project, f"{pattern}.#")]:
                shift = parse_shift(text)
                if any((minute * 60 - since_midnight) % clock.unit_seconds for minute in (shift.begin, shift.end)):
                    yield Fault(
                        path,
                        f'"{shift}" does not begin and end a whole number of {UNIT_NAMES[clock.unit]} after the start. '
                        "Move the start, or choose a finer time unit.",
                    )

    def _duplicate_names(self) -> Iterator[Fault]:
        for slot in slots(Project):
            if slot.defines and slot.pattern.endswith(".name"):
                names = values_at(self.project, slot.pattern)
                if len(set(names)) < len(names):
                    named = [(path[:-1], name) for path, name in entries_at(self.project, slot.pattern)]
                    yield from _duplicates(slot.defines, named)

    def _references(self) -> Iterator[Fault]:
        defined = cache(partial(defined_names, self.project))
        for slot in slots(Project):
            if slot.refers_to and (known := defined(slot.refers_to)) is not None:
                unknown = set(self._values_at(slot.pattern)).difference(known)
                for path, name in find(self.project, slot.pattern, unknown.__contains__) if unknown else ():
                    yield self._unknown(path, _NOUNS.get(slot.refers_to, slot.refers_to), name, known)

    def _values_at(self, pattern: str) -> list[Any]:
        _, _, within = pattern.partition(f"{pattern_of(Operation, Project)}.")
        field, _, rest = within.partition(".")
        if field in self.operations:
            return values_in(self.operations[field], rest)
        return values_at(self.project, pattern)

    def _plant(self) -> Iterator[Fault]:
        project = self.project
        machines = entries_at(project, "groups.*.machines.*")
        tanks: list[tuple[Place, str]] = [
            (("groups", at, "store", index), name)
            for at, group in enumerate(project.groups)
            for index, (name, _) in enumerate(group.named_tanks())
        ]
        yield from _duplicates("tank", tanks)
        for kind, count, limit in (("machine", len(machines), MAX_MACHINES), ("tank", len(tanks), MAX_TANKS)):
            if count > limit:
                yield Fault(("groups",), f"{count:,} {kind}s exceed the limit of {limit:,}.")
        for path, machine in machines:
            if machine.available_until is not None and machine.available_until < machine.available_from:
                yield Fault((*path, "available_until"), "it lies before available_from.")
        for pattern in patterns(Project, FieldKind.SPAN_END):
            for path, _ in find(project, pattern.removesuffix(".1"), lambda span: span[1] < span[0]):
                yield Fault(path, "the span ends before it begins.")

    def _technologies(self) -> Iterator[Fault]:
        """Thousands of technologies may have a handful of routes, and a sound route is inspected only once."""
        names, after, times = (self.operations[field] for field in ("name", "after", "time"))
        machines_matter = not all(self.members.values()) or any(
            map(isinstance, chain(times, self.operations["time_per_lot"]), repeat(dict))
        )
        sound: dict[tuple[str, ...], list[list[str] | None]] = {}
        stop = 0
        for at, technology in enumerate(self.project.technologies):
            if technology.max_lot is not None and technology.min_lot > technology.max_lot:
                cause = f"{technology.min_lot} exceeds max_lot, {technology.max_lot}."
                yield Fault(("technologies", at, "min_lot"), cause)
            first, stop = stop, stop + len(technology.operations)
            steps, links = tuple(names[first:stop]), after[first:stop]
            if machines_matter or sound.get(steps) != links:
                found = list(islice(self._route(("technologies", at), technology), _MOST_FAULTS))
                yield from found
                if not found:
                    sound[steps] = links

    def _route(self, path: Place, technology: Technology) -> Iterator[Fault]:
        operations, members = technology.operations, self.members
        names = {operation.name: at for at, operation in enumerate(operations)}
        if len(names) < len(operations):
            named = [((*path, "operations", at), each.name) for at, each in enumerate(operations)]
            yield from _duplicates("operation of this technology", named)
        looks_ahead = False
        for at, operation in enumerate(operations):
            machines, time = members.get(operation.group), operation.time
            is_by_machine = isinstance(time, dict) or isinstance(operation.time_per_lot, dict)
            if not machines or is_by_machine:
                yield from self._machines_of((*path, "operations", at), operation)
            if after := operation.after:
                for name in after:
                    if name not in names:
                        yield self._unknown((*path, "operations", at, "after"), "operation", name, names)
                    elif names[name] >= at:
                        looks_ahead = True
                if len(set(after)) < len(after):
                    yield Fault((*path, "operations", at, "after"), "an operation is listed twice.")
        if looks_ahead and len(names) == len(operations) and (cycle := cycle_in(technology.predecessors())):
            cause = f"the operations form a cycle: {route(cycle)}."
            yield Fault((*path, "operations", names[cycle[0]], "after"), cause)

    def _machines_of(self, path: Place, operation: Operation) -> Iterator[Fault]:
        machines = self.members.get(operation.group)
        if machines is None:
            return  # an unknown name, which has been reported
        if not machines:
            yield Fault((*path, "group"), f'group "{operation.group}" has no machines.')
            return
        if operation.time == {}:
            yield Fault((*path, "time"), "no machine is listed. Give one time, or a time per machine.")
        for key, times in (("time", operation.time), ("time_per_lot", operation.time_per_lot)):
            for name in times if isinstance(times, dict) and not machines.issuperset(times) else ():
                if name in self.group_of and name not in machines:
                    found = f'group "{self.group_of[name]}", not "{operation.group}"'
                    yield Fault((*path, key), f'machine "{name}" is in {found}.')

    def _orders(self) -> Iterator[Fault]:
        if empty := {each.name for each in self.project.technologies if not each.operations}:
            for path, name in find(self.project, "orders.*.technology", empty.__contains__):
                yield Fault(path, f'technology "{name}" has no operations.')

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
