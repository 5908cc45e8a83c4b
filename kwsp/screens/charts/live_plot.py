"""A plot of a running search: the best value, and the bound where there is one, over time."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, isfinite, log10
from typing import Literal

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static
from textual_plotext import PlotextPlot

from kwsp.report.summary import gap_to_bound
from kwsp.report.text import figure, printable
from kwsp.screens.state.session_app import app_of
from kwsp.search.progress import Progress

Points = list[tuple[float, float]]
_SECONDS_BETWEEN_FRAMES = 0.2
_TICKS = 4


class LivePlot(Vertical):
    """A plot of a search's progress. Call `reset` when it starts and `add` with each report, on the UI thread."""

    DEFAULT_CSS = """
    LivePlot { height: 1fr; min-height: 5; }
    LivePlot > Static { height: auto; max-height: 2; color: $text-muted; }
    LivePlot > PlotextPlot { height: 1fr; }
    """

    def __init__(
        self,
        *,
        against: Literal["time", "evaluations"] = "time",
        label: str = "best",
        empty: str = "The objective is plotted here while the search runs.",
    ) -> None:
        super().__init__()
        self.best: Points = []
        self.bound: Points = []
        self._against, self._label, self._empty = against, label, empty
        self._latest: Progress | None = None
        self._amount: Callable[[float], str] = figure
        self._frame_due = False
        self._caption, self._canvas = Static(Content(empty)), PlotextPlot()
        self._canvas.visible = False

    def compose(self) -> ComposeResult:
        yield self._caption
        yield self._canvas

    def reset(self, amount: Callable[[float], str] = figure) -> None:
        """`amount` writes a value in its unit."""
        self._amount = amount
        self.best, self.bound, self._latest = [], [], None
        self._draw()

    def add(self, progress: Progress) -> None:
        self._latest = progress
        position = progress.elapsed if self._against == "time" else progress.evaluations
        for points, value in ((self.best, progress.best), (self.bound, progress.bound)):
            if value is not None and isfinite(value):
                # A level stretch needs only its two ends, however many reports it took.
                if len(points) > 1 and points[-2][1] == points[-1][1] == value:
                    points.pop()
                points.append((max(position, points[-1][0]) if points else position, value))
        if not self._frame_due:
            self._frame_due = True
            self.set_timer(_SECONDS_BETWEEN_FRAMES, self._draw)

    def conclude(self, best: float) -> None:
        """End on the job's result, which its last report may not have had yet."""
        self.add(replace(self._latest or Progress(), best=best, stage="done"))

    def _draw(self) -> None:
        self._frame_due = False
        self._caption.update(self._figures())
        self._canvas.visible = bool(self.best or self.bound)
        plot = self._canvas.plt
        plot.clear_data()
        if not self._canvas.visible:
            return
        ascii_only = app_of(self).ascii_only
        for points, marker in ((self.bound, "-"), (self.best, "*" if ascii_only else "braille")):
            if points:
                plot.plot(*zip(*_staircase(points), strict=True), marker=marker)
        positions, values = zip(*self.best, *self.bound, strict=True)
        low, high, last = min(values), max(values), max(positions) or 1
        margin = 0 if high > low else max(abs(high) / 100, 1)
        levels = sorted({round(low + (high - low) * step / 2, 0 if high - low >= 2 else 2) for step in range(3)})
        plot.ylim(min(low, levels[0]) - margin, max(high, levels[-1]) + margin)
        plot.yticks(levels, [self._amount(level) for level in levels])
        ticks = [last * step / _TICKS for step in range(_TICKS + 1)]
        plot.xlim(0, last)
        decimals = max(ceil(-log10(last / _TICKS)), 1)
        plot.xticks(ticks, [f"{tick:.{decimals}f} s" if self._against == "time" else f"{tick:,.0f}" for tick in ticks])
        self._canvas.refresh()

    def _figures(self) -> Content:
        if self._latest is None:
            return Content(self._empty)
        facts: list[Content] = []
        if self.best:
            first, best = self.best[0][1], self.best[-1][1]
            facts.append(Content.styled(f"{self._label} {self._amount(best)}", "bold"))
            facts += [Content(f"from {self._amount(first)}")] if first != best else []
        if self.bound:
            facts.append(Content(f"bound (--) {self._amount(self.bound[-1][1])}"))
        if self.best and self.bound and (gap := gap_to_bound(self.best[-1][1], self.bound[-1][1])) is not None:
            facts.append(Content(f"gap {gap:.1%}"))
        if self._latest.evaluations:
            facts.append(Content(f"{self._latest.evaluations:,} evaluations"))
        return Content("  ").join([*facts, Content(printable(self._latest.stage))])


def _staircase(points: Points) -> Points:
    """A value holds until the next one is found."""
    steps = points[:1]
    for position, value in points[1:]:
        steps += [(position, steps[-1][1]), (position, value)]
    return steps
