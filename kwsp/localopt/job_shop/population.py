"""Threads that breed elites and improve each child by tabu search, and the population that they share."""

import math
from typing import Any, NamedTuple

import numpy as np

from kwsp.localopt.job_shop.arrays import new_state
from kwsp.localopt.job_shop.breeding import Solution, TabuElite, child, newcomer
from kwsp.localopt.job_shop.layout import Layout
from kwsp.localopt.job_shop.tabu import tabu_search
from kwsp.search.meter import Meter
from kwsp.search.pool import Pool, Population, places_on_machines
from kwsp.search.threads import thread_seeds


class _Style(NamedTuple):
    """How a budget is spent: on more elites that lie further apart, or on longer searches."""

    size_factor: float
    spacing: float
    patience_factor: float


_FIXED_MACHINES, _FLEXIBLE = _Style(0.45, 0.4, 1.4), _Style(0.7, 0.5, 0.4)
_LARGEST_POOL, _LEAST_PATIENCE = 60, 300
_BEHIND, _IMPATIENCE = 1.005, 3
_STEPS_PER_NODE_AND_ELITE = 30
# Whether saving work shortens the schedule depends on the plant, so selection among the elites picks one of these.
_WORK_WEIGHTS = 6, 3, 10, 24
_MUTATION = 0.25


class TabuTeam:
    """The threads of one search, their population, and the plan that suits the budget."""

    def __init__(self, layout: Layout, meter: Meter, weight: float, bound: float | None) -> None:
        """A cost, such as `bound`, is the makespan times `weight`."""
        self.layout, self.weight, self.shortest = layout, weight, math.floor((bound or 0) / weight + 1e-6)
        self._style = _FLEXIBLE if layout.graph.flexible else _FIXED_MACHINES
        self.population: Population[TabuElite] = Population(self._style.spacing)
        self._meter = meter
        self._plan_for(meter.budget.evaluations or 0)
        start = layout.start_solution()
        self.threads = [TabuThread(self, start, seed) for seed in thread_seeds(meter.budget)]

    def synchronise(self) -> None:
        if self.population.size == 1:
            # These all descend from one elite, so they must not fill a pool that the new plan enlarges.
            for thread in self.threads:
                thread.finds = list(thread.pool.elites)
        if not self.population.is_full:
            self._plan_for(self._meter.evaluations / max(self._meter.fraction, 1e-18))
        self.population.synchronise(self.threads, self._meter.fraction)

    def _plan_for(self, steps: float) -> None:
        """More steps buy longer searches and a larger pool. With too few to descend from a random start, one elite."""
        graph, style = self.layout.graph, self._style
        self.patience = max(int(style.patience_factor * math.sqrt(steps)), _LEAST_PATIENCE)
        affordable = steps / (_STEPS_PER_NODE_AND_ELITE * graph.operations)
        size = int(min(style.size_factor * steps**0.25, affordable, _LARGEST_POOL))
        self.population.size = size if size > 2 else 1


class TabuThread:
    """Runs one tabu search after another, the first from the given schedule. An evaluation is one step."""

    def __init__(self, team: TabuTeam, start: Solution, seed: int) -> None:
        self.pool: Pool[TabuElite] = Pool()
        self.finds: list[TabuElite] = []
        self._team, self._graph = team, team.layout.graph
        self._rng = np.random.default_rng(seed)
        self._state = new_state(self._graph, seed)
        self._status = self._state.status
        self._begin(start, _WORK_WEIGHTS[0])
        self._record, self._record_holder = self._makespan, start

    @property
    def best_cost(self) -> float:
        return self._team.weight * self.shortest

    @property
    def shortest(self) -> int:
        return min(self._record, self._makespan)

    @property
    def best_solution(self) -> Solution:
        state = self._state
        return (state.best_order, state.best_machine) if self._makespan < self._record else self._record_holder

    def advance(self, evaluations: int, fraction: float) -> int:
        team, spent = self._team, 0
        while spent < evaluations and self.shortest > team.shortest:
            spent += tabu_search(self._graph, self._state, False, evaluations - spent, self._patience, team.shortest)
            if self._status["steps_since_best"][0] >= self._patience:
                self._keep(self._elite(), fraction)
                self._begin(*self._next_start(fraction))
        return spent

    @property
    def _makespan(self) -> int:
        """The best of the present tabu search."""
        return int(self._status["best"][0])

    @property
    def _patience(self) -> int:
        """A search that is still well behind every elite seldom catches up, so it is given up sooner."""
        team = self._team
        is_behind = team.population.is_full and self._makespan > _BEHIND * max(each.cost for each in self.pool.elites)
        return team.patience // _IMPATIENCE if is_behind else team.patience

    def _elite(self) -> TabuElite:
        """Its nodes are put in order of time, midway between earliest and latest, which is what breeding mixes."""
        state = self._state
        self._reload()
        middle = (state.end - state.duration - state.tail)[state.order]
        order = state.order[np.argsort(middle, kind="stable")]
        machine: Any = state.best_machine.copy()
        places = places_on_machines(order[order < len(machine)].astype(np.int64), machine)
        return TabuElite(self._makespan, machine, places, order, int(self._status["work_weight"][0]))

    def _keep(self, elite: TabuElite, fraction: float) -> None:
        self._team.population.admit(self, elite, fraction)
        if elite.cost < self._record:
            self._record, self._record_holder = int(elite.cost), (elite.order, elite.machine)

    def _next_start(self, fraction: float) -> tuple[Solution, int]:
        rng, elites, layout = self._rng, self.pool.elites, self._team.layout
        new_weight = _WORK_WEIGHTS[rng.integers(len(_WORK_WEIGHTS))]
        if self._team.population.is_filling(self.pool, fraction):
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
