"""The worksheets of an old .xls workbook. They are read with xlrd, since calamine hides errors and number formats."""

import io
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from kwsp.db.sheets.archive import ERROR_CODES, error_cell
from kwsp.db.sheets.grid import Grid, Source, fill_merged
from kwsp.db.sheets.number_formats import BUILT_IN, as_shown
from kwsp.errors import InputError


def xls_sheets(content: bytes, path: Path) -> list[Source]:
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:  # a damaged file makes xlrd raise errors of any kind
        if "EncryptedPackage".encode("utf-16-le") in content or "encrypted" in str(error):
            raise InputError(f"{path}: the workbook has a password. Save a copy without one.") from None
        raise InputError(f"{path}: this is not a workbook, or it is damaged ({error}).") from None
    return [Source(each.name, partial(_grid, book, each, path), bool(each.visibility)) for each in book.sheets()]


def _grid(book: Any, sheet: Any, path: Path) -> Grid:
    codes = {key: each.format_str or BUILT_IN.get(key, "") for key, each in book.format_map.items()}
    formats = {at: codes.get(style.format_key, "") for at, style in enumerate(book.xf_list)}

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(ERROR_CODES.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return as_shown(cell.value, formats.get(cell.xf_index, ""), bool(book.datemode))

    rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
    fill_merged(rows, [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells])
    return Grid(f"{path}, sheet {sheet.name}", rows, counts_from_1904=bool(book.datemode))
