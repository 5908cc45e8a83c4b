"""Deadlines: the ends up to which orders cost no more than in the kept solution. Moves that look ahead aim at them."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import OrderCosts, Search
from kwsp.sim.core.measuring import MAKESPAN, MAX_TARDINESS
from kwsp.sim.core.state import NEVER

_LEEWAY_IN_A_SUM = 5.0  # in typical durations; one order's loss can be another's gain


@inlined
def own_deadline(order: OrderCosts, end: int, max_tardiness: int, max_tardiness_rate: float) -> int:
    """The last end at which an order costs no more than at this one, leaving the makespan aside."""
    deadline = order.due + max_tardiness if max_tardiness_rate > 0 else NEVER
    deadline = min(deadline, end if order.flow_rate > 0 else NEVER)
    return min(deadline, max(end, order.due) if order.late_rate + order.late_cost > 0 else NEVER)


@jitable
def set_deadlines(search: Search, allowed_rise: float) -> float:
    """Return how far past them a trial might still be accepted."""
    weights, parameters = search.plant.objective, search.parameters[0]
    makespan, tardiness, rate = 0, 0, weights[MAKESPAN] + weights[MAX_TARDINESS]
    for order in range(len(search.orders)):
        makespan = max(makespan, search.order_ends[order])
        tardiness = max(tardiness, search.order_ends[order] - search.orders[order].due)
    for order in range(len(search.orders)):
        deadline = own_deadline(search.orders[order], search.order_ends[order], tardiness, weights[MAX_TARDINESS])
        search.deadlines[order] = min(deadline, makespan if weights[MAKESPAN] > 0 else 2 * makespan)
    if parameters.sums_over_orders or rate == 0:
        return _LEEWAY_IN_A_SUM * parameters.time_scale
    return allowed_rise / rate + 0.5
