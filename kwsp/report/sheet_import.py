"""What an import of orders or routings would do, in words."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rich.cells import cell_len, set_cell_size

from kwsp.db.sheets.imports import RecordChange, SheetImport
from kwsp.db.sheets.layout import SheetColumn
from kwsp.model.declaration import DURATIONS, INSTANTS
from kwsp.model.time.clock import Clock
from kwsp.report.text import printable

KINDS = ("added", "changed", "removed", "unchanged")

_ROWS_SHOWN = 15
# The fields whose absence from a sheet is worth saying.
_USUAL = ("technology", "quantity", "release", "due", "weight", "priority", "time", "time_per_lot")


def counts(result: SheetImport) -> dict[str, int]:
    """The records that a merge does not touch count as unchanged."""
    found = Counter(change.kind for change in result.changes)
    found["unchanged"] = result.total - found["added"] - found["changed"]
    return {kind: found[kind] for kind in KINDS}


def outcome(result: SheetImport) -> str:
    totals = ", ".join(f"{count:,} {kind}" for kind, count in counts(result).items())
    return f"{result.importer.noun.capitalize()}: {totals}."


def columns_taken(result: SheetImport) -> list[str]:
    """Which columns were taken for what."""
    fields, columns = result.header.fields, result.importer.table.columns
    taken = [f"{each.title} = {fields[each.field].label}" for each in columns if each.field in fields]
    given = {each.field for each in result.columns}
    absent = [each.title for each in columns if each.field in _USUAL and each.field not in given]
    return [printable(f"Columns: {', '.join(taken)}."), *[f"Not in the sheet: {', '.join(absent)}."] * bool(absent)]


def notes(result: SheetImport) -> list[str]:
    """What was ignored or assumed."""
    return [printable(note) for note in (*result.ignored, *result.notes)]


def cell_text(change: RecordChange, column: SheetColumn, clock: Clock) -> str:
    """The new value, after the old one where it changes."""
    before, after = (_text(values, column, clock) for values in (change.before or change.values, change.values))
    return after if before == after else f"{before or 'none'} -> {after or 'none'}"


def summary(result: SheetImport) -> dict[str, Any]:
    """For scripts. Times are plain numbers, as in a project file."""
    return {
        **counts(result),
        "columns": {name: heading.text for name, heading in result.header.fields.items()},
        "notes": result.notes,
        result.importer.noun: [{"change": change.kind, **change.values} for change in result.changes],
    }


def _text(values: Mapping[str, Any], column: SheetColumn, clock: Clock) -> str:
    def spelled(value: Any) -> str:
        if column.kind in INSTANTS:
            return clock.format_deadline(value) if column.field == "due" else clock.format_instant(value)
        if column.kind in DURATIONS:
            return clock.format_work_time(value)
        return f"{value:.15g}" if type(value) in (int, float) else printable(str(value))

    value = values[column.field]
    if value is None or (column.field == "release" and not value):
        return ""
    if isinstance(value, dict):
        return "; ".join(f"{printable(name)}: {spelled(each)}" for name, each in value.items())
    return "; ".join(map(spelled, value)) if isinstance(value, list) else spelled(value)


def preview_lines(result: SheetImport) -> list[str]:
    """How the sheet was read, the first changes, and the outcome."""
    clock, columns = Clock(result.project), result.columns
    changes = [change for change in result.changes if change.kind != "unchanged"]
    # What is lost or altered matters more than what is new.
    changes.sort(key=lambda change: change.kind == "added")
    rows = [[each.kind, *(cell_text(each, column, clock) for column in columns)] for each in changes[:_ROWS_SHOWN]]
    rows = [["", *(column.title for column in columns)], *rows] if rows else []
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    lines = [result.place, *columns_taken(result), ""]
    lines += ["  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows]
    lines += [f"and {len(changes) - _ROWS_SHOWN:,} more; --json lists all"] if len(changes) > _ROWS_SHOWN else []
    return [*lines, *[""] * bool(rows), outcome(result)]
