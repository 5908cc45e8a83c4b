"""Times for runs that no row names: as near to the planned ones as a set of precedences allows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from kwsp.model.time.spans import Span
from kwsp.sim.partial_schedule import RunKey


class Moment(NamedTuple):
    """A run's start or its end."""

    run: RunKey
    is_end: bool = False


class Precedence(NamedTuple):
    """`later` lies at least `gap` after `earlier`."""

    earlier: Moment
    later: Moment
    gap: int = 0


def nearest_times(
    wanted: Mapping[RunKey, Span], windows: Mapping[Moment, Span], precedences: Iterable[Precedence]
) -> dict[Moment, int] | None:
    """An instant within each window, or None if there are none. A run keeps its `wanted` length where it can."""
    before: defaultdict[Moment, list[Precedence]] = defaultdict(list)
    for each in precedences:
        before[each.later].append(each)
    try:
        in_turn = list(TopologicalSorter({x: [each.earlier for each in before[x]] for x in windows}).static_order())
    except CycleError:
        return None
    latest = {moment: last for moment, (_, last) in windows.items()}
    for moment in reversed(in_turn):
        if latest[moment] < windows[moment][0]:
            return None
        for earlier, _, gap in before[moment]:
            latest[earlier] = min(latest[earlier], latest[moment] - gap)
    times: dict[Moment, int] = {}
    for moment in in_turn:
        time = earliest = max([windows[moment][0], *(times[earlier] + gap for earlier, _, gap in before[moment])])
        if moment.run in wanted:
            start, end = wanted[moment.run]
            if moment.is_end:
                time = times[Moment(moment.run)] + end - start
            else:
                time = min(start, latest[Moment(moment.run, True)] - (end - start))
        times[moment] = max(earliest, min(time, latest[moment]))
    return times
