"""Prints the three tables of the chemical plant."""

import json

from rich import box
from rich.table import Table

from kwsp.cli.console import console
from kwsp.db.files import load
from kwsp.papers.chemical import TABLES, WHY_FIGURES_DIFFER, PaperTable, ReplayedRow, replay_table


def replay(as_json: bool, example: str) -> None:
    tables = [table for table in TABLES if table.example.startswith(example)]
    replayed = [(table, replay_table(table, load(table.example))) for table in tables]
    if as_json:
        document = {f"table{table.number}": [_as_document(row) for row in rows] for table, rows in replayed}
        print(json.dumps(document | {"note": WHY_FIGURES_DIFFER}))
        return
    terminal = console()
    for table, rows in replayed:
        terminal.print(table.title, style="bold")
        terminal.print(_as_table(table, rows))
    terminal.print(WHY_FIGURES_DIFFER)


def _as_document(row: ReplayedRow) -> dict[str, object]:
    columns = {"whole_lot": row.whole_lot, "item_by_item": row.item_by_item}
    return row.settings | {name: {"ours": cell.ours, "published": cell.published} for name, cell in columns.items()}


def _as_table(table: PaperTable, rows: list[ReplayedRow]) -> Table:
    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    headings = [name.replace("_", "\n") for name in table.settings]
    for heading in (*headings, "whole lot\nours", "published", "item by item\nours", "published"):
        shown.add_column(heading, justify="right")
    for row in rows:
        figures = [figure for cell in (row.whole_lot, row.item_by_item) for figure in (cell.ours, cell.published)]
        shown.add_row(*("-" if value is None else str(value) for value in (*row.settings.values(), *figures)))
    return shown
