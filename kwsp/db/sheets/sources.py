"""The sheets that a path holds: a workbook's, a folder's CSV files, or one CSV file."""

from functools import partial
from pathlib import Path

from kwsp.db.decoding import WORKBOOK_SIGNATURES, missing_file
from kwsp.db.sheets.choices import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from kwsp.db.sheets.csv_files import read_csv
from kwsp.db.sheets.grid import Source
from kwsp.db.sheets.layout import ORDERS, SheetLayout, table_called
from kwsp.db.sheets.texts import shown
from kwsp.errors import InputError

# SAP and others give the ending .xls to plain text.
_ALWAYS_WORKBOOKS = set(WORKBOOK_SUFFIXES) - {".xls"}


def sheets_in(path: Path, encoding: str | None = None, table: SheetLayout = ORDERS) -> list[Source]:
    """`table` is what a CSV file is expected to hold, which helps to tell its separator."""
    try:
        if path.is_dir():
            return [
                Source(file.stem, partial(read_csv, file, encoding, table_called(file.stem) or table))
                for file in text_files(path)
            ]
        if not path.exists():
            raise missing_file(path)
        is_workbook = path.suffix.lower() in _ALWAYS_WORKBOOKS or _looks_like_workbook(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if not is_workbook:
        return [Source(path.stem, partial(read_csv, path, encoding, table))]
    from kwsp.db.sheets.workbooks import workbook_sheets

    return workbook_sheets(path)


def ignored_sheets(sources: list[Source]) -> list[str]:
    """A note that names them, if there are any."""
    names = [shown(source.name) for source in sources]
    return [f"Ignored sheet{'s' * (len(names) > 1)} {', '.join(names)}."] if names else []


def text_files(folder: Path) -> list[Path]:
    """Without the lock files and resource forks that office programs and macOS leave beside them."""
    files = (file for file in folder.iterdir() if file.suffix.lower() in TEXT_SUFFIXES and file.is_file())
    return sorted(file for file in files if not file.name.startswith((".", "~")))


def _looks_like_workbook(path: Path) -> bool:
    if not path.is_file():
        return False  # a pipe can be read only once
    with open(path, "rb") as file:
        return file.read(4) in WORKBOOK_SIGNATURES
