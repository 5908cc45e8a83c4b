"""Two solutions side by side: their charts on one time axis, their measures, and the parameters that differ."""

from operator import itemgetter

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Static

from kwsp.model.best_five import Solution
from kwsp.model.project import Project
from kwsp.report.algorithm import differences, side_by_side
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.charts.result_tables import MeasuresTable
from kwsp.screens.state.current import label as run_label
from kwsp.screens.state.results import objective_line, with_timeline
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View, ViewBar

_VIEWS = [View("g", "charts", "Gantt charts"), View("m", "measures", "Measures"), View("p", "parameters", "Parameters")]


class ChartPair(Vertical):
    """Two Gantt charts that zoom and scroll together. An order highlighted in one is highlighted in both."""

    DEFAULT_CSS = """
    ChartPair > Static { height: auto; max-height: 2; padding: 0 1; background: $surface; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.charts = [GanttChart(caption=False, empty="") for _ in range(2)]
        self.charts[0].share_time_axis(self.charts[1])
        self._titles = [Static(), Static()]

    def compose(self) -> ComposeResult:
        for title, chart in zip(self._titles, self.charts, strict=True):
            yield title
            yield chart

    def on_resize(self) -> None:
        for chart in self.charts:
            chart.caption = self.size.height >= 26
            chart.redraw()

    def show(self, session: Session, solutions: dict[str, Solution | None], project: Project | None = None) -> None:
        """Two titles with their solutions. They are judged by `project`, or else by the session's."""
        project = project or session.project
        first = next(iter(solutions.values()))
        for label, chart, (title, solution) in zip(self._titles, self.charts, solutions.items(), strict=True):
            heading = [line(f"{title}  ", "bold $text-accent")]
            if solution is None:
                chart.clear()
            else:
                before = None if chart is self.charts[0] else first
                heading.append(objective_line(project, solution, before, repeat=False))
                heading.append(line("  out of date" if solution.out_of_date(project) else "", "$text-warning"))
                heading.append(line(f"  {run_label(session, solution)}", "dim"))
                with_timeline(session, solution, chart.show_timeline, f"chart {id(chart)}")
            label.update(Content.assemble(*heading))

    def on_gantt_chart_highlighted(self, event: GanttChart.Highlighted) -> None:
        for chart in self.charts:
            chart.highlighted = event.order
            chart.redraw()


class ComparisonView(Vertical):
    """The charts, measures and parameters of two solutions: together where there is room, or else one at a time."""

    BINDINGS = [
        Binding(view.key, f"view('{view.name}')", f"Compare the {view.title.lower()}", show=False) for view in _VIEWS
    ]
    DEFAULT_CSS = """
    ComparisonView {
        #figures { height: 1fr; }
        &.-roomy #figures { height: 13; border-top: solid $foreground 15%; }
        &.-roomy #parameters { margin-left: 1; }
        &.-roomy MeasuresTable { width: 44%; max-width: 70; }
        &.-roomy ViewBar { display: none; }
    }
    """

    def __init__(self, *, every_parameter: bool = False) -> None:
        super().__init__()
        self._every_parameter = every_parameter
        self.pair, self.measures = ChartPair(), MeasuresTable()
        self.parameters = FilterTable(empty="The two were made in the same way.", id="parameters")
        self._bar, self._figures = ViewBar(_VIEWS), Horizontal(self.measures, self.parameters, id="figures")

    def compose(self) -> ComposeResult:
        yield self._bar
        yield self.pair
        yield self._figures

    def show(self, session: Session, solutions: dict[str, Solution], project: Project | None = None) -> None:
        """Two titles with their solutions."""
        project = project or session.project
        one, other = solutions.values()
        self.pair.show(session, dict(solutions), project)
        self.measures.show(project, solutions)
        rows = [("Method", one.method, other.method)] if one.method != other.method else []
        listed = side_by_side if self._every_parameter else differences
        rows += listed(one.control, other.control, [group.name for group in project.groups])
        titles = ["Parameter" if self._every_parameter else "Differs in", *solutions]
        self.parameters.set_columns([Column(title, itemgetter(at)) for at, title in enumerate(titles)], rows)
        self._arrange()

    def on_resize(self) -> None:
        self._arrange()

    def _arrange(self) -> None:
        roomy, view = self.size.width >= 120 and self.size.height >= 36, self._bar.current
        self.set_class(roomy, "-roomy")
        self.pair.display = roomy or view == "charts"
        self._figures.display = roomy or view != "charts"
        self.measures.display = roomy or view == "measures"
        self.parameters.display = roomy or view == "parameters"

    def action_view(self, name: str) -> None:
        self._bar.mark(name)
        self._arrange()
        parts = {"charts": self.pair.charts[0], "measures": self.measures.rows, "parameters": self.parameters.rows}
        self.screen.set_focus(parts[name])
