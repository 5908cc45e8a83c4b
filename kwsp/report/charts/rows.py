"""A row of a chart as arrays, so that drawing a frame costs the same whatever the number of runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kwsp.model.time.spans import Span, WorkingTime, merged

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# The columns of Timeline.times. The spans between them are the changeover, the work and the blocking.
BEGIN, START, END, LEAVE = range(4)


class RowClock:
    """A row's own clock, which stands still during its stops. It reads arrays."""

    def __init__(self, stops: Iterable[Span] = ()) -> None:
        self.spans = merged(stops)
        self.stops = np.array(self.spans, dtype=float).reshape(-1, 2)
        lengths = self.stops[:, 1] - self.stops[:, 0]
        self._stopped = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()]).ravel()

    def at(self, instants: ArrayLike) -> Floats:
        times = np.asarray(instants, dtype=float)
        return times - np.interp(times, self.stops.ravel(), self._stopped) if len(self.stops) else times

    def when(self, readings: Floats) -> Floats:
        """The instants at which the clock shows these readings: the last of them, where it stands still."""
        if not len(self.stops):
            return readings
        passed = np.searchsorted(self.stops[:, 0] - self._stopped[::2], readings, "right")
        return readings + np.append(0, self._stopped[1::2])[passed]

    @cached_property
    def exact(self) -> WorkingTime:
        return WorkingTime(self.spans)

    def is_down(self, instant: float) -> bool:
        return bool(np.searchsorted(self.stops.ravel(), instant, "right") % 2)


@dataclass(eq=False)
class ChartRow:
    """A row of a chart: the runs of a machine, or one lane of an order or a resource, in order of time.

    They never overlap, except that the runs of an oven's load coincide.
    """

    name: str
    runs: Indices
    times: Floats
    working_time: RowClock = field(default_factory=RowClock)
    lane: int = 0
    due: int | None = None
    changeovers: Floats | float = 0  # their working times; a machine may stand idle after one
    kind: Literal["machine", "oven", "order", "resource"] = "machine"
    pauses: Sequence[Span] = ()  # in which a run keeps the machine but stands for want of labour
    downtime: RowClock = field(default_factory=RowClock)  # its stops are breakdowns and repairs, not nights

    @cached_property
    def active_time(self) -> RowClock:
        """The clock that also stands still during the pauses."""
        return RowClock([*self.working_time.spans, *self.pauses]) if self.pauses else self.working_time

    @cached_property
    def begins(self) -> Floats:
        return np.ascontiguousarray(self.times[:, BEGIN])

    @cached_property
    def leaves(self) -> Floats:
        return np.ascontiguousarray(self.times[:, LEAVE])

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        """The working time at every change of state, and the time spent in each state up to it."""
        begin, start, end, leave = self.active_time.at(self.times).T
        changed_over = np.minimum(begin + self.changeovers, start)
        changes = np.maximum.accumulate(np.column_stack([begin, changed_over, start, end, leave]).ravel())
        steps = np.zeros((3, len(changes)))
        for state, ends_at in enumerate((1, 3, 4)):
            steps[state, ends_at::5] = changes[ends_at::5] - changes[ends_at - 1 :: 5]
        return changes, steps.cumsum(axis=1)

    def time_in_states(self, edges: Floats) -> Floats:
        """Changeover, working and blocked time (three rows) between each two neighbouring instants."""
        if not len(self.runs):
            return np.zeros((3, len(edges) - 1))
        changes, totals = self._totals
        worked = self.active_time.at(edges)
        return np.diff([np.interp(worked, changes, total) for total in totals])

    def time_paused(self, edges: Floats) -> Floats:
        if not self.pauses:
            return np.zeros(len(edges) - 1)
        return np.diff(self.working_time.at(edges) - self.active_time.at(edges))

    def nearest(self, instant: float) -> int:
        """The position in this row of the run at an instant, or of the one closest to it."""
        after = int(np.searchsorted(self.begins, instant, "right"))
        candidates = [position for position in (after - 1, after) if 0 <= position < len(self.runs)]
        return min(candidates, key=lambda at: max(self.begins[at] - instant, instant - self.leaves[at]))


def in_lanes(spans: Sequence[Span]) -> list[Indices]:
    """The positions of spans, which are in order of time, in as few lanes as keep them apart. There is at least one."""
    lanes: list[list[int]] = []
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for position, (begin, end) in enumerate(spans):
        while busy and busy[0][0] <= begin:
            heappush(free, heappop(busy)[1])
        if not free:
            free.append(len(lanes))
            lanes.append([])
        lane = heappop(free)
        lanes[lane].append(position)
        heappush(busy, (end, lane))
    return [np.array(lane, dtype=np.intp) for lane in lanes or [[]]]
