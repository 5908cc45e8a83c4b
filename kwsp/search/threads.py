"""Runs compiled searches on threads, in short slices, within a budget.

Each search thread has arrays of its own. They advance side by side in rounds, and between rounds, when none is
running, they may share what they have found. Under an evaluation budget the search threads, the slices and the rounds
are all fixed in advance, so the result depends neither on the clock nor on the number of workers.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from kwsp.model.objective import Objective
from kwsp.search.meter import Meter, reaches
from kwsp.search.progress import Budget
from kwsp.search.slicer import TimeSlicer

_REPEATABLE_THREADS = 4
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


class GeneratorThread(ABC):
    """A search thread that is written as a generator, which yields its work as it does it.

    `quota` is the work that is left of the present slice, and `fraction` the share of the budget that is gone.
    """

    def __init__(self, work_per_evaluation: int = 1) -> None:
        self.quota, self.fraction = 0, 0.0
        self._work_per_evaluation, self._steps = work_per_evaluation, self.steps()

    @abstractmethod
    def steps(self) -> Iterator[int]:
        """The search. The thread is done when it ends."""

    def advance(self, evaluations: int, fraction: float) -> int:
        self.quota, self.fraction = self.quota + evaluations * self._work_per_evaluation, fraction
        while self.quota > 0:
            if (work := next(self._steps, None)) is None:
                return 0
            self.quota -= work
        return evaluations


AnyThread = TypeVar("AnyThread", bound=SearchThread)


def thread_seeds(budget: Budget) -> list[int]:
    """One seed, above 0 and below 2**62, for each thread that a search should make."""
    count = budget.worker_count if budget.evaluations is None else _REPEATABLE_THREADS
    return np.random.default_rng(budget.seed).integers(1, 2**62, count).tolist()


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
        self._slicer = TimeSlicer(slice_size / _SLICE_SECONDS)

    def spend_evaluations(self, quota: int, fraction_per_evaluation: float) -> int:
        spent, fraction = 0, self._meter.fraction
        while spent < quota and self._may_go_on():
            spent += self._advance(min(self.slice_size, quota - spent), fraction + spent * fraction_per_evaluation)
        return spent

    def spend_time(self, until: float) -> int:
        spent = 0
        while self._may_go_on() and (left := until - time.monotonic()) > 0:
            seconds = min(max(left, _SHORTEST_SLICE_SECONDS), _SLICE_SECONDS)
            spent += self._slicer.run(partial(self._advance, self._slicer.size(seconds), self._meter.fraction), seconds)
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
