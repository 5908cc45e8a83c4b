"""Validation of what operations and orders require: resources, waits, ovens, materials and other orders."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from kwsp.model.bill_of_materials import material_circle
from kwsp.model.columns import Columns, is_all_none
from kwsp.model.faults import Fault, Place, shortened
from kwsp.model.limits import MAX_MATERIALS, MAX_RESOURCES
from kwsp.model.project import Group, Operation, Project
from kwsp.model.resources import Resource, servers
from kwsp.model.time.rates import run_duration

_SLACK = 1 + 1e-9


def unmet_requirements(project: Project, operations: Columns) -> Iterator[Fault]:
    """The faults of a project whose references hold. What cannot be made is a fault only once it is ordered."""
    for key, limit in (("resources", MAX_RESOURCES), ("materials", MAX_MATERIALS)):
        if (count := len(getattr(project, key))) > limit:
            yield Fault((key,), f"{count:,} {key} exceed the limit of {limit:,}.")
    yield from _resources(project.resources)
    yield from dict.fromkeys(_operations(project, has_longest_waits=not is_all_none(operations["max_wait"])))
    yield from _linked_orders(project)
    if circle := material_circle(project):
        names, (_, technology, operation) = [name for name, _, _ in circle], circle[0]
        yield Fault(
            ("technologies", technology, "operations", operation, "consumes"),
            f"the materials form a circle, each made from the next: {route([names[-1], *names])}. "
            "Give one of them a stock or a delivery.",
        )


def cycle_in(predecessors: Mapping[str, Sequence[str]]) -> list[str]:
    """Names that form a cycle, with the first repeated at the end. Empty if there is none."""
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def route(cycle: list[str]) -> str:
    return " -> ".join(map(shortened, cycle if len(cycle) < 12 else [*cycle[:10], "...", cycle[-1]]))


def _resources(resources: list[Resource]) -> Iterator[Fault]:
    names = {resource.name for resource in resources}
    for at, resource in enumerate(resources):
        for skill in filter(names.__contains__, resource.skills):
            yield Fault(
                ("resources", at, "skills"), f'"{shortened(skill)}" is the name of a resource. Rename the skill.'
            )
        for shift, count in resource.shifts.items() if isinstance(resource.shifts, dict) else ():
            if count > resource.capacity:
                cause = f'"{shift}" has a head count of {count:g}, above the capacity of {resource.capacity:g}.'
                yield Fault(("resources", at, "shifts"), cause)


def _operations(project: Project, *, has_longest_waits: bool) -> Iterator[Fault]:
    groups = {group.name: (at, group) for at, group in enumerate(project.groups)}
    ovens = {group.name for group in project.groups if any(map(group.load_capacity_of, group.machines))}
    if not (has_longest_waits or ovens or project.resources):
        return
    ordered, able = {order.technology for order in project.orders}, servers(project.resources)
    for at, technology in enumerate(project.technologies):
        for index, operation in enumerate(technology.operations):
            if operation.max_wait is not None and operation.min_wait > operation.max_wait:
                cause = f"{operation.min_wait} exceeds max_wait, {operation.max_wait}."
                yield Fault(("technologies", at, "operations", index, "min_wait"), cause)
            if (able or ovens) and technology.name in ordered:
                path, (number, group) = ("technologies", at, "operations", index), groups[operation.group]
                for key, need, cause in _unmet_needs(group, operation, able):
                    yield Fault((*path, key) if need in getattr(operation, key) else ("groups", number, key), cause)
                if group.name in ovens:
                    yield from _misfits(path, group, operation)


def _unmet_needs(group: Group, operation: Operation, able: dict[str, list[Resource]]) -> Iterator[tuple[str, str, str]]:
    """The field, the need and the cause."""
    for key, needs in (("uses", group.needs(operation)), ("changeover_uses", group.changeover_needs(operation))):
        asked: defaultdict[str, float] = defaultdict(float)
        for need, amount in needs.items():
            fitting = [each for each in able[need] if amount <= each.capacity * _SLACK]
            tool = next((each for each in able[need] if each.kind == "tool"), None)
            if tool and key == "changeover_uses":
                yield key, need, f'"{tool.name}" is a tool, which a lot holds through its changeover. List it in uses.'
            elif not fitting:
                largest = max(able[need], key=lambda each: each.capacity)
                have = "its capacity" if largest.name == need else f'the largest capacity, that of "{largest.name}",'
                yield key, need, f'it needs {amount:g} of "{need}", but {have} is {largest.capacity:g}.'
            elif len(fitting) == 1:
                only = fitting[0]
                asked[only.name] += amount
                if asked[only.name] > only.capacity * _SLACK:
                    total = f"{asked[only.name]:g} in all, above its capacity of {only.capacity:g}"
                    yield key, need, f'only "{only.name}" can meet several of these needs: {total}.'


def _misfits(path: Place, group: Group, operation: Operation) -> Iterator[Fault]:
    rooms = {machine.name: group.load_capacity_of(machine) for machine in group.machines_for(operation)}
    if all(room and operation.size > room * _SLACK for room in rooms.values()):
        name = max(rooms, key=lambda each: rooms[each] or 0)
        cause = f'an item of size {operation.size:g} fits into no oven. The largest, "{name}", takes {rooms[name]:g}.'
        yield Fault((*path, "size"), cause)
    for name, room in rooms.items():
        if room and not run_duration(operation.time_on(name) or 0, 1, operation.time_per_lot_on(name)):
            yield Fault((*path, "time_per_lot"), f'a load must take some time, but on the oven "{name}" it takes none.')


def _linked_orders(project: Project) -> Iterator[Fault]:
    if cycle := cycle_in({order.name: order.after for order in project.orders if order.after}):
        at = next(at for at, order in enumerate(project.orders) if order.name == cycle[0])
        yield Fault(("orders", at, "after"), f"the orders wait for each other in a circle: {route(cycle)}.")
