"""What the benchmark formats share: lines of whole numbers, one job on each, and nothing but routes and times."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from kwsp.errors import InputError
from kwsp.model.declaration import declared_fields, slots
from kwsp.model.faults import shortened
from kwsp.model.limits import MAX_MACHINES, MAX_RUNS, MAX_TIME
from kwsp.model.places import values_at
from kwsp.model.project import ChangeoverTable, Cleaning, Group, Machine, Operation, Order, Project, Tank, Technology
from kwsp.model.time.rates import run_duration

# For each job, for each of its operations, the time on each machine number.
Routes = list[list[dict[int, int]]]

# The fields that are written, that only describe, or that have no effect without one that is refused.
_NO_LOSS = {
    Project: {"name", "description", "time_unit", "start", "time_zone", "horizon"}
    | {"groups", "changeovers", "technologies", "orders"},
    Group: {"name", "machines", "changeover_needs_lot"},
    Machine: {"name", "initial_family"},
    Technology: {"name", "operations", "min_lot", "max_lot", "transfer", "colour", "grade"},
    Operation: {"name", "group", "time", "time_per_lot", "volume", "pausable", "after", "family"},
    Order: {"name", "technology"},
}
_IN_WORDS = {"store": "limited stores", "changeover": "changeovers", "due": "due dates"}
_IN_WORDS |= {"quantity": "quantities", "objective": "an objective other than makespan"}

_SEPARATORS = str.maketrans(',;"', "   ")
_COMMENT = re.compile(r"(?:#|//).*")
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}(?:\.0*)?")


class NumberedLine(NamedTuple):
    """A line of a benchmark file, with its number for error messages."""

    source: Path
    number: int
    text: str

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.source}: line {self.number}: {cause}")

    def words(self) -> list[str]:
        return self.text.translate(_SEPARATORS).split()

    def numbers(self, most: int | None = None) -> list[int]:
        words = self.words()[:most]
        for word in words:
            if not _WHOLE.fullmatch(word):
                cause = "is too large" if word.isdigit() else "is not a whole number"
                raise self.refusal(f'"{shortened(word)}" {cause}.')
        return [int(word.partition(".")[0]) for word in words]

    @property
    def has_numbers(self) -> bool:
        """Whether it is a line of data rather than a title or a label."""
        return all(re.fullmatch(r"[-+]?[\d.]+", word) for word in self.words()[:2])

    def checked_time(self, time: int) -> int:
        if not 0 <= time <= MAX_TIME:
            raise self.refusal(f"the time {time} " + ("is negative." if time < 0 else f"exceeds {MAX_TIME:,}."))
        return time


class Instance(NamedTuple):
    """One problem in a benchmark file. `is_unended` tells that the file stops in its last line."""

    name: str
    header: NumberedLine
    body: list[NumberedLine]
    is_unended: bool = False


def sizes(header: NumberedLine) -> tuple[int, int]:
    """The numbers of jobs and of machines."""
    numbers = header.numbers(2)
    if len(numbers) < 2 or min(numbers) < 1:
        raise header.refusal("expected the number of jobs and the number of machines, both above 0.")
    for count, things, limit in zip(numbers, ("jobs", "machines"), (MAX_RUNS, MAX_MACHINES), strict=True):
        if count > limit:
            raise header.refusal(f"{count:,} {things} exceed the limit of {limit:,}.")
    return numbers[0], numbers[1]


def machine_numbers(routes: Routes, lines: list[NumberedLine], count: int, usual_first: int) -> range:
    """Machines count from 0 if one is called 0, from 1 if one is called `count`, and otherwise as usual."""
    used = {machine for route in routes for times in route for machine in times}
    first = 0 if 0 in used else 1 if count in used else usual_first
    known = range(first, first + count)
    for route, line in zip(routes, lines, strict=True) if not used <= set(known) else ():
        for machine in (machine for times in route for machine in times if machine not in known):
            raise line.refusal(f"there is no machine {machine}; the {count} machines are {first} to {known[-1]}.")
    return known


def routes_of(project: Project, format_name: str) -> Routes:
    """The project as bare routes, with machines counted from 0. Refuses one that they would not describe."""
    if lost := sorted(set(_beyond_routes(project))):
        raise InputError(f"The {format_name} format cannot hold {', '.join(lost)}. Write .json, .xlsx or .kwsp.")
    machines = [(group.name, machine.name) for group in project.groups for machine in group.machines]
    numbers: dict[str, dict[str, int]] = {}
    for number, (group, name) in enumerate(machines):
        numbers.setdefault(group, {})[name] = number

    def times(operation: Operation) -> dict[int, int]:
        group, time = numbers[operation.group], operation.time
        per_item = time if isinstance(time, dict) else dict.fromkeys(group, time)
        return {group[name]: run_duration(each, 1, operation.time_per_lot_on(name)) for name, each in per_item.items()}

    technologies = {technology.name: technology for technology in project.technologies}
    return [[times(each) for each in technologies[order.technology].operations] for order in project.orders]


def _beyond_routes(project: Project) -> Iterator[str]:
    """What the format would lose, in words. A field that is new to the model is refused once it is set."""
    if not project.orders:
        yield "a project with no orders"
    for slot in slots(Project):
        if slot.model and slot.model not in (Tank, ChangeoverTable, Cleaning):  # these count only through their users
            records = values_at(project, slot.pattern)
            for name, field in declared_fields(slot.model).items():
                if name not in _NO_LOSS.get(slot.model, ()) and any(getattr(x, name) != field.default for x in records):
                    yield _IN_WORDS.get(name, f'the field "{name}"')
    ordered = {order.technology for order in project.orders}
    for each in (technology for technology in project.technologies if technology.name in ordered):
        if list(each.predecessors().values()) != [[], *([step.name] for step in each.operations[:-1])]:
            yield "assemblies"
        if not all(step.has_whole_times for step in each.operations):
            yield "fractional times or times per lot by machine"


def content_lines(text: str, source: Path) -> Iterator[NumberedLine]:
    """Without comments, blank lines and rules such as +++++."""
    for number, line in enumerate(text.splitlines(), 1):
        line = _COMMENT.sub("", line).strip()
        if line.strip('+-=*,;" \t\x1a') and not line.startswith("%"):
            yield NumberedLine(source, number, line)
