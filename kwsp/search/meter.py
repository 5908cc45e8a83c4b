"""The meter of a search: how much of its budget is left, and whether it has reached its bound."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from kwsp.search.progress import Budget, Monitor, Progress

DEFAULT_SECONDS = 10.0
_SECONDS_OF_LEEWAY = 1.5


class Meter:
    """What is left of a budget. The clock starts when the meter is made, so load kernels first."""

    def __init__(self, budget: Budget, monitor: Monitor | None = None) -> None:
        unlimited = budget.seconds is None and budget.evaluations is None
        self.budget = replace(budget, seconds=DEFAULT_SECONDS) if unlimited else budget
        self.monitor = monitor or Monitor()
        self.evaluations = 0
        self._began = time.monotonic()
        self._kept_back = 0.0

    def keep_back(self, seconds: float) -> None:
        """End this much earlier, to leave time for building the result."""
        self._kept_back += seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for start-up that could not be foreseen, such as loading one more kernel."""
        began = time.monotonic()
        try:
            yield
        finally:
            self._began += time.monotonic() - began

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return math.inf if self.budget.seconds is None else self.budget.seconds - self._kept_back - self.elapsed

    @property
    def evaluations_left(self) -> int:
        return 2**62 if self.budget.evaluations is None else self.budget.evaluations - self.evaluations

    @property
    def exhausted(self) -> bool:
        return self.monitor.stopped or self.seconds_left <= 0 or self.evaluations_left <= 0

    @property
    def is_overdue(self) -> bool:
        """Whether the job was stopped, or is past its time limit by more than the work between steps usually takes."""
        return self.monitor.stopped or self.seconds_left < -_SECONDS_OF_LEEWAY

    @property
    def fraction(self) -> float:
        """The share of the budget that is gone. With an evaluation budget it ignores the clock."""
        if self.budget.evaluations is not None:
            return min(1.0, self.evaluations / self.budget.evaluations)
        elapsed = self.elapsed
        return min(1.0, elapsed / max(elapsed + self.seconds_left, 1e-9))

    def share(self, fraction: float = 1.0) -> Budget:
        """A budget for one step of a longer job: this fraction of what is left."""
        seconds = None if self.budget.seconds is None else max(self.seconds_left * fraction, 1e-6)
        evaluations = self.budget.evaluations and max(int(self.evaluations_left * fraction), 1)
        return replace(self.budget, seconds=seconds, evaluations=evaluations)

    @contextmanager
    def step(self, fraction: float = 1.0, monitor: Monitor | None = None) -> Iterator["Meter"]:
        """A meter for a step that may use this share of what is left. Its evaluations are added here as it ends."""
        step = Meter(self.share(fraction), monitor or self.monitor)
        try:
            yield step
        finally:
            self.evaluations += step.evaluations

    def report(self, stage: str, best: float | None, bound: float | None) -> None:
        self.monitor.report(Progress(stage, self.elapsed, self.evaluations, best, bound, self.fraction))


def reaches(cost: float, bound: float | None) -> bool:
    """Whether a cost is at its lower bound, but for the rounding of sums of fractional weights."""
    return bound is not None and cost <= bound + min(1e-12 * abs(bound), 1e-3)
