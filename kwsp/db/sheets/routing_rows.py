"""Rows of routings as ERP systems export them: with step numbers, setup, wait and move times, and a base quantity."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.grid import Grid
from kwsp.db.sheets.headings import NO_PICKS, Header, Picks, find_header
from kwsp.db.sheets.layout import OPERATIONS, SheetColumn
from kwsp.db.sheets.numbers import read_number
from kwsp.db.sheets.problems import SheetProblem
from kwsp.db.sheets.records import Record, Records, read_records
from kwsp.db.sheets.texts import shown_list
from kwsp.db.sheets.times import divided
from kwsp.model.declaration import FieldKind
from kwsp.model.fields import whole
from kwsp.model.time.clock import Clock


def _helper(field: str, title: str, kind: FieldKind, meaning: str) -> SheetColumn:
    return SheetColumn(field, title, kind, meaning, since=2)


ROUTING_ROWS = replace(
    OPERATIONS,
    lines=("operations", "vorgänge", "arbeitsgänge", "operacje"),
    columns=(
        # A step's number can stand in for its name.
        *(replace(each, required=False) if each.field == "name" else each for each in OPERATIONS.columns),
        _helper("sequence", "sequence", FieldKind.NAME, "The step's number. The route follows it."),
        _helper("setup", "setup time", FieldKind.WORK_TIME, "It is added to the time per lot."),
        _helper("teardown", "teardown time", FieldKind.WORK_TIME, "It is added to the time per lot."),
        _helper("wait", "wait time", FieldKind.WORK_TIME, "It is added to the shortest wait after the operation."),
        _helper("move", "move time", FieldKind.WORK_TIME, "It is added to the shortest wait after the operation."),
        _helper("base", "base quantity", FieldKind.AMOUNT, "How many items the time is for; 1 by default."),
        _helper("fixed", "fixed time", FieldKind.FLAG, "yes if the time is for a lot of any size."),
        _helper("operator", "operator", FieldKind.TEXT, "The resource or skill that the operation needs."),
    ),
)
# The field of an operation that each of these columns goes into.
FEEDS = {
    **{"setup": "time_per_lot", "teardown": "time_per_lot", "fixed": "time_per_lot"},
    **{"wait": "min_wait", "move": "min_wait", "operator": "uses"},
}


def routing_header(grid: Grid, picks: Picks = NO_PICKS, advice: str = "") -> Header:
    header = find_header(grid, ROUTING_ROWS, picks, advice)
    unused = {heading.words: heading for heading in header.unused if not heading.remark}
    meanings = {}
    if "time" in header.fields and header.fields["time"].text.casefold().startswith("duration per"):
        meanings = {"duration": "setup", "priority": "sequence"}  # frePPLe
    elif any(heading.of_line and heading.text.endswith(")") for heading in header.fields.values()):
        meanings = {"quantity": "base"}  # ERPNext's times are for the quantity of the bill of materials
    for words, field in meanings.items():
        if words in unused and field not in picks.columns:
            header.fields.setdefault(field, unused[words])
    if header.fields.keys().isdisjoint(("name", "sequence")) and not header.problems:
        cause = f'there is no column "operation". {advice.format(title="operation")}'.strip()
        header.problems.append(SheetProblem(grid.place, cause, header.row or None))
    return header


def read_routing_rows(
    grid: Grid, header: Header, clock: Clock | None, choices: SheetChoices, needs: Collection[str], is_import: bool
) -> Records:
    """The records hold only an operation's own fields, in the order of the route. `needs` names the resources."""
    sheet = read_records(grid, ROUTING_ROWS, header, clock, choices)
    _settle_operators(sheet, needs)
    for record in sheet.records:
        _settle_times(record)
    routes: dict[str | None, list[Record]] = {}
    for record in sheet.records:
        routes.setdefault(record.values.get("technology"), []).append(record)
    _settle_order(sheet, routes, is_import)
    for route in routes.values():
        _settle_names(route)
    return sheet


def _settle_operators(sheet: Records, needs: Collection[str]) -> None:
    """People are planned only once the project has them, since a name alone does not say how many there are."""
    named = [(record, record.values.pop("operator")) for record in sheet.records if "operator" in record.values]
    known = {need.casefold(): need for need in needs} | {need: need for need in needs}
    for record, name in named:
        if need := known.get(name, known.get(name.casefold())):
            record.values["uses"] = {need: 1.0} | record.values.get("uses", {})
    if unknown := dict.fromkeys(name for _, name in named if name.casefold() not in known):
        sheet.notes.append(
            f"Column {sheet.header.fields['operator'].label} is unused for {shown_list(unknown)}. "
            "To plan them, add them as resources."
        )


def _settle_times(record: Record) -> None:
    values = record.values
    base, per_lot = values.pop("base", 1), [values.pop(each) for each in ("setup", "teardown") if each in values]
    if values.pop("fixed", False) and "time" in values:
        per_lot, values["time"] = [*per_lot, values["time"]], 0
    if not base:
        record.report("base", "the base quantity must be above 0.")
    elif "time" in values:
        values["time"] = divided(values["time"], base)
    if any(per_lot):
        values["time_per_lot"] = whole(round(sum(per_lot) + values.get("time_per_lot", 0), 9))
    if waits := sum(values.pop(each, 0) for each in ("wait", "move")):
        length = round(waits, 6)
        values["min_wait"] = values.get("min_wait", 0) + int(-(-length // 1))
        if length % 1 and (note := "Wait and move times were rounded up to whole units.") not in record.sheet.notes:
            record.sheet.notes.append(note)


def _step_numbers(route: list[Record], field: str) -> list[float] | None:
    numbers = [read_number(record.values.get(field, ""), "point") for record in route]
    return None if None in numbers else [number or 0 for number in numbers]


def _settle_order(sheet: Records, routes: dict[str | None, list[Record]], is_import: bool) -> None:
    """Without a column of step numbers, an import goes by names that are numbers. A whole project goes by its rows."""
    field = "sequence" if "sequence" in sheet.header.fields else "name"
    unsorted, unnumbered = [], []
    for technology, route in routes.items():
        numbers = _step_numbers(route, field)
        if numbers is None:
            unnumbered += [technology] * (field == "sequence" and "name" in sheet.header.fields and len(route) > 1)
        elif numbers != sorted(numbers) and (field == "sequence" or is_import):
            route[:] = [route[at] for at in sorted(range(len(route)), key=numbers.__getitem__)]
        elif numbers != sorted(numbers) and not any("after" in record.values for record in route):
            unsorted.append(technology)
    sheet.records = [record for route in routes.values() for record in route]
    if unnumbered:
        sheet.notes.append(f"Some steps of {shown_list(unnumbered)} have no number, so the route follows the rows.")
    if unsorted:
        sheet.notes.append(
            f"The route of {shown_list(unsorted)} follows the rows, not the operations' numbers. "
            'To follow those, head their column "sequence".'
        )


def _settle_names(route: list[Record]) -> None:
    """A name that comes twice in a route, such as Inspection, gets its step's number."""
    counts = Counter(record.values.get("name") for record in route)
    for record in route:
        name, step = record.values.get("name"), record.values.pop("sequence", None)
        if step is not None and (name is None or counts[name] > 1):
            record.values["name"] = f"{name} {step}" if name else step
        elif name is None and not record.sheet.header.problems:
            record.report("name" if "name" in record.sheet.header.fields else "sequence", "the cell is empty.")
