"""A search over rankings of the orders, each of which the simulator turns into a schedule.

Where crews, ovens and waits tie runs together, moving one order far ahead in a schedule upsets all the rest. The
simulator packs the plant afresh around each ranking, so this search settles which orders must wait. The general
search then settles the details.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from kwsp.jit import Floats
from kwsp.model.control import Control, LotSize, Priority
from kwsp.model.measures import completions, measure
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter
from kwsp.search.threads import drive, thread_seeds
from kwsp.sim.simulator import Simulator
from kwsp.tuning.scales import PlantScales

# Beside an order's rank, these simple functions may decide who goes first.
_FEATURES = "changeover", "remaining_work", "time", "time_in_queue"
_NEW_WEIGHTS, _NEW_LEAD = 0.08, 0.08  # shares of the moves; the others change ranks
_PROMOTE_LATE, _PROMOTE_ANY = 0.45, 0.15  # shares of those; the others demote a light order
_REACH, _LONGEST_LEAD = 0.4, 0.8  # as shares of all orders
_ORDERS_PER_MOVER = 15  # in a long book, one move may shift several orders
_HEAT = 0.04  # at the start, as a share of the cost
_SOME_CHANCE = 1e-9


@dataclass(frozen=True)
class _Ranking:
    """Each order's rank, lowest first, and the settings that the simulator follows with them.

    An idle machine would take up an order of high rank long before it is needed, and use up stock. So each order is
    held back until the others have had time to get within `lead` of it.
    """

    ranks: Floats
    weights: Floats  # of the simple functions: the ranks that a typical difference is worth
    lead: float = 1.0  # as a share of all orders


@dataclass(frozen=True)
class _Outcome:
    """What the simulator made of a ranking."""

    ranking: _Ranking
    cost: float
    tardiness: Floats  # of each order, times its weight


def rank_orders(
    project: Project, start: Schedule, lot_size: LotSize, meter: Meter, bound: float | None
) -> Schedule | None:
    """The best schedule found with lots of this size; None if no ranking gave one. It may be worse than `start`."""
    scales, ends = PlantScales([project]), completions(start.runs)
    typical = scales.features()
    spreads = {name: typical[name] for name in _FEATURES if typical[name] and name not in scales.slow_features}
    urgency = np.array([ends[order.name] if order.due is None else order.due for order in project.orders])
    first = _Ranking(_ranks_of(urgency), np.zeros(len(spreads)))
    threads = [
        _RankingThread(_Decoder(project, lot_size, spreads, max(ends.values())), first, seed)
        for seed in thread_seeds(meter.budget)
    ]
    objective = threads[0].decoder.simulator.objective
    best = drive(threads, meter, stage="ranking orders", objective=objective, slice_size=1, bound=bound)
    return best.decoder.schedule(best.best.ranking) if best.best_cost < math.inf else None


class _Decoder:
    """A simulator that follows rankings. `span` is about how long all the orders take."""

    def __init__(self, project: Project, lot_size: LotSize, spreads: dict[str, float], span: int) -> None:
        control = Control(priority=Priority(rule="sum", weights={"time_in_queue": 0}), lot_size=lot_size)
        self.simulator, self._span = Simulator(project, control), span
        self.orders = self.simulator.sim.orders[:].copy()
        self._paths = [f"priority.weights.{name}" for name in spreads]
        self._spreads = np.array(list(spreads.values()))
        places = {order.name: place for place, order in enumerate(project.orders)}
        self._order_of_step = np.array([places[order] for order, _ in self.simulator.steps()])

    def outcome(self, ranking: _Ranking) -> _Outcome:
        simulator, orders = self.simulator, self.orders
        held_until = (ranking.ranks / len(orders) - ranking.lead) * self._span
        simulator.releases[:] = np.maximum(orders["release"], held_until.astype(np.int64))
        simulator.bonus[:] = -ranking.ranks[self._order_of_step]
        cost = float(simulator.evaluate(self._paths, [ranking.weights / self._spreads])[0])
        # The simulator counts flow time from the later releases.
        time_held = float(orders["weight"] @ (simulator.releases - orders["release"]))
        cost += simulator.objective.weights.get("flow_time", 0) * time_held
        lateness = np.where(orders["has_due"], simulator.order_ends() - orders["due"], 0)
        return _Outcome(ranking, cost, orders["weight"] * np.maximum(lateness, 0))

    def schedule(self, ranking: _Ranking) -> Schedule:
        self.outcome(ranking)
        found = self.simulator.schedule()
        return found.model_copy(update={"measures": measure(self.simulator.project, found.runs)})


class _RankingThread:
    """One thread's annealing over rankings. An evaluation is one simulation."""

    def __init__(self, decoder: _Decoder, first: _Ranking, seed: int) -> None:
        self.decoder, self._rng = decoder, np.random.default_rng(seed)
        self.best = self._kept = _Outcome(first, math.inf, np.zeros(len(first.ranks)))

    @property
    def best_cost(self) -> float:
        return self.best.cost

    def advance(self, evaluations: int, fraction: float) -> int:
        for _ in range(evaluations):
            trial = self.decoder.outcome(self._neighbour(self._kept.ranking))
            self.best = min(self.best, trial, key=lambda outcome: outcome.cost)
            temperature = _HEAT * (1 - fraction) * abs(self.best.cost)
            if trial.cost < math.inf and trial.cost <= self._kept.cost + temperature * self._rng.exponential():
                self._kept = trial
        return evaluations

    def _neighbour(self, ranking: _Ranking) -> _Ranking:
        rng, draw = self._rng, self._rng.random()
        if draw < _NEW_LEAD:
            return replace(ranking, lead=rng.uniform(0, _LONGEST_LEAD))
        if draw < _NEW_LEAD + _NEW_WEIGHTS:
            count = len(ranking.weights)
            return replace(ranking, weights=ranking.weights + rng.normal(size=count) * rng.integers(2, size=count))
        keys = ranking.ranks.copy()
        for _ in range(int(max(len(keys) / _ORDERS_PER_MOVER, 1) ** rng.random())):
            self._shift_an_order(keys)
        return replace(ranking, ranks=_ranks_of(keys))

    def _shift_an_order(self, keys: Floats) -> None:
        draw, distance = self._rng.random(), 1.5 + _REACH * len(keys) * self._rng.random() ** 2
        if draw < _PROMOTE_LATE:
            keys[self._drawn(self._kept.tardiness + _SOME_CHANCE)] -= distance
        elif draw < _PROMOTE_LATE + _PROMOTE_ANY:
            keys[self._rng.integers(len(keys))] -= distance
        else:
            keys[self._drawn(1 / (self.decoder.orders["weight"] + _SOME_CHANCE))] += distance

    def _drawn(self, chances: Floats) -> int:
        return int(self._rng.choice(len(chances), p=chances / chances.sum()))


def _ranks_of(keys: Floats) -> Floats:
    return np.argsort(np.argsort(keys, kind="stable")).astype(float)
