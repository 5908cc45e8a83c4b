"""The check before a workbook is written over. It is written anew, so whatever KWSP did not put there would be lost."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from kwsp.db.decoding import read_bytes
from kwsp.db.paths import expanded
from kwsp.db.sheets.archive import MAX_UNPACKED_BYTES, unpacked
from kwsp.db.sheets.grid import Grid, Source, is_blank
from kwsp.db.sheets.headings import find_header
from kwsp.db.sheets.layout import GUIDE, GUIDE_HEADINGS, MACHINES, MEANING, PROJECT, SheetLayout, table_called
from kwsp.db.sheets.records import ignored_columns
from kwsp.db.sheets.sources import sheets_in
from kwsp.db.sheets.xlsx_parts import XlsxParts
from kwsp.errors import InputError

# Every workbook of ours is dated so. Any other program changes the date when it saves.
WRITTEN_ON = "2000-01-01"

_ADDITIONS_SHOWN = 5
# The parts that hold only cells, formatting and settings.
_PLAIN_PART = re.compile(
    r"\[content_types\]\.xml|.*\.rels|(docprops|docmetadata|customxml|\[trash\])/.*"
    r"|xl/((workbook|styles|sharedstrings|calcchain|metadata)\.xml|(worksheets|theme|printersettings|tables|persons)/.*)"
)
_IN_WORDS = {
    "chart": "a chart",
    "comment": "comments",
    "pivot": "a pivot table",
    "vba": "macros",
    "media": "a picture",
    "external": "links to other files",
    "connections": "a data connection",
}


def refuse_losing_work(path: Path) -> None:
    """Before an export or a table is written. Only a workbook that KWSP wrote, and nobody has saved since, may go."""
    path = expanded(path)
    if path.suffix.lower() == ".xlsx" and _has_content(path):
        with _refused_if_unreadable(path):
            parts, sources = _xlsx_parts(path), sheets_in(path)
            is_untouched = bool(re.search(rf"modified[^<>]*>{WRITTEN_ON}T".encode(), parts.part("docProps/core.xml")))
            additions = list(_beyond_cells(parts))
        if additions or not is_untouched or (sources and table_called(sources[0].name) is PROJECT):
            raise _refusal(path, additions or ["work of your own"])


def refuse_losing_additions(path: Path) -> None:
    """Before a project is written to a workbook or a folder. Only a project with nothing added to it may go."""
    if os.path.isdir(path) or _has_content(path):
        with _refused_if_unreadable(path):
            additions = [] if os.path.isdir(path) else list(_beyond_cells(_xlsx_parts(path)))
            additions += islice(_foreign_cells(path), _ADDITIONS_SHOWN)
        if additions:
            raise _refusal(path, additions)


def _refusal(path: Path, additions: list[str]) -> InputError:
    listed = ", ".join(additions[:_ADDITIONS_SHOWN])
    return InputError(f"{path} has {listed}, which would be lost. Write to another name, or remove that first.")


def _has_content(path: Path) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


@contextmanager
def _refused_if_unreadable(path: Path) -> Iterator[None]:
    from kwsp.db.sheets.workbooks import damage_reported

    try:
        with damage_reported(path):
            yield
    except InputError as error:
        raise InputError(
            f"{path} was not written over, since it cannot be told what it holds. Give another name.\n{error.message}"
        ) from None


def _xlsx_parts(path: Path) -> XlsxParts:
    return XlsxParts(unpacked(read_bytes(path, MAX_UNPACKED_BYTES), path), path)


def _beyond_cells(parts: XlsxParts) -> Iterator[str]:
    # Google Sheets gives every sheet a drawing with nothing in it.
    others = [
        name.lower()
        for name, part in parts.parts.items()
        if not _PLAIN_PART.fullmatch(name.lower()) and not (b"wsDr" in part and b"Anchor" not in part)
    ]
    known = [words for key, words in _IN_WORDS.items() if any(key in name for name in others)]
    yield from known or ["a drawing" if "drawing" in name else f"the part {name}" for name in others[:1]]
    yield from (f"a formula in {sheet}" for sheet in parts.sheets_with(rb"<(?:\w+:)?f[\s/>]"))
    yield from (f"a link in {sheet}" for sheet in parts.sheets_with(rb"<(?:\w+:)?hyperlink\s"))
    yield from (f"sparklines in {sheet}" for sheet in parts.sheets_with(rb"<(?:\w+:)?sparkline[\s>]"))
    names = (each.get("name", "") for each in parts.tree("xl/workbook.xml").iterfind("{*}definedNames/{*}definedName"))
    yield from (f"the name {name}" for name in names if not name.startswith(("_xlnm", "Z_")))


def _foreign_cells(path: Path) -> Iterator[str]:
    """In a folder, only the files of our own sheets are replaced."""
    sources = sheets_in(path)
    tables = [table_called(source.name) for source in sources]
    is_project = PROJECT in tables or MACHINES in tables
    for source, table in zip(sources, tables, strict=True):
        if table is not None or not path.is_dir():
            yield from _foreign_in(source, source.read(), table if is_project else None)


def _foreign_in(source: Source, grid: Grid, table: SheetLayout | None) -> Iterator[str]:
    filled = [row for row in grid.rows if not all(map(is_blank, row))]
    if not filled or (source.name == GUIDE and filled[1:2] == [GUIDE_HEADINGS]):
        return
    header = find_header(grid, table) if table else None
    if header is None or not header.fields:
        yield f"the sheet {source.name}"
        return
    for column in ignored_columns(grid, header, with_empty=True):
        if column.text != MEANING or table is not PROJECT:
            yield f"column {column.label} in {source.name}"
    if filled[0] is not grid.rows[header.row - 1]:
        yield f"a title above the headings of {source.name}"
