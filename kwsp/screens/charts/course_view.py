"""The course of the process: levels over time, above the state of the plant at the cursor."""

from operator import itemgetter

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from kwsp.screens.charts.course_chart import CourseChart
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line


class CourseView(Vertical):
    DEFAULT_CSS = """
    CourseView {
        #moment { height: 2; padding: 0 1; background: $surface; }
        FilterTable { height: 1fr; }
    }
    """

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.chart = CourseChart()
        titles = ("Place", "State", "Lots")
        self.state = FilterTable([Column(title, itemgetter(at)) for at, title in enumerate(titles)], empty="")

    def compose(self) -> ComposeResult:
        yield self.chart
        yield Static(id="moment")
        yield self.state

    def on_resize(self) -> None:
        self.chart.fit_height(self.size.height - max(self.size.height // 3, 8))

    def on_course_chart_cursor_moved(self) -> None:
        self.on_resize()  # one group has fewer rows than the plant
        course, instant, group = self.chart.course, self.chart.instant, self.chart.group
        if course is None:
            return
        timeline = course.timeline
        happenings = "; ".join(course.happenings(instant)) or "nothing starts or ends"
        moment = Content.assemble(
            line(f"At {timeline.clock.format_instant(instant)}: ", "bold"), line(happenings + ".")
        )
        self.query_one("#moment", Static).update(moment, layout=False)
        rows = [
            (row.name, *course.machine_state(row, instant))
            for row in timeline.machine_rows
            if group in (None, timeline.plant.machines[row.name].group.name)
        ]
        rows += [(level.title, *course.contents(level, instant)) for level in self.chart.levels if level.at(instant)]
        self.state.set_rows(rows)
