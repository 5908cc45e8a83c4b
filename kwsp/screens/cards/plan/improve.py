"""The Improve card: stage two, by a search or by hand."""

from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container, Vertical
from textual.content import Content
from textual.widgets import Button, Static

from kwsp.errors import InputError
from kwsp.localopt.improve import NEIGHBOURHOODS, WALKS, improve
from kwsp.model.best_five import Solution, same_runs
from kwsp.model.schedule import Schedule
from kwsp.report.text import figure
from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.charts.by_hand import effect
from kwsp.screens.charts.chart_view import ChartView
from kwsp.screens.charts.comparison import ChartPair
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.results import objective_line, origin, with_timeline
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.fields import ChoiceField, NumberField, WholeField
from kwsp.screens.widgets.parameter_list import ParameterList, ParameterRow
from kwsp.screens.widgets.text import line, plain
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget, Progress

_VIEWS = [View("s", "search", "Search"), View("c", "charts", "Before and after"), View("b", "hand", "By hand")]
_WORDS = {
    "start": "One of the best five. Its lot sizes stay; only the sequences and the machines change.",
    "seconds": "Ctrl+C stops sooner and keeps the best so far.",
    "seed": "Another seed makes other random choices.",
}


class ImproveCard(TabbedCard):
    HELP = """
Stage two. Pick a solution, a neighbourhood and a way of walking it, and press r. The result joins the best five.

By hand: put the cursor on a run and move it with < and >, or to another machine with x. u undoes a move.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.SOLUTION | SessionChange.LOG
    BINDINGS = [
        Binding("r", "run", "Run", tooltip="Start improving the chosen solution"),
        *view_keys(_VIEWS),
    ]
    DEFAULT_CSS = """
    ImproveCard {
        #settings { height: auto; }
        ParameterList { height: 5; }
        #words { height: 2; padding: 0 1; color: $text-muted; text-style: italic; }
        #settings Button { margin: 0 1 1 1; padding: 0 1; background: $foreground 12%; }
        #settings Button:focus { background: $primary; text-style: bold reverse; }
        LivePlot { padding: 0 1; }
        #effect { height: 1; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
        &.-roomy #search { layout: horizontal; height: 13; padding-top: 1; }
        &.-roomy #settings { width: 70; }
        &.-roomy #words { height: 4; margin-top: 1; }
        &.-roomy LivePlot { width: 1fr; }
    }
    """

    def __init__(self) -> None:
        super().__init__(_VIEWS)
        self.parameters = ParameterList(self._change)
        self.plot, self.pair, self.hand = LivePlot(), ChartPair(), ChartView()
        self._settings: dict[str, Any] = {
            "start": None,
            "neighbourhood": "auto",
            "walk": "auto",
            "seconds": 10,
            "seed": 0,
        }
        self._starts: dict[str, Solution] = {}
        self._result: tuple[Solution, Solution | None] | None = None

    def compose(self) -> ComposeResult:
        yield self._bar
        with Container(id="search"):
            with Vertical(id="settings"):
                yield self.parameters
                yield Static(id="words")
                yield Button("Improve", compact=True)
            yield self.plot
        yield self.pair
        yield Vertical(Static(id="effect"), self.hand, id="hand")

    def update_view(self, changes: SessionChange) -> None:
        session = self.session
        if SessionChange.OPENED in changes:
            self._result = None
            self.plot.reset()
        self._offer_starts()
        if not self._starts:
            session.simulate(failed=self._cannot_start)
        self._arrange()

    def _offer_starts(self) -> None:
        session, current = self.session, self.session.solution
        titled = {f"#{rank}": each for rank, each in enumerate(session.memory.current(session.project), 1)}
        chosen = next(iter(titled.values()), None)
        if current is not None and not session.out_of_date:
            chosen = next((each for each in titled.values() if same_runs(each.schedule, current.schedule)), current)
            titled |= {} if chosen in titled.values() else {"current": current}
        self._starts, self._settings["start"] = titled, chosen
        self._list_parameters()

    def _list_parameters(self) -> None:
        project = self.session.project
        starts = [
            (f"{title}  {figure(each.value(project))}  {origin(each)}", each) for title, each in self._starts.items()
        ]
        fields = [
            ChoiceField("start", "Start from", starts or [("no solution yet", None)]),
            ChoiceField("neighbourhood", "Neighbourhood", [(name, name) for name in NEIGHBOURHOODS]),
            ChoiceField("walk", "Walk", [(name, name) for name in WALKS]),
            NumberField("seconds", "Seconds", minimum=0.1, maximum=86_400),
            WholeField("seed", "Seed", minimum=0),
        ]
        self.parameters.show([ParameterRow(field, self._settings[field.key]) for field in fields])
        self.on_parameter_list_moved()

    def _cannot_start(self, error: Exception) -> None:
        self.query_one("#words", Static).update(plain(f"! {message_of(error)}", "$text-error"))

    def on_resize(self) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """With room, the search and its charts are seen together. Only what is in sight is drawn."""
        session, view = self.session, self._bar.current
        roomy = self.size.width >= 120 and self.size.height >= 40
        self.set_class(roomy, "-roomy")
        self.query_one("#search").display = view == "search"
        self.pair.display = view == "charts" or (roomy and view == "search")
        self.query_one("#hand").display = view == "hand"
        if self.pair.display:
            before, after = self._result or (self._settings["start"], None)
            self.pair.show(session, {"Before": before, "After": after})
        if view == "hand":
            self._show_by_hand(session.solution)

    def _show_by_hand(self, solution: Solution | None) -> None:
        session, label = self.session, self.query_one("#effect", Static)
        if solution is None:
            label.update(line("No solution yet.", "dim"))
            self.hand.clear()
            return
        advice = line(f"  {origin(solution)}", "dim")
        label.update(
            effect(session) or Content.assemble(objective_line(session.project, solution, None), advice), layout=False
        )
        with_timeline(session, solution, lambda timeline: self.hand.show(session, solution, timeline), "hand chart")

    def on_parameter_list_moved(self) -> None:
        key = self.parameters.current.field.key
        meanings = {"neighbourhood": NEIGHBOURHOODS, "walk": WALKS}.get(key)
        words = _WORDS[key] if meanings is None else meanings[self._settings[key]]
        self.query_one("#words", Static).update(plain(words), layout=False)

    def _change(self, parameter: ParameterRow, value: Any) -> None:
        self._settings[parameter.field.key] = value
        self._list_parameters()
        if parameter.field.key == "start" and value is not None:
            self._result = None
            self.session.show(value)

    def on_button_pressed(self) -> None:
        self.action_run()

    def action_run(self) -> None:
        if not self.parameters.accept_typed():
            return
        project, settings, start = self.session.valid_project(), self._settings, self._settings["start"]
        if start is None:
            raise InputError("There is no solution to improve. Simulate first (6).")
        neighbourhood, walk = settings["neighbourhood"], settings["walk"]
        budget = Budget(seconds=settings["seconds"], seed=settings["seed"])

        def done(schedule: Schedule) -> None:
            method = "improve" if neighbourhood == walk == "auto" else f"improve ({neighbourhood}, {walk})"
            result = self.session.record(schedule, start.control, method, project)
            self._result = (start, result)
            self.plot.conclude(result.value(project))
            # Someone who has gone on to another card or to the menu is not interrupted.
            if self.has_focus_within and self._bar.current == "search" and not self.has_class("-roomy"):
                self.action_view("charts")

        work = partial(improve, project, start.schedule, neighbourhood, walk, budget)
        if self.session.run_job("Improving", work, done, self.plot.add):
            self._result = (start, None)
            self.plot.reset()
            self.plot.add(Progress(best=start.value(project)))
            self.action_view("search")

    def action_view(self, name: str) -> None:
        self._bar.mark(name)
        self._arrange()
        first = {"search": self.parameters, "charts": self.pair.charts[1], "hand": self.hand.chart}
        self.screen.set_focus(first[name])
