"""The record of a search: its best algorithm, and the figures that the paper's tables report."""

import math
from dataclasses import dataclass

import numpy as np

from kwsp.jit.tables import Floats
from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.tuning.batches import BatchEvaluation, Rows
from kwsp.tuning.workers import Runner


@dataclass(frozen=True, eq=False)
class Candidates(BatchEvaluation):
    """A job whose rows stand for control algorithms, and whose results are their costs."""

    def control_with(self, values: Floats) -> Control:
        raise NotImplementedError


@dataclass
class SearchStage:
    """The totals of one stage of a search. Trials with no schedule count in `size` and stay out of the mean."""

    name: str
    size: int = 0
    failed: int = 0
    total: float = 0.0
    best: float = math.inf

    @property
    def mean(self) -> float:
        return self.total / (self.size - self.failed) if self.size > self.failed else math.inf

    def add(self, costs: Floats) -> None:
        feasible = costs[np.isfinite(costs)]
        self.size += len(costs)
        self.failed += len(costs) - len(feasible)
        # Summed one by one, so that the rounding is the same however the trials were cut into batches.
        self.total = float(np.cumsum(np.concatenate([[self.total], feasible]))[-1])
        self.best = min(self.best, float(feasible.min(initial=math.inf)))


class Trials:
    """The record of a search, which counts trials against the budget. Only improvements make it grow."""

    def __init__(self, runner: Runner, objective: Objective) -> None:
        self.runner = runner
        self.meter = runner.meter
        self.objective = objective
        self.overall = SearchStage("all")
        self.stages: list[SearchStage] = []
        self.improvements: list[tuple[int, float]] = []  # the number of each trial that beat all before it; its cost
        self._best: tuple[Candidates, Floats] | None = None
        self._next_stage: str | None = "search"

    @property
    def best_cost(self) -> float:
        return self.overall.best

    @property
    def best_control(self) -> Control | None:
        """None until a trial has given a schedule."""
        return None if self._best is None else self._best[0].control_with(self._best[1])

    @property
    def finished(self) -> bool:
        """Never before the first trial, so that even the shortest search has a result."""
        return self.overall.size > 0 and self.meter.exhausted

    @property
    def expected(self) -> int:
        """How many trials the budget allows in all. With a budget of evaluations, it ignores the clock."""
        budget = self.meter.budget
        return budget.evaluations or int(self.runner.slicer.per_second * (budget.seconds or 0))

    def begin_stage(self, name: str) -> None:
        self._next_stage = name

    def batch_size(self, width: int) -> int:
        return min(self.runner.slice_size(width), self.meter.evaluations_left)

    def evaluate(self, space: Candidates, values: Floats, *, until_better: bool = False) -> Floats:
        """Simulate and record rows of values. The costs end with the budget or, if asked, at the first new best."""
        costs = self.runner.run(space, values[: self.meter.evaluations_left])
        if until_better and (costs < self.best_cost).any():
            costs = costs[: np.argmax(costs < self.best_cost) + 1]
        self._record(space, values, costs)
        return costs

    def count(self, job: BatchEvaluation, rows: Rows) -> Floats:
        """Simulate and count trials on changing books, whose costs cannot be compared with the best."""
        costs = self.runner.run(job, rows[: self.meter.evaluations_left])
        self._open_stage()
        for stage in (self.overall, self.stages[-1]):
            best = stage.best
            stage.add(costs)
            stage.best = best
        self.meter.evaluations += len(costs)
        self._report(self.best_cost)
        return costs

    def note_leader(self, cost: float) -> None:
        """Record the cost, on the given books, of the algorithm that leads on others. It may exceed earlier ones."""
        if cost != self.best_cost and math.isfinite(cost):
            self.improvements = [each for each in self.improvements if each[1] > cost]
            self.improvements.append((self.overall.size, cost))
        for stage in (self.overall, *self.stages[-1:]):
            stage.best = cost

    def _open_stage(self) -> None:
        if self._next_stage is not None:
            self.stages.append(SearchStage(self._next_stage))
            self._next_stage = None

    def _record(self, space: Candidates, values: Floats, costs: Floats) -> None:
        self._open_stage()
        if not self.overall.size:
            self._report(float(costs[0]))  # so that a plot shows where the search began
        best_before = np.minimum.accumulate(np.concatenate([[self.best_cost], costs[:-1]]))
        for row in np.flatnonzero(costs < best_before).tolist():
            self.improvements.append((self.overall.size + row + 1, float(costs[row])))
            self.prefer(space, values[row])
        self.overall.add(costs)
        self.stages[-1].add(costs)
        self.meter.evaluations += len(costs)
        self._report(self.best_cost)

    def _report(self, cost: float) -> None:
        self.meter.report(
            self.stages[-1].name, self.objective.value_of_cost(cost) if math.isfinite(cost) else None, None
        )

    def prefer(self, space: Candidates, values: Floats) -> None:
        """Hand back these values, whose cost is the best cost."""
        self._best = space, values.copy()
