"""The binary parts of an .xlsb workbook, searched for errors, number formats and merged cells. See [MS-XLSB]."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property

from kwsp.db.sheets.archive import ERROR_CODES, Archive, Correction, Position, error_cell, refuse_too_many_cells
from kwsp.db.sheets.number_formats import BUILT_IN, is_decorated, is_temporal


class _Record(IntEnum):
    ROW = 0
    FORMAT = 44
    STYLE = 47
    WORKBOOK_PROPERTIES = 153
    SHEET = 156
    MERGED_CELLS = 176
    BEGIN_CELL_STYLES = 617


_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)


class XlsbParts(Archive):
    @cached_property
    def counts_from_1904(self) -> bool:
        records = _records(self.part("xl/workbook.bin"))
        return any(kind == _Record.WORKBOOK_PROPERTIES and body[0] & 1 for kind, body in records)

    def for_reader(self) -> dict[str, bytes]:
        """Without styles the reader gives plain numbers, and so cannot fail on one that is too large for a time."""
        return {name: part for name, part in self.parts.items() if name.lower() != "xl/styles.bin"}

    def corrections(self, sheet: str, place: str) -> list[Correction]:
        found: list[Correction] = []
        row = height = width = 0
        for kind, body in _records(self._sheets[sheet]):
            if kind == _Record.ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind in _FILLED_CELLS:
                column, style = struct.unpack_from("<II", body)
                height, width = max(height, row + 1), max(width, column + 1)
                if kind in _ERROR_CELLS:
                    found.append(((row, column), error_cell(ERROR_CODES.get(body[8], "#N/A"))))
                elif code := self._formats.get(style & 0xFFFFFF):
                    found.append(((row, column), code))
        refuse_too_many_cells(height, width, place)
        return found

    def merged(self, sheet: str) -> Iterator[tuple[Position, Position]]:
        for kind, body in _records(self._sheets[sheet]):
            if kind == _Record.MERGED_CELLS:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                yield (top, left), (bottom, right)

    @cached_property
    def _sheets(self) -> dict[str, bytes]:
        parts, sheets = self.linked_parts("xl/_rels/workbook.bin.rels"), {}
        for kind, body in _records(self.part("xl/workbook.bin")):
            if kind == _Record.SHEET:
                link, end = _text(body, 8)
                sheets[_text(body, end)[0]] = parts.get(link, b"")
        return sheets

    @cached_property
    def _formats(self) -> dict[int, str]:
        """The number formats that matter, by style."""
        codes, styles = dict(BUILT_IN), list[str]()
        for kind, body in _records(self.part("xl/styles.bin")):
            if kind == _Record.FORMAT:
                codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
            elif kind == _Record.BEGIN_CELL_STYLES:
                styles.clear()  # those before it are the named styles
            elif kind == _Record.STYLE:
                styles.append(codes.get(struct.unpack_from("<H", body, 2)[0], ""))
        return {at: code for at, code in enumerate(styles) if is_temporal(code) or is_decorated(code)}


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _variable_number(part, at)
        size, at = _variable_number(part, at)
        yield kind, part[at : at + size]
        at += size


def _variable_number(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, lowest first. The eighth says that another byte follows."""
    number = 0
    for count, byte in enumerate(part[at : at + 4]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, at + count + 1
    raise ValueError("a record is cut off")


def _text(body: bytes, at: int) -> tuple[str, int]:
    """A counted UTF-16 text and where it ends. A count of -1 stands for none."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
