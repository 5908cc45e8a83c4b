"""The window of time that a chart shows, and the scale above it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import count
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from kwsp.errors import InputError
from kwsp.model.time.clock import Clock
from kwsp.report.charts.glyphs import Glyphs

_FINEST_SCALE = 1 / 8
_DAY = 86400
_CALENDAR_STEPS = (
    *(1, 5, 15, 30),
    *(60 * minutes for minutes in (1, 5, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 4, 6, 12)),
    *(_DAY * days for days in (1, 2, 7, 14, 28, 91, 182)),
)


@dataclass(frozen=True)
class Window:
    """The part of a chart in view: `width` cells of `scale` time each, from `origin`, between `begin` and `end`."""

    origin: float
    scale: float
    width: int
    end: float
    begin: float = 0

    @classmethod
    def whole(cls, end: float, width: int, begin: float = 0) -> "Window":
        width, end = max(width, 1), max(end, begin + 1)
        return cls(begin, (end - begin) / width, width, end, begin)

    @cached_property
    def edges(self) -> NDArray[np.float64]:
        return self.origin + self.scale * np.arange(self.width + 1)

    @property
    def span(self) -> float:
        return self.scale * self.width

    @property
    def share(self) -> float:
        """How much of the chart is in view."""
        return self.span / (self.end - self.begin)

    @property
    def is_whole(self) -> bool:
        return self.share > 0.999999

    def cell(self, instant: float) -> int:
        return int(self.cells(np.array([instant]))[0])

    def cells(self, instants: NDArray[np.float64]) -> NDArray[np.intp]:
        """The chart's very last instant belongs to its last cell."""
        inside = np.where(instants == self.end, instants - self.scale / 2, instants)
        return np.floor(np.clip((inside - self.origin) / self.scale + 1e-9, -1, self.width)).astype(np.intp)

    def instant(self, cell: int) -> float:
        return self.origin + (cell + 0.5) * self.scale

    def moved_to(self, origin: float) -> "Window":
        return replace(self, origin=max(self.begin, min(origin, self.end - self.span)))

    def panned(self, cells: float) -> "Window":
        return self.moved_to(self.origin + cells * self.scale)

    def zoomed(self, factor: float, around: float) -> "Window":
        """Closer by `factor`, with the instant `around` staying where it is."""
        scale = min(max(self.scale / factor, _FINEST_SCALE), (self.end - self.begin) / self.width)
        return replace(self, scale=scale).moved_to(around - (around - self.origin) * scale / self.scale)

    def revealing(self, begin: float, end: float) -> "Window":
        margin = self.span / 10
        return self.moved_to(min(max(self.origin, end + margin - self.span), begin - margin))

    def refitted(self, end: float, width: int, begin: float = 0) -> "Window":
        """For another chart or another width. A view of the whole stays one; any other keeps its place and scale."""
        whole = Window.whole(end, width, begin)
        if self.is_whole or self.scale >= whole.scale:
            return whole
        return replace(whole, scale=self.scale).moved_to(self.origin)


def axis_lines(window: Window, clock: Clock, glyphs: Glyphs) -> tuple[str, str]:
    """The labels, and under them a rule with a tick where each label begins."""
    labels, rule = "", [glyphs.rule] * window.width
    for instant, label in ticks(window, clock):
        cell = window.cell(instant)
        if 0 <= cell < window.width:
            rule[cell] = glyphs.tick
            if (cell > len(labels) or not labels) and cell + len(label) <= window.width:
                labels = labels.ljust(cell) + label
    return labels.ljust(window.width), "".join(rule)


def ticks(window: Window, clock: Clock) -> list[tuple[float, str]]:
    """Round instants within the window, with their labels."""
    return _dated_ticks(window, clock) if clock.dated else _plain_ticks(window)


def _round_steps() -> Iterator[int]:
    return (digit * 10**power for power in count() for digit in (1, 2, 5))


def _plain_ticks(window: Window) -> list[tuple[float, str]]:
    room = max(len(str(int(window.origin + window.span))) + 2, 7)
    step = next(step for step in _round_steps() if step >= room * window.scale)
    instants = range(ceil(window.origin / step) * step, floor(window.origin + window.span) + 1, step)
    return [(instant, str(instant)) for instant in instants]


def _dated_ticks(window: Window, clock: Clock) -> list[tuple[float, str]]:
    """Ticks at round times of the wall clock. The first label names the day, and so does each new day's."""
    unit = clock.unit_seconds
    step = next((step for step in _CALENDAR_STEPS if step >= max(unit, _room(step) * window.scale * unit)), None)
    if step is None:
        return _plain_ticks(window)
    try:
        first, last = clock.to_datetime(floor(window.origin)), clock.to_datetime(ceil(window.origin + window.span))
        cells = step / unit / window.scale
        midnight = first.replace(hour=0, minute=0, second=0, fold=0)
        moment = midnight - timedelta(days=first.weekday() if step > _DAY else 0)
        moment += timedelta(seconds=ceil((first - moment).total_seconds() / step) * step)
        found: list[tuple[float, str]] = []
        while moment <= last:
            following = moment + timedelta(seconds=step)
            # A first label with both day and time would cover the label of a day that begins at the next tick.
            crowded = step < _DAY and following.day != moment.day and following <= last
            if not clock.is_skipped(moment):
                label = _dated_label(moment, step, cells, not found and not crowded)
                found.append((clock.seconds_to(moment) / unit, label))
            moment = following
    except (OverflowError, InputError):  # beyond the year 9999
        return _plain_ticks(window)
    return found


def _room(step: int) -> float:
    """The cells that a label needs. A day's may be a bare number."""
    return 12 if step >= 28 * _DAY else 10 if step < 60 else 3.5 if step == _DAY else 7


def _dated_label(moment: datetime, step: int, cells: float, is_first: bool) -> str:
    if step >= 28 * _DAY:
        return f"{moment:%Y-%m-%d}"
    day = f"{moment.day} {moment:%b}"
    if step >= _DAY and cells >= 11:
        return f"{moment:%a} {day}"
    if step == _DAY and not is_first and moment.day > 1:
        return f"{moment:%a} {moment.day}" if cells >= 7 else str(moment.day)
    if (moment.hour, moment.minute, moment.second) == (0, 0, 0):
        return day
    time = f"{moment:%H:%M:%S}" if step < 60 else f"{moment:%H:%M}"
    return f"{day} {time}" if is_first else time
