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
    def __init__(self, space: Space, first: Floats, chance: np.random.Generator) -> None:
        """`first` has the values of the first member, which is evaluated as it is."""
        self.space, self._chance = space, chance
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
        return (1 - pull) * self._points[0] + pull * self._chance.random((count, self._points.shape[1]))

    def _children(self, count: int) -> Floats:
        chance, (members, width) = self._chance, self._points.shape
        parents = (chance.random(count) ** 2 * members).astype(int)
        points = self._points[parents]
        changed = chance.random((count, width), dtype=np.float32) < width ** -chance.random((count, 1))
        changed[np.arange(count), chance.integers(width, size=count)] = True
        rows, columns = np.nonzero(changed)
        steps = _STEPS[0] * (_STEPS[1] / _STEPS[0]) ** chance.random(count) / changed.sum(axis=1) ** 0.25
        points[rows, columns] += steps[rows] * chance.standard_normal(len(rows))
        # Differences between members point along the valley in which the population lies.
        crossed = np.flatnonzero(chance.random(count) < _SHARE_CROSSED)
        one, other = chance.integers(members, size=(2, len(crossed)))
        points[crossed] += chance.random((len(crossed), 1)) * (self._points[one] - self._points[other])
        return points.clip(0, 1, out=points)

    def _admit(self, points: Floats, values: Floats, costs: Floats) -> None:
        """Keep the best. Of those that cost the same, which are mostly one schedule, only the newest stays."""
        best = int(costs.argmin())
        if costs[best] < self.best_cost:
            self.best_values, self.best_cost = values[best].copy(), float(costs[best])
        distinct, chosen = np.unique(np.concatenate([costs, self._costs]), return_index=True)
        self._points = np.concatenate([points[: len(costs)], self._points])[chosen[:_SIZE]]
        self._costs = distinct[:_SIZE]
