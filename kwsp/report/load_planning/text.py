"""A load plan as lines for the terminal."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from kwsp.load_planning.horizons import HorizonPlan, LoadPlan
from kwsp.report.load_planning.summary import heading, measure_rows, miss_lines, remarks
from kwsp.report.load_planning.views import RecordView, view_of
from kwsp.report.text import printable

_MOST_ROWS_UNASKED = 40


def summary_lines(plan: HorizonPlan) -> Iterator[Text]:
    yield Text(printable(heading(plan)), "bold underline")
    yield from (Text(printable(line), "bold red") for line in miss_lines(plan))
    headings, rows = measure_rows(plan)
    yield from _aligned(headings, rows, [False] * len(headings))
    yield from (Text(printable(line)) for line in remarks(plan))


def view_lines(view: RecordView, most_rows: int | None = None) -> Iterator[Text]:
    if not view.records:
        yield Text(view.empty, "dim")
        return
    yield Text(printable(view.caption), "dim")
    rows = [[column.cell(record) for column in view.columns] for record in view.records[:most_rows]]
    yield from _aligned([each.title for each in view.columns], rows, [bool(each.number) for each in view.columns])


def _aligned(headings: list[str], rows: Sequence[Sequence[str | Text]], to_the_right: list[bool]) -> Iterator[Text]:
    """Rows in aligned columns. Rich's own table takes minutes over the rows of a year of weeks."""
    lines = [[Text(printable(title), "bold") for title in headings]]
    lines += [[cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row] for row in rows]
    widths = [max(cell.cell_len for cell in column) for column in zip(*lines, strict=True)]
    for cells in lines:
        line = Text()
        for cell, width, right in zip(cells, widths, to_the_right, strict=True):
            gap = " " * (width - cell.cell_len)
            line.append(gap if right else "").append_text(cell).append("  " if right else f"{gap}  ")
        line.rstrip()
        yield line


def plan_lines(plan: LoadPlan, views: list[str] | None, ascii_only: bool, views_help: str) -> list[Text]:
    lines = [Text(printable(plan.plant.name), "bold"), Text()] if plan.plant.name else []
    for horizon in plan.horizons:
        lines += [*summary_lines(horizon), Text()]
        # Unasked, show what is to be done: the loads and the switches of the shortest horizon.
        for name in views or (["loads", "switches"] if horizon is plan.horizons[-1] else []):
            view = view_of(horizon, name, ascii_only)
            lines += view_lines(view, None if views else _MOST_ROWS_UNASKED)
            if not views and len(view.records) > _MOST_ROWS_UNASKED:
                lines.append(Text(f"and {len(view.records) - _MOST_ROWS_UNASKED:,} more: --view {name}", "dim"))
            lines.append(Text())
    lines += [] if views else [Text(f"More with --view: {views_help}", "dim"), Text()]
    return lines[:-1]
