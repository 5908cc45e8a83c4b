"""The time limit of a command. Reading a large file counts against it, so that the answer still comes on time."""

from dataclasses import replace

from kwsp.search.meter import Meter
from kwsp.search.progress import Budget

_FREE_SECONDS = 1.0  # of reading
_LEAST_SHARE = 0.25  # of the limit is kept for the search, however long the reading takes


class TimeLimit:
    """A budget whose clock has begun. Make it before reading the files."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._meter = budget, Meter(budget)

    def left(self) -> Budget:
        """The budget for the search."""
        seconds, overrun = self._meter.budget.seconds, self._meter.elapsed - _FREE_SECONDS
        if seconds is None or overrun <= 0:
            return self._budget
        return replace(self._budget, seconds=max(seconds - overrun, _LEAST_SHARE * seconds))
