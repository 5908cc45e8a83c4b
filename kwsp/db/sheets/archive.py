"""A zipped workbook, unpacked within a limit, and what each format must tell that the cell reader does not.

The reader gives an empty cell for an error or for a formula that was never calculated, and knows no number formats.
"""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from kwsp.db.sheets.grid import BadCell
from kwsp.errors import InputError

MAX_UNPACKED_BYTES = 200 * 2**20
MAX_CELLS = 20_000_000

Position = tuple[int, int]
# What to put in a cell's place, or the number format under which to read it.
Correction = tuple[Position, BadCell | str]

UNCALCULATED = BadCell("the formula has never been calculated. Open the workbook, recalculate it and save it.")
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def error_cell(text: str) -> BadCell:
    return BadCell(f"the cell shows the error {text}.")


def unpacked(content: bytes, source: object) -> dict[str, bytes]:
    """The parts by name. Those that cannot hold cells, such as pictures, are left empty."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        refuse_above_limit(sum(member.file_size for member in members), source)
        parts = {}
        for member in members:
            is_wanted = member.filename.lower().endswith((".xml", ".rels", ".bin", "mimetype"))
            # Read with a size, so that a member which understates its own is not inflated to the end.
            with archive.open(member) as part:
                parts[member.filename.replace("\\", "/")] = part.read(member.file_size if is_wanted else 0)
        return parts


def refuse_above_limit(size: int, source: object) -> None:
    if size > MAX_UNPACKED_BYTES:
        sizes = f"{size / 2**20:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES // 2**20} MB"
        raise InputError(f"{source}: the workbook unpacks to {sizes}.")


def refuse_too_many_cells(height: int, width: int, place: str) -> None:
    """The cell reader allocates the whole rectangle."""
    if width * height > MAX_CELLS:
        raise InputError(
            f"{place}: it spans {height:,} rows by {width:,} columns, over the limit of {MAX_CELLS:,} cells. "
            "Look for a stray value far from the table (Ctrl+End goes to it)."
        )


class Archive:
    """The unpacked parts of a workbook. Each format has a subclass."""

    def __init__(self, parts: dict[str, bytes], source: object) -> None:
        self.parts, self.source = parts, source

    @property
    def counts_from_1904(self) -> bool:
        return False

    def corrections(self, sheet: str, place: str) -> list[Correction]:
        """This comes before the cell reader sees the sheet, and refuses one that is too large for it."""
        raise NotImplementedError

    def merged(self, sheet: str) -> Iterator[tuple[Position, Position]]:
        """The corners of the merged ranges that the cell reader does not find."""
        return iter(())

    def for_reader(self) -> dict[str, bytes]:
        return self.parts

    def repacked(self) -> io.BytesIO:
        """An archive of just the bytes that were checked, for the cell reader."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in self.for_reader().items():
                archive.writestr(name, part)
        packed.seek(0)
        return packed

    def part(self, name: str) -> bytes:
        return next((part for each, part in self.parts.items() if each.lower() == name.lower()), b"")

    def tree(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.part(name) or b"<empty/>")

    def linked_parts(self, relationships: str) -> dict[str | None, bytes]:
        """The parts that an Excel workbook's own part refers to, by the link's identifier."""
        targets = {link.get("Id"): link.get("Target", "") for link in self.tree(relationships)}
        return {key: self.part(posixpath.normpath(posixpath.join("/xl", path))[1:]) for key, path in targets.items()}
