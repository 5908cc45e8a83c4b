"""Threads that breed elites and improve each child by tabu search, and the population that they share."""

import math

import numpy as np

from kwsp.localopt.job_shop.arrays import new_state
from kwsp.localopt.job_shop.breeding import Solution, child, newcomer
from kwsp.localopt.job_shop.layout import Layout
from kwsp.localopt.job_shop.pool import Elite, Pool
from kwsp.localopt.job_shop.tabu import tabu_search
from kwsp.search.meter import Meter
from kwsp.search.threads import thread_seeds

_FILLING_SHARE = 0.2  # of the budget; if that ends first, the pool stays smaller
_SPACING = 0.5  # of the mean distance in the first full pool
_SIZE_FACTOR, _LARGEST_POOL = 0.35, 60
_PATIENCE_FACTOR, _FLEXIBLE_PATIENCE_FACTOR, _LEAST_PATIENCE = 1.3, 0.6, 300
_STEPS_PER_NODE_AND_ELITE = 30
# Whether saving work shortens the schedule depends on the plant, so selection among the elites picks one of these.
_WORK_WEIGHTS = 4, 0, 16, 48
_MUTATION = 0.25


class Population:
    """The shared pool. It changes only between rounds, in the threads' order, so a run can be repeated."""

    def __init__(self, layout: Layout, meter: Meter, weight: float, bound: float | None) -> None:
        """A cost, such as `bound`, is the makespan times `weight`."""
        self.layout, self.weight, self.shortest = layout, weight, math.floor((bound or 0) / weight + 1e-6)
        self._meter, self._pool = meter, Pool()
        self._spacing: float | None = None  # set when the pool is full
        self._plan_for(meter.budget.evaluations or 0)
        start = layout.start_solution()
        self.threads = [TabuThread(self, start, seed) for seed in thread_seeds(meter.budget)]

    def synchronise(self) -> None:
        fraction = self._meter.fraction
        for thread in self.threads:
            for elite in thread.finds:
                self._pool = self.admitted(self._pool, elite, fraction)
        if self._spacing is None:
            self._plan_for(self._meter.evaluations / max(fraction, 1e-18))
            if self._pool.elites and not self.is_filling(self._pool, fraction):
                self._size, self._spacing = len(self._pool.elites), _SPACING * self._pool.mean_distance()
        for thread in self.threads:
            thread.pool, thread.finds = self._pool, []

    def is_filling(self, pool: Pool, fraction: float) -> bool:
        return len(pool.elites) < self._size and fraction < _FILLING_SHARE

    def admitted(self, pool: Pool, elite: Elite, fraction: float) -> Pool:
        return pool.with_added(elite).survivors(self._size, (self._spacing or 0) * (1 - fraction))

    def _plan_for(self, steps: float) -> None:
        """More steps buy longer searches and a larger pool. With too few to descend from a random start, one elite."""
        graph = self.layout.graph
        factor = _FLEXIBLE_PATIENCE_FACTOR if graph.flexible else _PATIENCE_FACTOR
        self.patience = max(int(factor * math.sqrt(steps)), _LEAST_PATIENCE)
        affordable = steps / (_STEPS_PER_NODE_AND_ELITE * graph.operations)
        size = int(min(_SIZE_FACTOR * steps**0.25, affordable, _LARGEST_POOL))
        self._size = size if size > 2 else 1


class TabuThread:
    """Runs one tabu search after another, the first from the given schedule. An evaluation is one step."""

    def __init__(self, population: Population, start: Solution, seed: int) -> None:
        self.pool = Pool()
        self.finds: list[Elite] = []
        self._population, self._graph = population, population.layout.graph
        self._rng = np.random.default_rng(seed)
        self._state = new_state(self._graph, seed)
        self._status = self._state.status
        self._begin(start, _WORK_WEIGHTS[0])
        self._record, self._record_holder = self._makespan, start

    @property
    def best_cost(self) -> float:
        return self._population.weight * self.shortest

    @property
    def shortest(self) -> int:
        return min(self._record, self._makespan)

    @property
    def best_solution(self) -> Solution:
        state = self._state
        return (state.best_order, state.best_machine) if self._makespan < self._record else self._record_holder

    def advance(self, evaluations: int, fraction: float) -> int:
        population, spent = self._population, 0
        while spent < evaluations and self.shortest > population.shortest:
            spent += tabu_search(
                self._graph, self._state, False, evaluations - spent, population.patience, population.shortest
            )
            if self._status["steps_since_best"][0] >= population.patience:
                self._keep(self._elite(), fraction)
                self._begin(*self._next_start(fraction))
        return spent

    @property
    def _makespan(self) -> int:
        """The best of the present tabu search."""
        return int(self._status["best"][0])

    def _elite(self) -> Elite:
        """Its nodes are put in order of time, midway between earliest and latest, which is what breeding mixes."""
        state = self._state
        self._reload()
        middle = (state.end - state.duration - state.tail)[state.order]
        order = state.order[np.argsort(middle, kind="stable")]
        return Elite(self._makespan, order, state.best_machine.copy(), int(self._status["work_weight"][0]))

    def _keep(self, elite: Elite, fraction: float) -> None:
        self.finds.append(elite)
        self.pool = self._population.admitted(self.pool, elite, fraction)
        if elite.makespan < self._record:
            self._record, self._record_holder = elite.makespan, (elite.order, elite.machine)

    def _next_start(self, fraction: float) -> tuple[Solution, int]:
        rng, elites, layout = self._rng, self.pool.elites, self._population.layout
        new_weight = _WORK_WEIGHTS[rng.integers(len(_WORK_WEIGHTS))]
        if self._population.is_filling(self.pool, fraction):
            return newcomer(layout, rng), new_weight
        if len(elites) == 1:
            return (elites[0].order, elites[0].machine), new_weight
        mother, father = (elites[index] for index in rng.permutation(len(elites))[:2])
        weight = new_weight if rng.random() < _MUTATION else mother.work_weight
        return child(layout, mother, father, rng), weight

    def _begin(self, solution: Solution, work_weight: int) -> None:
        self._state.best_order[:], self._state.best_machine[:] = solution
        self._status["work_weight"] = work_weight
        self._reload()

    def _reload(self) -> None:
        tabu_search(self._graph, self._state, True, 0, 0, 0)
