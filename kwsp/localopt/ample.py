"""Finds the people, tools, materials and longest waits that are too ample to hold any run back, and leaves them out."""

from collections import Counter
from collections.abc import Callable, Container, Mapping

from kwsp.model.places import with_each
from kwsp.model.project import Operation, Project
from kwsp.model.resources import servers

Ordered = list[tuple[Operation, int]]  # each operation that is ordered, with the items that go through it


def without_ample_supplies(project: Project, ordered: Ordered, horizon: int) -> Project:
    """For a plain project, and schedules that end by the horizon."""
    if ample := _ample_needs(project, ordered, horizon):
        for owner in ("groups.*", "technologies.*.operations.*"):
            for field in ("uses", "changeover_uses"):
                project = with_each(project, f"{owner}.{field}", _without(ample))
    if ample := _ample_materials(project, ordered):
        for field in ("consumes", "produces"):
            project = with_each(project, f"technologies.*.operations.*.{field}", _without(ample))
    if any((step.max_wait or 0) >= horizon for step, _ in ordered):
        project = with_each(
            project, "technologies.*.operations.*.max_wait", lambda wait: None if (wait or 0) >= horizon else wait
        )
    return project


def _without(names: Container[str]) -> Callable[[Mapping[str, float]], dict[str, float]]:
    return lambda amounts: {name: amount for name, amount in amounts.items() if name not in names}


def _ample_needs(project: Project, ordered: Ordered, horizon: int) -> set[str]:
    """The names and skills for which someone is always there, however many machines are at work."""
    groups, able = {group.name: group for group in project.groups}, servers(project.resources)
    most: Counter[tuple[str, str]] = Counter()
    for step, items in ordered if project.resources else ():
        group = groups[step.group]
        is_oven = any(map(group.load_capacity_of, group.machines))
        for name, amount in (Counter(group.needs(step)) | Counter(group.changeover_needs(step))).items():
            key = name, group.name
            most[key] = most[key] + amount * items if is_oven else max(most[key], amount * len(group.machines))
    asked: Counter[str] = Counter()
    for (name, _), amount in most.items():
        asked.update({resource.name: amount for resource in able[name]})
    is_ample = {
        each.name: each.capacity >= asked[each.name] and all(span[0] >= horizon for span in each.downtime)
        for each in project.resources
    }
    return {name for name, _ in most if any(is_ample[resource.name] for resource in able[name])}


def _ample_materials(project: Project, ordered: Ordered) -> set[str]:
    """Those of which the opening stock covers all that is consumed."""
    consumed: Counter[str] = Counter()
    for step, items in ordered if project.materials else ():
        consumed.update({name: amount * items for name, amount in step.consumes.items()})
    return {each.name for each in project.materials if each.stock - each.minimum >= consumed[each.name]}
