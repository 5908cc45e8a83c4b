"""The features that a project uses, and the way in which a method says which of them it supports."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, get_args

from kwsp.model.fields import Document
from kwsp.model.project import Group, Machine, Operation, Project, Technology
from kwsp.model.time.calendar import has_calendar

# Fields that every method must honour, and those that only describe.
BASIC_FIELDS = frozenset({
    "kwsp", "name", "description", "time_unit", "start", "time_zone", "objective", "horizon",
    "groups", "machines", "available_from", "idle_cost",
    "technologies", "group", "time", "time_per_lot", "min_lot", "max_lot",
    "orders", "technology", "quantity", "release", "due", "weight", "priority",
})  # fmt: skip


class _Used:
    """The parts of a project that its orders reach. The rest can constrain no schedule."""

    def __init__(self, project: Project) -> None:
        self.project = project
        ordered = {order.technology for order in project.orders}
        self.technologies: list[Technology] = [each for each in project.technologies if each.name in ordered]
        self.operations: list[Operation] = [step for each in self.technologies for step in each.operations]
        visited = {operation.group for operation in self.operations}
        self.groups: list[Group] = [group for group in project.groups if group.name in visited]
        self.machines: list[tuple[Group, Machine]] = [(group, each) for group in self.groups for each in group.machines]


@dataclass(frozen=True)
class Feature:
    """A kind of constraint. `uses` yields, in words, the places where a project has it."""

    fields: frozenset[str]
    uses: Callable[[_Used], Iterator[str]]


FEATURES: dict[str, Feature] = {}


def _feature(*fields: str) -> Callable[[Callable[[_Used], Iterator[str]]], None]:
    """Register a feature under its function's name, with the model's fields that belong to it."""

    def register(uses: Callable[[_Used], Iterator[str]]) -> None:
        FEATURES[uses.__name__] = Feature(frozenset(fields), uses)

    return register


@_feature("operations", "after")
def routes(used: _Used) -> Iterator[str]:
    for each in used.technologies:
        if len(each.operations) != 1:
            yield f'technology "{each.name}" has {len(each.operations)} operations, not one'


@_feature("shifts", "holidays", "downtime", "pausable")
def calendars(used: _Used) -> Iterator[str]:
    if has_calendar(used.project):
        yield "the plant works in shifts"
    yield from (f'machine "{machine.name}" has downtime' for _, machine in used.machines if machine.downtime)


@_feature("available_until")
def closing_machines(used: _Used) -> Iterator[str]:
    return (f'machine "{each.name}" closes' for _, each in used.machines if each.available_until is not None)


@_feature(
    "changeovers", "changeover", "family", "initial_family", "default", "times", "initial",
    "cleaning", "colour", "grade", "other_grade", "darker", "lighter",
)  # fmt: skip
def changeovers(used: _Used) -> Iterator[str]:
    return (
        f'machine "{each.name}" changes over' for group, each in used.machines if each.changeover or group.changeover
    )


@_feature("changeover_needs_lot")
def attached_changeovers(used: _Used) -> Iterator[str]:
    for group, machine in used.machines:
        if group.changeover_needs_lot and (machine.changeover or group.changeover):
            yield f'the changeovers of group "{group.name}" wait for the lot'


@_feature("store", "capacity", "one_family", "feeds", "volume")
def limited_stores(used: _Used) -> Iterator[str]:
    """A limited store does no harm after the last operations, whose output leaves the plant."""
    limited = {group.name for group in used.groups if group.store != "unlimited"}
    for technology in used.technologies if limited else ():
        needed = {name for names in technology.predecessors().values() for name in names}
        for operation in technology.operations:
            if operation.name in needed and operation.group in limited:
                yield f'group "{operation.group}" has a limited store'


@_feature("transfer")
def transfer_in_parts(used: _Used) -> Iterator[str]:
    return (f'lots of "{each.name}" move in parts' for each in used.technologies if each.transfer != "lot")


def features(project: Project) -> dict[str, str]:
    """Each feature that the project uses, with one place where it does. A field of no feature counts as its own."""
    used = _Used(project)
    found = {name: place for name, feature in FEATURES.items() if (place := next(feature.uses(used), None))}
    if unclaimed := unclaimed_fields():
        found |= {name: f'it sets "{name}"' for name in _fields_set(project) if name in unclaimed}
    return found


@dataclass(frozen=True)
class Support:
    """What a method or a bound says of each feature. It is not used with one that it has not named as handled."""

    handles: set[str]
    refuses: set[str]

    def obstacle(self, used: Mapping[str, str]) -> str | None:
        """The first of a project's `features` that rules the method out, in words."""
        return next((place for name, place in used.items() if name not in self.handles), None)


def unclaimed_fields() -> set[str]:
    """The model's fields that are neither basic nor part of a feature."""
    return set(_field_names(Project)).difference(BASIC_FIELDS, *(feature.fields for feature in FEATURES.values()))


@cache
def _field_names(model: type[Document]) -> frozenset[str]:
    def within(annotation: Any) -> Iterator[str]:
        if isinstance(annotation, type) and issubclass(annotation, Document):
            yield from _field_names(annotation)
        for argument in get_args(annotation):
            yield from within(argument)

    fields = model.model_fields
    return frozenset(fields).union(*(within(field.annotation) for field in fields.values()))


def _fields_set(value: Any) -> Iterator[str]:
    if isinstance(value, Document):
        for name, field in type(value).model_fields.items():
            if getattr(value, name) != field.default:
                yield name
                yield from _fields_set(getattr(value, name))
    elif isinstance(value, list | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _fields_set(each)
