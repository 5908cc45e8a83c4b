"""The Exact method card: multistage programming."""

from typing import Any

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from kwsp.exact.paper import PaperSettings
from kwsp.exact.scope import obstacle
from kwsp.exact.solve import ExactResult, solve_exactly
from kwsp.report.exact import states_in_words, verdict
from kwsp.screens.cards.searching import GRAPH, SETUP, SearchCard
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField, SwitchField, WholeField
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.text import plain
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget, Monitor, Progress

_VIEWS = [SETUP, GRAPH, View("t", "chart", "Gantt")]
_COMMON: list[Field] = [
    ChoiceField("paper", "Algorithm", options=[("Compiled default", False), ("The paper's (1984)", True)]),
    NumberField("seconds", "Seconds", minimum=0.1, maximum=10**6, help="Then it gives the best so far and a bound."),
    WholeField("megabytes", "Memory, MB", minimum=1, maximum=10**7, step=256),
]
_OF_THE_PAPER: list[Field] = [
    ChoiceField("selection", "Selection", options=[("Least bound", "least-bound"), ("FIFO", "fifo"), ("LIFO", "lifo")]),
    WholeField(
        "states_per_stage",
        "States per stage",
        optional=True,
        minimum=1,
        placeholder="no limit",
        help="Bounds the memory. The search stays exact, even at 1.",
    ),
    SwitchField("exhaustion", "Exhaustion", help="Drop a state in which some job fits on no machine."),
    SwitchField("dominance", "Dominance", help="Drop a state that another with the same jobs beats."),
    SwitchField("sounding", "Sounding", help="Drop a state that is no better than the best schedule."),
]
_DEFAULTS = {"paper": False, "seconds": 60, "megabytes": 1024, "selection": "least-bound"}
_DEFAULTS |= dict.fromkeys(("exhaustion", "dominance", "sounding"), True)


class ExactCard(SearchCard):
    HELP = """
Proves the best schedule for one stage of parallel machines, by multistage programming (Marecki, 1984).

Enter in a field, or r, starts it. The plot shows the best schedule and the lower bound, which meet in a proof. Ctrl+C
stops it sooner and keeps the best so far. The result goes to the log and the best five.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.DOCUMENTS
    BINDINGS = [*view_keys(_VIEWS)]
    DEFAULT_CSS = "ExactCard #verdict { height: auto; padding: 0 1; }"

    def __init__(self) -> None:
        self.chart, self._verdict = GanttChart(empty="No result yet. Press r."), Static(id="verdict")
        plot = LivePlot(empty="The best schedule and the bound are plotted here while the search runs.")
        super().__init__(_VIEWS, Form([*_COMMON, *_OF_THE_PAPER], _DEFAULTS), plot, chart=self.chart)
        self._show_fields(paper=False)
        self._show_verdict(None)

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield self._verdict

    def update_view(self, changes: SessionChange) -> None:
        project = self.session.project
        if found := obstacle(project):
            note = plain(f"Does not apply: {found}. Solve (S) takes any project.", "$text-warning")
        else:
            note = plain(f"Minimises {project.objective} over {len(project.orders)} orders.")
        if self.session.plan_under_way:
            note += plain(" It plans from the start, and ignores the adopted plan.", "$text-warning")
        self.setup_note.update(note)
        if changes & (SessionChange.PROJECT | SessionChange.OPENED):  # a proof speaks of the project as it was
            self._show_verdict(None)
            self.plot.reset()
            self.chart.clear()

    def on_form_changed(self, event: Form.Changed) -> None:
        self._show_fields(event.values["paper"])

    def start(self, values: dict[str, Any]) -> None:
        project = self.session.valid_project()

        def work(monitor: Monitor) -> ExactResult:
            paper = PaperSettings(**{field.key: values[field.key] for field in _OF_THE_PAPER})
            budget, megabytes = Budget(seconds=values["seconds"]), values["megabytes"]
            return solve_exactly(
                project, budget, monitor, paper=paper if values["paper"] else None, megabytes=megabytes
            )

        def done(outcome: ExactResult) -> None:
            self.session.record(outcome.schedule, None, "exact", project)
            if self.session.project is project:
                self.chart.show(project, outcome.schedule)
                self._show_verdict(outcome)

        self.search("Multistage programming", work, done)

    def note_progress(self, progress: Progress) -> None:
        self._show_verdict(None)
        super().note_progress(progress)

    def _show_fields(self, paper: bool) -> None:
        self.form.show_only([field.key for field in ([*_COMMON, *_OF_THE_PAPER] if paper else _COMMON)])

    def _show_verdict(self, outcome: ExactResult | None) -> None:
        self._verdict.display = outcome is not None
        if outcome is not None:
            self._verdict.update(Content("\n").join([plain(verdict(outcome), "bold"), plain(states_in_words(outcome))]))
