from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "h:mm", timedelta: "[h]:mm"}


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of cells. A cell may be (value, number format), or a function of (worksheet, row, column)."""

    def write(options=None, **sheets):
        path = tmp_path / "book.xlsx"
        with xlsxwriter.Workbook(path, options) as book:
            for name, rows in sheets.items():
                page = book.add_worksheet(name)
                for row, cells in enumerate(rows):
                    for column, cell in enumerate(cells):
                        value, code = cell if isinstance(cell, tuple) else (cell, FORMATS.get(type(cell)))
                        if callable(value):
                            value(page, row, column)
                        else:
                            page.write(row, column, value, code and book.add_format({"num_format": code}))
        return path

    return write
