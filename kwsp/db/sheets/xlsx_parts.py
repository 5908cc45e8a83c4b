"""A workbook's XML parts: unpacked within a limit, and searched for what the cell reader does not tell.

The reader gives an empty cell for an error or for a formula that was never calculated, and knows no number formats.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import cached_property
from xml.etree import ElementTree

from kwsp.db.sheets.grid import BadCell, column_index
from kwsp.errors import InputError

MAX_UNPACKED_BYTES = 200 * 2**20
MAX_CELLS = 20_000_000

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, ElementTree.ParseError)

Position = tuple[int, int]

_TAG = rb"(?:\w+:)?"
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]{1,3})(\d{1,9})["']""")
_FILLED_CELL = re.compile(rb"<%bc(\s[^<>]*)?(?<!/)>" % _TAG)
_FILLED_ADDRESS = re.compile(rb"<%bc\b[^<>]*?%b[^<>]*(?<!/)>" % (_TAG, _ADDRESS.pattern))
# Any cell but those of A1:EZ99999, a range that is within the limit.
_UNUSUAL_CELL = re.compile(rb'c(?<=[<:]c)[\s>](?!r="[A-E]?[A-Z]\d{1,5}")')
_ROW_NUMBER = re.compile(rb"""<%brow\b[^<>]*?\sr=["'](\d+)""" % _TAG)
_FORMULA = rb"\s*<%bf\b[^<>]*(?:/>|>[^<]*</%bf>)\s*" % (_TAG, _TAG)
_VALUE = rb"(?:%b)?\s*<%bv>([^<]*)<" % (_FORMULA, _TAG)
_WHOLE_VALUE = rb"(?:%b)?\s*<%bv>(\d+(?:\.0*)?|[-\d]+T00:00[^<]*)<" % (_FORMULA, _TAG)
_NO_VALUE = rb"%b(?:<%bv\s*/>|<%bv></%bv>)?\s*</%bc>" % (_FORMULA, _TAG, _TAG, _TAG, _TAG)
_HAS_FORMULA = re.compile(rb"f(?<=[<:]f)\b")
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_BUILT_IN_DATE_AND_TIME = {"22": "m/d/yy h:mm"}


class Parts:
    """The unpacked XML files of a workbook."""

    def __init__(self, content: bytes, source: object) -> None:
        self._source = source
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            self._refuse_above_limit(sum(member.file_size for member in members))
            self._parts = {}
            for member in members:
                if member.filename.lower().endswith((".xml", ".rels")):
                    # Read with a size, so that a member which understates its own is not inflated to the end.
                    with archive.open(member) as part:
                        self._parts[member.filename.replace("\\", "/")] = part.read(member.file_size)

    def repacked(self) -> io.BytesIO:
        """An archive of just the bytes that were checked, for the cell reader."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in self._parts.items():
                archive.writestr(name, part)
        packed.seek(0)
        return packed

    def refuse_if_too_large(self, sheet: str, place: str) -> None:
        """The cell reader allocates the whole rectangle, and a copy of a shared text for each cell that uses it."""
        xml = self._sheets[sheet]
        height, width = _extent(xml) if _UNUSUAL_CELL.search(xml) else (0, 0)
        if width * height > MAX_CELLS:
            raise InputError(
                f"{place}: it spans {height:,} rows by {width:,} columns, over the limit of {MAX_CELLS:,} cells. "
                "Look for a stray value far from the table (Ctrl+End goes to it)."
            )
        sizes = self._shared_text_sizes
        if max(sizes, default=0) * xml.count(b"v>") > MAX_UNPACKED_BYTES:
            used = (int(index) for _, index in _cells(xml, "t", "s", _VALUE))
            self._refuse_above_limit(sum(sizes[index] for index in used if index < len(sizes)))

    def bad_cells(self, sheet: str, place: str) -> Iterator[tuple[Position, BadCell]]:
        xml = self._sheets[sheet]
        errors = _cells(xml, "t", "e", _VALUE) if b'"e"' in xml or b"'e'" in xml else []
        causes = [(cell, f"the cell shows the error {error.decode(errors='replace')}.") for cell, error in errors]
        for found in re.finditer(rb"<%bc\b([^<>]*)>%b" % (_TAG, _NO_VALUE), xml) if _HAS_FORMULA.search(xml) else []:
            if not re.search(rb"""\st=["']str""", found[1]):
                causes.append((found[1], "the formula has never been calculated. Open the workbook and save it."))
        for attributes, cause in causes:
            position = _position(attributes)
            if position is None:
                raise InputError(f"{place}: in one of its cells, {cause}")
            yield position, BadCell(cause)

    def padded_numbers(self, sheet: str) -> Iterator[tuple[Position, int]]:
        """The cells whose format, such as 00000, shows leading zeros; each with its number of digits."""
        for style, code in self._formats.items():
            if re.fullmatch("00+", code):
                yield from ((position, len(code)) for position in self._whole_numbers(sheet, [style]))

    def midnights(self, sheet: str) -> Iterator[Position]:
        """The cells that show a date with the time 00:00, which is not the same as a date alone."""
        return self._whole_numbers(sheet, [style for style, code in self._formats.items() if "h" in code.lower()])

    def _whole_numbers(self, sheet: str, styles: list[str]) -> Iterator[Position]:
        cells = _cells(self._sheets[sheet], "s", "|".join(styles), _WHOLE_VALUE) if styles else []
        return (position for attributes, _ in cells if (position := _position(attributes)))

    def _refuse_above_limit(self, size: int) -> None:
        if size > MAX_UNPACKED_BYTES:
            sizes = f"{size / 2**20:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES // 2**20} MB"
            raise InputError(f"{self._source}: the workbook unpacks to {sizes}.")

    def _part(self, name: str) -> bytes:
        return next((part for each, part in self._parts.items() if each.lower() == name.lower()), b"")

    def _tree(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._part(name) or b"<empty/>")

    @cached_property
    def _sheets(self) -> dict[str, bytes]:
        targets = {link.get("Id"): link.get("Target", "") for link in self._tree("xl/_rels/workbook.xml.rels")}
        sheets = {}
        for sheet in self._tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
            target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
            sheets[sheet.get("name", "")] = self._part(posixpath.normpath(posixpath.join("/xl", target))[1:])
        return sheets

    @cached_property
    def _formats(self) -> dict[str, str]:
        """Each style's number format, without its literal text."""
        styles = self._tree("xl/styles.xml")
        own = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes = _BUILT_IN_DATE_AND_TIME | own
        numbered = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(at): _LITERALS.sub("", codes.get(style.get("numFmtId"), "")) for at, style in numbered}

    @cached_property
    def _shared_text_sizes(self) -> list[int]:
        return list(map(len, re.split(rb"<%bsi\b" % _TAG, self._part("xl/sharedStrings.xml"))[1:]))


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
