"""The search inside `auto`: a population that breeds in generations, with steps of every size.

The cost of a schedule is flat in places and jumps in others. So a child that only ties with its parent replaces it,
and most children differ from a parent in a few parameters, by an amount drawn on a logarithmic scale.
"""

import numpy as np

from kwsp.jit.tables import Floats
from kwsp.tuning.space import Space
from kwsp.tuning.trials import Trials

_SIZE = 16
_STEPS = (0.02, 0.6)
_SHARE_CROSSED = 0.7
_GENERATIONS = 200
_FEWEST_CHILDREN, _MOST_CHILDREN = 12, 1000


class Refiner:
    """A population of points in a space. `first` has the first member's values, which are evaluated as they are."""

    def __init__(self, space: Space, first: Floats, rng: np.random.Generator) -> None:
        self.space, self._rng = space, rng
        self.best_values, self.best_cost = first, np.inf
        self._points, self._costs = space.point_of(first)[None], np.array([np.inf])
        self._unborn = True

    def breed(self, trials: Trials, until: float) -> None:
        """Go on until this fraction of the budget is gone."""
        while not trials.finished and (self._unborn or trials.meter.fraction < until):
            count = min(max(trials.expected // _GENERATIONS, _FEWEST_CHILDREN), _MOST_CHILDREN)
            points = self._scatter(count) if self._unborn else self._children(count)
            values = self.space.values_at(points)
            if self._unborn:
                points[0], values[0], self._unborn = self._points[0], self.best_values, False
            self._admit(points, values, trials.evaluate(self.space, values))

    def _scatter(self, count: int) -> Floats:
        """Near the first member and, for the last of the children, anywhere."""
        pull = np.linspace(0, 1, count)[:, None]
        return (1 - pull) * self._points[0] + pull * self._rng.random((count, self._points.shape[1]))

    def _children(self, count: int) -> Floats:
        rng, (members, width) = self._rng, self._points.shape
        parents = (rng.random(count) ** 2 * members).astype(int)
        points = self._points[parents]
        changed = rng.random((count, width), dtype=np.float32) < width ** -rng.random((count, 1))
        changed[np.arange(count), rng.integers(width, size=count)] = True
        rows, columns = np.nonzero(changed)
        steps = _STEPS[0] * (_STEPS[1] / _STEPS[0]) ** rng.random(count) / changed.sum(axis=1) ** 0.25
        points[rows, columns] += steps[rows] * rng.standard_normal(len(rows))
        # Differences between members point along the valley in which the population lies.
        crossed = np.flatnonzero(rng.random(count) < _SHARE_CROSSED)
        one, other = rng.integers(members, size=(2, len(crossed)))
        points[crossed] += rng.random((len(crossed), 1)) * (self._points[one] - self._points[other])
        return points.clip(0, 1, out=points)

    def _admit(self, points: Floats, values: Floats, costs: Floats) -> None:
        """Keep the best. Of those that cost the same, which are mostly one schedule, only the newest stays."""
        best = int(costs.argmin())
        if costs[best] < self.best_cost:
            self.best_values, self.best_cost = values[best].copy(), float(costs[best])
        distinct, chosen = np.unique(np.concatenate([costs, self._costs]), return_index=True)
        self._points = np.concatenate([points[: len(costs)], self._points])[chosen[:_SIZE]]
        self._costs = distinct[:_SIZE]
