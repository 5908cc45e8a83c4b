"""Saving and printing the result of re-planning."""

import json
from collections.abc import Sequence
from pathlib import Path

from kwsp.cli.console import console, print_lines
from kwsp.cli.file_flags import print_notes
from kwsp.cli.output import deliver
from kwsp.db.files import save, save_schedule
from kwsp.db.formats.schedule_json import schedule_document
from kwsp.db.paths import expanded
from kwsp.db.workspace.access import write_plan
from kwsp.errors import InputError
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.replan.history import Outcome
from kwsp.replan.replan import still_holds
from kwsp.replan.rolling import Rolled, rolled_on
from kwsp.replan.situation import Replanned
from kwsp.replan.trade_off import CalmOption
from kwsp.report.replanning import (
    CALM_HEADINGS,
    MOVE_HEADINGS,
    ORDER_HEADINGS,
    calm_cells,
    changes_document,
    move_cells,
    order_cells,
    progress_line,
    roll_line,
    summary,
)
from kwsp.report.tuning.text import plain_table

_MOST_ROWS = 12


def save_plan(
    project: Project, plan: Plan, out: Path | None, new_project: Path | None, history: Sequence[Outcome] = ()
) -> list[str]:
    """The project is written first: a plan is of no use without it. Returns what was written, in words."""
    written = []
    if new_project is not None:
        if new_project.suffix.lower() == ".kwsp":
            write_plan(expanded(new_project), project, plan, history)
        else:
            save(project, new_project)
        written.append(f"Project written to {new_project}")
    if out is not None:
        save_schedule(plan, out)
        written.append(f"Plan written to {out}")
    return written


def deliver_replanned(
    old: Project,
    result: Replanned,
    out: Path | None,
    new_project: Path | None,
    roll_on: bool,
    as_json: bool,
    ascii_only: bool,
) -> None:
    """With `roll_on`, the files and the JSON output have the new start; the changes still count from the old one."""
    print_notes(result.notes)
    if out and not new_project and result.project.materials != old.materials:
        raise InputError("The scrap changes the stocks, which only the project holds. Add --save-project FILE.")
    if out and not new_project and result.project != old and not still_holds(old, result.plan):
        raise InputError(
            "The report changes the project, and the new plan fits only that one. Add --save-project FILE."
        )
    rolled = rolled_on(result.project, result.plan) if roll_on else Rolled(result.project, result.plan, [], [], 0)
    written = save_plan(rolled.project, rolled.plan, out, new_project, rolled.history)
    if as_json:
        about_roll = {"archived": rolled.archived, "start_moved_by": rolled.shift} if roll_on else {}
        print(json.dumps({**schedule_document(rolled.plan), "changes": changes_document(result.changes), **about_roll}))
        return
    deliver(result.project, result.plan, ascii_only=ascii_only)
    clock, changes = Clock(result.project), result.changes
    _print_rows(MOVE_HEADINGS, [move_cells(move, clock) for move in changes.moved[:_MOST_ROWS]], len(changes.moved))
    print_orders(result)
    print_lines("", progress_line(result.plan, clock), *summary(result), *[roll_line(rolled)] * roll_on, *written)


def print_trade_off(options: Sequence[CalmOption], as_json: bool) -> None:
    if as_json:
        figures = [{name: getattr(each, name) for name in CalmOption._fields if name != "result"} for each in options]
        print(json.dumps({"trade_off": figures}))
    else:
        console().print(plain_table(CALM_HEADINGS, map(calm_cells, options)))


def print_orders(result: Replanned) -> None:
    clock, orders = Clock(result.project), result.changes.orders
    _print_rows(ORDER_HEADINGS, [order_cells(change, clock) for change in orders[:_MOST_ROWS]], len(orders))


def _print_rows(headings: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> None:
    if rows:
        console().print("", plain_table(headings, rows, words=range(len(headings))))
    if total > len(rows):
        print_lines(f"and {total - len(rows):,} more; --json lists them all")
