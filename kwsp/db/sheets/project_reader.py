"""Reading a whole project from a workbook or a folder of CSV files."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kwsp.db.formats.json_problems import problems as model_faults
from kwsp.db.paths import expanded
from kwsp.db.sheets.assembly import Assembly
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.sheets.grid import Grid, Source, is_blank
from kwsp.db.sheets.headings import find_header
from kwsp.db.sheets.layout import (
    GUIDE,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PROJECT,
    TABLES,
    SheetLayout,
    squeezed,
    table_called,
)
from kwsp.db.sheets.names import defined_names, match_references
from kwsp.db.sheets.order_rows import ORDER_ROWS, order_header, read_order_rows
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.records import Records, ignored_column_notes, read_records
from kwsp.db.sheets.routing_rows import read_routing_rows, routing_header
from kwsp.db.sheets.settings import SettingsSheet
from kwsp.db.sheets.sources import ignored_sheets, sheets_in
from kwsp.errors import InputError
from kwsp.model.bulk import collector_paused
from kwsp.model.faults import Fault, place_in
from kwsp.model.project import Project
from kwsp.model.validation import faults

WHERE_TO_CHOOSE = "Give these flags to `kwsp convert`, or in the workbench use Spreadsheets, Read a whole project."

_ESSENTIAL = (ORDERS, MACHINES, OPERATIONS)


def read_project(path: str | Path, choices: SheetChoices = NO_CHOICES, notes: list[str] | None = None) -> Project:
    """Raises a SheetError that lists everything wrong, each with its sheet, row and column.

    What was ignored or assumed is added to `notes`.
    """
    path = expanded(path)
    found: list[SheetProblem] = []
    with collector_paused():
        sources = sheets_in(path, choices.encoding)
        grids = _grids(path, sources, found)
        sheets, settings = _records(grids, choices)
        match_references(sheets)
        # With a sheet or a column missing, every reference to it would be reported as well.
        is_whole = not found and not any(sheet.header.problems for sheet in sheets.values())
        project = _assembled(path, sheets, settings, found) if is_whole else None
    found += [problem for sheet in sheets.values() for problem in sheet.problems]
    if found or project is None:
        raise SheetError(found, WHERE_TO_CHOOSE)
    if notes is not None:
        own = [each for each in sources if not _is_ours(each, grids.keys() - sheets.keys())]
        notes += [f"{path}: {note}" for note in ignored_sheets(own)]
        for table, sheet in sheets.items():
            notes += [f"{sheet.place}: {x}" for x in (*ignored_column_notes(grids[table], sheet.header), *sheet.notes)]
    return project


def _is_ours(source: Source, unread: set[SheetLayout]) -> bool:
    table = table_called(source.name)
    return table not in unread if table else source.name.casefold() == GUIDE.casefold()


def _records(grids: dict[SheetLayout, Grid], choices: SheetChoices) -> tuple[dict[SheetLayout, Records], SettingsSheet]:
    sheets = {PROJECT: _settings_sheet(grids[PROJECT], choices)} if PROJECT in grids else {}
    settings = SettingsSheet(sheets.get(PROJECT), choices, any(grid.counts_from_1904 for grid in grids.values()))
    for table, grid in grids.items():
        if table not in (PROJECT, ORDERS, OPERATIONS):
            header = find_header(grid, table)
            # A file of version 1 may have a sheet of its own under a name that version 2 has taken.
            is_ours = any(column.required and column.field in header.fields for column in table.columns)
            if is_ours or table.since <= settings.values.get("kwsp", 1):
                sheets[table] = read_records(grid, table, header, settings.clock, choices)
    if operations := grids.get(OPERATIONS):
        header, needs = routing_header(operations), defined_names(sheets, "resource")
        sheets[OPERATIONS] = read_routing_rows(operations, header, settings.clock, choices, needs, is_import=False)
    if orders := grids.get(ORDERS):
        sheets[ORDERS] = read_order_rows(orders, ORDER_ROWS, order_header(orders), settings.clock, choices).sheet
    return {table: sheets[table] for table in grids if table in sheets}, settings


def _settings_sheet(grid: Grid, choices: SheetChoices) -> Records:
    header = find_header(grid, PROJECT)
    if "value" not in header.fields and not header.problems:
        header.problems.append(SheetProblem(grid.place, 'there is no column "value".', header.row))
    return read_records(grid, PROJECT, header, None, choices)


def _grids(path: Path, all_sheets: list[Source], found: list[SheetProblem]) -> dict[SheetLayout, Grid]:
    sources: dict[SheetLayout, Source] = {}
    others = []
    for source in all_sheets:
        table = table_called(source.name)
        if table is None:
            others.append(source)
        elif sources.setdefault(table, source) is not source:
            cause = f'"{sources[table].name}" and "{source.name}" could each be the sheet {table.name}. Rename one.'
            found.append(SheetProblem(str(path), cause))
    if PROJECT not in sources and MACHINES not in sources:
        raise InputError(
            f"{path}: this is not a whole project, for it has no sheet Project or Machines. "
            "`kwsp template` shows the layout, and `kwsp import-orders` reads orders alone."
        )
    missing = [table for table in TABLES if table not in sources and table.since == 1]
    found += [SheetProblem(str(path), cause) for source in others for cause in _misnamed(source, missing)]
    grids = {}
    for table, source in sources.items():
        try:
            grid = source.read()
        except InputError as error:
            found += error.problems if isinstance(error, SheetError) else [SheetProblem("", error.message)]
            continue
        if not all(is_blank(cell) for row in grid.rows for cell in row):
            grids[table] = grid
        elif grid.separator:
            found.append(SheetProblem(grid.place, "the file is empty. It needs at least its headings."))
    return grids


def _misnamed(source: Source, missing: list[SheetLayout]) -> Iterator[str]:
    """Other sheets are the user's own, unless one seems to be a missing sheet under a wrong name."""
    for table in missing:
        if get_close_matches(squeezed(source.name), table.names, cutoff=0.8) or _has_columns_of(source, table):
            yield f'"{source.name}" seems to be the sheet {table.name}. Call it that, or add an empty sheet so called.'
            return


def _has_columns_of(source: Source, table: SheetLayout) -> bool:
    try:
        return table in _ESSENTIAL and not source.hidden and not find_header(source.read(), table).problems
    except InputError:
        return False


def _assembled(
    path: Path, sheets: dict[SheetLayout, Records], settings: SettingsSheet, found: list[SheetProblem]
) -> Project | None:
    assembly = Assembly(sheets)
    assembly.origins |= {(name,): (record, "value") for name, record in settings.rows.items()}
    document = settings.values | assembly.document
    try:
        project: Project | None = Project.model_validate(document)
    except ValidationError as error:
        project, remaining = None, model_faults(Project, document, error)
    else:
        remaining = faults(project) if project else []
    for fault in remaining:
        if settings.clock is None and {"shifts", "holidays"} & set(fault.path):
            continue  # they follow from the faulty start
        if origin := assembly.origin(_narrowed(fault, assembly.origins)):
            origin[0].report(origin[1], fault.message)
        else:
            found.append(SheetProblem(str(path), f"{place_in(document, fault.path)}: {fault.message}"))
    return project


def _narrowed(fault: Fault, origins: dict[Any, Any]) -> tuple[str | int, ...]:
    """A fault in an operation's times belongs to the row of the machine that it names."""
    named = re.search(r'machine "(.*?)"', fault.message)
    return (*fault.path, named[1]) if named and (*fault.path, named[1]) in origins else fault.path
