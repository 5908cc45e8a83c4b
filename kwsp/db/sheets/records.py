"""A sheet read as one record per row, with every faulty cell reported rather than the first."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kwsp.db.sheets.cells import CellReader
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.grid import Grid, column_letter, is_blank
from kwsp.db.sheets.heading_words import Heading
from kwsp.db.sheets.headings import Header
from kwsp.db.sheets.layout import MEANING, ORDERS, SheetColumn, SheetLayout, folded
from kwsp.db.sheets.problems import SheetProblem, row_list
from kwsp.db.sheets.units import as_unit
from kwsp.errors import InputError
from kwsp.model.declaration import FieldKind
from kwsp.model.time.clock import Clock

_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "razem", "suma", "ogolem", "lacznie", "summe", "gesamt"}
_FAULTY = object()


class Record(NamedTuple):
    """One row of a sheet. `values` lacks the fields whose cells are empty or faulty."""

    sheet: "Records"
    row: int
    values: dict[str, Any]

    def report(self, name: str | None, cause: str) -> None:
        self.sheet.report(self.row, name, cause)

    def is_faulty(self, name: str) -> bool:
        return (self.row, name) in self.sheet.faulty


@dataclass(eq=False)
class Records:
    """The rows that were read from one sheet, with its problems and notes."""

    place: str
    header: Header
    records: list[Record] = field(default_factory=list)
    problems: list[SheetProblem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faulty: set[tuple[int, str | None]] = field(default_factory=set)
    took_project_unit: bool = False  # for a work time that has no unit of its own

    def report(self, row: int, name: str | None, cause: str, choice: str | None = None) -> None:
        """Note a cell's first fault. Later ones only follow from it, and are left out."""
        if (row, name) not in self.faulty:
            self.faulty.add((row, name))
            heading = self.header.fields.get(name or "")
            self.problems.append(SheetProblem(self.place, cause, row, heading.label if heading else "", choice))


def read_records(
    grid: Grid,
    table: SheetLayout,
    header: Header,
    clock: Clock | None,
    choices: SheetChoices,
    overdue_allowed: bool = False,
    left_out: Container[int] = (),
) -> Records:
    """Even under a faulty header, the columns that were found are read, so that their faults are listed too."""
    sheet = Records(grid.place, header, problems=list(header.problems), notes=list(grid.notes))
    columns = [column for column in table.columns if column.field in header.fields]
    rows = {row: cells for row, cells in _data_rows(grid, table, columns, sheet).items() if row not in left_out}
    cells = {column: _cells(rows, header.fields[column.field].position) for column in columns}
    evidence = [(column.kind, cells[column]) for column in columns]
    reader = CellReader(evidence, clock, choices, grid.separator, overdue_allowed, grid.counts_from_1904)
    values = [_read_column(column, cells[column], rows, reader, sheet) for column in columns]
    names = [column.field for column in columns]
    for row, found in zip(rows, zip(*values, strict=True), strict=True):
        given = {
            name: each for name, each in zip(names, found, strict=True) if each is not None and each is not _FAULTY
        }
        sheet.records.append(Record(sheet, row, given))
    sheet.notes += [*sorted(reader.notes), *reader.rounding_notes()]
    sheet.took_project_unit = reader.took_project_unit
    return sheet


def ignored_columns(grid: Grid, header: Header, with_empty: bool = False) -> list[Heading]:
    """The columns that are not read, including those without a heading. By default, only those that hold anything."""
    rows = grid.rows[header.row :]
    used = {heading.position for heading in (*header.fields.values(), *header.units.values())}
    width = max(map(len, rows), default=0)
    headings = [*header.headings, *(Heading(position, "") for position in range(len(header.headings), width))]
    return [
        heading
        for heading in headings
        if heading.position not in used and ((with_empty and heading.text) or _holds_anything(rows, heading.position))
    ]


def _holds_anything(rows: list[list[Any]], position: int) -> bool:
    return not all(
        map(is_blank, (cells[position] for cells in rows if position < len(cells) and cells[position] != ""))
    )


def ignored_column_notes(grid: Grid, header: Header) -> list[str]:
    labels = [each.label for each in ignored_columns(grid, header) if each.text != MEANING]
    return [f"Ignored column{'s' * (len(labels) > 1)} {', '.join(labels)}."] if labels else []


