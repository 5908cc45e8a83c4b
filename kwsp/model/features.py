"""The features that a project uses, and the way in which a method says which of them it supports."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from kwsp.model.declaration import BASIC, DeclaredField, declared_fields, slots
from kwsp.model.places import values_at
from kwsp.model.project import Group, Machine, Operation, Project, Technology
from kwsp.model.time.calendar import has_calendar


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


# A feature is a kind of constraint. Its function yields, in words, the places where a project has it.
# Each field of the model names its feature in its `About`.
FEATURES: dict[str, Callable[[_Used], Iterator[str]]] = {}


def _feature(uses: Callable[[_Used], Iterator[str]]) -> None:
    """Register a feature under its function's name."""
    FEATURES[uses.__name__] = uses


@_feature
def routes(used: _Used) -> Iterator[str]:
    for each in used.technologies:
        if len(each.operations) != 1:
            yield f'technology "{each.name}" has {len(each.operations)} operations, not one'


@_feature
def calendars(used: _Used) -> Iterator[str]:
    if has_calendar(used.project):
        yield "the plant works in shifts"
    yield from (f'machine "{machine.name}" has downtime' for _, machine in used.machines if machine.downtime)


@_feature
def closing_machines(used: _Used) -> Iterator[str]:
    return (f'machine "{each.name}" closes' for _, each in used.machines if each.available_until is not None)


@_feature
def changeovers(used: _Used) -> Iterator[str]:
    return (
        f'machine "{each.name}" changes over' for group, each in used.machines if each.changeover or group.changeover
    )


@_feature
def attached_changeovers(used: _Used) -> Iterator[str]:
    for group, machine in used.machines:
        if group.changeover_needs_lot and (machine.changeover or group.changeover):
            yield f'the changeovers of group "{group.name}" wait for the lot'


@_feature
def limited_stores(used: _Used) -> Iterator[str]:
    """A limited store does no harm after the last operations, whose output leaves the plant."""
    limited = {group.name for group in used.groups if group.store != "unlimited"}
    for technology in used.technologies if limited else ():
        needed = {name for names in technology.predecessors().values() for name in names}
        for operation in technology.operations:
            if operation.name in needed and operation.group in limited:
                yield f'group "{operation.group}" has a limited store'


@_feature
def transfer_in_parts(used: _Used) -> Iterator[str]:
    return (f'lots of "{each.name}" move in parts' for each in used.technologies if each.transfer != "lot")


@_feature
def fractional_times(used: _Used) -> Iterator[str]:
    for each in used.operations:
        if not each.has_whole_times:
            yield f'operation "{each.name}" has a fractional time, or a time per lot for each machine'


@_feature
def resources(used: _Used) -> Iterator[str]:
    groups = {group.name: group for group in used.groups}
    for each in used.operations if used.project.resources else ():
        if (group := groups.get(each.group)) and (needs := group.needs(each) or group.changeover_needs(each)):
            yield f'operation "{each.name}" uses "{next(iter(needs))}"'


@_feature
def min_waits(used: _Used) -> Iterator[str]:
    return (f'operation "{each.name}" has a shortest wait' for each in used.operations if each.min_wait)


@_feature
def max_waits(used: _Used) -> Iterator[str]:
    return (f'operation "{each.name}" has a longest wait' for each in used.operations if each.max_wait is not None)


@_feature
def ovens(used: _Used) -> Iterator[str]:
    return (f'machine "{each.name}" works in loads' for group, each in used.machines if group.load_capacity_of(each))


@_feature
def materials(used: _Used) -> Iterator[str]:
    """Producing alone constrains nothing."""
    for each in used.operations if used.project.materials else ():
        yield from (f'operation "{each.name}" consumes "{name}"' for name, amount in each.consumes.items() if amount)


@_feature
def linked_orders(used: _Used) -> Iterator[str]:
    return (f'order "{each.name}" waits for order "{each.after[0]}"' for each in used.project.orders if each.after)


def features(project: Project) -> dict[str, str]:
    """Each feature that the project uses, with one place where it does. A field of no feature counts as its own."""
    used = _Used(project)
    found = {name: place for name, uses in FEATURES.items() if (place := next(uses(used), None))}
    for name, (pattern, field) in unclaimed_fields().items():
        if any(getattr(record, field.name) != field.default for record in values_at(project, pattern)):
            found[name] = f'it sets "{field.name}"'
    return found


@dataclass(frozen=True)
class Support:
    """What a method or a bound says of each feature. It is not used with one that it has not named as handled."""

    handles: set[str]
    refuses: set[str]

    def obstacle(self, used: Mapping[str, str]) -> str | None:
        """The first of a project's `features` that rules the method out, in words."""
        return next((place for name, place in used.items() if name not in self.handles), None)


def unclaimed_fields() -> dict[str, tuple[str, DeclaredField]]:
    """The fields that are neither basic nor part of a feature, as "Model.field", with the pattern of their records."""
    return {
        f"{slot.model.__name__}.{name}": (slot.pattern, field)
        for slot in slots(Project)
        if slot.model
        for name, field in declared_fields(slot.model).items()
        if field.about.feature != BASIC and field.about.feature not in FEATURES
    }
