"""One row of a Gantt chart, painted for a window of time."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from kwsp.report.charts.axis import Window
from kwsp.report.charts.glyphs import (
    ASCII,
    BLOCKED_COLOUR,
    CHANGEOVER_COLOUR,
    ORDER_COLOURS,
    QUIET_COLOUR,
    UNICODE,
    WORKING_COLOUR,
    Glyphs,
    fitted,
)
from kwsp.report.charts.rows import BEGIN, END, START, ChartRow, Indices
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import printable

CHANGEOVER, WORKING, BLOCKED, PAUSED, CLOSED, DOWN, IDLE, BRIEF = range(8)
_NO_RUN, _DUE = -1, -2
_SHORTEST_CUT_LABEL = 7
_BARS_ALWAYS_COLOURED = 60


@dataclass(frozen=True)
class ChartStyle:
    """How the rows are drawn: the glyphs, and which run has the cursor and which order is highlighted."""

    glyphs: Glyphs = UNICODE
    by_order: bool = False
    cursor: int | None = None
    order: int | None = None
    base: Style | None = None
    labels: bool = True

    @property
    def hides_the_faded(self) -> bool:
        """In a tall row, whatever is not highlighted shrinks to the line with the labels."""
        return self.order is not None and not self.labels


@cache
def ink(colour: str | None, base: Style | None = None, reverse: bool = False, bold: bool = False) -> Style:
    return (base or Style()) + Style(color=colour, reverse=reverse or None, bold=bold or None)


def paint(timeline: Timeline, row: ChartRow, window: Window, look: ChartStyle) -> list[Segment]:
    """The row as exactly `window.width` cells."""
    states, runs, crowded = _cells(timeline, row, window, look)
    due = row.due if look.order is None or look.by_order else timeline.due(timeline.order_names[look.order])
    due_cell = -1 if due is None else window.cell(due)
    if 0 <= due_cell < window.width and runs[due_cell] != look.cursor:
        covers_runs = look.by_order and not row.lane
        runs[due_cell] = _DUE if covers_runs or states[due_cell] in (IDLE, CLOSED, DOWN) else runs[due_cell]
    changes = np.flatnonzero((np.diff(states) != 0) | (np.diff(runs) != 0)) + 1
    state_of, run_of = states.tolist(), runs.tolist()
    segments: list[Segment] = []
    for first, last in pairwise([0, *changes.tolist(), window.width]):
        state, run = state_of[first], run_of[first]
        if run == _DUE:
            mark = look.glyphs.due if look.by_order and not row.lane else look.glyphs.due_line
            segments.append(Segment(mark, ink(None, look.base, bold=True)))
        elif state in (WORKING, BRIEF):
            segments += _bar(timeline, row, run, last - first, state == BRIEF, crowded, look)
        else:
            segments.append(_filler(state, last - first, look))
    return segments


def _cells(timeline: Timeline, row: ChartRow, window: Window, look: ChartStyle) -> tuple[Indices, Indices, bool]:
    """The state that fills most of each cell's working time, and the run working in it, and whether runs are merged."""
    edges = window.edges
    spent = np.vstack([row.time_in_states(edges), row.time_paused(edges)])
    available, busy = np.minimum(np.diff(row.working_time.at(edges)), window.scale), spent.sum(axis=0)
    states = np.where(available <= window.scale / 2, CLOSED, IDLE)
    occupied = (busy >= available / 2) & (available >= window.scale / 8)
    states[occupied] = spent.argmax(axis=0)[occupied]
    if len(row.downtime.stops):
        _mark_downtime(row, window, states, occupied)
    runs = np.full(window.width, _NO_RUN)
    first, last = np.searchsorted(row.leaves, edges[0]), np.searchsorted(row.begins, edges[-1])
    if first >= last:
        return states, runs, False
    visible, times = row.runs[first:last], row.times[first:last]
    before = np.maximum(np.searchsorted(times[:, START], window.middles, "right") - 1, 0)
    # The run that started last may have ended before the cell, which then belongs to the next one.
    places = np.minimum(before + (times[before, END] <= edges[:-1]), len(visible) - 1)
    if look.by_order:
        _mark_pauses(timeline, states, visible[places], window)
    # For a setter, a changeover is the work.
    spans = times[:, [BEGIN if row.kind == "resource" else START, END]]
    middles = window.cells(spans.mean(axis=1))
    unseen = (middles >= 0) & (middles < window.width) & (spans[:, 1] - spans[:, 0] < window.scale)
    unseen[unseen] = states[middles[unseen]] >= CLOSED
    states[middles[unseen]], places[middles[unseen]] = BRIEF, np.flatnonzero(unseen)
    drawn = (states == WORKING) | (states == BRIEF)
    crowded = len(visible) > window.width / 2
    runs[drawn] = (_streaks(timeline, visible, window, look) if crowded else visible)[places[drawn]]
    loads = np.searchsorted(times[:, START], times[:, START]) if row.kind == "oven" else np.arange(len(visible))
    for chosen in _standing_out(timeline, visible, look):
        _put_on_top(states, runs, visible[chosen], loads[chosen], loads[places], middles[chosen])
    return states, runs, crowded


def _mark_downtime(row: ChartRow, window: Window, states: Indices, occupied: NDArray[np.bool_]) -> None:
    """A breakdown takes the cells that it fills for the most part, and an empty one in which it only begins."""
    lost = np.diff(window.edges) - np.diff(row.downtime.at(window.edges))
    states[(lost >= window.scale / 2) & ~(occupied & (np.diff(window.edges) > 1.5 * window.scale))] = DOWN
    states[(lost > window.scale / 100) & ~occupied] = DOWN


