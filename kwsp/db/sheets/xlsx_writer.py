"""Tables written as an .xlsx workbook that is ready to read, filter and print. Text is never written as a formula."""

import io
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from xlsxwriter import Workbook

from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.overwriting import WRITTEN_ON
from kwsp.errors import InputError

_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 100
_ROWS_MEASURED = 500
_A4 = 9
# A fixed date, so that the same tables always give the same bytes.
_CREATED = datetime.fromisoformat(WRITTEN_ON)
_STYLES = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#DDE6F0", "bottom": 1},
    "text": {"num_format": "@"},
    "number": {"align": "right", "indent": 1},
    "day": {"num_format": "yyyy-mm-dd", "align": "left"},
    "minute": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
    "second": {"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"},
    "duration": {"num_format": "[h]:mm"},
    "fine duration": {"num_format": "[h]:mm:ss"},
}


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    content = io.BytesIO()
    workbook = Workbook(content, {"in_memory": True})
    workbook.set_properties({"created": _CREATED})
    styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}
    taken = {"history"}  # Excel keeps this name for itself
    for sheet in sheets:
        _fill(workbook.add_worksheet(_free_name(sheet.name, taken)), sheet, styles)
    workbook.close()
    return content.getvalue()


def _free_name(name: str, taken: set[str]) -> str:
    allowed = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]", "_", name).strip() or "_"
    free, number = allowed[:_LONGEST_SHEET_NAME], 1
    while free.casefold() in taken:
        number += 1
        free = f"{allowed[: _LONGEST_SHEET_NAME - 8]} ({number})"
    taken.add(free.casefold())
    return free


def _fill(page: Any, sheet: Sheet, styles: dict[str, Any]) -> None:
    top = 2 if sheet.title else 0
    if top + len(sheet.rows) >= _MOST_ROWS:
        raise InputError(f"{sheet.name}: {len(sheet.rows):,} rows do not fit on a worksheet. Write CSV instead.")
    if sheet.title:
        page.set_row(0, 22)
        _write_text(page, 0, 0, sheet.title, styles["title"])
    for column, heading in enumerate(sheet.headings):
        page.set_column(column, column, _width(sheet, column), styles["text"] if column in sheet.text_columns else None)
        page.write_string(top, column, heading, styles["heading"])
    for column, hint in sheet.hints.items():
        page.data_validation(top, column, top, column, {"validate": "any", "input_message": hint})
    for row, cells in enumerate(sheet.rows, top + 1):
        for column, cell in enumerate(cells):
            if cell is not None:
                _write(page, row, column, cell, styles)
    page.freeze_panes(top + 1, 0)
    page.autofilter(top, 0, top + len(sheet.rows), len(sheet.headings) - 1)
    page.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
    page.set_paper(_A4)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0, top)
    page.hide_gridlines(0)
    page.set_footer("&L&A&R&P / &N")


def _write(page: Any, row: int, column: int, cell: Any, styles: dict[str, Any]) -> None:
    if isinstance(cell, str):
        _write_text(page, row, column, cell)
    elif isinstance(cell, datetime):
        page.write_datetime(row, column, cell, styles["second" if cell.second else "minute"])
    elif isinstance(cell, date):
        page.write_datetime(row, column, cell, styles["day"])
    elif isinstance(cell, timedelta):
        page.write_number(
            row, column, cell / timedelta(1), styles["fine duration" if cell.seconds % 60 else "duration"]
        )
    elif isinstance(cell, float) and float(f"{cell:.15g}") != cell:
        page.write_string(row, column, repr(cell))  # a spreadsheet keeps 15 digits of a number
    else:
        page.write_number(row, column, cell, styles["number"])


def _write_text(page: Any, row: int, column: int, text: str, style: Any = None) -> None:
    # A cell's length is counted in UTF-16 units, of which an emoji takes two. XlsxWriter would cut the rest off.
    if 2 * len(text) > _LONGEST_TEXT and len(text.encode("utf-16-le", "surrogatepass")) > 2 * _LONGEST_TEXT:
        raise InputError(f'"{text[:40]}..." exceeds the {_LONGEST_TEXT:,} characters of a cell. Write CSV instead.')
    page.write_string(row, column, text, style)


def _width(sheet: Sheet, column: int) -> int:
    cells = [row[column] for row in sheet.rows[:_ROWS_MEASURED] if row[column] is not None]
    # The heading shares its cell with the filter's button.
    return min(max([len(sheet.headings[column]) + 3, *(len(str(cell)) for cell in cells)]) + 1, _WIDEST_COLUMN)
