"""Reports from the floor, read from a CSV file or a workbook, such as an exported work list that has been filled in."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from kwsp.db.paths import expanded
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.sheets.grid import Grid
from kwsp.db.sheets.headings import Header, find_header
from kwsp.db.sheets.imports import refuse_if_empty
from kwsp.db.sheets.layout import SheetColumn, SheetLayout, folded
from kwsp.db.sheets.names import KnownNames
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.records import Record, ignored_columns, read_records
from kwsp.db.sheets.sources import ignored_sheets, sheets_in
from kwsp.db.sheets.texts import shown
from kwsp.model.declaration import FieldKind
from kwsp.model.project import Project, machine_names
from kwsp.model.time.clock import Clock
from kwsp.replan.progress.report import Report

# A work list's own `start`, `end` and `items` are the plan's, so they are no headings of a report.
PROGRESS = SheetLayout(
    "Progress",
    "reports,meldunki",
    (
        SheetColumn("order", "order", FieldKind.NAME, "The order's name.", required=True),
        SheetColumn("operation", "operation", FieldKind.NAME, "The operation's name.", required=True),
        SheetColumn("started", "started", FieldKind.INSTANT, "When the work began.",
                    also="started at,actual start,rozpoczęto"),
        SheetColumn("finished", "finished", FieldKind.INSTANT, "When it ended; empty while it goes on.",
                    also="finished at,ended,actual end,actual finish,zakończono"),
        SheetColumn("done", "items done", FieldKind.AMOUNT, "The good items so far.",
                    also="done,quantity done,qty done,good,yield,wykonano"),
        SheetColumn("scrapped", "scrapped", FieldKind.AMOUNT, "The items lost so far, which are made again.",
                    also="scrap,items scrapped,rejected,braki"),
        SheetColumn("lot", "lot", FieldKind.COUNT, "The lot's number.", also="lot no,partia"),
        SheetColumn("part", "part", FieldKind.COUNT, "The part's number, where a lot moves in parts.", also="część"),
        SheetColumn("machine", "machine", FieldKind.NAME, "Where it was done, if not as planned."),
    ),
)  # fmt: skip
_FACTS = ("started", "finished", "done", "scrapped")
TO_FILL_IN = [column for column in PROGRESS.columns if column.field in _FACTS]
# What our own exports have beside the columns above. To name these as ignored would tell the user nothing.
_EXPORTED_COLUMNS = {
    *("start", "end", "technology", "items", "changeover start", "change over from", "leave", "unload at", "tanks"),
    *("into tanks", "due", "state", "uses", "pauses", "customer", "note"),
}
_EXPORTED_SHEETS = {"Summary", "Orders", "Schedule"}


def read_progress(path: Path, project: Project, choices: SheetChoices = NO_CHOICES) -> tuple[list[Report], list[str]]:
    """The rows of every visible sheet that has the columns, and notes on what was ignored or assumed."""
    sources = sheets_in(expanded(path), choices.encoding, PROGRESS)
    grids = [(source, source.read()) for source in sources if not source.hidden or len(sources) == 1]
    fitting = [(source, grid) for source, grid in grids if len(grids) == 1 or _is_report(find_header(grid, PROGRESS))]
    if not fitting:
        raise SheetError([SheetProblem(str(path), "no sheet has the columns order, operation, started and finished.")])
    is_export = {source.name for source in sources} >= _EXPORTED_SHEETS
    used = [source for source, _ in fitting]
    notes = [] if is_export else [f"{path}: {x}" for x in ignored_sheets([x for x in sources if x not in used])]
    reports: list[Report] = []
    problems: list[SheetProblem] = []
    for _, grid in fitting:
        try:
            rows, own = reports_in(grid, project, choices)
            reports, notes = reports + rows, notes + [f"{grid.place}: {note}" for note in own]
        except SheetError as error:
            problems += error.problems
    if problems:
        raise SheetError(problems)
    if all(report.is_blank for report in reports):
        raise SheetError([SheetProblem(str(path), "no row says that any work has started or finished.")])
    return reports, notes


def _is_report(header: Header) -> bool:
    return {"order", "operation"} <= header.fields.keys() and not header.fields.keys().isdisjoint(_FACTS)


def reports_in(grid: Grid, project: Project, choices: SheetChoices = NO_CHOICES) -> tuple[list[Report], list[str]]:
    """The rows of one sheet, with the project's own spelling of each name. Seconds are rounded to its unit."""
    refuse_if_empty(grid)
    header = find_header(grid, PROGRESS)
    if not header.problems and not _is_report(header):
        cause = 'there is no column "started", "finished" or "items done".'
        header.problems.append(SheetProblem(grid.place, cause, header.row))
    rounding = replace(choices, rounding=choices.rounding or "nearest")
    sheet = read_records(grid, PROGRESS, header, Clock(project), rounding)
    names = {
        "order": KnownNames(order.name for order in project.orders),
        "operation": KnownNames({step.name for each in project.technologies for step in each.operations}),
        "machine": KnownNames(machine_names(project)),
    }
    values = [_values(record, names) for record in sheet.records]
    if sheet.problems:
        raise SheetError(sheet.problems)
    reports = [
        Report(**each, place=f"{grid.place}, row {x.row}") for each, x in zip(values, sheet.records, strict=True)
    ]
    ignored = [
        x.label for x in ignored_columns(grid, header) if folded(x.text.partition("(")[0]) not in _EXPORTED_COLUMNS
    ]
    notes = [*sheet.notes, *(note for noun, known in names.items() for note in known.notes(noun))]
    return reports, notes + [f"Ignored column{'s' * (len(ignored) > 1)} {', '.join(ignored)}."] * bool(ignored)


def _values(record: Record, names: dict[str, KnownNames]) -> dict[str, Any]:
    values = dict(record.values)
    for field in names.keys() & values.keys():
        values[field] = names[field].find(values[field]) or values[field]
    for field in {"done", "scrapped"} & values.keys():
        if values[field] != int(values[field]):
            record.report(field, f"{shown(values[field])} is not a whole number.")
        values[field] = int(values[field])
    return values
