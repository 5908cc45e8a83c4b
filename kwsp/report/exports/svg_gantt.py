"""A stretch of the Gantt chart as SVG. States differ in pattern, so that it survives a black and white printer."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from rich.cells import cell_len

from kwsp.report.charts.axis import Window, ticks
from kwsp.report.charts.glyphs import ORDER_COLOURS, fitted
from kwsp.report.charts.rows import ChartRow, RowClock
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.exports.markup import Markup, joined, tag
from kwsp.report.runs import run_sentence

WIDTH = 1000
MOST_BARS = 5_000

_ROW, _BAR, _SCALE = 18, 14, 18
_LETTER = 5.2  # the mean width of a label's character
_LONGEST_NAME = 24
_ROWS_ON_A_PAGE = 30
_STATES = ("changeover", "working", "blocked")

PATTERNS = Markup(
    '<svg width="0" height="0" style="position:absolute" aria-hidden="true"><defs>'
    '<pattern id="changeover" width="3" height="3" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
    '<rect width="3" height="3" fill="#fff"/><rect width="1.2" height="3" fill="#555"/></pattern>'
    '<pattern id="blocked" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
    '<rect width="4" height="4" fill="#fff"/><path d="M0 0h4M0 0v4" stroke="#c0271d" stroke-width="1.6"/></pattern>'
    '<pattern id="paused" width="4" height="5" patternUnits="userSpaceOnUse">'
    '<rect width="4" height="5" fill="#fff"/><rect y="2" width="2" height="1" fill="#c0271d"/></pattern>'
    '<pattern id="down" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(-45)">'
    '<rect width="6" height="6" fill="#3a4149"/><rect width="3" height="6" fill="#f0b429"/></pattern>'
    "</defs></svg>"
)


def legend(timeline: Timeline) -> Markup:
    entries = {
        "working": "working",
        "working late": "a late order",
        "changeover": "changeover",
        "blocked": "blocked",
        "closed": "closed",
    }
    if any(len(row.downtime.stops) for row in timeline.machine_rows):
        entries["down"] = "down"
    if any(row.pauses for row in timeline.machine_rows):
        entries["paused"] = "paused for want of labour"
    if any(row.kind == "oven" for row in timeline.machine_rows):
        entries["working load"] = "a load of an oven"
    keys = (
        tag("span", tag("svg", tag("rect", class_=kind, x=1, y=1, width=20, height=10), width=22, height=12), words)
        for kind, words in entries.items()
    )
    return tag("p", *keys, class_="legend")


@dataclass
class SvgGantt:
    """The chart from `begin` to `end`. The orders named in `late` are marked."""

    timeline: Timeline
    begin: float
    end: float
    late: frozenset[str]
    by_resource: bool = False

    def __post_init__(self) -> None:
        self.end = max(self.end, self.begin + 1)
        self._rows = self.timeline.supplies.rows if self.by_resource else self.timeline.machine_rows
        # One margin for both kinds of rows keeps their time scales above each other.
        longest = max(map(cell_len, (*self.timeline.machine_names, *self.timeline.plant.resources)), default=0)
        self._name_cells = min(longest, _LONGEST_NAME)
        self._margin = self._name_cells * 6.2 + 10

    def svg(self) -> Markup:
        """A picture cannot run on to the next page, so a large plant takes several."""
        rows = self._rows
        return joined(self._picture(rows[at : at + _ROWS_ON_A_PAGE]) for at in range(0, len(rows), _ROWS_ON_A_PAGE))

    def _picture(self, rows: list[ChartRow]) -> Markup:
        in_view = [np.flatnonzero((row.begins <= self.end) & (row.leaves >= self.begin)) for row in rows]
        is_crowded = len(self.timeline.runs) > MOST_BARS
        height = _SCALE + _ROW * len(rows)
        drawn = []
        for number, (row, positions) in enumerate(zip(rows, in_view, strict=True)):
            name = tag(
                "text", fitted("" if row.lane else row.name, max(self._name_cells, 2)).rstrip(), class_="machine", y=12
            )
            bars = self._shades(row) if is_crowded else (bar for at in positions.tolist() for bar in self._run(row, at))
            drawn.append(
                tag("g", name, *self._downtime(row), *bars, transform=f"translate(0 {_SCALE + _ROW * number})")
            )
        pieces = [*self._scale(height), *drawn, *self._now(height)]
        return tag(
            "svg", *pieces, class_="gantt", viewBox=f"0 0 {WIDTH + 1} {height}", role="img", aria_label="Gantt chart"
        )

    def _x(self, instant: float) -> float:
        share = (min(max(instant, self.begin), self.end) - self.begin) / (self.end - self.begin)
        return self._margin + share * (WIDTH - self._margin)

    def _scale(self, height: int) -> Iterator[Markup]:
        window, clock = Window.whole(self.end, int((WIDTH - self._margin) / 7), self.begin), self.timeline.clock
        reached = 0.0
        for instant, label in ticks(window, clock):
            x = self._x(instant)
            yield tag("line", class_="tick", x1=x, x2=x, y1=4, y2=height)
            if reached <= x and x + len(label) * 6 < WIDTH:
                yield tag("text", label, class_="time", x=x + 3, y=12)
                reached = x + len(label) * 6

    def _now(self, height: int) -> Iterator[Markup]:
        now = facts.now(self.timeline)
        if now and self.begin <= now <= self.end:
            yield tag(
                "line", tag("title", "Re-planned"), class_="now", x1=self._x(now), x2=self._x(now), y1=14, y2=height
            )

    def _stops(self, clock: RowClock, begin: float, end: float) -> list[list[float]]:
        """A clock's stops within a span, without the stops that are too short to see."""
        stops = clock.stops
        touching = stops[np.searchsorted(stops[:, 1], begin, "right") : np.searchsorted(stops[:, 0], end)]
        within = np.clip(touching, begin, end)
        return within[within[:, 1] - within[:, 0] > (self.end - self.begin) / WIDTH / 4].tolist()

    def _downtime(self, row: ChartRow) -> Iterator[Markup]:
        for kind, clock in (("closed", row.working_time), ("down", row.downtime)):
            for begin, end in self._stops(clock, self.begin, self.end):
                yield tag("rect", class_=kind, x=self._x(begin), width=self._x(end) - self._x(begin), height=_ROW)

    def _pieces(self, clock: RowClock, begin: float, end: float) -> list[tuple[float, float]]:
        """The left edge and the width of each stretch of a span in which a clock runs."""
        begin, end = max(begin, self.begin), min(end, self.end)
        edges = [begin, *(edge for stop in self._stops(clock, begin, end) for edge in stop), end] if begin < end else []
        spans = zip(edges[::2], edges[1::2], strict=True)
        return [(self._x(left), self._x(right) - self._x(left)) for left, right in spans if left < right]

    def _run(self, row: ChartRow, position: int) -> Iterator[Markup]:
        timeline, index = self.timeline, int(row.runs[position])
        if row.kind == "oven" and timeline.last_of_load[index] != index:
            return
        begin, start, end, leave = map(int, row.times[position].tolist())
        changeover = int(np.broadcast_to(row.changeovers, len(row.runs))[position])
        # After a changeover that was done ahead, the machine stands idle.
        changed_over = min(row.active_time.exact.finish(begin, changeover), start) if changeover else 0
        for state, span in (("changeover", (begin, changed_over)), ("blocked", (end, leave))):
            yield from (_bar(state, x, width) for x, width in self._pieces(row.active_time, *span))
        for span in (timeline.runs[index].pauses or ()) if row.pauses else ():
            yield from (_bar("paused", x, width) for x, width in self._pieces(row.working_time, *span))
        if pieces := self._pieces(row.active_time, start, end):
            yield self._work(row, index, pieces)

    def _work(self, row: ChartRow, index: int, pieces: list[tuple[float, float]]) -> Markup:
        timeline, is_load = self.timeline, row.kind == "oven"
        together = timeline.load_mates(index) if is_load else [index]
        is_late = any(timeline.runs[each].order in self.late for each in together)
        bars = [_bar("working" + " load" * is_load + " late" * is_late, *piece) for piece in pieces]
        names = timeline.load_names(index) if is_load else [timeline.lot_name(timeline.runs[index])]
        widest = max(pieces, key=lambda piece: piece[1])
        label = next(filter(None, (_label(name, *widest) for name in names)), Markup())
        colour = ORDER_COLOURS[int(timeline.order_of[index]) % len(ORDER_COLOURS)]
        title = tag("title", " ".join(run_sentence(timeline, each) for each in together))
        return tag("g", title, *bars, label, color=colour)

    def _shades(self, row: ChartRow) -> Iterator[Markup]:
        """Where runs are too many to tell apart, each thin column shows its main state, as high as it is busy."""
        edges = np.linspace(self.begin, self.end, WIDTH // 2)
        times = row.time_in_states(edges)
        states, heights = times.argmax(axis=0), np.ceil(times.sum(axis=0) / np.diff(edges) * _BAR - 1e-6)
        changes = [0, *(np.flatnonzero(np.diff(states) | (np.diff(heights) != 0)) + 1).tolist(), len(states)]
        for left, right in pairwise(changes):
            if heights[left] > 0:
                x = self._x(float(edges[left]))
                yield _bar(_STATES[states[left]], x, self._x(float(edges[right])) - x, int(heights[left]))


def _bar(kind: str, x: float, width: float, height: int = _BAR) -> Markup:
    return tag("rect", class_=kind, x=x, y=(_ROW + _BAR) // 2 - height, width=max(width, 0.4), height=height)


def _label(name: str, x: float, width: float) -> Markup:
    """The whole name or nothing: a part of an order's number would name another order."""
    fits = cell_len(name) * _LETTER + 1 < width
    return tag("text", name, class_="run", x=x + width / 2, y=12) if fits else Markup()
