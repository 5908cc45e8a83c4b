"""The window of time that a chart shows, and the scale above it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import count
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from kwsp.errors import InputError
from kwsp.model.time.clock import Clock
from kwsp.report.charts.glyphs import Glyphs
from kwsp.report.charts.rows import RowClock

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
    """The part of a chart in view: `width` cells of `scale` time each, from `origin`, between `begin` and `end`.

    With a `fold`, its stops take no room: those times then count on its clock. The methods take and give instants.
    """

    origin: float
    scale: float
    width: int
    end: float
    begin: float = 0
    fold: RowClock | None = None

    @classmethod
    def whole(cls, end: float, width: int, begin: float = 0, fold: RowClock | None = None) -> "Window":
        if fold is not None:
            begin, end = fold.at([begin, end]).tolist()
        width, end = max(width, 1), max(end, begin + 1)
        return cls(begin, (end - begin) / width, width, end, begin, fold)

    def position(self, instant: float) -> float:
        """Where an instant lies on the chart's own scale."""
        return instant if self.fold is None else float(self.fold.at(instant))

    def _instants(self, cells: NDArray[np.float64]) -> NDArray[np.float64]:
        positions = self.origin + self.scale * cells
        return positions if self.fold is None else self.fold.when(positions)

    @cached_property
    def edges(self) -> NDArray[np.float64]:
        return self._instants(np.arange(self.width + 1.0))

    @cached_property
    def middles(self) -> NDArray[np.float64]:
        return self._instants(np.arange(0.5, self.width, dtype=np.float64))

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

    def shows(self, instant: float) -> bool:
        return self.origin <= self.position(instant) <= self.origin + self.span

    def cell(self, instant: float) -> int:
        return int(self.cells(np.array([instant]))[0])

    def cells(self, instants: NDArray[np.float64]) -> NDArray[np.intp]:
        """The chart's very last instant belongs to its last cell."""
        positions = instants if self.fold is None else self.fold.at(instants)
        inside = np.where(positions == self.end, positions - self.scale / 2, positions)
        return np.floor(np.clip((inside - self.origin) / self.scale + 1e-9, -1, self.width)).astype(np.intp)

    def instant(self, cell: int) -> float:
        return float(self._instants(np.array([cell + 0.5]))[0])

    def moved_to(self, origin: float) -> "Window":
        return replace(self, origin=max(self.begin, min(origin, self.end - self.span)))

    def panned(self, cells: float) -> "Window":
        return self.moved_to(self.origin + cells * self.scale)

    def zoomed(self, factor: float, around: float) -> "Window":
        """Closer by `factor`, with the instant `around` staying where it is."""
        scale = min(max(self.scale / factor, _FINEST_SCALE), (self.end - self.begin) / self.width)
        fixed = self.position(around)
        return replace(self, scale=scale).moved_to(fixed - (fixed - self.origin) * scale / self.scale)

    def revealing(self, begin: float, end: float) -> "Window":
        margin, left, right = self.span / 10, self.position(begin), self.position(end)
        return self.moved_to(min(max(self.origin, right + margin - self.span), left - margin))

    def refitted(self, end: float, width: int, begin: float = 0, fold: RowClock | None = None) -> "Window":
        """For another chart or another width. A view of the whole stays one; any other keeps its place and scale."""
        whole = Window.whole(end, width, begin, fold)
        if self.is_whole or self.scale >= whole.scale:
            return whole
        origin = self.origin if fold is self.fold else whole.position(float(self.edges[0]))
        return replace(whole, scale=self.scale).moved_to(origin)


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
    room = max(len(str(int(window.edges[-1]))) + 2, 7)
    step = next(step for step in _round_steps() if step >= room * window.scale)
    instants = range(ceil(window.edges[0] / step) * step, floor(window.edges[-1]) + 1, step)
    return [(instant, str(instant)) for instant in instants if not (window.fold and window.fold.is_down(instant))]


def _dated_ticks(window: Window, clock: Clock) -> list[tuple[float, str]]:
    """Ticks at round times of the wall clock. The first label names the day, and so does each new day's."""
    unit = clock.unit_seconds
    # A folded day is shorter than 24 hours. Between days that are open, weekends make no difference.
    open_share = min(window.span / max(float(window.edges[-1] - window.edges[0]), 1) * 7 / 5, 1) if window.fold else 1
    seconds_per_cell = window.scale * unit
    rooms = {step: _room(step) / (open_share if step >= _DAY else 1) for step in _CALENDAR_STEPS}
    step = next((step for step, room in rooms.items() if step >= max(unit, room * seconds_per_cell)), None)
    if step is None:
        return _plain_ticks(window)
    try:
        first, last = clock.to_datetime(floor(window.edges[0])), clock.to_datetime(ceil(window.edges[-1]))
        cells = step / unit / window.scale * (open_share if step >= _DAY else 1)
        midnight = first.replace(hour=0, minute=0, second=0, fold=0)
        moment = midnight - timedelta(days=first.weekday() if step > _DAY else 0)
        moment += timedelta(seconds=ceil((first - moment).total_seconds() / step) * step)
        found: list[tuple[float, str]] = []
        midnights: list[bool] = []
        while moment <= last:
            following = moment + timedelta(seconds=step)
            # A first label with both day and time would cover the label of a day that begins at the next tick.
            crowded = step < _DAY and following.day != moment.day and following <= last
            if not clock.is_skipped(moment):
                label = _dated_label(moment, step, cells, not found and not crowded)
                found.append((clock.seconds_to(moment) / unit, label))
                midnights.append(moment.time() == time())
            moment = following
    except (OverflowError, InputError):  # beyond the year 9999
        return _plain_ticks(window)
    return _thinned(window, found, midnights, 1 if step >= _DAY else _room(step) * window.scale)


def _thinned(
    window: Window, found: list[tuple[float, str]], midnights: list[bool], gap: float
) -> list[tuple[float, str]]:
    """The ticks that a fold leaves. Its last midnight names the next day, and hours within `gap` give way."""
    if window.fold is None:
        return found
    days = {window.position(tick[0]): tick for tick, is_midnight in zip(found, midnights, strict=True) if is_midnight}
    hours = [
        (instant, label)
        for instant, label in found
        if not window.fold.is_down(instant) and all(abs(window.position(instant) - day) >= gap for day in days)
    ]
    return sorted([*days.values(), *hours])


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
    hour = f"{moment:%H:%M:%S}" if step < 60 else f"{moment:%H:%M}"
    return f"{day} {hour}" if is_first else hour
