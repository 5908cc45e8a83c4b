"""The tables that tell a schedule in figures: measures, machine time and lateness."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import accumulate, pairwise
from operator import attrgetter

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from kwsp.model.best_five import Solution
from kwsp.model.objective import MEASURES, Objective
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.report import analysis
from kwsp.report.analysis import MachineTime, OrderResult
from kwsp.report.charts.glyphs import (
    BLOCKED_COLOUR,
    CHANGEOVER_COLOUR,
    QUIET_COLOUR,
    WORKING_COLOUR,
    Glyphs,
    glyphs_for,
)
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports.facts import order_texts
from kwsp.report.summary import change
from kwsp.report.text import figure
from kwsp.report.units import (
    deadline_words,
    instant_words,
    length_words,
    measure_amount,
    measure_title,
    objective_amount,
)
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line

_BETTER_COLOUR = "#57ab5a"
_ROOM_FOR_MEANINGS = 110


class MeasuresTable(FilterTable):
    """A table of every measure of one solution, or of two with the change from the first to the second."""

    def __init__(self) -> None:
        super().__init__(empty="")
        self._columns: list[Column] = []

    def show(self, project: Project, solutions: Mapping[str, Solution | None]) -> None:
        objective, clock = Objective.parse(project.objective), Clock(project)
        figures = {
            title: {"objective": solution.value(project), **solution.measures(project)}
            for title, solution in solutions.items()
            if solution is not None
        }

        def name(measure: str) -> Text:
            title = "Objective" if measure == "objective" else measure_title(measure)
            return Text(title, "bold" if measure == "objective" or measure in objective.weights else "")

        def amount(measure: str, value: float) -> str:
            return objective_amount(project, value) if measure == "objective" else measure_amount(clock, measure, value)

        def values(title: str) -> Column:
            return Column(
                title, lambda measure: amount(measure, figures[title][measure]), figures[title].get, right=True
            )

        def difference(measure: str) -> Text:
            before, after = (each[measure] for each in figures.values())
            maximised = objective.maximised if measure == "objective" else measure == "throughput"
            words = change(before, after, maximised, partial(amount, measure))
            colour = _BETTER_COLOUR if "better" in words else BLOCKED_COLOUR if "worse" in words else QUIET_COLOUR
            # Beside the two values, the difference itself is what a narrow table can best do without.
            return Text(words.split("(")[-1].rstrip(")") if self.size.width < 84 else words, colour)

        self._columns = [Column("Measure", name), *map(values, figures)]
        self._columns += [Column("Change", difference)] if len(figures) == 2 else []
        self._columns.append(
            Column("Meaning", lambda measure: Text(MEASURES.get(measure, str(objective)), QUIET_COLOUR))
        )
        self.set_columns(self._fitting(), [*(["objective"] if len(objective.weights) > 1 else []), *MEASURES])

    def _fitting(self) -> list[Column]:
        crowded = len(self._columns) > 3 and self.size.width < _ROOM_FOR_MEANINGS
        return self._columns[:-1] if crowded else self._columns

    def on_resize(self) -> None:
        self.set_columns(self._fitting())


class AnalysisView(Vertical):
    """A view with a finding in one sentence, over the table that backs it."""

    DEFAULT_CSS = "AnalysisView > Static { height: auto; padding: 0 1; }"

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.finding, self.table = Static(), FilterTable(empty="")
        self._timeline: Timeline | None = None

    def compose(self) -> ComposeResult:
        yield self.finding
        yield self.table

    def show(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._fill(timeline, glyphs_for(app_of(self).ascii_only))

    def on_resize(self) -> None:
        if self._timeline is not None:
            self.show(self._timeline)

    def _fill(self, timeline: Timeline, glyphs: Glyphs) -> None:
        raise NotImplementedError


class MachinesView(AnalysisView):
    def _fill(self, timeline: Timeline, glyphs: Glyphs) -> None:
        times = analysis.machine_times(timeline)
        resources, wide = analysis.resource_times(timeline), self.size.width >= 130
        bottleneck = None if analysis.scarcest_resource(times, resources) else analysis.bottleneck(times)
        has_pauses = any(time.paused for time in times)
        longest = min(max((len(time.machine) + 2 for time in times), default=0), 16)
        width = min(self.size.width - 96, 70) if wide else max(self.size.width - 39 - max(longest, 7), 6)
        width = max(width - has_pauses * (18 if wide else 8), 6)
        fills = {
            "working": (glyphs.working, WORKING_COLOUR),
            "changeover": (glyphs.changeover, CHANGEOVER_COLOUR),
            "blocked": (glyphs.blocked, BLOCKED_COLOUR),
            **({"paused": (glyphs.paused, BLOCKED_COLOUR)} if has_pauses else {}),
            "idle": (glyphs.rule, QUIET_COLOUR),
        }

        def bar(time: MachineTime) -> Text:
            edges = [
                round(time.share(total) * width) for total in accumulate((getattr(time, s) for s in fills), initial=0)
            ]
            pieces = zip(fills.values(), pairwise(edges), strict=True)
            return Text.assemble(*((glyph * (end - begin), colour) for (glyph, colour), (begin, end) in pieces))

        def part(state: str, short: str) -> Column:
            def text(time: MachineTime) -> str:
                share = f"{time.share(getattr(time, state)):.0%}"
                return f"{length_words(timeline.clock, getattr(time, state))} {share:>4}" if wide else share

            return Column(state.title() if wide else short, text, lambda time: getattr(time, state), right=True)

        columns = [Column("Machine", lambda time: time.machine + (" *" if time.group == bottleneck else ""))]
        columns += [Column("Group", lambda time: time.group)] if wide else []
        columns += [part("working", "Work"), part("changeover", "Changeover"), part("blocked", "Blocked")]
        columns += [part("paused", "Paused")] if has_pauses else []
        columns += [part("idle", "Idle"), Column("Split", bar, lambda time: time.share(time.working))]
        if wide and any(time.down for time in times):
            columns.append(Column("Closed or down", lambda time: length_words(timeline.clock, time.down), right=True))
        key = [Content.assemble((glyph, colour), (f" {state}  ", "dim")) for state, (glyph, colour) in fills.items()]
        self.finding.update(
            Content.assemble(
                line(analysis.bottleneck_sentence(times, resources), "bold"),
                "\n",
                *key,
                ("* bottleneck" if bottleneck else "", "dim"),
            )
        )
        self.table.set_columns(columns, times)


class LatenessView(AnalysisView):
    def _fill(self, timeline: Timeline, glyphs: Glyphs) -> None:
        results, clock = analysis.order_results(timeline), timeline.clock
        worst = max((abs(result.lateness or 0) for result in results), default=0) or 1
        texts = order_texts(timeline)
        half = min((self.size.width - (92 if clock.dated else 70) - 16 * len(texts)) // 2, 30)

        def instant(title: str, time: Callable[[OrderResult], int | None], write: Callable[[int], str]) -> Column:
            return Column(title, lambda each: "" if (at := time(each)) is None else write(at), time, True)

        def verdict(result: OrderResult) -> Text:
            if not result.lateness:
                return Text("" if result.lateness is None else "on time")
            late = result.lateness > 0
            amount = length_words(clock, abs(result.lateness))
            return Text(f"{amount} {'late ' if late else 'early'}", BLOCKED_COLOUR if late else _BETTER_COLOUR)

        def bar(result: OrderResult) -> Text:
            cells = -(-abs(result.lateness or 0) * half // worst)
            early, late = (0, cells) if (result.lateness or 0) > 0 else (cells, 0)
            left = (glyphs.faded * early).rjust(half)
            return Text.assemble((left, _BETTER_COLOUR), ("│", QUIET_COLOUR), (glyphs.working * late, BLOCKED_COLOUR))

        columns = [Column("Order", lambda result: result.order.name)]
        columns += [Column("Lateness", verdict, lambda result: result.lateness, right=True)]
        columns += [instant("Ready", lambda result: result.end, partial(instant_words, clock))]
        columns += [instant("Due", lambda result: result.order.due, partial(deadline_words, clock))]
        columns += [Column("Weight", lambda each: figure(each.order.weight), lambda each: each.order.weight, True)]
        if half >= 5 and len(timeline.dues):
            columns.append(Column("early ".rjust(half) + "│ late", bar, lambda result: result.lateness))
        columns += [Column(name.capitalize(), attrgetter(f"order.{name}")) for name in texts]
        self.finding.update(line(analysis.lateness_sentence(timeline, results), "bold"))
        self.table.set_columns(
            columns, sorted(results, key=lambda each: (each.lateness is None, -(each.lateness or 0)))
        )
