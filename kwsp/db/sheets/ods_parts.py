"""The content of an OpenDocument spreadsheet, searched for errors, merged cells and how its values are shown."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from xml.etree.ElementTree import Element

from kwsp.db.sheets.archive import (
    UNCALCULATED,
    Archive,
    Correction,
    Position,
    error_cell,
    refuse_above_limit,
    refuse_too_many_cells,
)
from kwsp.db.sheets.grid import BadCell

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_OWN_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


class OdsParts(Archive):
    @cached_property
    def counts_from_1904(self) -> bool:
        return bool(re.search(rb"null-date[^<>]*1904-01-01", self.part("content.xml")))

    def for_reader(self) -> dict[str, bytes]:
        """The reader takes in every sheet at once, so all are measured first."""
        cells = 0
        for sheet, filled in self._sheets.items():
            height = max((rows.stop for rows, _, _ in filled), default=0)
            width = max((columns.stop for _, columns, _ in filled), default=0)
            cells += height * width
            refuse_too_many_cells(height, width, f"{self.source}, sheet {sheet}")
            refuse_above_limit(
                cells + sum(len(rows) * len(columns) * len(_shown(cell)) for rows, columns, cell in filled), self.source
            )
        return self.parts

    def corrections(self, sheet: str, place: str) -> list[Correction]:
        return [
            (position, correction)
            for rows, columns, cell in self._sheets[sheet]
            if (correction := _correction(cell))
            for position in product(rows, columns)
        ]

    def merged(self, sheet: str) -> Iterator[tuple[Position, Position]]:
        for rows, columns, cell in self._sheets[sheet]:
            if (height := _count(cell, "number-rows-spanned")) > 1:
                yield (rows.start, columns.start), (rows.start + height - 1, columns.start)

    @cached_property
    def _sheets(self) -> dict[str, list[tuple[range, range, Element]]]:
        tables = self.tree("content.xml").iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
        return {table.get(f"{_TABLE}name", ""): list(_filled_cells(table)) for table in tables}


def _filled_cells(table: Element) -> Iterator[tuple[range, range, Element]]:
    """Each with the rows and columns over which it repeats."""
    rows = range(0)
    for row in table.iter(f"{_TABLE}table-row"):
        rows, columns = range(rows.stop, rows.stop + _count(row, "number-rows-repeated")), range(0)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "number-columns-repeated"))
            if cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                yield rows, columns, cell


def _count(element: Element, attribute: str) -> int:
    return int(element.get(_TABLE + attribute, 1))


def _shown(cell: Element) -> str:
    return "".join(text for paragraph in cell.iterfind("{*}p") for text in paragraph.itertext())


def _correction(cell: Element) -> BadCell | str | None:
    """The file holds each cell's text as it is shown, from which an equivalent number format is made."""
    kind, text, formula = cell.get(f"{_OFFICE}value-type"), _shown(cell), cell.get(f"{_TABLE}formula")
    if cell.get(_OWN_TYPE) == "error" or (formula and _ERROR.fullmatch(text)):
        return error_cell(text)
    if formula and not kind and cell.find("{*}p") is None:
        return UNCALCULATED
    if kind == "date":
        return "yyyy h:mm" if ":" in text else "yyyy"
    if kind == "time":
        return "[h]:mm"
    value = cell.get(f"{_OFFICE}value", "")
    if kind != "float" or text == value or '"' in text:
        return None
    if value.isdecimal() and re.sub(r"\D", "", text).lstrip("0") == value and not re.search(r"\d[.,\s]\d{3}\b", text):
        return "".join("0" if sign.isdecimal() else f'"{sign}"' for sign in text)
    if value.isdecimal() and (named := re.fullmatch(rf"(.*[^\d.,\s]\s?)?(0*{value})([^\d.,\s].*)?", text)):
        return f'"{named[1] or ""}"{"0" * len(named[2])}"{named[3] or ""}"'
    return f'0.0 "{unit[1]}"' if (unit := re.search(r"\d\s*([^\d.,\s]\D*)$", text)) else None
