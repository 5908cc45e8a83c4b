"""The Best five card."""

from rich.text import Text
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.model.best_five import CAPACITY, Solution
from kwsp.report.units import objective_amount, objective_title
from kwsp.screens.cards.picker import PickerCard
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.state.current import is_the_plan, run_name
from kwsp.screens.state.results import origin, told_apart, with_timeline
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line


class BestFiveCard(PickerCard):
    HELP = """
The five best different schedules so far, by the objective as it is now, whichever method made them.

After a change to the plant or the orders they stay, marked out of date, below the five for the new project.
To compare any two, mark one with Space, go to the other and press c.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.LOG
    BINDINGS = [Binding("delete", "forget", "Forget this solution; the log keeps it", show=False)]
    DEFAULT_CSS = """
    BestFiveCard {
        #list > FilterTable { max-height: 45%; }
        #made-by { height: 3; padding: 0 1; background: $surface; }
    }
    """

    def __init__(self) -> None:
        super().__init__("No solutions yet. Simulate (6), and the best five gather here by themselves.")
        self.chart = GanttChart(empty="")
        self._ranked: list[Solution] = []
        self._current = 0

    def details(self) -> list[Widget]:
        return [Static(id="made-by"), self.chart]

    def solution_of(self, row: Solution) -> Solution:
        return row

    def title_of(self, row: Solution) -> str:
        rank = self._ranked.index(row) + 1
        return f"#{rank}" if rank <= self._current else f"old {rank - self._current}"

    def best_first(self) -> list[Solution]:
        return self._ranked

    def update_view(self, changes: SessionChange) -> None:
        project, memory = self.session.project, self.session.memory
        self._ranked, self._current = memory.ranked(project), len(memory.current(project))
        values = {solution.key: solution.value(project) for solution in self._ranked}

        def rank(solution: Solution) -> str:
            return f"{'*' if solution.key == self.marked else ' '}{self.title_of(solution)}"

        def state(solution: Solution) -> Text:
            stale = self._ranked.index(solution) >= self._current
            facts = {"adopted": solution in adopted, "optimal": solution.schedule.optimal}
            return Text("out of date", "italic") if stale else Text(", ".join(filter(facts.get, facts)))

        adopted = [each for each in self._ranked if is_the_plan(self.session, each)]
        made_by = dict(zip(self._ranked, told_apart(self._ranked), strict=True))
        columns = [
            Column("Rank", rank, self._ranked.index),
            Column(
                objective_title(project),
                lambda each: objective_amount(project, values[each.key]),
                lambda each: values[each.key],
                right=True,
            ),
            *([Column("State", state)] if any(map(state, self._ranked)) else []),
            Column("Run", lambda each: run_name(self.session, each).removeprefix("run "), right=True),
            Column("Made by", made_by.__getitem__),
        ]
        self.action_back()
        self.table.styles.height = max(len(self._ranked), CAPACITY) + 2
        self.table.set_columns(columns, self._ranked)
        self._preview()

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        if event.table is self.table:
            self._preview()

    def _preview(self) -> None:
        solution, label = self.table.current, self.query_one("#made-by", Static)
        label.display = solution is not None
        if solution is None:
            self.chart.clear()
            return
        label.update(
            Content.assemble(line(f"{self.title_of(solution)}  ", "bold"), line(origin(solution))), layout=False
        )
        with_timeline(self.session, solution, self.chart.show_timeline, "best five chart")

    def action_forget(self) -> None:
        if self.table.current is not None:
            self.session.forget(self.table.current)
            self.workbench.tell("Forgotten. The experiment log (9) still has it.")
