"""The temperatures of annealing. The hot one is about what a harmful move costs, and a *heat* is a multiple of it."""

import math
from dataclasses import dataclass

import numpy as np

from kwsp.localopt.general.build.problem import ListProblem
from kwsp.search.annealing import cooled
from kwsp.search.meter import Meter

# In typical durations. A move changes a sum over orders many times over, and a maximum only once.
_FOR_SUMS, _FOR_MAXIMA = 2.7, 0.3
_FOR_WHOLE_LOTS = 1.1, 0.05  # the same two where lots are kept together, which makes the landscape smoother
_FOR_LOCKED_LOTS = 1.4  # more for a maximum, where a move must shift whole lots
_SUMS_WITH_SUPPLIES = 0.25  # trials are then too dear for a melted schedule to set again in time
_FOR_COUNTS = 0.3  # in typical weights, items or changeovers

COLD = 0.07  # the heat at the end
# The same for one long annealing of a sum. Light orders settle long after heavy ones, but an order of lots sets early.
_COLD_FOR_SUMS, _COLD_FOR_WHOLE_LOTS = 0.018, 0.12

_WORK_PER_RUN_TO_MELT = 150_000  # with less, a plant could not recover from the hot temperature
_WORK_PER_SECOND, _SLOWNESS_INTERPRETED = 30e6, 300  # a guess is enough to plan by


@dataclass(frozen=True)
class Cooling:
    """How the heat falls in one annealing: by a constant factor, or for a list of whole lots by equal steps."""

    first: float
    last: float
    is_linear: bool

    @classmethod
    def of(cls, problem: ListProblem, heat: float, keeps_lots_together: bool, is_brief: bool) -> "Cooling":
        is_long_sum = bool(problem.parameters["sums_over_orders"][0]) and not is_brief
        cold = COLD if not is_long_sum else _COLD_FOR_WHOLE_LOTS if keeps_lots_together else _COLD_FOR_SUMS
        return cls(heat, min(heat, cold * min(heat, 1) ** 0.5), is_long_sum and keeps_lots_together)

    def heat_at(self, progress: float) -> float:
        if self.is_linear:
            return self.first + (self.last - self.first) * min(progress, 1)
        return cooled(self.first, self.last, progress)


def hot_temperature(problem: ListProblem, keeps_lots_together: bool = False) -> float:
    for_sums, for_maxima = _FOR_WHOLE_LOTS if keeps_lots_together else (_FOR_SUMS, _FOR_MAXIMA)
    for_maxima += 0 if keeps_lots_together else _FOR_LOCKED_LOTS * problem.tightness
    for_sums *= _SUMS_WITH_SUPPLIES if problem.has_supplies else 1
    weights, orders, machines = problem.objective.weights, problem.orders, problem.plant.machines
    items = _typical(problem.start.decisions["items"])
    per_time = for_sums * (
        _typical(orders["flow_rate"] + orders["late_rate"]) + items * weights.get("work_in_progress", 0)
    )
    per_time += for_maxima * sum(weights.get(name, 0) for name in ("makespan", "max_tardiness", "idle_time"))
    per_time += for_maxima * weights.get("losses", 0) * _typical(machines["idle_cost"])
    counted = _typical(orders["late_cost"]) + items * weights.get("throughput", 0)
    counted += weights.get("changeover_time", 0) * _typical(machines["mean_changeover"])
    return per_time * problem.time_scale * problem.stretch + _FOR_COUNTS * counted or 1.0


def expected_work(problem: ListProblem, meter: Meter, threads: int) -> float:
    """About how much work the budget buys on so many threads."""
    if meter.budget.evaluations is not None:
        return meter.budget.evaluations * problem.work_per_evaluation
    pace = _WORK_PER_SECOND / (1 if problem.kernel.is_loaded else _SLOWNESS_INTERPRETED)
    return max(meter.seconds_left, 0) * pace * threads


def affordable_heat(problem: ListProblem, work: float) -> float:
    """The highest heat, up to 1, from which a solution can set again with this much work."""
    melted = work / problem.free_runs / _WORK_PER_RUN_TO_MELT
    return min(2 * melted, math.sqrt(melted), 1.0)


def _typical(values: np.ndarray) -> float:
    """The mean of those that are not 0."""
    return float(values.sum() / max(np.count_nonzero(values), 1))
