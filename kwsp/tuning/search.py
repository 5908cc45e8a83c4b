"""Monte Carlo and evolutionary search in the space of parameters, after Gądek-Madeja and Wala, 1984.

Trial number n always takes the same random numbers. So batches may have any size, and the evolutionary search,
which the paper states one trial at a time, can evaluate ahead and drop what lies beyond the end of a stage.
"""

from dataclasses import dataclass

import numpy as np

from kwsp.errors import InputError
from kwsp.jit.tables import Floats
from kwsp.tuning.space import Space
from kwsp.tuning.trials import Trials


@dataclass(frozen=True)
class Evolution:
    """The settings of evolutionary search: the paper's N0, l and g, with g as a share of each range."""

    first: int = 20
    keep: int = 5
    edge: float = 0.2

    def __post_init__(self) -> None:
        for name, count in (("first", self.first), ("keep", self.keep)):
            if not 1 <= count <= 1_000_000:
                raise InputError(f"{name} must be from 1 to 1,000,000, not {count}.")
        if not 0 < self.edge <= 10:
            raise InputError(f"edge is a share of each range, above 0 and at most 10, not {self.edge}.")


def monte_carlo(space: Space, trials: Trials) -> None:
    trials.begin_stage("Monte Carlo")
    while not trials.finished:
        points = _draws(trials, trials.batch_size(len(space.ranges)), len(space.ranges))
        trials.evaluate(space, space.values_at(points))


def evolve(space: Space, trials: Trials, settings: Evolution) -> None:
    kept = _Best(settings.keep, len(space.ranges))
    trials.begin_stage("stage 0")
    while trials.overall.size < settings.first and not trials.finished:
        count = min(trials.batch_size(len(space.ranges)), settings.first - trials.overall.size)
        points = _draws(trials, count, len(space.ranges) + 1)[:, 1:]
        kept.offer(points, trials.evaluate(space, space.values_at(points)))
    while not trials.finished:
        trials.begin_stage(f"stage {len(trials.stages)}")
        _run_stage(space, trials, kept, settings.edge)


def _run_stage(space: Space, trials: Trials, kept: "_Best", edge: float) -> None:
    """Draw around the kept points until one trial beats the best so far."""
    centres, to_beat, began = kept.points, trials.best_cost, trials.overall.size
    while trials.best_cost >= to_beat and not trials.finished:
        # The longer a stage has lasted, the less likely that evaluating far ahead is wasted.
        most = trials.batch_size(len(space.ranges))
        count = min(most, max(trials.overall.size - began, most // 16, trials.runner.workers.count))
        draws = _draws(trials, count, len(space.ranges) + 1)
        points = centres[(draws[:, 0] * len(centres)).astype(int)] + edge * (draws[:, 1:] - 0.5)
        if space.bounded:
            points.clip(0, 1, out=points)
        kept.offer(points, trials.evaluate(space, space.values_at(points), until_better=True))


def _draws(trials: Trials, count: int, width: int) -> Floats:
    """Uniform numbers for the next trials, one row each."""
    source = np.random.PCG64(trials.meter.budget.seed)
    source.advance(trials.overall.size * width)
    return np.random.Generator(source).random((count, width))


class _Best:
    """The best points so far. Of equals, the earlier stays."""

    def __init__(self, size: int, width: int) -> None:
        self._size = size
        self.points: Floats = np.empty((0, width))
        self._costs: Floats = np.empty(0)

    def offer(self, points: Floats, costs: Floats) -> None:
        rivals = np.argsort(costs, kind="stable")[: self._size]
        points, costs = np.concatenate([self.points, points[rivals]]), np.concatenate([self._costs, costs[rivals]])
        order = np.argsort(costs, kind="stable")[: self._size]
        self.points, self._costs = points[order], costs[order]
