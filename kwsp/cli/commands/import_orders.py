"""`kwsp import-orders`: read orders from a spreadsheet."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kwsp.cli.console import print_lines
from kwsp.cli.options import Dates, Decimal, Encoding, File, Json, Rounding
from kwsp.db.paths import same_file


def command(
    file: File,
    orders: Annotated[Path, Argument(metavar="ORDERS", help="A CSV file or a workbook with one order a row.")],
    out: Annotated[
        Path | None,
        Option("--out", metavar="PROJECT", help="Where to write the project; it may be FILE. Without it: a preview."),
    ] = None,
    replacing: Annotated[
        bool,
        Option("--replace/--merge", help="Drop the old orders, or update those of the same name and add the rest."),
    ] = False,
    column: Annotated[
        list[str] | None,
        Option(
            "--column", metavar="FIELD=HEADING", help='Such as "due=Ship date" or due=F; due= leaves the field out.'
        ),
    ] = None,
    sheet: Annotated[str | None, Option("--sheet", metavar="NAME", help="The sheet that has the orders.")] = None,
    header_row: Annotated[
        int | None, Option("--header-row", metavar="N", min=0, help="The row with the headings; 0 if there is none.")
    ] = None,
    encoding: Encoding = None,
    dates: Dates = None,
    decimal: Decimal = None,
    rounding: Rounding = None,
    as_json: Json = False,
) -> None:
    """Read orders from a spreadsheet into a project, or preview what that would change."""
    import json

    from kwsp.db.files import load, save
    from kwsp.db.sheets.choices import SheetChoices
    from kwsp.db.sheets.headings import Picks
    from kwsp.db.sheets.orders import column_picks, import_orders
    from kwsp.errors import InputError
    from kwsp.model.bulk import collector_paused
    from kwsp.report.order_import import preview_lines, summary

    if out is not None and same_file(out, orders):
        raise InputError(f"--out would overwrite {orders}, from which the orders are read. Give another name.")
    picks = Picks(sheet, header_row, column_picks(column or []))
    with collector_paused():
        result = import_orders(load(file), orders, replacing, picks, SheetChoices(encoding, dates, decimal, rounding))
        if out is not None:
            save(result.project, out)
    if as_json:
        print(json.dumps(summary(result)))
    else:
        ending = f"Wrote {out}." if out else "This was a preview. Add --out PROJECT to write the result."
        print_lines(*preview_lines(result), ending)
