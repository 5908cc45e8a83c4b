"""A project with its shorthand written out, as the simulator, the checker and other programs need it."""

from itertools import product

from kwsp.model.project import ChangeoverTable, Cleaning, Project, Technology


def with_cleaning_written_out(project: Project) -> Project:
    """Fill the changeover tables that have cleaning rules. The rules win over the times listed for the same pair."""
    if all(table.cleaning is None for table in project.changeovers.values()):
        return project
    coloured = {
        technology.family_of(operation): technology
        for technology in project.technologies
        for operation in technology.operations
        if technology.colour is not None
    }
    tables = {name: _filled(table, coloured) for name, table in project.changeovers.items()}
    return project.model_copy(update={"changeovers": tables})


def _filled(table: ChangeoverTable, coloured: dict[str, Technology]) -> ChangeoverTable:
    if table.cleaning is None:
        return table
    times = {old: dict(row) for old, row in table.times.items()}
    for old, new in product(coloured, repeat=2):
        if old != new:
            times.setdefault(old, {})[new] = _cleaning_time(table.cleaning, coloured[old], coloured[new])
    return table.model_copy(update={"times": times})


def _cleaning_time(rules: Cleaning, old: Technology, new: Technology) -> int:
    if old.colour == new.colour:
        return 0 if old.grade == new.grade else rules.other_grade
    return rules.darker if (new.colour or 0) > (old.colour or 0) else rules.lighter
