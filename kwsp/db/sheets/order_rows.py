"""Rows of orders as ERP systems export them: with lines, a status, open quantities and priorities in words."""

import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.grid import Grid
from kwsp.db.sheets.headings import NO_PICKS, Header, Picks, find_header
from kwsp.db.sheets.layout import ORDERS, SheetColumn, SheetLayout, folded, squeezed
from kwsp.db.sheets.problems import row_list
from kwsp.db.sheets.records import Record, Records, read_records
from kwsp.db.sheets.texts import shown, shown_list
from kwsp.model.declaration import FieldKind
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.time.clock import Clock

_NOT_TO_PLAN = re.compile(
    r"(?:fully )?(?:closed|completed?|done|finished|cancell?(?:ed)?|delivered|shipped|invoiced|rejected|deleted)"
    r"|stopped|on hold|to bill|quot(?:e|ation(?: sent)?)|inquiry|technically completed?"
    r"|(?:zamkniet|zakonczon|zrealizowan|anulowan|wykonan|wstrzyman|dostarczon|ukonczon)[aeoy]|gotowe|oferta"
    r"|(?:technisch )?abgeschlossen|erledigt|geschlossen|storniert|abgebrochen|geliefert|fertig|gestoppt|angebot"
)
# SAP lists an order's statuses in one cell, in English or in German.
_SAP_CLOSED = {"TECO", "CLSD", "DLV", "CNF", "DLFL", "DLT", "TABG", "ABGS", "GLFT", "RÜCK", "LÖVM"}
_LEVELS = {
    3: "very urgent|critical|emergency|highest|top|krytyczn.|najwyzsz.|bardzo piln.|kritisch|sehr dringend",
    2: "urgent|rush|very high|piln.|bardzo wysok..?|dringend|eilig|sehr hoch|a",
    1: "high|important|wysok..?|wazn.|hoch|wichtig|b",
    0: "normal|medium|standard|not urgent|none|normaln.|sredni.?|zwykl.|standardow.|mittel|nicht dringend|c",
    -1: "low|nisk..?|niedrig|gering|d",
    -2: "very low|lowest|bardzo nisk..?|najnizsz.|sehr niedrig",
}
_ONE_IS_TOP = re.compile(
    r"^rang?k?\b|\b(?:delivery|liefer) ?prio|\b1 (?:is )?(?:the )?(?:top|high|first|najw|hoch|most)"
)
_HELPERS = ("line", "status", "open", "done")


class _Level(NamedTuple):
    """A priority in words, or one such as P1 that counts from the top."""

    value: int
    counts_from_top: bool = False


def _level(text: str) -> _Level | None:
    if numbered := re.fullmatch(r"p(?:rio)? ?(\d{1,3})", folded(text)):
        return _Level(int(numbered[1]), counts_from_top=True)
    words = re.sub(r"^\d+ | \d+$", "", folded(text))
    return next((_Level(value) for value, pattern in _LEVELS.items() if re.fullmatch(pattern, words)), None)


def _as_exported(column: SheetColumn) -> SheetColumn:
    if column.field == "quantity":
        return replace(column, kind=FieldKind.AMOUNT)
    return replace(column, words=_level) if column.field == "priority" else column


ORDER_ROWS = replace(
    ORDERS,
    lines=("items", "order lines", "order line", "auftragspositionen", "auftragszeilen", "pozycje zamówienia"),
    columns=(
        *map(_as_exported, ORDERS.columns),
        SheetColumn("line", "line", FieldKind.TEXT, "A line's number. SO-1 and line 2 make the order SO-1/2.", since=2),
        SheetColumn("status", "status", FieldKind.TEXT, "Closed and cancelled orders are left out.", since=2),
        SheetColumn("open", "open quantity", FieldKind.NUMBER, "What is still to be made.", since=2),
        SheetColumn("done", "done quantity", FieldKind.AMOUNT, "What has been made, and is taken off.", since=2),
    ),
)


def order_header(grid: Grid, table: SheetLayout = ORDER_ROWS, picks: Picks = NO_PICKS, advice: str = "") -> Header:
    header = find_header(grid, table, picks, advice)
    fields = header.fields
    material = next((each for each in header.unused if each.words == "material"), None)
    is_from_sap = "name" in fields and fields["name"].words in ("salesdocument", "salesdoc")
    if is_from_sap and material and not picks.columns and fields["technology"].words == "item":
        fields["line"], fields["technology"] = fields["technology"], material  # there, an item is a line
    return header


class OrderRows(NamedTuple):
    """The rows to plan, which hold only an order's own fields, and the names of the orders that were left out."""

    sheet: Records
    closed: list[str]


def read_order_rows(
    grid: Grid,
    table: SheetLayout,
    header: Header,
    clock: Clock | None,
    choices: SheetChoices,
    existing: Collection[str] | None = None,
) -> OrderRows:
    """`existing` names the orders of the project into which the rows are imported. It is None for a whole project."""
    names, closed, notes = {}, {}, list[str]()
    if not header.fields.keys().isdisjoint(_HELPERS) or header.has_lines:
        # Nothing else in a closed row is read, since its product or its dates may be long gone.
        first = tuple(each for each in table.columns if each.field in ("name", "quantity", *_HELPERS))
        records = read_records(grid, replace(table, columns=first), header, clock, choices).records
        names = _line_names(records, header, existing)
        closed = {record.row: record for record in records if _why_closed(record)}
        notes = _closing_notes(closed.values(), names)
    sheet = read_records(grid, table, header, clock, choices, existing is not None, left_out=closed)
    sheet.notes += notes
    _settle_quantities(sheet)
    _settle_priorities(sheet, choices, is_import=existing is not None)
    for record in sheet.records:
        record.values.update({"name": names[record.row]} if record.row in names else {})
        for helper in _HELPERS:
            record.values.pop(helper, None)
    return OrderRows(sheet, [names.get(row, each.values.get("name", "")) for row, each in closed.items()])


