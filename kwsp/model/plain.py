"""A project with its shorthand written out, as the simulator, the checker and other programs need it."""

from collections.abc import Callable
from itertools import product

from kwsp.model.project import ChangeoverTable, Cleaning, Project, Technology
from kwsp.model.time.calendar import calendar_downtime, has_calendar, resource_downtime
from kwsp.model.time.spans import Span, merged


def plain_project(project: Project, until: int) -> Project:
    """Cleaning rules as tables, and shifts, holidays and overtime as downtime. After `until` nothing stops."""
    project = with_cleaning_written_out(project)
    if not has_calendar(project):
        return project
    closed = calendar_downtime(project, until)

    def downtime(own: list[Span], name: str) -> list[Span]:
        return merged([*own, *closed[name]]) if own else closed[name]

    none: dict[str, list[str]] = {"shifts": [], "holidays": [], "overtime": []}
    groups = []
    for group in project.groups:
        machines = [
            each.model_copy(update={"downtime": downtime(each.downtime, each.name), **none}) for each in group.machines
        ]
        groups.append(group.model_copy(update={"machines": machines, **none}))
    away = resource_downtime(project, until)
    resources = [
        each.model_copy(update={"downtime": [*away[each.name], *each.downtime], **none}) for each in project.resources
    ]
    return project.model_copy(update={"groups": groups, "resources": resources, **none})


def with_cleaning_written_out(project: Project) -> Project:
    """Fill the changeover tables that have cleaning rules. The rules win over the times listed for the same pair."""
    return _with_tables(project, _filled)


def without_cleaning_written_out(project: Project) -> Project:
    """Drop the listed times that only repeat what the cleaning rules say."""
    return _with_tables(project, _emptied)


def _with_tables(project: Project, change: Callable[..., ChangeoverTable]) -> Project:
    ruled = {name: table for name, table in project.changeovers.items() if table.cleaning}
    coloured = coloured_families(project) if ruled else {}
    changed = {name: change(table, table.cleaning, coloured) for name, table in ruled.items()}
    return project.model_copy(update={"changeovers": project.changeovers | changed}) if ruled else project


def coloured_families(project: Project) -> dict[str, Technology]:
    return {
        technology.family_of(operation): technology
        for technology in project.technologies
        if technology.colour is not None
        for operation in technology.operations
    }


def _emptied(table: ChangeoverTable, rules: Cleaning, coloured: dict[str, Technology]) -> ChangeoverTable:
    def is_implied(old: str, new: str, time: int) -> bool:
        covered = old != new and old in coloured and new in coloured
        return covered and time == _cleaning_time(rules, coloured[old], coloured[new])

    rows = {
        old: {new: time for new, time in row.items() if not is_implied(old, new, time)}
        for old, row in table.times.items()
    }
    return table.model_copy(update={"times": {old: row for old, row in rows.items() if row}})


def _filled(table: ChangeoverTable, rules: Cleaning, coloured: dict[str, Technology]) -> ChangeoverTable:
    times = {old: dict(row) for old, row in table.times.items()}
    for old, new in product(coloured, repeat=2):
        if old != new:
            times.setdefault(old, {})[new] = _cleaning_time(rules, coloured[old], coloured[new])
    return table.model_copy(update={"times": times})


def _cleaning_time(rules: Cleaning, old: Technology, new: Technology) -> int:
    if old.colour == new.colour:
        return 0 if old.grade == new.grade else rules.other_grade
    return rules.darker if (new.colour or 0) > (old.colour or 0) else rules.lighter
