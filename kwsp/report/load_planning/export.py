"""A plan in a file: the same tables as JSON, as a workbook or as a folder of CSV files."""

import json
from pathlib import Path

from kwsp.db.paths import write_atomically
from kwsp.errors import InputError
from kwsp.load_planning.horizons import LoadPlan
from kwsp.report.load_planning.tables import TABLES, plan_document


def plan_json(plan: LoadPlan) -> str:
    """One row of a table to a line."""
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    members = [
        f'  "{key}": '
        + ("[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]" if key in TABLES and value else encode(value))
        for key, value in plan_document(plan).items()
    ]
    return "{\n" + ",\n".join(members) + "\n}\n"


def check_destination(path: Path) -> None:
    """Refuse a name that tells no format, before any work is spent."""
    if path.suffix.lower() not in (".json", ".xlsx", ".csv", "") and not path.is_dir():
        raise InputError(f"{path}: end the name with .json or .xlsx, or name a folder for CSV files.")


def save_plan(plan: LoadPlan, path: Path) -> None:
    check_destination(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, plan_json(plan))
        return
    from kwsp.db.sheets.csv_files import csv_bytes
    from kwsp.db.sheets.grid import Sheet
    from kwsp.db.sheets.project_writer import write_sheets

    document = plan_document(plan)
    sheets = [
        Sheet(name, table.headings, [[*row.values()] for row in document[name]]) for name, table in TABLES.items()
    ]
    if path.suffix.lower() == ".csv" and not path.is_dir():
        # A CSV file holds one table, so plan.csv stands for plan-loads.csv, plan-stocks.csv and the rest.
        for sheet in sheets:
            write_atomically(path.with_stem(f"{path.stem}-{sheet.name}"), csv_bytes(sheet))
    else:
        write_sheets(sheets, path)
