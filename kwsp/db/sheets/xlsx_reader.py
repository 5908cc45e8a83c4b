"""The worksheets of an .xlsx workbook, with each cell read as the spreadsheet shows it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import partial
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kwsp.db.decoding import read_bytes
from kwsp.db.sheets.grid import Grid, Source
from kwsp.db.sheets.xlsx_parts import DAMAGE, MAX_UNPACKED_BYTES, Parts, Position
from kwsp.errors import InputError

_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (".xls", ".xlsb", ".ods")


def workbook_sheets(path: Path) -> list[Source]:
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{path}: {path.suffix} workbooks are not read. Save it as .xlsx or as CSV.")
    content = read_bytes(path, MAX_UNPACKED_BYTES)
    if not content:
        raise InputError(f"{path}: the file is empty.")
    if content.startswith(_OLD_OR_ENCRYPTED):
        raise InputError(f"{path}: the workbook has a password or the old .xls format. Save it as a plain .xlsx.")
    with _damage_reported(path):
        parts = Parts(content, path)
        workbook = CalamineWorkbook.from_filelike(parts.repacked())
    return [
        Source(each.name, partial(_grid, path, parts, workbook, each.name), each.visible != SheetVisibleEnum.Visible)
        for each in workbook.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic of the compiled reader is no Exception, and its class cannot be imported.
        if isinstance(error, (*DAMAGE, CalamineError, OSError)) or type(error).__name__ == "PanicException":
            raise InputError(f"{path}: this is not an .xlsx workbook, or it is damaged ({error}).") from None
        raise


def _grid(path: Path, parts: Parts, workbook: CalamineWorkbook, name: str) -> Grid:
    place = f"{path}, sheet {name}"
    with _damage_reported(path):
        parts.refuse_if_too_large(name, place)
        sheet = workbook.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for position, bad in parts.bad_cells(name, place):
            _put(rows, position, bad)
        for position, digits in parts.padded_numbers(name):
            if type(number := _get(rows, position)) in (int, float):
                _put(rows, position, f"{int(number):0{digits}}")
        for position in parts.midnights(name):
            if type(day := _get(rows, position)) is date:
                _put(rows, position, datetime.combine(day, time()))
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
            for row in range(top + 1, min(bottom + 1, len(rows))):
                _put(rows, (row, left), _get(rows, (top, left)))
    return Grid(place, rows)


def _get(rows: list[list[Any]], position: Position) -> Any:
    row, column = position
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _put(rows: list[list[Any]], position: Position, cell: Any) -> None:
    row, column = position
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = cell
