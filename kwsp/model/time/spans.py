"""Spans of time, and the working time that downtime leaves."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

Span = tuple[int, int]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither touch nor are empty."""
    joined: list[Span] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif begin < end:
            joined.append((begin, end))
    return joined


def without(spans: list[Span], removed: Iterable[Span]) -> list[Span]:
    """What is left of sorted spans that do not overlap, once other spans are taken out."""
    holes = merged(removed)
    if not holes:
        return spans
    left, ends = [], [end for _, end in holes]
    for begin, end in spans:
        at = bisect_right(ends, begin)
        while at < len(holes) and holes[at][0] < end:
            if begin < holes[at][0]:
                left.append((begin, holes[at][0]))
            begin, at = holes[at][1], at + 1
        if begin < end:
            left.append((begin, end))
    return left


class WorkingTime:
    """A machine's working time. It tells in logarithmic time how much of it lies between two instants."""

    def __init__(self, downtime: Iterable[Span]) -> None:
        self.downtime = merged(downtime)
        self._begins = [begin for begin, _ in self.downtime]
        self._lost = [0, *accumulate(end - begin for begin, end in self.downtime)]
        self._worked = [begin - lost for begin, lost in zip(self._begins, self._lost, strict=False)]

    def until(self, instant: int) -> int:
        passed = bisect_right(self._begins, instant)
        if not passed:
            return instant
        return instant - self._lost[passed] + max(0, self.downtime[passed - 1][1] - instant)

    def between(self, begin: int, end: int) -> int:
        return self.until(end) - self.until(begin) if self.downtime else end - begin

    def finish(self, begin: int, work: int) -> int:
        """The first instant at which `work` that starts at `begin` is done."""
        target = self.until(begin) + work
        return max(begin, target + self._lost[bisect_left(self._worked, target)])

    def stretches(self, begin: int, end: int, pauses: Iterable[Span] | None = None) -> list[Span]:
        """The parts of a span that lie outside the downtime and the pauses."""
        stops = self.downtime[max(0, bisect_right(self._begins, begin) - 1) : bisect_left(self._begins, end)]
        return (
            without([(begin, end)], [*stops, *((stop, again) for stop, again in pauses)] if pauses else stops)
            if begin < end
            else []
        )

    def worked(self, begin: int, end: int, pauses: Iterable[Span] | None) -> int:
        if not pauses:
            return self.between(begin, end)
        return sum(stop - start for start, stop in self.stretches(begin, end, pauses))

    def last_before(self, instant: int) -> int:
        """The beginning of the last unit of working time before an instant."""
        passed = bisect_right(self._begins, instant - 1)
        is_down = passed > 0 and instant <= self.downtime[passed - 1][1]
        return (self._begins[passed - 1] if is_down else instant) - 1

    def touches_downtime(self, instant: int) -> bool:
        """Whether the instant lies in downtime or at its end."""
        passed = bisect_right(self._begins, instant)
        return passed > 0 and instant <= self.downtime[passed - 1][1]