def _cells(rows: dict[int, list[Any]], position: int) -> list[Any]:
    return [cells[position] if position < len(cells) else "" for cells in rows.values()]


def _data_rows(grid: Grid, table: SheetLayout, columns: list[SheetColumn], sheet: Records) -> dict[int, list[Any]]:
    """The rows under the header, without blank ones, totals, and the header's repeats on later pages."""
    header = sheet.header
    heading_cells = grid.rows[header.row - 1] if 0 < header.row <= len(grid.rows) else None
    positions = [header.fields[column.field].position for column in columns]
    names = [header.fields[each.field].position for each in columns if each.kind is FieldKind.NAME and each.since == 1]
    is_only_names = len(names) == len(columns)
    # A total is skipped only where the row could not be a record anyway.
    needs_two_names = (
        table.name == ORDERS.name or sum(each.required and each.kind is FieldKind.NAME for each in columns) > 1
    )
    rows, totals = {}, []
    for row, cells in _with_lines_completed(grid, sheet):
        named = _filled(cells, names)
        if not (named or _filled(cells, positions)) or (cells == heading_cells and not is_only_names):
            continue
        if needs_two_names and len(named) < 2 and _has_total([cells[named[0]]] if named else cells):
            totals.append(row)
        elif grid.separator and heading_cells and not all(map(is_blank, cells[len(heading_cells) :])):
            hint = " Is a comma within a value left unquoted?" if grid.separator == "," else ""
            last = column_letter(len(heading_cells) - 1)
            sheet.report(row, None, f"the row goes on past the last heading, in column {last}.{hint}")
        else:
            rows[row] = cells
    if totals:
        sheet.notes.append(f"Skipped the totals in {row_list(totals)}.")
    return rows


def _with_lines_completed(grid: Grid, sheet: Records) -> Iterator[tuple[int, list[Any]]]:
    """The numbered rows under the header. A further line of a record gets the cells that only its first line has."""
    header = sheet.header
    numbered = enumerate(grid.rows[header.row :], header.row + 1)
    if not header.has_lines:
        yield from numbered
        return
    own, lines = ([x.position for x in header.fields.values() if x.of_line is kind] for kind in (False, True))
    first: list[Any] = []
    lineless = []
    for row, cells in numbered:
        first = cells if _filled(cells, own) else first
        if _filled(cells, lines):
            completed = [*cells, *[""] * (len(first) - len(cells))]
            for position in _filled(first, own):
                completed[position] = first[position]
            yield row, completed
        elif first is cells:
            lineless.append(row)
    if lineless:
        sheet.notes.append(f"Skipped {row_list(lineless)}, where the columns of the lines are empty.")


def _filled(cells: list[Any], positions: list[int]) -> list[int]:
    return [position for position in positions if position < len(cells) and not is_blank(cells[position])]


def _has_total(labels: list[Any]) -> bool:
    return any(isinstance(cell, str) and folded(cell) in _TOTALS for cell in labels)


def _read_column(
    column: SheetColumn, cells: list[Any], rows: dict[int, list[Any]], reader: CellReader, sheet: Records
) -> list[Any]:
    known: dict[tuple[type, Any, str], Any] = {}
    values = []
    for row, cell, unit in zip(rows, cells, _units(column, rows, sheet.header), strict=True):
        key = (type(cell), cell, unit)
        if key not in known:
            try:
                worded = column.words(cell) if column.words and isinstance(cell, str) else None
                known[key] = reader.read(column.kind, cell, unit) if worded is None else worded
            except InputError as error:
                known[key] = error
        value = known[key]
        if isinstance(value, InputError):
            sheet.report(row, column.field, value.message, getattr(value, "choice", None))
            value = _FAULTY
        values.append(value)
    if column.required:
        for row, value in zip(rows, values, strict=True):
            if value is None:
                sheet.report(row, column.field, "the cell is empty.")
    return values


def _units(column: SheetColumn, rows: dict[int, list[Any]], header: Header) -> list[str]:
    """Each row's unit for a column. One that names no time is passed on as it is, to be refused."""
    remark = header.fields[column.field].remark
    if column.field not in header.units:
        return [remark] * len(rows)
    texts = [str(cell).strip() for cell in _cells(rows, header.units[column.field].position)]
    units = {text: as_unit(text) or text for text in set(texts)}
    return [units[text] if "/" in units[text] else units[text] + remark for text in texts]
