"""The Experiment log card."""

from collections.abc import Iterator
from datetime import date, datetime

from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.db.workspace.records import Experiment
from kwsp.model.best_five import Solution
from kwsp.model.objective import MEASURES
from kwsp.report.algorithm import brief
from kwsp.report.units import measure_amount, measure_title, objective_amount, objective_title
from kwsp.screens.cards.picker import PickerCard
from kwsp.screens.state.results import origin
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line

_WIDTH_OF_THE_MAIN_COLUMNS = 80
_MEASURE_WIDTH = 18


class LogCard(PickerCard):
    HELP = """
Every run, newest first, valued by the objective as it is now. Enter brings back a run's schedule and its algorithm.

A run marked "old" was made before the last change to the plant or the orders. A wide terminal adds more measures.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.LOG
    DEFAULT_CSS = "LogCard #entry { height: 4; padding: 0 1; background: $surface; }"

    def __init__(self) -> None:
        super().__init__("No runs yet. Simulate (6), and each run is listed here.")
        self._newest: Experiment | None = None

    def details(self) -> list[Widget]:
        return [Static(id="entry")]

    def solution_of(self, row: Experiment) -> Solution:
        return self.session.solution_of(row)

    def title_of(self, row: Experiment) -> str:
        return f"Run {row.number}"

    def best_first(self) -> list[Experiment]:
        objective, problem = self.session.objective, self.session.problem
        return sorted(self.session.log, key=lambda run: (run.problem != problem, objective.cost(run.measures)))

    def update_view(self, changes: SessionChange) -> None:
        self.action_back()
        self._fill()

    def on_resize(self) -> None:
        self._fill()

    def _other_measures(self, shown: str) -> Iterator[str]:
        """Those in which the runs differ, for as long as there is room."""
        room = self.size.width - _WIDTH_OF_THE_MAIN_COLUMNS
        for name in MEASURES:
            if name != shown and len({run.measures[name] for run in self.session.log}) > 1 and room >= _MEASURE_WIDTH:
                room -= _MEASURE_WIDTH
                yield name

    def _fill(self) -> None:
        objective, problem = self.session.objective, self.session.problem

        def number(run: Experiment) -> str:
            return f"{'*' if run.key == self.marked else ' '}{run.number}{'' if run.problem == problem else ' old'}"

        def measure(name: str) -> Column:
            return Column(
                measure_title(name),
                lambda run: measure_amount(clock, name, run.measures[name]),
                lambda run: run.measures[name],
                right=True,
            )

        project, clock = self.session.project, self.session.clock
        columns = [
            Column("Run", number, lambda run: run.number),
            Column(
                objective_title(project),
                lambda run: objective_amount(project, objective.value(run.measures)),
                lambda run: objective.cost(run.measures),
                True,
            ),
            Column("Made by", origin),
        ]
        if self.size.width >= _WIDTH_OF_THE_MAIN_COLUMNS:
            columns += [
                Column("When", _when, lambda run: run.time),
                *map(measure, self._other_measures(str(objective))),
            ]
        newest_before = self._newest
        self.table.set_columns(columns, reversed(self.session.log))
        self._newest = self.session.log[-1] if self.session.log else None
        if self._newest is not newest_before:
            self.table.move_to(self._newest)
        self._describe()

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        if event.table is self.table:
            self._describe()

    def _describe(self) -> None:
        run, label = self.table.current, self.query_one("#entry", Static)
        label.display = run is not None
        if run is not None:
            stale = "" if run.problem == self.session.problem else "  out of date"
            heading = [line(f"Run {run.number}, {_when(run)}: {run.method}", "bold"), line(stale, "$text-warning")]
            label.update(Content.assemble(*heading, "\n", line(brief(run.control))), layout=False)


def _when(run: Experiment) -> str:
    moment = datetime.fromtimestamp(run.time)
    return f"{moment:%H:%M:%S}" if moment.date() == date.today() else f"{moment:%Y-%m-%d %H:%M}"
