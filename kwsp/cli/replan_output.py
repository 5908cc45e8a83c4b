"""Saving and printing the result of re-planning."""

import json
from collections.abc import Sequence
from pathlib import Path

from kwsp.cli.console import console, print_lines
from kwsp.cli.output import deliver
from kwsp.db.files import save, save_schedule
from kwsp.db.formats.schedule_json import schedule_document
from kwsp.db.paths import expanded
from kwsp.db.workspace.access import write_document
from kwsp.model.plan import WORKSPACE_KEY
from kwsp.model.time.clock import Clock
from kwsp.replan.replan import Replanned
from kwsp.report.replanning import (
    MOVE_HEADINGS,
    ORDER_HEADINGS,
    changes_document,
    move_cells,
    order_cells,
    progress_line,
    summary,
)
from kwsp.report.tuning.text import plain_table

_MOST_ROWS = 12


def deliver_replanned(
    result: Replanned, out: Path | None, new_project: Path | None, as_json: bool, ascii_only: bool
) -> None:
    """The project is written first: a plan is of no use without it."""
    written = []
    if new_project is not None:
        save(result.project, new_project)
        written.append(f"Project written to {new_project}")
        if new_project.suffix.lower() == ".kwsp":
            write_document(expanded(new_project), WORKSPACE_KEY, schedule_document(result.plan))
    if out is not None:
        save_schedule(result.plan, out)
        written.append(f"Plan written to {out}")
    if as_json:
        print(json.dumps({**schedule_document(result.plan), "changes": changes_document(result.changes)}))
        return
    deliver(result.project, result.plan, ascii_only=ascii_only)
    clock, changes = Clock(result.project), result.changes
    _print_rows(MOVE_HEADINGS, [move_cells(move, clock) for move in changes.moved[:_MOST_ROWS]], len(changes.moved))
    print_orders(result)
    print_lines("", progress_line(result.plan, clock), *summary(result), *written)


def print_orders(result: Replanned) -> None:
    clock, orders = Clock(result.project), result.changes.orders
    _print_rows(ORDER_HEADINGS, [order_cells(change, clock) for change in orders[:_MOST_ROWS]], len(orders))


def _print_rows(headings: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> None:
    if rows:
        console().print("", plain_table(headings, rows, words=range(len(headings))))
    if total > len(rows):
        print_lines(f"and {total - len(rows):,} more; --json lists them all")
