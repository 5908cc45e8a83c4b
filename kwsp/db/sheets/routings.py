"""Routings alone, read from one sheet into an existing project."""

from typing import Any

from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.grid import Grid
from kwsp.db.sheets.headings import Header, Picks
from kwsp.db.sheets.imports import ADVICE, Importer, RecordChange, SheetImport, refuse_if_empty
from kwsp.db.sheets.layout import OPERATIONS
from kwsp.db.sheets.names import KnownNames
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.records import Record, Records, ignored_column_notes
from kwsp.db.sheets.routing_rows import FEEDS, ROUTING_ROWS, read_routing_rows, routing_header
from kwsp.db.sheets.texts import shown_list
from kwsp.model.faults import place_in
from kwsp.model.project import Group, Machine, Operation, Project, Technology
from kwsp.model.resources import servers
from kwsp.model.time.clock import Clock
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.validation import faults


def routings_from(grid: Grid, project: Project, replacing: bool, picks: Picks, choices: SheetChoices) -> SheetImport:
    """A technology in the sheet gets the sheet's route. Replacing also removes the technologies that it lacks."""
    refuse_if_empty(grid)
    header = _header(grid, replacing, picks)
    sheet = read_routing_rows(grid, header, Clock(project), choices, servers(project.resources), is_import=True)
    if not sheet.records and not sheet.problems:
        raise SheetError([SheetProblem(grid.place, "there are no operations under the header.", header.row)])
    if sheet.took_project_unit:
        sheet.notes.append(f"Times without a unit were read as {UNIT_NAMES[project.time_unit]}.")
    builder = _RouteBuilder(project, sheet, replacing)
    result = project if sheet.problems else builder.project()
    _refuse_new_faults(project, result, sheet, builder.routes)
    before, after = _steps(project), _steps(result)
    changes = [RecordChange(before.get(key), step) for key, step in after.items() if key[0] in builder.routes]
    changes += [RecordChange(step, None) for key, step in before.items() if key not in after]
    columns = [each for each in OPERATIONS.columns if each.field in builder.given or each.field == "name"]
    notes, ignored = [*sheet.notes, *builder.notes()], ignored_column_notes(grid, header)
    return SheetImport(ROUTINGS_IMPORT, result, changes, len(after), columns, grid.place, header, notes, ignored)


def _header(grid: Grid, replacing: bool, picks: Picks) -> Header:
    return routing_header(grid, picks, ADVICE)


ROUTINGS_IMPORT = Importer("routings", "operations", ROUTING_ROWS, _header, routings_from)


def _steps(project: Project) -> dict[tuple[str, str], dict[str, Any]]:
    """Each operation's fields. Its predecessors are spelled out, so that a change of order shows."""
    return {
        (technology.name, each.name): {"technology": technology.name, **vars(each), "after": before[each.name]}
        for technology in project.technologies
        for before in [technology.predecessors()]
        for each in technology.operations
    }


class _RouteBuilder:
    """Turns rows into technologies. A work centre is a group, or else a machine, or else becomes both."""

    def __init__(self, project: Project, sheet: Records, replacing: bool) -> None:
        self._project, self._replacing = project, replacing
        self.given = {FEEDS.get(name, name) for name in sheet.header.fields}
        self._group_of = {machine.name: group for group in project.groups for machine in group.machines}
        self._groups = {group.name: group for group in project.groups}
        self._centres = KnownNames(self._group_of | self._groups)
        self._technologies = KnownNames((each.name for each in project.technologies), as_codes=True)
        self._new_groups: dict[str, Group] = {}
        self.routes: dict[str, list[Record]] = {}
        for record in sheet.records:
            if name := record.values.get("technology"):
                self.routes.setdefault(self._technologies.find(name) or name, []).append(record)

    def project(self) -> Project:
        old = {technology.name: technology for technology in self._project.technologies}
        read = {name: self._technology(old.get(name) or Technology(name=name, operations=[])) for name in self.routes}
        technologies = read if self._replacing else old | read
        groups = [*self._project.groups, *self._new_groups.values()]
        return self._project.model_copy(update={"technologies": list(technologies.values()), "groups": groups})

    def notes(self) -> list[str]:
        added = shown_list(group.name for group in self._new_groups.values())
        notes = [f"Added a group with one machine for the work centre {added}."] if added else []
        return [*notes, *self._technologies.notes("technology"), *self._centres.notes("work centre")]

    def _technology(self, old: Technology) -> Technology:
        route, operations = self.routes[old.name], {each.name: each for each in old.operations}
        names = KnownNames(operations)
        for record in route:
            record.values["name"] = names.find(record.values["name"]) or record.values["name"]
        # Predecessors that were set by hand hold only while the steps stay the same.
        is_same_route = [record.values["name"] for record in route] == list(operations)
        renewed = self.given - {"time", "uses"} | (set() if is_same_route else {"after"})
        steps = []
        for record in route:
            before = None if self._replacing else operations.get(record.values["name"])
            steps.append(self._operation(record, {name: x for name, x in before or () if name not in renewed}))
        return old.model_copy(update={"operations": steps})

    def _operation(self, record: Record, kept: dict[str, Any]) -> Operation:
        values = kept | {name: value for name, value in record.values.items() if name != "technology"}
        if "operator" in record.sheet.header.fields and "uses" not in record.sheet.header.fields:
            values["uses"] = kept.get("uses", {}) | values.get("uses", {})
        if "time" not in values:
            if "time" not in self.given and not values.get("time_per_lot"):
                record.report("name", f'a new operation needs a column "time". {ADVICE.format(title="time")}')
            elif not (values.get("time_per_lot") or values.get("min_wait")):
                record.report("time", "the cell is empty.")
            values["time"] = 0
        centre = self._centres.find(values["group"])
        if centre is None:
            new = Group(name=values["group"], machines=[Machine(name=values["group"])])
            group = self._new_groups.setdefault(values["group"].casefold(), new)
        else:
            group = self._groups.get(centre) or self._group_of[centre]
            if group.name != centre and len(group.machines) > 1 and not isinstance(values["time"], dict):
                values["time"] = {centre: values["time"]}
        try:
            return Operation(**values | {"group": group.name})
        except ValueError:
            record.report("time", "a time or an amount in this row exceeds its limit.")
            return Operation(name=values["name"], group=group.name, time=0)


def _refuse_new_faults(old: Project, new: Project, sheet: Records, routes: dict[str, list[Record]]) -> None:
    """Faults that a half-built project had before are none of the sheet's doing."""
    found = [] if sheet.problems else faults(new)
    known = {fault.message for fault in faults(old)} if found else set()
    for path, message in found:
        route = routes.get(new.technologies[int(path[1])].name) if path[0] == "technologies" and len(path) > 3 else None
        if route:
            route[int(path[3])].report(str(path[4]) if len(path) > 4 else None, message)
        elif message not in known:
            sheet.problems.append(SheetProblem(sheet.place, f"after the import, {place_in(new, path)}: {message}"))
    if sheet.problems:
        raise SheetError(sheet.problems)
