"""Deadlines: the ends up to which orders cost no more than in the kept solution. Moves that look ahead aim at them."""

from kwsp.jit import jitable
from kwsp.localopt.general.arrays import Search
from kwsp.sim.core.measuring import MAKESPAN, MAX_TARDINESS
from kwsp.sim.core.state import NEVER

_LEEWAY_IN_A_SUM = 5.0  # in typical durations; one order's loss can be another's gain


@jitable
def set_deadlines(search: Search, allowed_rise: float) -> float:
    """Return how far past them a trial might still be accepted."""
    weights, parameters = search.plant.objective, search.parameters[0]
    makespan, tardiness, rate = 0, 0, weights[MAKESPAN] + weights[MAX_TARDINESS]
    for order in range(len(search.orders)):
        makespan = max(makespan, search.order_ends[order])
        tardiness = max(tardiness, search.order_ends[order] - search.orders[order].due)
    for order in range(len(search.orders)):
        row, end = search.orders[order], search.order_ends[order]
        deadline = makespan if weights[MAKESPAN] > 0 else NEVER
        deadline = min(deadline, row.due + tardiness if weights[MAX_TARDINESS] > 0 else NEVER)
        deadline = min(deadline, end if row.flow_rate > 0 else NEVER)
        deadline = min(deadline, max(end, row.due) if row.late_rate + row.late_cost > 0 else NEVER)
        search.deadlines[order] = min(deadline, 2 * makespan)
    if parameters.sums_over_orders or rate == 0:
        return _LEEWAY_IN_A_SUM * parameters.time_scale
    return allowed_rise / rate + 0.5
