"""CSV files, read with whatever separator and encoding they have, and written so that spreadsheets open them well."""

import csv
import io
import re
from collections import Counter
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from kwsp.db.decoding import decode, read_bytes
from kwsp.db.sheets.grid import Grid, Sheet
from kwsp.db.sheets.headings import ROWS_SEARCHED, known_headings
from kwsp.db.sheets.layout import ORDERS, SheetLayout
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.texts import guarded, unguarded
from kwsp.errors import InputError
from kwsp.model.limits import MAX_PROJECT_BYTES

_SEPARATORS = "\t;,|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|table)\b|MIME-Version:)", re.IGNORECASE)
_SAMPLE = 2**17
_LEGACY_ENCODINGS = {"cp1250": "Windows-1250", "cp1252": "Windows-1252"}


def read_csv(path: Path, encoding: str | None = None, table: SheetLayout = ORDERS) -> Grid:
    """The table's headings tell which separator is the right one."""
    content = read_bytes(path, MAX_PROJECT_BYTES)
    text = decode(content, path, encoding)
    if _MARKUP.match(text):
        raise InputError(
            f"{path}: this is a web page or XML, not a table. Open it in a spreadsheet and save it as .xlsx."
        )
    notes = () if encoding else _encoding_notes(content, text)
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE], each, table))
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    rows: list[list[Any]] = []
    try:
        rows.extend(_reader(text, separator, strict=True))
    except csv.Error:
        cause = "a quotation mark is not closed, or text follows the closing one. The file may be cut off."
        raise SheetError([SheetProblem(str(path), cause, len(rows) + 1)]) from None
    if "'" in text or '="' in text:
        rows = [[unguarded(cell) if cell.startswith(("'", '="')) else cell for cell in row] for row in rows]
    return Grid(str(path), rows, separator, notes)


def csv_bytes(sheet: Sheet, semicolons: bool = False) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a Windows code page.

    Where spreadsheets expect semicolons, they expect decimal commas too.
    """
    text = io.StringIO(newline="")
    writer = csv.writer(text, delimiter=";" if semicolons else ",")
    writer.writerow(sheet.headings)
    writer.writerows([_written(cell, "," if semicolons else ".") for cell in row] for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def _written(cell: Any, decimal_mark: str) -> Any:
    if isinstance(cell, str):
        return guarded(cell)
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else str(cell).replace(".", decimal_mark)
    return cell


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(sample: str, separator: str, table: SheetLayout) -> tuple[int, int, int]:
    """A separator's score: known headings first, then how many rows agree on a width, then that width."""
    rows = list(islice(filter(None, _reader(sample, separator)), ROWS_SEARCHED))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    agreement = max(((count, width) for width, count in widths.items()), default=(0, 0))
    return max((known_headings(row, table) for row in rows), default=0), *agreement


def _encoding_notes(content: bytes, text: str) -> tuple[str, ...]:
    """A code page is always a guess, so the user is told of it."""
    if not text.isascii() and len(text) == len(content):
        for encoding, name in _LEGACY_ENCODINGS.items():
            if text.encode(encoding, "replace") == content:
                return (f"Read as {name}. If letters look wrong, give the right one with --encoding.",)
    return ()
