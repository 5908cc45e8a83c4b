"""What keeps a project from having any schedule, whatever the control algorithm."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from kwsp.model.bill_of_materials import shortages
from kwsp.model.limits import END_OF_TIME
from kwsp.model.plain import plain_project
from kwsp.model.project import Machine, Operation, Project
from kwsp.model.resources import Resource, servers
from kwsp.model.time.calendar import Calendar, has_calendar, likely_end
from kwsp.model.time.clock import Clock
from kwsp.model.time.spans import Span, merged
from kwsp.model.usage import TOLERANCE, presence
from kwsp.model.workload import last_stated_instant

_MOST_NAMED = 3
_LULL_DAYS = 21


def lasting_obstacle(project: Project) -> str | None:
    """A shortage, or a need that is never met while a machine works, in words."""
    if found := shortages(project):
        more = f", and {len(found) - _MOST_NAMED} more are short" if len(found) > _MOST_NAMED else ""
        return f"{'; '.join(map(str, islice(found, _MOST_NAMED)))}{more}."
    return next(_unmet_needs(project), None) if project.resources and has_calendar(project) else None


def regular_from(project: Project) -> tuple[int, int]:
    """The instant after which every week is like the next, and a span that holds such weeks whatever the holidays."""
    if not has_calendar(project):
        return END_OF_TIME, 0
    machines = [machine for group in project.groups for machine in group.machines]
    owners: list[Any] = [project, *project.groups, *machines, *project.resources]
    overtime = [end for each in owners for _, end in each.overtime]
    days_off = Calendar((), tuple({text for each in owners for text in each.holidays})).days_off()
    # Each holiday can spoil the week around it.
    days = _LULL_DAYS + sum(after - first + 7 for first, after in days_off)
    return max([last_stated_instant(project), *overtime]), min(days * 86400 // Clock(project).unit_seconds, END_OF_TIME)


class Attendance:
    """Compares the times at which people are at work with those of the machines."""

    def __init__(self, project: Project) -> None:
        self._until = likely_end(project)
        plain = plain_project(project, self._until)
        self.groups, self._able = {group.name: group for group in plain.groups}, servers(plain.resources)
        self._met: set[tuple[object, ...]] = set()

    def unmet(self, operation: Operation, needs: dict[str, float]) -> str | None:
        """One of these needs that is never met while a machine for the operation works, in words."""
        machines = self.groups[operation.group].machines_for(operation)
        for need, amount in needs.items():
            if (key := (need, amount, *(each.name for each in machines))) not in self._met:
                there = merged(span for each in self._able[need] for span in _at_work(each, amount, self._until))
                if not any(_meet(machine, there) for machine in machines):
                    return _never_there(need, amount, self._able[need], machines)
                self._met.add(key)
        return None


def _unmet_needs(project: Project) -> Iterator[str]:
    """A setter is needed only where a changeover is, which a failed simulation shows better."""
    attendance, ordered = Attendance(project), {order.technology for order in project.orders}
    for technology in project.technologies:
        for operation in technology.operations if technology.name in ordered else ():
            needs = attendance.groups[operation.group].needs(operation)
            if (operation.time or operation.time_per_lot) and (cause := attendance.unmet(operation, needs)):
                yield f'{operation.name} of technology "{technology.name}" can never be done: {cause}.'


def _at_work(resource: Resource, amount: float, until: int) -> list[Span]:
    return [(begin, end) for begin, end, there in presence(resource).pieces(0, until) if there + TOLERANCE >= amount]


def _meet(machine: Machine, there: list[Span]) -> bool:
    down = iter(merged(machine.downtime))
    stop = next(down, None)
    for begin, end in there:
        while stop is not None and stop[1] <= begin:
            stop = next(down, None)
        if stop is None or begin < stop[0] or end > stop[1]:
            return True
    return False


def _never_there(need: str, amount: float, able: list[Resource], machines: list[Machine]) -> str:
    names = " or ".join(each.name for each in machines[:_MOST_NAMED]) + " or the others" * (len(machines) > _MOST_NAMED)
    if able[0].name != need:
        return f"nobody with the skill {need} is ever at work while {names} is"
    return (
        f"{need} is never at work while {names} is"
        if amount <= 1
        else f"there are never {amount:g} of {need} at work while {names} is"
    )
