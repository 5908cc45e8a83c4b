"""`kwsp import-routings`: read routings from a spreadsheet."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from kwsp.cli import importing, options


def command(
    file: options.File,
    routings: Annotated[Path, Argument(metavar="ROUTINGS", help="A CSV file or a workbook with one operation a row.")],
    out: importing.NewProject = None,
    replacing: importing.Replacing = False,
    column: importing.Columns = None,
    sheet: importing.SheetName = None,
    header_row: importing.HeaderRow = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    rounding: options.Rounding = None,
    as_json: options.Json = False,
) -> None:
    """Read routings from a spreadsheet into a project, or preview what that would change."""
    from kwsp.db.sheets.choices import SheetChoices
    from kwsp.db.sheets.headings import Picks
    from kwsp.db.sheets.importing import ImportAttempt
    from kwsp.db.sheets.routings import ROUTINGS_IMPORT

    picks = Picks(sheet, header_row, ROUTINGS_IMPORT.column_picks(column or []))
    choices = SheetChoices(encoding, decimal=decimal, rounding=rounding)
    importing.run_import(file, ImportAttempt(ROUTINGS_IMPORT, routings, replacing, picks, choices), out, as_json)
