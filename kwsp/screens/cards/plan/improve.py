"""The Improve card: stage two, by a search or by hand."""

from typing import Any

from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from kwsp.errors import InputError
from kwsp.localopt.improve import NEIGHBOURHOODS, WALKS, improve
from kwsp.model.best_five import Solution, same_runs
from kwsp.model.schedule import Schedule
from kwsp.report.units import objective_amount
from kwsp.screens.cards.searching import GRAPH, SearchCard, seconds_field, seed_field
from kwsp.screens.charts.by_hand import effect
from kwsp.screens.charts.chart_view import ChartView
from kwsp.screens.charts.comparison import ChartPair
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.current import contradicts_the_plan, is_stale, is_the_plan, label, plan_as_solution, run_name
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.results import objective_line, told_apart, with_timeline
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.fields import ChoiceField, Field, SwitchField
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.text import line, plain
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget, Monitor, Progress

# On this card u takes back a move by hand, so the form has another key than elsewhere.
_VIEWS = [View("s", "setup", "Setup"), GRAPH, View("c", "charts", "Before and after"), View("b", "hand", "By hand")]
_DEFAULTS = {"neighbourhood": "auto", "walk": "auto", "seconds": 10, "seed": 0, "keeps_releases": False}


def _fields(starts: list[tuple[str, Solution]]) -> list[Field]:
    about_start = "It becomes the current schedule. Its lot sizes stay; only the sequences and the machines change."
    about_releases = "No lot starts before the control algorithm released it."
    return [
        ChoiceField("start", "Start from", starts or [("no solution yet", None)], help=about_start),
        ChoiceField("neighbourhood", "Neighbourhood", [(name, name) for name in NEIGHBOURHOODS], help="What is moved."),
        ChoiceField("walk", "Walk", [(name, name) for name in WALKS], help="Which moves are taken."),
        SwitchField("keeps_releases", "Keep releases", help=about_releases),
        seconds_field(),
        seed_field(),
    ]


class ImproveCard(SearchCard):
    HELP = """
Stage two. Pick a solution, a neighbourhood and a way of walking it, and press r. The result joins the best five.

By hand: drag a run, or put the cursor on it and move it with < and >, or to another machine with x. u undoes a move.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.SOLUTION | SessionChange.LOG | SessionChange.DOCUMENTS
    BINDINGS = [*view_keys(_VIEWS)]
    DEFAULT_CSS = """
    ImproveCard { #effect { height: auto; padding: 0 1; } ChartPair.view, #hand.view { padding: 0; } }
    """

    def __init__(self) -> None:
        self.pair, self.hand, self._effect = ChartPair(), ChartView(), Static(id="effect")
        self._result: tuple[Solution, Solution | None] | None = None
        by_hand = Vertical(self._effect, self.hand, id="hand")
        super().__init__(_VIEWS, Form(_fields([]), _DEFAULTS), LivePlot(), charts=self.pair, hand=by_hand)

    def update_view(self, changes: SessionChange) -> None:
        if SessionChange.OPENED in changes:
            self._result = None
            self.plot.reset()
        self._offer_starts()
        self._explain()
        if self.session.solution is None:
            self.session.simulate(failed=self._cannot_start)
        self._draw()

    def _offer_starts(self) -> None:
        session, project, current = self.session, self.session.project, self.session.solution
        starts = [each for each in session.memory.current(project) if not contradicts_the_plan(session, each)]
        if session.plan_under_way and not any(is_the_plan(session, each) for each in starts):
            starts += filter(None, [plan_as_solution(session)])
        chosen = next(iter(starts), None)
        if current is not None and not is_stale(session):
            chosen = next((each for each in starts if same_runs(each.schedule, current.schedule)), current)
            starts += [] if chosen in starts else [current]
        options = [
            (f"{run_name(session, each)} · {objective_amount(project, each.value(project))} · {words}", each)
            for each, words in zip(starts, told_apart(starts), strict=True)
        ]
        self.form.set_fields(_fields(options), self.settings | {"start": chosen})

    def _explain(self) -> None:
        settings = self.settings
        words = f"{NEIGHBOURHOODS[settings['neighbourhood']]} {WALKS[settings['walk']]}"
        self.setup_note.update(plain(f"\n{words}{self.starting_point()}"))

    def _cannot_start(self, error: Exception) -> None:
        self.setup_note.update(plain(f"\n! {message_of(error)}", "$text-error"))

    def show_view(self, name: str) -> None:
        super().show_view(name)
        self._draw()

    def _draw(self) -> None:
        """Only what is in sight is drawn."""
        if self._bar.current == "charts":
            before, after = self._result or (self.settings["start"], None)
            self.pair.show(self.session, {"Before": before, "After": after})
        elif self._bar.current == "hand":
            self._show_by_hand(self.session.solution)

    def _show_by_hand(self, solution: Solution | None) -> None:
        session = self.session
        if solution is None:
            self._effect.update(line("No solution yet.", "dim"))
            self.hand.clear()
            return
        made_by = line(f"  {label(session, solution)}", "dim")
        self._effect.update(
            effect(session) or Content.assemble(objective_line(session.project, solution, None), made_by)
        )
        with_timeline(session, solution, lambda timeline: self.hand.show(session, solution, timeline), "hand chart")

    def on_form_changed(self, event: Form.Changed) -> None:
        self._explain()
        if event.key == "start" and event.values["start"] is not None:
            self._result = None
            self.session.show(event.values["start"])

    def start(self, values: dict[str, Any]) -> None:
        session, start = self.session, values["start"]
        project, neighbourhood, walk = session.valid_project(), values["neighbourhood"], values["walk"]
        if start is None:
            raise InputError("There is no solution of the project as it is now. Simulate (6, then r) or solve (F5).")
        how = "" if neighbourhood == walk == "auto" else f" ({neighbourhood}, {walk})"
        method = f"improve {run_name(session, start)}{how}"

        def done(schedule: Schedule) -> None:
            result = session.record(schedule, start.control, method, project)
            self._result = (start, result)
            self.plot.conclude(result.value(project))
            if self._bar.current == "graph":
                self.show_view("charts")

        budget = Budget(seconds=values["seconds"], seed=values["seed"])
        plan, keeps_releases = session.plan_under_way, values["keeps_releases"]
        if plan is not None and not is_the_plan(session, start):
            plan = plan.continued_by(start.schedule)

        def work(monitor: Monitor) -> Schedule:
            if plan is None:
                return improve(
                    project, start.schedule, neighbourhood, walk, budget, monitor, keeps_releases=keeps_releases
                )
            from kwsp.replan.from_now import improve_from

            return improve_from(project, plan, neighbourhood, walk, budget, monitor, keeps_releases=keeps_releases)

        if self.search("Improving", work, done):
            self._result = (start, None)
            self.plot.add(Progress(best=start.value(project)))
