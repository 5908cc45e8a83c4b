"""The Simulate card: the current solution, seen in several ways."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.model.best_five import Solution
from kwsp.report.charts.course import MATERIALS, ProcessCourse
from kwsp.report.charts.timeline import Timeline
from kwsp.report.overview import RunOfOrder
from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.charts.by_hand import effect
from kwsp.screens.charts.chart_view import ChartView
from kwsp.screens.charts.course_chart import CourseView
from kwsp.screens.charts.result_tables import LatenessView, MachinesView, MeasuresTable
from kwsp.screens.charts.supply_tables import ResourcesView, StocksView
from kwsp.screens.state.current import is_stale, run_name
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.results import is_overtaken, origin, with_timeline
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import FilterTable
from kwsp.screens.widgets.text import line, plain
from kwsp.screens.widgets.views import View, view_keys

_VIEWS = [
    View("g", "gantt", "Gantt"),
    View("t", "course", "Over time"),
    View("m", "machines", "Machines"),
    View("p", "resources", "People"),
    View("k", "materials", "Stocks"),
    View("l", "lateness", "Lateness"),
    View("a", "measures", "Measures"),
]


class SimulateCard(TabbedCard):
    HELP = """
The current schedule, whichever method made it. r replaces it by a simulation of the control algorithm (5). \
Once a plan is adopted, that starts from now and keeps the pins.

With the mouse: click a run, double-click to highlight its order, and Ctrl+wheel or [-][+] to zoom. \
Drag a bar to another place or machine, or drag the scale to scroll.

A bar that ends in ! belongs to a late order. z folds away the nights and weekends.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.CONTROL | SessionChange.SOLUTION | SessionChange.DOCUMENTS
    BINDINGS = [
        Binding("r", "run", "Run", tooltip="Simulate the project under the current algorithm"),
        *view_keys(_VIEWS),
    ]
    DEFAULT_CSS = """
    SimulateCard {
        #status { height: auto; max-height: 8; padding: 0 1; }
    }
    """

    def __init__(self) -> None:
        super().__init__(_VIEWS)
        self.gantt = ChartView()
        self.chart = self.gantt.chart
        self.course, self.machines = CourseView("course"), MachinesView("machines")
        self.lateness, self.measures = LatenessView("lateness"), MeasuresTable()
        self.resources, self.materials = ResourcesView("resources"), StocksView("materials")
        self._analyses = {view.id: view for view in (self.machines, self.resources, self.materials, self.lateness)}
        self._views: dict[str, tuple[Widget, Widget]] = {
            "gantt": (self.gantt, self.chart),
            "course": (self.course, self.course.chart),
            **{str(name): (view, view.table.rows) for name, view in self._analyses.items()},
            "measures": (self.measures, self.measures.rows),
        }
        self._shown: tuple[Solution, Timeline] | None = None
        self._drawn: set[str] = set()

    def compose(self) -> ComposeResult:
        yield self._bar
        yield Static(id="status")
        for view, _ in self._views.values():
            view.display = False
            yield view

    def update_view(self, changes: SessionChange) -> None:
        solution = self.session.solution
        if solution is None or SessionChange.OPENED in changes:
            self._shown = None
            self.gantt.clear()
            self._draw()
        is_edited_here = not self.is_arriving and changes & (SessionChange.PROJECT | SessionChange.CONTROL)
        if solution is None or (is_edited_here and is_overtaken(self.session)):
            self.action_run()
        else:
            self._take(solution)

    def action_run(self) -> None:
        self._say(line("Simulating…", "dim"))
        self.session.simulate(self._take, self._fail)

    def _fail(self, error: Exception) -> None:
        earlier = "" if self.session.solution is None else "\nBelow is the last schedule that could be made."
        self._say(Content.assemble(plain(f"! {message_of(error)}", "$text-error"), earlier))
        self._index(self.session.solution)

    def _take(self, solution: Solution | None) -> None:
        session = self.session
        if solution is not None:
            advice = ""
            if is_stale(session):
                advice = "Out of date: r simulates again, F5 solves.  "
            elif is_overtaken(session):
                advice = "The algorithm has changed: r simulates it.  "
            made_by = line(f"{run_name(session, solution).capitalize()}, {origin(solution)}", "dim")
            self._say(line(advice, "bold $text-warning") + (effect(session) or made_by))
            self._index(solution)

    def _say(self, text: Content) -> None:
        self.query_one("#status", Static).update(text)

    def _index(self, solution: Solution | None) -> None:
        def indexed(timeline: Timeline) -> None:
            assert solution is not None
            self._shown, self._drawn = (solution, timeline), set()
            self._draw()

        if solution is not None:
            with_timeline(self.session, solution, indexed, "simulate chart")

    def _draw(self) -> None:
        """Only the view in sight is worked out."""
        # People and stocks have a tab only where the project has some.
        project = self._shown[1].project if self._shown else self.session.project
        absent = [name for name in ("resources", "materials") if not getattr(project, name)]
        if (views := [view for view in _VIEWS if view.name not in absent]) != self._bar.views:
            self._bar.views = views
            self._bar.mark("gantt" if self._bar.current in absent else self._bar.current)
            self._bar.refresh(layout=True)
        current = self._bar.current
        had_focus = self.has_focus_within
        for name, (view, _) in self._views.items():
            view.display = name == current and self._shown is not None
        if self._shown is not None and current not in self._drawn:
            self._drawn.add(current)
            self._fill(current, *self._shown)
        view, first = self._views[current]
        if had_focus and not (view.display and view.has_focus_within):
            self.can_focus = not view.display
            self.screen.set_focus(first if view.display else self)

    def _fill(self, view: str, solution: Solution, timeline: Timeline) -> None:
        if view == "gantt":
            self.gantt.show(self.session, solution, timeline)
        elif view == "course":
            self.session.run_latest(lambda: ProcessCourse(timeline), self.course.chart.show, lane="course")
        elif view == "measures":
            self.measures.show(self.session.project, {"Value": solution})
        else:
            self._analyses[view].show(timeline)

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        """Enter on an order, a machine or a resource leads to it on the chart, and on a material to its course."""
        if event.table is self.resources.table:
            self.action_view("gantt")
            self.chart.show_resource(event.item.resource.name)
        elif event.table is self.materials.table:
            self.course.chart.group, self.course.chart.instant = MATERIALS, event.item.lowest_at
            self._drawn.discard("course")
            self.action_view("course")
        if self._shown is None or event.table not in (self.lateness.table, self.machines.table):
            return
        timeline = self._shown[1]
        self.action_view("gantt")
        if event.table is self.lateness.table:
            runs = timeline.order_runs[timeline.order_numbers[event.item.order.name]][-1:]
            self.chart.highlight(event.item.order.name)
        else:
            runs = timeline.machine_rows[timeline.machine_names.index(event.item.machine)].runs[:1]
        for run in runs.tolist():
            self.chart.move_to(run)

    def reveal(self, subject: object) -> None:
        self.when_drawn(lambda: self._turn_to(subject))

    def _turn_to(self, subject: object) -> None:
        if not isinstance(subject, RunOfOrder):
            super().reveal(subject)
        elif self._shown is not None and (run := self._shown[1].counterpart(subject.run)) is not None:
            self.action_view("gantt")
            self.chart.highlight(subject.run.order)
            self.chart.move_to(run)

    def action_view(self, name: str) -> None:
        if all(view.name != name for view in self._bar.views):
            return
        self._bar.mark(name)
        self._draw()
        if self._shown is not None:
            self.screen.set_focus(self._views[name][1])
