"""One heading, taken apart into the words that name a column and what else it says."""

import re
from typing import NamedTuple

from kwsp.db.sheets.grid import column_letter
from kwsp.db.sheets.layout import SheetColumn, SheetLayout, folded, squeezed
from kwsp.db.sheets.units import per_unit, unit_seconds, without_time_unit
from kwsp.model.declaration import TIMES, FieldKind
from kwsp.model.faults import shortened

_REMARK = re.compile(r"(.+?)\s*[(\[](.*)[)\]]\W*", re.DOTALL)
_SAP_FIELD = re.compile(r"(.+?)\s*\((=?[A-Z]{3}[A-Z0-9]{2})\)")
_MASSES = {"kg", "g", "t", "lb", "lbs"}
# ERPNext and Odoo count these in minutes, and do not say so.
_IN_MINUTES = {"operationtime", "manualduration", "defaultduration", "timecyclemanual", "duration"}


class Heading(NamedTuple):
    """One cell of a header row."""

    position: int
    text: str
    words: str = ""  # squeezed, and without what the next fields hold
    remark: str = ""  # what it says in brackets, or its unit as units.py spells it
    of_line: bool = False  # it belongs to a record's lines, as `Order Lines/Quantity` and `Qty (Items)` do
    unit_field: str = ""  # SAP's name for its unit, as in `Setup (VGE01)`; `(=VGE01)` marks the column of that unit

    @property
    def label(self) -> str:
        return column_letter(self.position) + (f" ({shortened(self.text)})" if self.text else "")


def read_heading(position: int, text: str, table: SheetLayout) -> Heading:
    own = _without_line_mark(text, table)
    heading = Heading(position, text, squeezed(own), of_line=own != text)
    if (field := _SAP_FIELD.fullmatch(own)) and not unit_seconds(field[2]):
        own, heading = field[1], heading._replace(words=squeezed(field[1]), unit_field=field[2])
    if heading.words in table.headings:
        return heading._replace(remark="min" * (heading.of_line and heading.words in _IN_MINUTES))
    if per := per_unit(own):
        return heading._replace(words=squeezed(per[0]), remark=per[1])
    if bracketed := _REMARK.fullmatch(own):
        return heading._replace(words=squeezed(bracketed[1]), remark=bracketed[2].strip())
    words, unit = without_time_unit(folded(own))
    # Std at the end may be "standard" as well as German hours.
    is_unit = words and not (unit == "std" and not folded(own).endswith("in std"))
    return heading._replace(words=squeezed(words), remark=unit) if is_unit else heading


def candidates(heading: Heading, table: SheetLayout) -> list[tuple[float, SheetColumn]]:
    """The columns that a heading may stand for, each with its rank. The lowest wins."""
    found = [(rank, column) for column, rank in table.headings.get(heading.words, ()) if _suits(heading, column)]
    if heading.remark.endswith("/1"):  # "duration per unit" is clearer than "duration"
        return [(min(rank, 0.5), column) for rank, column in found]
    # A line's own date or quantity wins over that of its order.
    return [(rank - 10 * heading.of_line, column) for rank, column in found]


def _suits(heading: Heading, column: SheetColumn) -> bool:
    if heading.of_line and column.title in ("order", "status"):
        return False
    if re.fullmatch(r"\w*/\w+", heading.remark) and per_unit(heading.text):
        return column.field == "time" and column.kind is FieldKind.WORK_TIME
    if not heading.remark or column.kind in TIMES:
        return True
    is_mass = column.field == "weight" and folded(heading.remark) in _MASSES
    return bool(_REMARK.fullmatch(heading.text)) and not is_mass


def _without_line_mark(text: str, table: SheetLayout) -> str:
    for pattern, mark, own in ((r"([^/]+)/(.+)", 1, 2), (r"(.+)\(([^()]+)\)", 2, 1)):
        if (found := re.fullmatch(pattern, text)) and squeezed(found[mark]) in map(squeezed, table.lines):
            return found[own].strip()
    return text
