"""A sweep as a table, a heat map, a JSON document and a file for spreadsheets."""

import csv
import io
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from kwsp.db.paths import write_atomically
from kwsp.db.sheets.overwriting import WRITTEN_ON, refuse_losing_work
from kwsp.errors import InputError
from kwsp.jit.tables import Floats
from kwsp.report.tuning.text import line, number
from kwsp.tuning.sweep import Sweep

# From best to worst. The glyphs say the same as the colours.
_SHADES = {False: "█▓▒░·", True: "#%+:."}
_COLOURS = ("#3fb68b", "#6bbf59", "#c9b944", "#ed9b40", "#e5534b")
_MOST_ROWS = _MOST_COLUMNS = 50
EXPORT_ENDINGS = (".csv", ".xlsx", ".json")


def label(value: float) -> str:
    return f"{value:.15g}"


def cell_text(sweep: Sweep, row: int, column: int) -> str:
    return "" if math.isnan(sweep.costs[row, column]) else number(sweep.value(row, column))


def column_labels(sweep: Sweep) -> list[str]:
    return [label(each) for each in sweep.axes[1].values] if len(sweep.axes) == 2 else [str(sweep.objective)]


def best_in_words(sweep: Sweep) -> str:
    setting = ", ".join(f"{path} = {label(value)}" for path, value in sweep.setting(*sweep.best).items())
    words = f"Best: {sweep.objective} {number(sweep.value(*sweep.best))} at {setting}."
    missing = int(np.isnan(sweep.costs).sum())
    return f"{words} Stopped with {missing:,} cells to go." if missing else words


def axes_in_words(sweep: Sweep) -> str:
    return "; ".join(f"{way}: {axis.path}" for way, axis in zip(("Down", "across"), sweep.axes, strict=False))


def _limits(sweep: Sweep) -> Floats:
    """The upper limit of each shade. Each has about a fifth of the cells, so one very bad cell cannot flatten all."""
    return np.quantile(sweep.costs[np.isfinite(sweep.costs)], np.linspace(0.2, 1, len(_COLOURS)), method="lower")


