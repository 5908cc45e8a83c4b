"""The temperature at which annealing begins: about what one harmful move costs under the objective."""

import numpy as np

from kwsp.localopt.general.build.problem import ListProblem

# In typical durations. A move changes a sum over orders many times over, and a maximum only once.
_FOR_SUMS, _FOR_MAXIMA = 1.8, 0.2
_FOR_COUNTS = 0.3  # in typical weights, items or changeovers


def hot_temperature(problem: ListProblem) -> float:
    weights, orders, machines = problem.objective.weights, problem.orders, problem.plant.machines
    items = _typical(problem.start.decisions["items"])
    per_time = _FOR_SUMS * (
        _typical(orders["flow_rate"] + orders["late_rate"]) + items * weights.get("work_in_progress", 0)
    )
    per_time += _FOR_MAXIMA * sum(weights.get(name, 0) for name in ("makespan", "max_tardiness", "idle_time"))
    per_time += _FOR_MAXIMA * weights.get("losses", 0) * _typical(machines["idle_cost"])
    counted = _typical(orders["late_cost"]) + items * weights.get("throughput", 0)
    counted += weights.get("changeover_time", 0) * _typical(machines["mean_changeover"])
    return per_time * problem.time_scale + _FOR_COUNTS * counted or 1.0


def _typical(values: np.ndarray) -> float:
    """The mean of those that are not 0."""
    return float(values.sum() / max(np.count_nonzero(values), 1))
