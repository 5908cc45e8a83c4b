"""Cuts time into periods, and averages over them the values that change with time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from kwsp.load_planning.plant import Horizon, Trade, Unit


class Period(NamedTuple):
    name: str
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


def periods_of(horizon: Horizon, start: float) -> list[Period]:
    # Rounding makes ten periods of 0.1 end where a change at 1 begins.
    edges = [round(edge, 9) for edge in accumulate(horizon.periods, initial=start)]
    return [Period(f"{horizon.period_name} {number}", *ends) for number, ends in enumerate(pairwise(edges), 1)]


def value_at(owner: Trade | Unit, field: str, instant: float) -> float:
    """The value that holds from `instant` on. A limit that is not set is infinite."""
    for change in reversed(owner.changes):
        value = getattr(change, field)
        if value is not None and change.start <= instant and (change.end is None or instant < change.end):
            return value
    value = getattr(owner, field)
    return math.inf if value is None else value


def turning_points(owner: Trade | Unit) -> Iterator[float]:
    for change in owner.changes:
        yield change.start
        if change.end is not None:
            yield change.end


def totals(owner: Trade | Unit, field: str, periods: list[Period]) -> list[float]:
    """The value summed over each period's time."""
    points = sorted({0.0, *turning_points(owner)})
    levels = [value_at(owner, field, point) for point in points]
    sums = []
    for period in periods:
        first, last = bisect_right(points, period.start), bisect_left(points, period.end)
        pieces = pairwise([period.start, *points[first:last], period.end])
        sums.append(sum(levels[at] * (end - start) for at, (start, end) in enumerate(pieces, first - 1)))
    return sums
