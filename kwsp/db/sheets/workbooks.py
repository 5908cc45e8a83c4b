"""The worksheets of a workbook in any format, with each cell read as the spreadsheet shows it."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from kwsp.db.decoding import read_bytes
from kwsp.db.sheets.archive import MAX_UNPACKED_BYTES, Archive, unpacked
from kwsp.db.sheets.grid import BadCell, Grid, Source, cell_at, fill_merged, put_cell
from kwsp.db.sheets.number_formats import as_shown
from kwsp.db.sheets.ods_parts import OdsParts
from kwsp.db.sheets.xlsb_parts import XlsbParts
from kwsp.db.sheets.xlsx_parts import XlsxParts
from kwsp.errors import InputError

_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, ElementTree.ParseError, CalamineError),
    *(EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError),
)


def workbook_sheets(path: Path) -> list[Source]:
    """The format is told from the content."""
    content = read_bytes(path, MAX_UNPACKED_BYTES)
    if not content:
        raise InputError(f"{path}: the file is empty.")
    if content.startswith(_OLD_OR_ENCRYPTED):
        from kwsp.db.sheets.xls_reader import xls_sheets

        return xls_sheets(content, path)
    with damage_reported(path):
        parts = unpacked(content, path)
        if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
            raise PasswordError
        kind = OdsParts if "content.xml" in parts else XlsbParts if "xl/workbook.bin" in parts else XlsxParts
        archive = kind(parts, path)
        workbook = CalamineWorkbook.from_filelike(archive.repacked())
    return [
        Source(each.name, partial(_grid, path, archive, workbook, each.name), each.visible != SheetVisibleEnum.Visible)
        for each in workbook.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError(f"{path}: the workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic of the compiled reader is no Exception, and its class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise InputError(f"{path}: this is not a workbook, or it is damaged ({error}).") from None
        raise


def _grid(path: Path, archive: Archive, workbook: CalamineWorkbook, name: str) -> Grid:
    place = f"{path}, sheet {name}"
    with damage_reported(path):
        corrections, from_1904 = archive.corrections(name, place), archive.counts_from_1904
        sheet = workbook.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for position, correction in corrections:
            is_bad = isinstance(correction, BadCell)
            put_cell(
                rows, position, correction if is_bad else as_shown(cell_at(rows, position), str(correction), from_1904)
            )
        fill_merged(rows, [*(sheet.merged_cell_ranges or []), *archive.merged(name)])
    return Grid(place, rows, counts_from_1904=from_1904)
