"""The Sweep card: the objective over a grid of one or two parameters."""

import math
from functools import partial
from pathlib import Path
from typing import Any

from rich.console import Group
from rich.text import Text
from textual.binding import Binding
from textual.containers import Vertical
from textual.widgets import Static

from kwsp.errors import InputError
from kwsp.model.schedule import Schedule
from kwsp.report.tuning.sweep import (
    HeatMap,
    axes_in_words,
    best_in_words,
    cell_text,
    column_labels,
    export_sweep,
    label,
)
from kwsp.report.tuning.text import line
from kwsp.screens.cards.file_dialogs import ask_save
from kwsp.screens.cards.searching import GRAPH, SETUP, ReportPage, SearchCard, buttons, worker_fields
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.fields import ChoiceField, Field, TextField, beside
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import plain
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from kwsp.tuning.parameters import ParameterSet
from kwsp.tuning.ranges import parse_axis
from kwsp.tuning.sweep import Sweep, sweep

_VIEWS = [SETUP, GRAPH, View("t", "table", "Table"), View("m", "map", "Heat map")]
_VALUES_HELP = "From:to, from:to:step, or a list such as 1,2,4."
_MOST_CHOICES = 400


def _fields(offer: ParameterSet | None, down: str, across: str) -> list[Field]:
    offered = offer.parameters if offer else {}
    paths = [path for path, each in offered.items() if each.useful or not path.startswith("groups.")][:_MOST_CHOICES]
    options = [("none", ""), *((f"{path}: {offered[path].meaning}", path) for path in paths)]

    def values(key: str, path: str) -> Field:
        usual = f"{offered[path].range.low:g}:{offered[path].range.high:g}" if path in offered else ""
        return TextField(key, "  its values", optional=True, placeholder=usual, help=_VALUES_HELP)

    return [
        ChoiceField("down", "Down", options=options),
        values("down_values", down),
        ChoiceField("across", "Across", options=options),
        values("across_values", across),
        *worker_fields(),
    ]


class SweepCard(SearchCard):
    HELP = """
Simulates the current algorithm at every combination of values of one or two parameters, as the paper's tables do.

In the table, Enter makes the cell under the cursor the current algorithm and schedule. The best cell joins the best \
five by itself.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.CONTROL
    BINDINGS = [*view_keys(_VIEWS), Binding("x", "export", "Export", tooltip="Write the table as .csv, .xlsx or .json")]

    def __init__(self) -> None:
        self.table, self.caption = FilterTable(by_cell=True, empty="No sweep yet. Press r."), Static(classes="note")
        self.map = ReportPage("No sweep yet. Press r.")
        self.result: Sweep | None = None
        self._offer: ParameterSet | None = None
        table = Vertical(self.caption, self.table, buttons(take="Take this cell", export="Export"))
        form = Form(_fields(None, "", ""), {"down": "", "across": ""})
        super().__init__(_VIEWS, form, LivePlot(against="evaluations"), table=table, map=self.map)

    def update_view(self, changes: SessionChange) -> None:
        if SessionChange.OPENED in changes:
            self.result = self._offer = None
            self.table.set_columns([], [])
            self.caption.update("")
            self.map.show(None)
            self.plot.reset()
        self.find_parameters(self._offer_parameters)

    def _offer_parameters(self, offer: ParameterSet | None) -> None:
        values = self.settings
        offered = offer.parameters if offer else {}
        if self._offer is None or not {values["down"], values["across"]} <= {"", *offered}:
            # The paper's tables vary the largest lot and the interval, so those come first where they matter.
            usual = sorted((each.path for each in offer.usual()), key=lambda path: "lot_" not in path) if offer else []
            down, across, *_ = [*usual, "", ""]
            values |= {"down": down, "across": across, "down_values": None, "across_values": None}
        self._offer = offer
        self.form.set_fields(_fields(offer, values["down"], values["across"]), values)

    def on_form_changed(self, event: Form.Changed) -> None:
        if event.key in ("down", "across"):
            values: dict[str, Any] = event.values | {f"{event.key}_values": None}
            self.form.set_fields(_fields(self._offer, values["down"], values["across"]), values)

    def start(self, values: dict[str, Any]) -> None:
        project, control = self.session.valid_project(), self.session.control
        vary = []
        for key in filter(values.get, ("down", "across")):
            vary.append("=".join(filter(None, (values[key], values[f"{key}_values"]))))
            with beside(f"{key}_values"):
                parse_axis(vary[-1], self._offer or ParameterSet([project], control))

        def work(monitor: Monitor) -> tuple[Sweep, Schedule]:
            result = sweep(project, control, vary, Budget(workers=values["workers"]), monitor, values["cluster"])
            return result, simulate(project, result.control_at(*result.best))

        self.search("Sweep", work, lambda found: self._show(*found))

    def _show(self, result: Sweep, best: Schedule) -> None:
        self.result = result
        self.session.record(best, result.control_at(*result.best), "sweep", result.project)
        first = Column("", lambda row: label(result.axes[0].values[row]), sort=int, right=True)
        lowest = result.costs[result.best]
        columns = [_column(result, column, title, lowest) for column, title in enumerate(column_labels(result))]
        self.table.set_columns([first, *columns], range(len(result.costs)))
        self.table.rows.place(result.best[0], result.best[1] + 1)
        self.caption.update(plain(f"{axes_in_words(result)}. * best"))
        self.map.show(Group(HeatMap(result, self.workbench.ascii_only), line(best_in_words(result), "bold")))
        self.show_view("table")
        self.warn(result.trouble)

    def on_filter_table_chosen(self) -> None:
        self.action_take()

    def action_take(self) -> None:
        result = self._finished()
        if self.table.current is not None:
            control = result.control_at(self.table.current, self.table.rows.column - 1)
            self.session.set_control(control, "Take a cell of the sweep")
            self.session.simulate(lambda _: self.post_message(self.Show("simulate")))

    def action_export(self) -> None:
        result = self._finished()

        def write(path: Path) -> None:
            self.session.run_latest(
                partial(export_sweep, result, path),
                lambda _: self.workbench.tell(f"Wrote {path}."),
                lane="sweep export",
            )

        ask_save(self.workbench, "Export the sweep (.csv, .xlsx or .json)", "sweep.csv", write)

    def _finished(self) -> Sweep:
        if self.result is None:
            raise InputError("There is no sweep yet. Press r to run one.")
        return self.result


def _column(result: Sweep, column: int, title: str, lowest: float) -> Column:
    def cell(row: int) -> Text:
        best = result.costs[row, column] == lowest
        return Text(f"{'*' if best else ''}{cell_text(result, row, column)}", "bold" if best else "")

    def cost(row: int) -> float:
        return math.inf if math.isnan(result.costs[row, column]) else result.costs[row, column]

    return Column(title, cell, sort=cost, right=True)
