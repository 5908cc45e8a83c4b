"""Pieces that the reports of tuning, sweeps and the robustness test share."""

import math
from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text

from kwsp.lotsize.catalogue import CAMPAIGN_PARAMETERS, LOAD_PARAMETERS, lot_size_named, lot_timing_named
from kwsp.model.control import Control, LotSize, LotTiming
from kwsp.model.project import Project
from kwsp.report.algorithm import priority_text, transfer_text
from kwsp.report.text import figure, printable


def line(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def number(value: float | None) -> str:
    """A mean or an objective value; a dash where there is none."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:.1f}" if abs(value) >= 100 and value % 1 else figure(value)


def or_null(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def plain_table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]], *, words: Sequence[int] = (0,)) -> Table:
    """The columns listed in `words` hold text; the others hold figures."""
    table = Table(box=None, pad_edge=False, padding=(0, 1), header_style="bold", show_header=any(headings))
    for column, heading in enumerate(headings):
        table.add_column(line(heading), justify="left" if column in words else "right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else line(cell) for cell in row))
    return table


def algorithm_table(control: Control, project: Project) -> Table:
    """A control algorithm in words, with only the parameters that it uses."""
    rows = [(f"Priority at {name}", priority_text(priority)) for name, priority in control.groups.items()]
    if any(group.name not in control.groups for group in project.groups):
        rows.append(("Priority elsewhere" if rows else "Priority", priority_text(control.priority)))
    rows += [(f"Hold at {name}", f"while {formula}") for name, formula in control.holds.items()]
    if control.campaigns is not None:
        rows.append((f"Campaigns on {control.campaigns.group}", _settings(control.campaigns, CAMPAIGN_PARAMETERS)))
    if control.loads is not None:
        rows.append(("Ovens", _settings(control.loads, LOAD_PARAMETERS)))
    if control.lot_size != LotSize():
        size, unit = lot_size_named(control.lot_size.procedure), control.lot_size.unit
        rows.append(("Lot size", f"{size.title}, in {unit}: {_settings(control.lot_size, size.parameters)}"))
    if control.lot_timing != LotTiming():
        timing = lot_timing_named(control.lot_timing.procedure)
        rows.append(("Lot timing", f"{timing.title}: {_settings(control.lot_timing, timing.parameters)}"))
    if control.watched_group is not None:
        rows.append(("Watched group", control.watched_group))
    if control.transfer is not None:
        rows.append(("Transfer", transfer_text(control.transfer)))
    if control.corrections:
        raised = sum(map(len, control.corrections.values()))
        rows.append(("Corrections", f"{raised:,} operations of {len(control.corrections):,} orders"))
    return plain_table(["", ""], [(line(name, "dim"), words) for name, words in rows], words=(0, 1))


def _settings(part: object, names: Iterable[str]) -> str:
    values = {name: getattr(part, name) for name in names}
    return ", ".join(f"{name}={value:.15g}" for name, value in values.items() if value) or "all 0"
