"""Walkers that breed elites and improve each child by tabu search, and the pool at which they meet."""

import numpy as np

from kwsp.localopt.graph.arrays import new_state
from kwsp.localopt.graph.breeding import Solution, child, newcomer
from kwsp.localopt.graph.layout import Layout
from kwsp.localopt.graph.pool import Elite, Pool
from kwsp.localopt.graph.tabu import tabu_search

_POOL_SIZE = 16
_FILLING_SHARE = 0.2  # of the budget; if it ends first, the pool stays smaller
_SPACING = 0.3  # of the mean distance in the first full pool
_PATIENCE = 5000
_FLEXIBLE_PATIENCE = 2000
_WORK_WEIGHTS = 0, 4, 16, 48
_MUTATION = 0.25


class Colony:
    """The shared pool. It changes only between rounds, in the walkers' order, so a run can be repeated."""

    def __init__(self, layout: Layout, seeds: list[int], weight: float, bound: float | None) -> None:
        """A cost, such as `bound`, is the makespan times `weight`."""
        self.weight, self.shortest = weight, round((bound or 0) / weight - 0.499)
        self.pool = Pool()
        self.size = _POOL_SIZE
        self.spacing: float | None = None  # set when the pool is full
        start = layout.start_solution()
        self.walkers = [GraphWalker(self, layout, start, seed) for seed in seeds]

    def meet(self) -> None:
        fraction = max(walker.fraction for walker in self.walkers)
        for walker in self.walkers:
            for elite in walker.finds:
                self.pool = self.admitted(self.pool, elite, fraction)
        if self.spacing is None and not self.is_filling(self.pool, fraction):
            self.size, self.spacing = len(self.pool.elites), _SPACING * self.pool.mean_distance()
        for walker in self.walkers:
            walker.pool, walker.finds = self.pool, []

    def is_filling(self, pool: Pool, fraction: float) -> bool:
        return len(pool.elites) < (self.size if fraction < _FILLING_SHARE else 2)

    def admitted(self, pool: Pool, elite: Elite, fraction: float) -> Pool:
        return pool.with_added(elite).survivors(self.size, (self.spacing or 0) * (1 - fraction))


class GraphWalker:
    """Runs one tabu search after another, the first from the given schedule. An evaluation is one step."""

    def __init__(self, colony: Colony, layout: Layout, start: Solution, seed: int) -> None:
        self.pool, self.fraction = Pool(), 0.0
        self.finds: list[Elite] = []
        self._colony, self._layout, self._bound = colony, layout, colony.shortest
        self._random = np.random.default_rng(seed)
        self._state = new_state(layout.graph, seed)
        self._walk = self._state.walk
        self._patience = _FLEXIBLE_PATIENCE if layout.graph.flexible else _PATIENCE
        for a, b in dict(tenure=5, tenure_spread=8, e=12, b=1).items():
            self._walk[a] = b
        self._begin(start, _WORK_WEIGHTS[1])
        self._best = self._present_best()

    @property
    def best_cost(self) -> float:
        return self._colony.weight * self._shortest

    @property
    def _shortest(self) -> int:
        return min(self._best.makespan, int(self._walk["best"][0]))

    @property
    def best(self) -> Elite:
        return self._present_best() if self._shortest < self._best.makespan else self._best

    def advance(self, evaluations: int, fraction: float) -> int:
        self.fraction, spent = fraction, 0
        while spent < evaluations and self._shortest > self._bound:
            steps = evaluations - spent
            spent += tabu_search(self._layout.graph, self._state, False, steps, self._patience, self._bound)
            if self._walk["steps_since_best"][0] >= self._patience:
                self._keep(self._present_best())
                self._begin(*self._next_start())
        return spent

    def _keep(self, elite: Elite) -> None:
        self.finds.append(elite)
        self.pool = self._colony.admitted(self.pool, elite, self.fraction)
        if elite.makespan < self._best.makespan:
            self._best = elite

    def _next_start(self) -> tuple[Solution, int]:
        random, elites = self._random, self.pool.elites
        new_weight = _WORK_WEIGHTS[random.integers(len(_WORK_WEIGHTS))]
        if self._colony.is_filling(self.pool, self.fraction):
            return newcomer(self._layout, random), new_weight
        mother, father = (elites[index] for index in random.permutation(len(elites))[:2])
        weight = new_weight if random.random() < _MUTATION else mother.work_weight
        return child(self._layout, mother, father, random), weight

    def _begin(self, solution: Solution, work_weight: int) -> None:
        self._state.best_order[:], self._state.best_machine[:] = solution
        self._walk["d"] = work_weight
        tabu_search(self._layout.graph, self._state, True, 0, self._patience, self._bound)

    def _present_best(self) -> Elite:
        state = self._state
        makespan, work_weight = int(self._walk["best"][0]), int(self._walk["d"][0])
        return Elite(makespan, 0, state.best_order.copy(), state.best_machine.copy(), work_weight)
