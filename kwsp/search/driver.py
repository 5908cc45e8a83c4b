"""Runs compiled searches on pool, in short slices, within a budget.

A search is a few *threads*, each with arrays of its own. They advance side by side in rounds, and between rounds,
when none is running, they may share what they have found. Under an evaluation budget the threads, the slices and the
rounds are all fixed in advance, so the result depends neither on the clock nor on the number of pool.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from kwsp.model.objective import Objective
from kwsp.search.progress import Budget, Monitor, Progress

DEFAULT_SECONDS = 10.0
_REPEATABLE_WALKERS = 4
_SLICES_PER_ROUND = 5
_SLICE_SECONDS = 0.02
_SHORTEST_SLICE_SECONDS = 0.001


class SearchThread(Protocol):
    """One thread's part of a search."""

    @property
    def best_cost(self) -> float:
        """The lowest cost that it has seen."""

    def advance(self, evaluations: int, fraction: float) -> int:
        """Spend about this many evaluations, `fraction` of the budget being gone. Return those spent, 0 when done."""


AnyThread = TypeVar("AnyThread", bound=SearchThread)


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

    def report(self, stage: str, best: float | None, bound: float | None) -> None:
        self.monitor.report(Progress(stage, self.elapsed, self.evaluations, best, bound, self.fraction))


def thread_seeds(budget: Budget) -> list[int]:
    """One seed, above 0 and below 2**62, for each thread that a search should make."""
    count = budget.worker_count if budget.evaluations is None else _REPEATABLE_WALKERS
    return np.random.default_rng(budget.seed).integers(1, 2**62, count).tolist()


def reaches(cost: float, bound: float | None) -> bool:
    """Whether a cost is at its lower bound, but for the rounding of sums of fractional weights."""
    return bound is not None and cost <= bound + min(1e-12 * abs(bound), 1e-3)


def drive(
    threads: Sequence[AnyThread],
    meter: Meter,
    *,
    stage: str,
    objective: Objective,
    slice_size: int,
    bound: float | None = None,
    between_rounds: Callable[[], None] | None = None,
) -> AnyThread:
    """Advance the threads until the budget ends, one reaches `bound` (a cost) or all are done. Return the best.

    `slice_size` is a number of evaluations that takes some 10 ms, estimated from the size of the problem and never
    measured. Under a time budget it is only the first guess.
    """
    lanes = [_Lane(thread, meter, max(1, slice_size), bound) for thread in threads]
    shown_bound = None if bound is None else objective.value_of_cost(bound)

    def best() -> AnyThread:
        return min(threads, key=lambda thread: thread.best_cost)

    with ThreadPoolExecutor(min(len(lanes), meter.budget.worker_count)) as pool:
        while lanes and not meter.exhausted and not reaches(best().best_cost, bound):
            meter.evaluations += _run_round(lanes, meter, pool)
            lanes = [lane for lane in lanes if not lane.done]
            if between_rounds is not None:
                between_rounds()
            cost = best().best_cost
            meter.report(stage, objective.value_of_cost(cost) if math.isfinite(cost) else None, shown_bound)
    return best()


class _Lane(Generic[AnyThread]):
    """Cuts one thread's part of a round into slices."""

    def __init__(self, thread: AnyThread, meter: Meter, slice_size: int, bound: float | None) -> None:
        self.done = False
        self.slice_size = slice_size
        self._thread, self._meter, self._bound = thread, meter, bound
        self._per_second = slice_size / _SLICE_SECONDS

    def spend_evaluations(self, quota: int, fraction_per_evaluation: float) -> int:
        spent, fraction = 0, self._meter.fraction
        while spent < quota and self._may_go_on():
            spent += self._advance(min(self.slice_size, quota - spent), fraction + spent * fraction_per_evaluation)
        return spent

    def spend_time(self, until: float) -> int:
        spent = 0
        while self._may_go_on() and (left := until - (began := time.monotonic())) > 0:
            seconds = min(max(left, _SHORTEST_SLICE_SECONDS), _SLICE_SECONDS)
            evaluations = self._advance(max(1, int(self._per_second * seconds)), self._meter.fraction)
            # The estimate may only double, lest one cheap slice make the next one too long to stop.
            self._per_second = min(evaluations / max(time.monotonic() - began, 1e-6), 2 * self._per_second)
            spent += evaluations
        return spent

    def _may_go_on(self) -> bool:
        return not (self.done or self._meter.exhausted or reaches(self._thread.best_cost, self._bound))

    def _advance(self, evaluations: int, fraction: float) -> int:
        spent = int(self._thread.advance(evaluations, min(fraction, 1.0)))
        self.done = spent == 0
        return spent


def _run_round(lanes: list[_Lane[AnyThread]], meter: Meter, pool: ThreadPoolExecutor) -> int:
    if meter.budget.evaluations is None:
        until = time.monotonic() + min(_SLICES_PER_ROUND * _SLICE_SECONDS, meter.seconds_left)
        jobs = [pool.submit(lane.spend_time, until) for lane in lanes]
    else:
        total = min(meter.evaluations_left, _SLICES_PER_ROUND * sum(lane.slice_size for lane in lanes))
        each, extra = divmod(total, len(lanes))
        pace = len(lanes) / meter.budget.evaluations
        jobs = [pool.submit(lane.spend_evaluations, each + (i < extra), pace) for i, lane in enumerate(lanes)]
    try:
        wait(jobs)
    except KeyboardInterrupt:
        meter.monitor.stop()
    return sum(job.result() for job in jobs)
