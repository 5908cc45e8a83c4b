"""One horizon's plan as a summary and as tables."""

from operator import itemgetter

from textual.content import Content

from kwsp.load_planning.horizons import HorizonPlan
from kwsp.report.load_planning.summary import miss_lines
from kwsp.report.load_planning.text import summary_lines
from kwsp.report.load_planning.views import view_of
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line


def summary(plan: HorizonPlan) -> Content:
    styles = ["bold", *["bold $text-error"] * len(miss_lines(plan)), "bold $text-muted"]
    lines = [text.plain for text in summary_lines(plan)]
    return Content("\n").join(line(text, styles[at] if at < len(styles) else "") for at, text in enumerate(lines))


def show_view(table: FilterTable, plan: HorizonPlan, name: str, ascii_only: bool, width: int) -> Content:
    """Fill the table, and give its caption."""
    # A table that is wider than the card cuts its columns down to 16 cells, which a short bar survives.
    view = view_of(plan, name, ascii_only, bar_cells=30 if width >= 150 else 13)
    table.empty = view.empty
    columns = [
        Column(each.title, each.cell, itemgetter(each.number) if each.number else None, right=bool(each.number))
        for each in view.columns
    ]
    table.set_columns(columns, view.records)
    caption = line(view.caption, "$text-muted")
    if plan.misses:
        return caption + line(" The closing stocks are missed: see Summary.", "bold $text-error")
    return caption