def _line_names(records: list[Record], header: Header, existing: Collection[str] | None) -> dict[int, str]:
    """By row, names such as SO-1/2. An import uses them even for one line, so that a later export matches."""
    named = [record for record in records if "name" in record.values]
    counts, seen = Counter(record.values["name"] for record in named), Counter[str]()
    are_numbers = all(str(record.values.get("line", 0)).isdecimal() for record in named)
    if max(counts.values(), default=0) < 2 and (existing is None or not are_numbers):
        header.fields.pop("line", None)
        return {}
    names = {}
    for record in named:
        name = record.values["name"]
        seen[name] += 1
        line = record.values.get("line", seen[name] if header.has_lines else None)
        if line is not None and (counts[name] > 1 or name not in (existing or ())):
            names[record.row] = f"{name}/{line}"
    return names


def _open_quantity(values: dict[str, Any]) -> float | None:
    if "open" in values or "quantity" not in values:
        return values.get("open")
    return round(values["quantity"] - values.get("done", 0), 9)


def _why_closed(record: Record) -> str:
    status = record.values.get("status", "")
    if _NOT_TO_PLAN.fullmatch(folded(status)) or not _SAP_CLOSED.isdisjoint(status.split()):
        return f"the status is {shown(status)}"
    left = _open_quantity(record.values)
    is_made = left is not None and left <= 0 and not record.values.keys().isdisjoint(("open", "done"))
    return "nothing is left to make" if is_made else ""


def _closing_notes(closed: Collection[Record], names: dict[int, str]) -> list[str]:
    if not closed:
        return []
    reasons = list(dict.fromkeys(map(_why_closed, closed)))
    orders = shown_list(names.get(record.row, record.values.get("name", "")) for record in closed)
    why = " or ".join(reasons[:4] + ["the like"] * (len(reasons) > 4))
    return [f"Left out {orders} in {row_list([record.row for record in closed])}, where {why}."]


def _settle_quantities(sheet: Records) -> None:
    if "open" in sheet.header.fields and (rows := [x.row for x in sheet.records if "open" not in x.values]):
        sheet.notes.append(f"The open quantity is empty in {row_list(rows)}, so the order's quantity was taken.")
    rounded, has_quantities = [], any("quantity" in each.values or "open" in each.values for each in sheet.records)
    for record in sheet.records:
        amount, field = _open_quantity(record.values), "open" if "open" in record.values else "quantity"
        record.values.pop("quantity", None)
        if amount is None:
            # A quantity left out among others is a slip, not an order for one item.
            if has_quantities and not record.is_faulty("open"):
                record.report("quantity" if "quantity" in sheet.header.fields else "open", "the cell is empty.")
        elif not 1e-9 < amount <= MAX_QUANTITY:
            record.report(field, f"{amount:.15g} is not between 1 and {MAX_QUANTITY:,}.")
        else:
            record.values["quantity"] = math.ceil(amount - 1e-9)
            rounded += [(record, amount)] * (record.values["quantity"] - amount > 1e-9)
    if rounded:
        first, amount = rounded[0]
        sheet.notes.append(
            f"Quantities were rounded up to whole items in {row_list([record.row for record, _ in rounded])}, "
            f"such as {amount:,.15g} to {first.values['quantity']:,}."
        )


def _settle_priorities(sheet: Records, choices: SheetChoices, is_import: bool) -> None:
    """Ours are higher first, and an empty cell is 0. So 1, 2, 3 from the top become 9, 8, 7."""
    given = [record for record in sheet.records if "priority" in record.values]
    if not given:
        return
    one_is_top = choices.top_priority == "lowest" if choices.top_priority else _seems_to_count_from_top(sheet.header)
    levels = [each if isinstance(each := x.values["priority"], _Level) else _Level(each, one_is_top) for x in given]
    ranks = [level.value for level in levels if level.counts_from_top]
    ceiling = 10 ** len(str(int(max(ranks, default=0))))
    are_plain = all(not isinstance(record.values["priority"], _Level) for record in given)
    for record, level in zip(given, levels, strict=True):
        record.values["priority"] = ceiling - level.value if level.counts_from_top else level.value
    if ranks:
        sheet.notes.append(
            f"The lowest priority number goes first, so {min(ranks):g} became {ceiling - min(ranks):g}."
            + " If the highest should, use --top-priority highest." * (are_plain and not choices.top_priority)
        )
    elif is_import and are_plain and len(set(levels)) > 1 and not choices.top_priority:
        sheet.notes.append("The highest priority number goes first. If 1 is the top, use --top-priority lowest.")


def _seems_to_count_from_top(header: Header) -> bool:
    is_from_frepple = {"name", "item", "location", "due"} <= {squeezed(each.text) for each in header.headings}
    return is_from_frepple or bool(_ONE_IS_TOP.search(folded(header.fields["priority"].text)))
