"""Upkeep between trials: the best solution is saved, and the list is kept in order of time."""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import cost_of, guided_cost_of
from kwsp.localopt.general.prices import find_prices
from kwsp.localopt.general.sorting import adopt_draft, sort_draft
from kwsp.localopt.general.timing.evaluation import evaluate
from kwsp.localopt.general.trial import KEPT, TRIAL, accept, take_back
from kwsp.sim.core.measuring import IDLE_TIME, LOSSES, MAKESPAN, MAX_TARDINESS

_WORK_PER_RUN_BETWEEN_PRICINGS, _WORK_PER_RUN_BETWEEN_SORTS = 3, 60
_RARER_WHEN_AIMING = 2


@inlined
def tolerance(cost: float) -> float:
    """Sums of fractional weights drift by rounding, so costs that differ by less than this are equal."""
    return 1e-11 * abs(cost) + 1e-9


@inlined
def is_better(cost: float, tie: float, other_cost: float, other_tie: float) -> bool:
    return cost < other_cost - tolerance(cost) or (cost <= other_cost + tolerance(cost) and tie < other_tie)


@jitable
def save_if_best(search: Search) -> None:
    """For the trial, which between trials is the kept solution."""
    progress, totals, cost = search.progress[0], search.totals[TRIAL], cost_of(search, TRIAL)
    if totals.violation > 0 or not is_better(cost, totals.tie, progress.best_cost, progress.best_tie):
        return
    progress.best_cost, progress.best_tie, progress.saved_at = cost, totals.tie, progress.work
    for run in range(len(search.sequence)):
        search.best_sequence[run] = search.sequence[run]
        placed, best = search.runs[run], search.best[run]
        best.machine, best.items, best.delay = placed.machine, placed.items, placed.delay
        best.push, best.load = placed.push, placed.load


@inlined
def after_trial(search: Search) -> None:
    """Both chores go through the whole list, so in a large plant they are done only now and then."""
    progress = search.progress[0]
    if cost_of(search, KEPT) < progress.best_cost and progress.work > progress.saved_at + len(search.sequence) // 4:
        save_if_best(search)
    runs = len(search.sequence) * (_RARER_WHEN_AIMING if progress.aims else 1)
    if not progress.is_priced and progress.work > progress.priced_at + _WORK_PER_RUN_BETWEEN_PRICINGS * runs:
        find_prices(search)
    if progress.work > progress.sorted_at + _WORK_PER_RUN_BETWEEN_SORTS * runs:
        tidy(search)


@jitable
def tidy(search: Search) -> None:
    """Sort the list by start, so that runs which are near in the list are near in time."""
    progress = search.progress[0]
    if not progress.keeps_lots_together:
        _sort_by_start(search)
        progress.keeps_pushes = True
        if (
            not search.parameters[0].sweeps
            or progress.stop_changed == 0
            or evaluate(search, math.inf) <= guided_cost_of(search, KEPT)
        ):
            accept(search)
        else:
            take_back(search)
    while search.runs[search.sequence[progress.stop_active - 1]].items == 0:
        progress.stop_active -= 1
    if search.parameters[0].sweeps:
        _estimate_slopes(search)
    progress.sorted_at = progress.work


@inlined
def _sort_by_start(search: Search) -> None:
    first, stop = search.parameters[0].first_free, search.progress[0].stop_active
    for place in range(first, stop):
        run = search.scratch[place] = search.sequence[place]
        search.keys[run] = search.runs[run].start
    search.progress[0].work += sort_draft(search, first, stop) // 6
    adopt_draft(search, first, stop)


@inlined
def _estimate_slopes(search: Search) -> None:
    weights, parameters = search.plant.objective, search.parameters[0]
    slope = weights[MAKESPAN] + weights[MAX_TARDINESS] + weights[IDLE_TIME] + weights[LOSSES]
    for place in range(len(search.sequence) - 1, search.parameters[0].first_free - 1, -1):
        run = search.sequence[place]
        node = search.nodes[run]
        order, end = search.orders[node.order], search.order_ends[node.order]
        if node.first_output == node.stop_output and search.runs[run].end == end:
            slope += order.flow_rate + (order.late_rate if end > order.due else 0.0)
        search.checkpoints[(place - parameters.first_free) // parameters.checkpoint_spacing].slope = slope
