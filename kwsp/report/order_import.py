"""What an import of orders would do, in words."""

from collections import Counter
from typing import Any

from rich.cells import cell_len, set_cell_size

from kwsp.db.sheets.layout import ORDERS, SheetColumn
from kwsp.db.sheets.orders import ImportedOrder, OrderImport
from kwsp.model.declaration import INSTANTS
from kwsp.model.project import Order
from kwsp.model.time.clock import Clock
from kwsp.report.text import printable

KINDS = ("added", "changed", "removed", "unchanged")

_ROWS_SHOWN = 15


def counts(result: OrderImport) -> dict[str, int]:
    """The orders that a merge does not touch count as unchanged."""
    found = Counter(change.kind for change in result.changes)
    found["unchanged"] = len(result.project.orders) - found["added"] - found["changed"]
    return {kind: found[kind] for kind in KINDS}


def outcome(result: OrderImport) -> str:
    return f"Orders: {', '.join(f'{count:,} {kind}' for kind, count in counts(result).items())}."


def reading(result: OrderImport) -> list[str]:
    """Which columns were taken for what, and whatever else was assumed."""
    header = result.header
    taken = [
        f"{each.title} = {header.fields[each.field].label}" for each in ORDERS.columns if each.field in header.fields
    ]
    absent = [each.title for each in ORDERS.columns if each.field not in header.fields]
    lines = [f"Columns: {', '.join(taken)}."]
    lines += [f"Not in the sheet: {', '.join(absent)}."] if absent else []
    lines += [f"Ignored: {', '.join(each.label for each in header.unused)}."] if header.unused else []
    return [printable(line) for line in (*lines, *result.notes)]


def cell_text(change: ImportedOrder, column: SheetColumn, clock: Clock) -> str:
    """The new value, after the old one where it changes."""
    before, after = (_text(order, column, clock) for order in (change.before or change.order, change.order))
    return after if before == after else f"{before or 'none'} -> {after or 'none'}"


def summary(result: OrderImport) -> dict[str, Any]:
    """For scripts. Times are plain numbers, as in a project file."""
    return {
        **counts(result),
        "columns": {name: heading.text for name, heading in result.header.fields.items()},
        "notes": result.notes,
        "orders": [{"change": change.kind, **vars(change.order)} for change in result.changes],
    }


def _text(order: Order, column: SheetColumn, clock: Clock) -> str:
    value = getattr(order, column.field)
    if value is None or (column.field == "release" and not value):
        return ""
    if column.kind in INSTANTS:
        return clock.format_deadline(value) if column.field == "due" else clock.format_instant(value)
    return f"{value:.15g}" if isinstance(value, int | float) else printable(str(value))


def preview_lines(result: OrderImport) -> list[str]:
    """How the sheet was read, the first changes, and the outcome."""
    clock = Clock(result.project)
    columns = [each for each in ORDERS.columns if each.field in result.header.fields]
    changes = [change for change in result.changes if change.kind != "unchanged"]
    # What is lost or altered matters more than what is new.
    changes.sort(key=lambda change: change.kind == "added")
    rows = [[each.kind, *(cell_text(each, column, clock) for column in columns)] for each in changes[:_ROWS_SHOWN]]
    rows = [["", *(column.title for column in columns)], *rows] if rows else []
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    lines = [result.place, *reading(result), ""]
    lines += ["  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows]
    lines += [f"and {len(changes) - _ROWS_SHOWN:,} more; --json lists all"] if len(changes) > _ROWS_SHOWN else []
    return [*lines, *[""] * bool(rows), outcome(result)]
