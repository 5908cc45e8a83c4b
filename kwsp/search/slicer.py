"""The time slicer. Compiled code cannot be interrupted, so work is handed to it in slices of a measured size."""

import time
from collections.abc import Callable

_MOST_GROWTH = 4


class TimeSlicer:
    """An estimate of how much work gets done in a second. It follows the clock, so no result may depend on it."""

    def __init__(self, per_second: float = 0.0) -> None:
        self.per_second = per_second

    def size(self, seconds: float) -> int:
        """The units of work for a slice of this length; one at least."""
        return max(1, int(self.per_second * seconds))

    def run(self, work: Callable[[], int], seconds: float) -> int:
        """Do a slice that was meant to take this long, and learn from it. `work` returns the units that it did."""
        began = time.perf_counter()
        done = work()
        rate = done / max(time.perf_counter() - began, 1e-6)
        # The estimate grows by steps, lest one cheap slice make the next one too long to stop.
        self.per_second = min(rate, max(self.per_second, _MOST_GROWTH * done / seconds))
        return done
