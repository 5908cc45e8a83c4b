"""The card of multistage programming."""

from typing import TYPE_CHECKING, Any

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Button, Static, TabbedContent, TabPane

from kwsp.exact.scope import obstacle
from kwsp.progress import Budget, Monitor
from kwsp.screens.gantt import GanttChart
from kwsp.screens.live_plot import LivePlot
from kwsp.screens.searching import SearchCard
from kwsp.screens.session import Change
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField, SwitchField, WholeField
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.text import plain

if TYPE_CHECKING:
    from kwsp.exact.solve import Outcome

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
    WATCHES = Change.PROJECT
    FIRST_FOCUS = "Form"
    DEFAULT_CSS = """
    ExactCard {
        #scope { margin-bottom: 1; }
        #verdict { height: auto; }
    }
    """

    def compose(self) -> ComposeResult:
        with TabbedContent():
            with TabPane("Settings", id="settings"), VerticalScroll(can_focus=False):
                yield Static(id="scope")
                yield Form([*_COMMON, *_OF_THE_PAPER], _DEFAULTS)
                yield Horizontal(Button("Prove", name="run", variant="primary", compact=True), classes="actions")
            with TabPane("Search", id="search"):
                yield Static(id="verdict")
                yield LivePlot(empty="The best schedule and the bound are plotted here.")
            with TabPane("Gantt", id="chart"):
                yield GanttChart(empty="No result yet. Press r to run.")

    def on_mount(self) -> None:
        self._show_fields(paper=False)

    def update_view(self, changes: Change) -> None:
        project = self.session.project
        if found := obstacle(project):
            note = plain(f"Does not apply: {found}. F5 (kwsp solve) takes any project.", "$text-warning")
        else:
            note = plain(f"Minimise {project.objective} over {len(project.orders)} orders.", "$text-muted")
        self.query_one("#scope", Static).update(note)
        if Change.OPENED in changes:
            self._clear_result()

    def on_form_changed(self, event: Form.Changed) -> None:
        self._show_fields(event.values["paper"])

    def start(self, values: dict[str, Any]) -> None:
        project = self.session.valid_project()

        def work(monitor: Monitor) -> "Outcome":
            from kwsp.exact.paper import PaperSettings
            from kwsp.exact.solve import solve_exactly

            paper = PaperSettings(**{field.key: values[field.key] for field in _OF_THE_PAPER})
            budget, megabytes = Budget(seconds=values["seconds"]), values["megabytes"]
            return solve_exactly(
                project, budget, monitor, paper=paper if values["paper"] else None, megabytes=megabytes
            )

        def done(outcome: "Outcome") -> None:
            from kwsp.report.exact import states_in_words, verdict

            self.session.record(outcome.schedule, None, "exact", project)
            self.query_one(GanttChart).show(project, outcome.schedule)
            words = Content("\n").join([plain(verdict(outcome), "bold"), plain(states_in_words(outcome))])
            self.query_one("#verdict", Static).update(words)
            if not self.display:
                self.workbench.tell(verdict(outcome))

        if self.search("Multistage programming", work, done, self.query_one(LivePlot).add):
            self._clear_result()
            self.show_tab("search")

    def _show_fields(self, paper: bool) -> None:
        self.form.show_only([field.key for field in ([*_COMMON, *_OF_THE_PAPER] if paper else _COMMON)])

    def _clear_result(self) -> None:
        self.query_one(LivePlot).reset()
        self.query_one(GanttChart).clear()
        self.query_one("#verdict", Static).update("")
