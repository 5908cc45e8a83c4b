"""`kwsp import-orders`: read orders from a spreadsheet."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from kwsp.cli import importing, options


def command(
    file: options.File,
    orders: Annotated[Path, Argument(metavar="ORDERS", help="A CSV file or a workbook with one order a row.")],
    out: importing.NewProject = None,
    replacing: importing.Replacing = False,
    column: importing.Columns = None,
    sheet: importing.SheetName = None,
    header_row: importing.HeaderRow = None,
    encoding: options.Encoding = None,
    dates: options.Dates = None,
    decimal: options.Decimal = None,
    rounding: options.Rounding = None,
    top_priority: options.TopPriorityFlag = None,
    as_json: options.Json = False,
) -> None:
    """Read orders from a spreadsheet into a project, or preview what that would change."""
    from kwsp.db.sheets.choices import SheetChoices
    from kwsp.db.sheets.headings import Picks
    from kwsp.db.sheets.importing import ImportAttempt
    from kwsp.db.sheets.orders import ORDERS_IMPORT

    picks = Picks(sheet, header_row, ORDERS_IMPORT.column_picks(column or []))
    choices = SheetChoices(encoding, dates, decimal, rounding, top_priority)
    importing.run_import(file, ImportAttempt(ORDERS_IMPORT, orders, replacing, picks, choices), out, as_json)
