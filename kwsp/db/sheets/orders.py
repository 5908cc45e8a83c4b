"""Orders alone, read from one sheet into an existing plant."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.sheets.grid import Grid
from kwsp.db.sheets.headings import NO_PICKS, Header, Picks
from kwsp.db.sheets.importing import ImportAttempt
from kwsp.db.sheets.imports import ADVICE, Importer, RecordChange, SheetImport, refuse_if_empty
from kwsp.db.sheets.layout import ORDERS, SheetLayout
from kwsp.db.sheets.names import KnownNames
from kwsp.db.sheets.order_rows import ORDER_ROWS, order_header, read_order_rows
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.records import Record, Records, ignored_column_notes
from kwsp.db.sheets.texts import shown
from kwsp.errors import suggestion
from kwsp.model.project import Order, Project
from kwsp.model.time.clock import Clock
from kwsp.model.validation import faults

_MOST_HINTS = 50
# A sheet that only updates existing orders need not repeat their technologies.
_UPDATES = replace(ORDER_ROWS, columns=tuple(replace(x, required=x.field == "name") for x in ORDER_ROWS.columns))


def import_orders(
    project: Project, path: Path, replacing: bool = False, picks: Picks = NO_PICKS, choices: SheetChoices = NO_CHOICES
) -> SheetImport:
    return ImportAttempt(ORDERS_IMPORT, path, replacing, picks, choices).run(project)


def orders_from(grid: Grid, project: Project, replacing: bool, picks: Picks, choices: SheetChoices) -> SheetImport:
    """Merging updates orders of the same name, in the columns that the sheet has, and adds the others.

    An order that the sheet calls closed is removed.
    """
    refuse_if_empty(grid)
    header, old = _header(grid, replacing, picks), {order.name: order for order in project.orders}
    sheet, closed = read_order_rows(grid, _table(replacing), header, Clock(project), choices, old)
    if not sheet.records and not sheet.problems and not closed:
        raise SheetError([SheetProblem(grid.place, "there are no orders under the header.", header.row)])
    matcher = _Matcher(project, sheet, replacing)
    read = {order.name: order for order in matcher.orders()} if "name" in header.fields else {}
    if sheet.problems:
        raise SheetError(sheet.problems)
    gone = {matcher.known_orders.find(name) or name for name in closed} - read.keys()
    orders = _without(read if replacing else old | read, gone)
    result = project.model_copy(update={"orders": list(orders.values())})
    _refuse_new_faults(result, sheet, read)
    changes = [RecordChange(vars(old[name]) if name in old else None, vars(orders[name])) for name in read]
    changes += [RecordChange(vars(order), None) for name, order in old.items() if name not in orders]
    notes = [*sheet.notes, *matcher.notes(), *_lookalikes(old, read)]
    columns, ignored = [x for x in ORDERS.columns if x.field in matcher.given], ignored_column_notes(grid, header)
    return SheetImport(ORDERS_IMPORT, result, changes, len(orders), columns, grid.place, header, notes, ignored)


def _table(replacing: bool) -> SheetLayout:
    return ORDER_ROWS if replacing else _UPDATES


def _header(grid: Grid, replacing: bool, picks: Picks) -> Header:
    return order_header(grid, _table(replacing), picks, ADVICE)


ORDERS_IMPORT = Importer("orders", "orders", ORDER_ROWS, _header, orders_from)


def _without(orders: dict[str, Order], closed: set[str]) -> dict[str, Order]:
    """Nothing has to wait for a closed order any more."""

    def released(order: Order) -> Order:
        after = [name for name in order.after if name not in closed]
        return order if after == order.after else order.model_copy(update={"after": after})

    return {name: released(order) for name, order in orders.items() if name not in closed} if closed else orders


class _Matcher:
    """Turns rows into orders, with the project's own spelling of each name."""

    def __init__(self, project: Project, sheet: Records, replacing: bool) -> None:
        self._sheet, self._replacing = sheet, replacing
        self._orders = {order.name: order for order in project.orders}
        self.known_orders = KnownNames(self._orders)
        self._technologies = KnownNames((each.name for each in project.technologies), as_codes=True)
        self._hints: dict[str, str] = {}
        self.given = {"quantity" if name == "open" else name for name in sheet.header.fields}

    def orders(self) -> Iterator[Order]:
        rows: dict[str, int] = {}
        spelled = {record.values.get("name") for record in self._sheet.records}
        for record in self._sheet.records:
            values = dict(record.values)
            if (technology := values.get("technology")) is not None:
                values["technology"] = self._technologies.find(technology)
                if values["technology"] is None:
                    record.report("technology", f"there is no technology {shown(technology)}.{self._hint(technology)}")
            if values.get("name") == "":
                record.report("name", "the cell is empty.")
            elif "name" in values:
                # A sheet that has both spellings means two orders.
                if (known := self.known_orders.find(values["name"], unless=spelled)) is not None:
                    values["name"] = known
                if (first := rows.setdefault(values["name"], record.row)) != record.row:
                    hint = "" if "line" in self.given else " If these are its lines, add --column line=HEADING."
                    record.report("name", f"order {shown(values['name'])} is in row {first} already.{hint}")
                elif order := self._order(record, values):
                    yield order

    def notes(self) -> list[str]:
        return [*self.known_orders.notes("order"), *self._technologies.notes("technology")]

    def _order(self, record: Record, values: dict[str, Any]) -> Order | None:
        if (before := self._orders.get(values["name"])) is not None and not self._replacing:
            values = {name: old for name, old in before if name not in self.given or name == "technology"} | values
        if "technology" not in values and "technology" in self.given:
            record.report("technology", "the cell is empty.")
        elif "technology" not in values and not self._sheet.header.problems:
            record.report("name", f'a new order needs a column "technology". {ADVICE.format(title="technology")}')
        return None if self._sheet.problems else Order(**values)

    def _hint(self, technology: str) -> str:
        if technology not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[technology] = suggestion(technology, self._technologies.names)
        return self._hints.get(technology, "")


def _refuse_new_faults(project: Project, sheet: Records, read: dict[str, Order]) -> None:
    """Such as the limit on runs. Faults elsewhere in a half-built project are none of the sheet's doing."""
    rows = dict(zip(read, sheet.records, strict=True))
    for path, message in faults(project):
        if path == ("orders",):
            sheet.problems.append(SheetProblem(sheet.place, message))
        elif path[0] == "orders" and (record := rows.get(project.orders[int(path[1])].name)):
            record.report(str(path[2]), message)
    if sheet.problems:
        raise SheetError(sheet.problems)


def _lookalikes(old: dict[str, Order], read: dict[str, Order]) -> Iterator[str]:
    """A spreadsheet that has dropped the zeros of 007 makes a second order out of it."""
    bare = {name.lstrip("0").casefold(): name for name in old}
    twins = ((name, bare[key]) for name in read if name not in old and (key := name.lstrip("0").casefold()) in bare)
    for name, twin in islice(twins, 5):
        yield f"Order {shown(name)} is new, although the project has {shown(twin)}. Check whether they are one."
