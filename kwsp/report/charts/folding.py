"""The closed time that a chart can fold away."""

from collections.abc import Iterator
from functools import lru_cache

from kwsp.model.time.spans import Span, merged, without
from kwsp.report.charts.rows import BEGIN, END, RowClock
from kwsp.report.charts.timeline import Timeline


@lru_cache(maxsize=4)
def closed_time(*timelines: Timeline) -> RowClock | None:
    """A clock that stands still while some machine is closed and none works, in any of the schedules."""
    rows = [row for timeline in timelines for row in timeline.machine_rows]
    last = max((timeline.end for timeline in timelines), default=0)
    closed = merged(span for row in rows for span in without(row.working_time.spans, row.downtime.spans))
    closed = [(begin, min(end, last)) for begin, end in closed if begin < last]
    quiet = without(closed, (span for timeline in timelines for span in _work(timeline))) if closed else []
    return RowClock(quiet) if quiet else None


def _work(timeline: Timeline) -> Iterator[Span]:
    for row in timeline.machine_rows:
        held = merged(map(tuple, row.times[:, [BEGIN, END]].astype(int).tolist()))
        yield from without(held, row.active_time.spans)
