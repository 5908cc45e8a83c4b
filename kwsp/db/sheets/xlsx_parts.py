"""The XML parts of an .xlsx workbook, searched for errors, uncalculated formulas and number formats."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import product

from kwsp.db.sheets import archive
from kwsp.db.sheets.archive import UNCALCULATED, Archive, Correction, Position, error_cell
from kwsp.db.sheets.grid import BadCell, column_index
from kwsp.db.sheets.number_formats import BUILT_IN, ELAPSED, is_decorated, shows_time_of_day
from kwsp.errors import InputError

_TAG = rb"(?:\w+:)?"
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]{1,3})(\d{1,9})["']""")
_FILLED_CELL = re.compile(rb"<%bc(\s[^<>]*)?(?<!/)>" % _TAG)
_FILLED_ADDRESS = re.compile(rb"<%bc\b[^<>]*?%b[^<>]*(?<!/)>" % (_TAG, _ADDRESS.pattern))
# Any cell but those of A1:EZ99999, a range that is within the limit.
_UNUSUAL_CELL = re.compile(rb'c(?<=[<:]c)[\s>](?!r="[A-E]?[A-Z]\d{1,5}")')
_ROW_NUMBER = re.compile(rb"""<%brow\b[^<>]*?\sr=["'](\d+)""" % _TAG)
_FORMULA = rb"\s*<%bf\b[^<>]*(?:/>|>[^<]*</%bf>)\s*" % (_TAG, _TAG)
_VALUE = rb"(?:%b)?\s*<%bv>([^<]*)<" % (_FORMULA, _TAG)
_WHOLE_VALUE = rb"(?:%b)?\s*<%bv>(\d+(?:\.0*)?|\d{4}-[^<]*)<" % (_FORMULA, _TAG)
_FORMULA_CELL = re.compile(
    rb"<%bc\b([^<>]*)>(%b)(?:<%bv\s*/>|<%bv>([^<]*)<|</%bc>)" % (_TAG, _FORMULA, _TAG, _TAG, _TAG)
)
_HAS_FORMULA = re.compile(rb"f(?<=[<:]f)\b")
_ARRAY = re.compile(rb"""(?=.*\st=["']array).*\sref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_ELAPSED_FORMAT = re.compile(
    rb"""formatCode=(?:"[^"]*%b[^"]*"|'[^']*%b[^']*')""" % ((ELAPSED.pattern.encode(),) * 2), re.I
)


class XlsxParts(Archive):
    @cached_property
    def counts_from_1904(self) -> bool:
        return self._is_set("workbookPr", "date1904")

    def for_reader(self) -> dict[str, bytes]:
        """The reader fails on a whole sheet for one number too large for [h]:mm, so it is shown no such format."""
        styles = _ELAPSED_FORMAT.sub(b'formatCode="0"', self.part("xl/styles.xml"))
        styles = re.sub(rb"""numFmtId=["']46["']""", b'numFmtId="0"', styles)
        return {name: styles if name.lower() == "xl/styles.xml" else part for name, part in self.parts.items()}

    def corrections(self, sheet: str, place: str) -> list[Correction]:
        xml = self._sheets[sheet]
        self._refuse_if_too_large(xml, place)
        return [*self._formatted_cells(xml), *self._bad_cells(xml, place)]

    def sheets_with(self, pattern: bytes) -> list[str]:
        return [name for name, xml in self._sheets.items() if re.search(pattern, xml)]

    def _refuse_if_too_large(self, xml: bytes, place: str) -> None:
        """The cell reader makes a copy of a shared text for each cell that uses it."""
        if _UNUSUAL_CELL.search(xml):
            archive.refuse_too_many_cells(*_extent(xml), place)
        sizes = self._shared_text_sizes
        if max(sizes, default=0) * xml.count(b"v>") > archive.MAX_UNPACKED_BYTES:
            used = (int(index) for _, index in _cells(xml, "t", "s", _VALUE))
            archive.refuse_above_limit(sum(sizes[index] for index in used if index < len(sizes)), self.source)

    def _formatted_cells(self, xml: bytes) -> Iterator[Correction]:
        """The cells that the reader does not give as they are shown. Most dates are not among them."""
        styles: dict[str, list[str]] = {}
        for style, code in self._formats.items():
            if shows_time_of_day(code) or ELAPSED.search(code) or is_decorated(code):
                styles.setdefault(code, []).append(style)
        # A date that is stored as ISO text always has a time of day. Only its format tells whether that is meant.
        if b'"d"' in xml or b"'d'" in xml:
            yield from ((position, "yyyy") for position in _positions(_cells(xml, "t", "d", _VALUE)))
        for code, numbers in styles.items():
            body = _WHOLE_VALUE if shows_time_of_day(code) else b"()"
            yield from ((position, code) for position in _positions(_cells(xml, "s", "|".join(numbers), body)))

    def _bad_cells(self, xml: bytes, place: str) -> Iterator[Correction]:
        errors = _cells(xml, "t", "e", _VALUE) if b'"e"' in xml or b"'e'" in xml else []
        found: list[tuple[bytes, bytes, BadCell]]
        found = [(attributes, b"", error_cell(error.decode(errors="replace"))) for attributes, error in errors]
        for cell in _FORMULA_CELL.finditer(xml) if _HAS_FORMULA.search(xml) else []:
            if self._is_uncalculated(cell[1], cell[3]):
                found.append((cell[1], cell[2], UNCALCULATED))
        for attributes, formula, bad in found:
            if (position := _position(attributes)) is None:
                raise InputError(f"{place}: in one of its cells, {bad.cause}")
            yield from ((each, bad) for each in _array_of(formula, place) or [position])

    def _is_uncalculated(self, attributes: bytes, value: bytes | None) -> bool:
        """Programs that cannot calculate store nothing or 0, and ask the spreadsheet to calculate on opening."""
        if self._awaits_calculation:
            return not value or value == b"0"
        return not value and not re.search(rb"""\st=["']str""", attributes)

    @cached_property
    def _awaits_calculation(self) -> bool:
        return self._is_set("calcPr", "fullCalcOnLoad")

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(
            each.get(attribute) in ("1", "true") for each in self.tree("xl/workbook.xml").iterfind(f"{{*}}{element}")
        )

    @cached_property
    def _sheets(self) -> dict[str, bytes]:
        parts = self.linked_parts("xl/_rels/workbook.xml.rels")
        return {
            sheet.get("name", ""): next((parts[link] for key, link in sheet.items() if key.endswith("}id")), b"")
            for sheet in self.tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        }

    @cached_property
    def _formats(self) -> dict[str, str]:
        """Each style's number format."""
        styles = self.tree("xl/styles.xml")
        codes: dict[str | None, str] = {str(number): code for number, code in BUILT_IN.items()}
        codes |= {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
        return {
            str(at): codes.get(style.get("numFmtId"), "")
            for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    @cached_property
    def _shared_text_sizes(self) -> list[int]:
        return list(map(len, re.split(rb"<%bsi\b" % _TAG, self.part("xl/sharedStrings.xml"))[1:]))


def _array_of(formula: bytes, place: str) -> list[Position]:
    """The cells that an array formula fills. Only the first of them holds it."""
    if not (corners := _ARRAY.match(formula)):
        return []
    rows = range(int(corners[2]) - 1, int(corners[4]))
    columns = range(column_index(corners[1].decode()), column_index(corners[3].decode()) + 1)
    archive.refuse_too_many_cells(rows.stop, columns.stop, place)
    return [(row, column) for row, column in product(rows, columns)]


def _positions(cells: Iterator[tuple[bytes, bytes]]) -> Iterator[Position]:
    return (position for attributes, _ in cells if (position := _position(attributes)))


def _extent(xml: bytes) -> tuple[int, int]:
    """The rows and columns that the filled cells span, or a bound on them."""
    addresses = _FILLED_ADDRESS.findall(xml)
    width = max((column_index(each.decode().upper()) + 1 for each in {letters for letters, _ in addresses}), default=0)
    height = max((int(row) for _, row in addresses), default=0)
    if len(_FILLED_CELL.findall(xml)) > len(addresses):  # cells may leave out their address and just follow each other
        rows = re.split(rb"</%brow>" % _TAG, xml)
        width += max(len(re.findall(rb"<%bc\b" % _TAG, row)) for row in rows)
        height = max(height, len(rows), *map(int, _ROW_NUMBER.findall(xml)))
    return height, width


def _cells(xml: bytes, attribute: str, values: str, body: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The opening tag and the value of each cell whose attribute has one of the values."""
    # A pattern that begins with literal text is found many times faster than one that begins at the tag.
    wanted = f"""{attribute}=(?<=\\s{attribute}=)["'](?:{values})["'][^<>]*(?<!/)>""".encode()
    for found in re.finditer(wanted + body, xml):
        yield xml[xml.rfind(b"<", 0, found.start()) : xml.find(b">", found.start())], found[1]


def _position(attributes: bytes) -> Position | None:
    address = _ADDRESS.search(attributes)
    return (int(address[2]) - 1, column_index(address[1].decode().upper())) if address else None