def _streaks(timeline: Timeline, visible: Indices, window: Window, look: ChartStyle) -> Indices:
    """In a crowded row, one order's runs in a row make one bar, known by the first of them.

    Where even those bars are only a cell or two wide, colours would be noise, and the row shows only how busy it is.
    """
    owners = (timeline.machine_of if look.by_order else timeline.order_of)[visible]
    begins = np.diff(owners, prepend=-1) != 0
    begins[1:] |= (visible[1:] == look.cursor) | (visible[:-1] == look.cursor)
    legible = begins.sum() <= max(window.width / 2, min(window.width, _BARS_ALWAYS_COLOURED))
    return visible[begins][begins.cumsum() - 1] if legible else np.full(len(visible), _NO_RUN)


def _standing_out(timeline: Timeline, visible: Indices, look: ChartStyle) -> list[Indices]:
    """The positions of the highlighted order's runs, and then of the run at the cursor."""
    lit = [] if look.order is None or look.by_order else [np.flatnonzero(timeline.order_of[visible] == look.order)]
    return lit + ([] if look.cursor is None else [np.flatnonzero(visible == look.cursor)])


def _put_on_top(
    states: Indices, runs: Indices, chosen: Indices, loads: Indices, working: Indices, middles: Indices
) -> None:
    """Give each chosen run the cells in which it works, and at least one however short it is.

    `loads` and `middles` give each chosen run's load and middle cell, and `working` each cell's load.
    """
    if not len(chosen):
        return
    own = (states == WORKING) & np.isin(working, loads)
    runs[own] = chosen[np.searchsorted(loads, working[own])]
    hidden = ~np.isin(loads, working[own]) & (middles >= 0) & (middles < len(states))
    states[middles[hidden]], runs[middles[hidden]] = WORKING, chosen[hidden]


def _mark_pauses(timeline: Timeline, states: Indices, working: Indices, window: Window) -> None:
    machines = timeline.machine_of[working]
    for machine in set(machines[states == WORKING].tolist()):
        row = timeline.machine_rows[machine]
        for clock, state in ((row.working_time, CLOSED), (row.active_time, PAUSED)):
            if len(clock.stops):
                standing = np.diff(clock.at(window.edges)) < window.scale / 8
                states[standing & (states == WORKING) & (machines == machine)] = state


def _filler(state: int, width: int, look: ChartStyle) -> Segment:
    glyphs = look.glyphs
    glyph, colour = {
        CHANGEOVER: (glyphs.changeover, CHANGEOVER_COLOUR),
        BLOCKED: (glyphs.blocked, BLOCKED_COLOUR),
        PAUSED: (glyphs.paused, BLOCKED_COLOUR),
        CLOSED: (glyphs.closed, QUIET_COLOUR),
        DOWN: (glyphs.down, BLOCKED_COLOUR),
    }.get(state, (" ", QUIET_COLOUR))
    return Segment(
        (" " if look.hides_the_faded else glyph) * width, ink(colour if look.order is None else QUIET_COLOUR, look.base)
    )


def _bar(
    timeline: Timeline, row: ChartRow, run: int, width: int, brief: bool, crowded: bool, look: ChartStyle
) -> list[Segment]:
    glyphs = look.glyphs
    order = int(timeline.order_of[run]) if run != _NO_RUN else None
    chosen = run == look.cursor
    faded = look.order is not None and order != look.order and not chosen
    colour = WORKING_COLOUR if order is None else ORDER_COLOURS[order % len(ORDER_COLOURS)]
    style = ink(QUIET_COLOUR if faded else colour, look.base)
    fill = glyphs.chosen if chosen else glyphs.faded if faded else glyphs.brief if brief else glyphs.working
    if faded and look.hides_the_faded:
        return [Segment(" " * width, style)]
    is_plain = faded or (glyphs is ASCII and not chosen)
    lettering = style if is_plain else ink(colour, look.base, reverse=True, bold=chosen)
    together = [] if order is None else timeline.load_mates(run) if row.kind == "oven" else [run]
    is_marked = look.labels and not faded and any(timeline.is_late[timeline.order_of[each]] for each in together)
    if order is None or brief or (width == 1 and (chosen or not is_marked)):
        return [Segment(fill * width, style)]
    last = Segment(fill if chosen else " " if faded else glyphs.last_working, style)
    if is_marked:
        last = Segment(glyphs.late, ink(BLOCKED_COLOUR, look.base, reverse=True, bold=True))
    label = _label(timeline, row, run, width - 1, crowded, look) if look.labels else ""
    spare = width - 1 - cell_len(label)
    left = (spare + 1) // 2
    pieces = [Segment(fill * left, style), Segment(label, lettering), Segment(fill * (spare - left), style), last]
    return list(Segment.simplify(piece for piece in pieces if piece.text))


def _label(timeline: Timeline, row: ChartRow, index: int, room: int, crowded: bool, look: ChartStyle) -> str:
    """The fullest name that fits. A short bar gets none rather than a stump that could be another's name."""
    run = timeline.runs[index]
    if row.kind == "oven":
        return next((name for name in map(printable, timeline.load_names(index)) if cell_len(name) <= room), "")
    if room < min(len(run.machine if look.by_order else run.order), _SHORTEST_CUT_LABEL):
        return ""
    lot = timeline.lot_name(run)
    if look.by_order:
        names = [f"{run.machine} {run.operation}", run.machine]
    elif row.kind == "resource":
        names = [f"{lot} {run.machine}", lot, run.order]
    else:
        names = [f"{lot} {run.operation}", lot, run.order]
    names = names[-1:] * 2 if crowded else names
    for name, margin in zip(names, (6, 0, 0), strict=False):
        if len(name) + margin <= 2 * room and cell_len(text := printable(name)) + margin <= room:
            return text
    return fitted(names[1], room, look.glyphs) if room >= _SHORTEST_CUT_LABEL else ""
