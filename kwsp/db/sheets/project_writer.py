"""Sheets written to a workbook or to a folder of CSV files, whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from kwsp.db.paths import expanded, write_atomically, write_draft
from kwsp.db.sheets.csv_files import csv_bytes
from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.layout import table_called
from kwsp.db.sheets.overwriting import refuse_losing_additions, refuse_losing_work
from kwsp.db.sheets.project_sheets import project_sheets
from kwsp.db.sheets.sources import text_files
from kwsp.errors import InputError
from kwsp.model.bulk import collector_paused
from kwsp.model.project import Project
from kwsp.model.validation import validate


def write_project(project: Project, path: str | Path, more: Sequence[Sheet] = ()) -> None:
    """Rows refer to each other by name, so a project with duplicate or unknown names would not read back."""
    validate(project)
    path = expanded(path)
    with collector_paused():
        refuse_losing_additions(path)
        _write([*project_sheets(project), *more], path)


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    """For tables that are not a project."""
    refuse_losing_work(path)
    _write(sheets, path)


def _write(sheets: Sequence[Sheet], path: Path) -> None:
    if os.path.isdir(path) or not path.suffix:
        try:
            _write_folder(sheets, Path(os.path.realpath(path)))
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be written: {getattr(error, 'strerror', None) or error}.") from None
    elif path.suffix.lower() == ".xlsx":
        from kwsp.db.sheets.xlsx_writer import xlsx_bytes

        write_atomically(path, xlsx_bytes(sheets))
    else:
        raise InputError(f"{path}: end the name with .xlsx, or name a folder for CSV files.")


def _write_folder(sheets: Sequence[Sheet], folder: Path) -> None:
    """Every file is written to a draft folder first. A new folder then appears in one step."""
    is_new = not folder.exists()
    names = {} if is_new else {table_called(file.stem): file.name for file in text_files(folder)}
    names.pop(None, None)
    files = {names.get(table_called(sheet.name), _file_name(sheet)): csv_bytes(sheet) for sheet in sheets}
    for name in files:
        if (folder / name).exists() and not ((folder / name).is_file() and os.access(folder / name, os.W_OK)):
            raise PermissionError(f"{name} in it cannot be replaced")
    draft = (folder.parent if is_new else folder) / f".kwsp-{secrets.token_hex(6)}.tmp"
    draft.mkdir()
    try:
        for name, content in files.items():
            write_draft(draft / name, folder / name, content)
        for old, new in [(draft, folder)] if is_new else [(draft / name, folder / name) for name in files]:
            os.replace(old, new)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _file_name(sheet: Sheet) -> str:
    return f"{sheet.name.lower().replace(' ', '_')}.csv"
