"""Orders alone, read from one sheet into an existing plant."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from kwsp.db.paths import expanded
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.sheets.grid import Grid, Source, is_blank
from kwsp.db.sheets.headings import NO_PICKS, Header, Picks, find_header
from kwsp.db.sheets.layout import ORDERS, SheetLayout, squeezed, table_called
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.records import Record, Records, read_records
from kwsp.db.sheets.sources import sheets_in
from kwsp.db.sheets.texts import shown, tidy
from kwsp.errors import InputError, suggestion
from kwsp.model.bulk import collector_paused
from kwsp.model.project import Order, Project
from kwsp.model.time.clock import Clock
from kwsp.model.validation import faults

_ADVICE = "Say which column it is with --column {title}=HEADING."
_MOST_HINTS = 50
# A sheet that only updates existing orders need not repeat their technologies.
_UPDATES = replace(ORDERS, columns=tuple(replace(each, required=each.field == "name") for each in ORDERS.columns))


class ImportedOrder(NamedTuple):
    """An order before and after an import. It is None on the side where it does not exist."""

    before: Order | None
    after: Order | None

    @property
    def order(self) -> Order:
        return next(order for order in (self.after, self.before) if order is not None)

    @property
    def kind(self) -> str:
        if self.before is None or self.after is None:
            return "added" if self.after else "removed"
        return "unchanged" if self.before == self.after else "changed"


@dataclass(frozen=True)
class OrderImport:
    """What an import would do. `changes` has the sheet's orders in its order, and then those that are removed."""

    project: Project
    changes: list[ImportedOrder]
    place: str
    header: Header
    notes: list[str]


def import_orders(
    project: Project, path: Path, replacing: bool = False, picks: Picks = NO_PICKS, choices: SheetChoices = NO_CHOICES
) -> OrderImport:
    """Merging updates orders of the same name, in the columns that the sheet has, and adds the others."""
    with collector_paused():
        grid = order_sheet(sheets_in(expanded(path), choices.encoding), path, picks).read()
        return orders_from(grid, project, replacing, picks, choices)


def column_picks(texts: Iterable[str]) -> dict[str, str | None]:
    """Read the likes of `due=Ship date`."""
    picks = {}
    for text in texts:
        name, equals, heading = text.partition("=")
        column = ORDERS.column(name)
        if column is None or not equals:
            titles = [each.title for each in ORDERS.columns]
            hint = suggestion(name, titles) if equals else ""
            raise InputError(f'--column "{text}": write FIELD=HEADING, with one of {", ".join(titles)}.{hint}')
        picks[column.field] = heading.strip() or None
    return picks


def order_sheet(sources: list[Source], path: Path, picks: Picks) -> Source:
    """The sheet that was picked, else the one called Orders, else the only one that has the columns."""
    names = ", ".join(source.name for source in sources) or "none"
    if picks.sheet is not None:
        named = [source for source in sources if source.name == picks.sheet]
        named = named or [source for source in sources if squeezed(source.name) == squeezed(picks.sheet)]
        if not named:
            raise InputError(f'{path}: there is no sheet "{picks.sheet}". The sheets are: {names}.')
        return named[0]
    visible = [source for source in sources if not source.hidden] or sources
    fitting = visible if len(visible) == 1 else [each for each in visible if table_called(each.name) is ORDERS]
    fitting = fitting or [source for source in visible if _has_orders(source, picks)]
    if len(fitting) != 1:
        raise InputError(f"{path}: say with --sheet which sheet has the orders. The sheets are: {names}.")
    return fitting[0]


def order_header(grid: Grid, replacing: bool, picks: Picks) -> Header:
    return find_header(grid, _table(replacing), picks, _ADVICE)


def orders_from(grid: Grid, project: Project, replacing: bool, picks: Picks, choices: SheetChoices) -> OrderImport:
    if all(is_blank(cell) for row in grid.rows for cell in row):
        raise SheetError([SheetProblem(grid.place, "it is empty.")])
    header = order_header(grid, replacing, picks)
    sheet = read_records(grid, _table(replacing), header, Clock(project), choices, overdue_allowed=True)
    if not sheet.records and not sheet.problems:
        raise SheetError([SheetProblem(grid.place, "there are no orders under the header.", header.row)])
    changes = [] if "name" not in header.fields else _Matcher(project, sheet, replacing).changes()
    if sheet.problems:
        raise SheetError(sheet.problems)
    read = {change.order.name: change.order for change in changes}
    if replacing:
        changes += [ImportedOrder(order, None) for order in project.orders if order.name not in read]
    orders = read if replacing else {order.name: order for order in project.orders} | read
    result = project.model_copy(update={"orders": list(orders.values())})
    _refuse_new_faults(result, sheet, read)
    return OrderImport(result, changes, grid.place, header, [*sheet.notes, *_lookalikes(project, changes)])


def _table(replacing: bool) -> SheetLayout:
    return ORDERS if replacing else _UPDATES


def _has_orders(source: Source, picks: Picks) -> bool:
    fields = find_header(source.read(), ORDERS, picks).fields
    return "name" in fields and len(fields) > 1


class _Matcher:
    """Turns rows into orders. Names in the project are compared as tidily as those in the sheet were read."""

    def __init__(self, project: Project, sheet: Records, replacing: bool) -> None:
        self._sheet, self._replacing = sheet, replacing
        self._orders = {tidy(each.name): each for each in project.orders} | {each.name: each for each in project.orders}
        names = [technology.name for technology in project.technologies]
        self._technologies = {tidy(name): name for name in names} | {name: name for name in names}
        self._hints: dict[str, str] = {}

    def changes(self) -> list[ImportedOrder]:
        rows: dict[str, int] = {}
        changes = []
        for record in self._sheet.records:
            name, technology = record.values.get("name"), record.values.get("technology")
            if technology is not None and technology not in self._technologies:
                record.report("technology", f"there is no technology {shown(technology)}.{self._hint(technology)}")
            if name == "":
                record.report("name", "the cell is empty.")
            elif name is not None and rows.setdefault(name, record.row) != record.row:
                record.report("name", f"order {shown(name)} is in row {rows[name]} already.")
            elif name is not None and (change := self._change(record, self._orders.get(name))):
                changes.append(change)
        return changes

    def _change(self, record: Record, before: Order | None) -> ImportedOrder | None:
        values: dict[str, Any] = dict(record.values)
        fields = self._sheet.header.fields
        if "technology" in values:
            values["technology"] = self._technologies.get(values["technology"])
        if before is not None:
            values["name"] = before.name
            if not self._replacing:
                values = {name: old for name, old in before if name not in fields or name == "technology"} | values
        if "technology" not in values and "technology" in fields:
            record.report("technology", "the cell is empty.")
        elif "technology" not in values and not self._sheet.header.problems:
            cause = f'a new order needs a column "technology". {_ADVICE.format(title="technology")}'
            record.report("name", cause)
        return None if self._sheet.problems else ImportedOrder(before, Order(**values))

    def _hint(self, technology: str) -> str:
        if technology not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[technology] = suggestion(technology, self._technologies)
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


def _lookalikes(project: Project, changes: list[ImportedOrder]) -> Iterator[str]:
    """A spreadsheet that has dropped the zeros of 007 makes a second order out of it."""
    old = {order.name.lstrip("0").casefold(): order.name for order in project.orders}
    added = (change.order.name for change in changes if change.before is None)
    twins = ((name, old[key]) for name in added if (key := name.lstrip("0").casefold()) in old)
    for name, twin in islice(twins, 5):
        yield f"Order {shown(name)} is new, although the project has {shown(twin)}. Check whether they are one."