@dataclass
class SweepTable:
    """A sweep as a table of values. Columns that do not fit go on in a block below."""

    sweep: Sweep

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        sweep, limits = self.sweep, _limits(self.sweep)
        names, headings = [label(each) for each in sweep.axes[0].values], column_labels(sweep)
        if len(names) > _MOST_ROWS or len(headings) > _MOST_COLUMNS:
            yield line("The table is too large to print. --export writes all of it.")
            return
        cells = [[cell_text(sweep, row, column) for column in range(len(headings))] for row in range(len(names))]
        margin, width = max(map(len, names)), 2 + max(len(each) for row in (headings, *cells) for each in row)
        fitting, best = max((options.max_width - margin) // width, 1), np.nanmin(sweep.costs)
        yield line(f"{axes_in_words(sweep)}. * best; - no schedule", "dim")
        for first in range(0, len(headings), fitting):
            columns = range(first, min(first + fitting, len(headings)))
            yield Text(" " * margin + "".join(f"{headings[column]:>{width - 1}} " for column in columns), "bold")
            for row, name in enumerate(names):
                text = Text().append(f"{name:>{margin}}", "bold")
                for column in columns:
                    cost = sweep.costs[row, column]
                    colour = _COLOURS[np.searchsorted(limits, cost)] if math.isfinite(cost) else "dim"
                    text.append(f"{cells[row][column]:>{width - 1}}{'*' if cost == best else ' '}", colour)
                yield text


@dataclass
class HeatMap:
    """A sweep as a map of shades. Where several cells must share a character, it shows the best of them."""

    sweep: Sweep
    ascii_only: bool = False
    most_rows: int = 30

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        sweep, limits, shades = self.sweep, _limits(self.sweep), _SHADES[self.ascii_only or options.ascii_only]
        flat = len(sweep.axes) == 1
        costs, across = sweep.costs.T if flat else sweep.costs, sweep.axes[-1].values
        names = [""] if flat else [label(each) for each in sweep.axes[0].values]
        margin = max(map(len, names)) + 1
        room = max(options.max_width - margin, 1)
        rows, columns = _firsts(len(names), self.most_rows), _firsts(len(across), room)
        merged = np.fmin.reduceat(np.fmin.reduceat(costs, rows, axis=0), columns, axis=1)
        width = min(room // len(columns), 6)
        yield line(f"Across: {sweep.axes[0].path}" if flat else axes_in_words(sweep), "dim")
        yield Text(" " * margin + _scale([label(across[column]) for column in columns], width, room), "bold")
        for first, row in zip(rows, merged.tolist(), strict=True):
            text = Text().append(f"{names[first]:>{margin - 1}} ", "bold")
            for cost in row:
                shade = int(np.searchsorted(limits, cost))
                glyph = " " if math.isnan(cost) else "x" if math.isinf(cost) else shades[shade]
                text.append(glyph * width, _COLOURS[min(shade, len(_COLOURS) - 1)])
            yield text
        yield Text("  ").join(self._legend(limits, shades))

    def _legend(self, limits: Floats, shades: str) -> Iterator[Text]:
        objective = self.sweep.objective
        for shade, limit in enumerate(limits.tolist()):
            if shade == 0 or limit > limits[shade - 1]:
                words = f"{'>=' if objective.maximised else '<='}{number(objective.value_of_cost(limit))}"
                yield Text.assemble((shades[shade] * 2, _COLOURS[shade]), words)
        if np.isinf(self.sweep.costs).any():
            yield Text("x no schedule")


def _firsts(count: int, most: int) -> list[int]:
    return list(range(0, count, math.ceil(count / max(most, 1))))


def _scale(labels: list[str], width: int, room: int) -> str:
    scale = ""
    for column, text in enumerate(labels):
        if len(scale) <= column * width <= room - len(text):
            scale = f"{scale:<{column * width}}{text} "
    return scale.rstrip()


def sweep_document(sweep: Sweep) -> dict[str, Any]:
    rows, columns = sweep.costs.shape
    return {
        "kwsp_sweep": 1,
        "objective": str(sweep.objective),
        "parameters": [{"path": axis.path, "values": axis.values} for axis in sweep.axes],
        "values": [[sweep.value(row, column) for column in range(columns)] for row in range(rows)],
        "complete": not np.isnan(sweep.costs).any(),
        "best": {"value": sweep.value(*sweep.best), "parameters": sweep.setting(*sweep.best)},
    }


def check_export_name(path: Path) -> None:
    if path.suffix.lower() not in EXPORT_ENDINGS:
        raise InputError(f"{path}: a sweep is exported as .csv, .xlsx or .json.")
    refuse_losing_work(path)


def export_sweep(sweep: Sweep, path: Path) -> None:
    check_export_name(path)
    document = sweep_document(sweep)
    across: list[Any] = sweep.axes[1].values if len(sweep.axes) == 2 else [str(sweep.objective)]
    grid = [[" \\ ".join(axis.path for axis in sweep.axes), *across]]
    grid += [[first, *row] for first, row in zip(sweep.axes[0].values, document["values"], strict=True)]
    if path.suffix.lower() == ".json":
        write_atomically(path, json.dumps(document) + "\n")
    else:
        write_atomically(path, _csv(grid) if path.suffix.lower() == ".csv" else _workbook(grid, sweep, path))


def _csv(grid: list[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([label(cell) if isinstance(cell, float) else cell for cell in row] for row in grid)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(grid: list[list[Any]], sweep: Sweep, path: Path) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        workbook.set_properties({"created": datetime.fromisoformat(WRITTEN_ON)})
        sheet, bold = workbook.add_worksheet("Sweep"), workbook.add_format({"bold": True})
        if len(grid[0]) > sheet.xls_colmax:
            raise InputError(f"{path}: a sheet has only {sheet.xls_colmax:,} columns. Swap the two parameters.")
        for index, row in enumerate(grid):
            sheet.write(index, 0, row[0], bold)
            sheet.write_row(index, 1, row[1:], bold if index == 0 else None)
        low, high = (_COLOURS[-1], _COLOURS[0]) if sweep.objective.maximised else (_COLOURS[0], _COLOURS[-1])
        scale = {"type": "3_color_scale", "min_color": low, "max_color": high}
        sheet.conditional_format(1, 1, len(grid) - 1, len(grid[0]) - 1, scale)
        sheet.set_column(0, 0, len(grid[0][0]))
        sheet.freeze_panes(1, 1)
    return content.getvalue()
