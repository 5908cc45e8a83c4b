"""`kwsp shortages`: what the orders lack, and the orders for intermediates that would cover it."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from kwsp.cli.console import print_lines
from kwsp.cli.options import File, Json


def command(
    file: File,
    out: Annotated[
        Path | None,
        Option("--out", metavar="PROJECT", help="Write the project with the proposed orders; it may be FILE."),
    ] = None,
    export: Annotated[
        Path | None, Option("--export", metavar="X.csv|X.xlsx", help="Write the shortages, one row an order.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the materials that are short, and propose orders that make them. The exit status is 1 while any is short."""
    import json

    from kwsp.cli.inputs import open_project
    from kwsp.db.examples import resolve
    from kwsp.db.files import save
    from kwsp.db.paths import expanded, same_file, write_atomically
    from kwsp.db.sheets.csv_files import csv_bytes
    from kwsp.db.sheets.xlsx_writer import xlsx_bytes
    from kwsp.errors import InputError
    from kwsp.model.bill_of_materials import shortages
    from kwsp.model.proposals import propose_orders
    from kwsp.model.validation import validate
    from kwsp.report.exports.export import refuse_overwriting
    from kwsp.report.shortages import shortage_lines, shortages_document, shortages_sheet

    if export is not None:
        refuse_overwriting(expanded(export).absolute(), resolve(file).absolute())
        if export.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"--export {export}: end the name with .csv or .xlsx.")
        if out is not None and same_file(expanded(out), expanded(export)):
            raise InputError("--out and --export name the same file.")
    project = open_project(file, None)
    found, proposal = shortages(project), propose_orders(project)
    if out is not None:
        validate(proposal.project, "With the proposed orders")
        save(proposal.project, out)
    if export is not None:
        sheet = shortages_sheet(found, proposal)
        write_atomically(export, csv_bytes(sheet) if export.suffix.lower() == ".csv" else xlsx_bytes([sheet]))
    if as_json:
        print(json.dumps(shortages_document(found, proposal)))
    else:
        advice = (
            ["", "Add --out PROJECT to write the project with these orders."] if proposal.orders and not out else []
        )
        print_lines(*shortage_lines(found, proposal), *advice, *(f"Wrote {path}." for path in (out, export) if path))
    if proposal.to_buy if out else found:
        raise Exit(1)
