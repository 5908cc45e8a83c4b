"""The cost of a trial, by whichever timing pass suits the plant."""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import guided_cost_of, note_overall_costs, note_times, order_cost
from kwsp.localopt.general.prices import find_prices
from kwsp.localopt.general.timing.propagation import propagate
from kwsp.localopt.general.timing.sweep import claim_the_past, sweep
from kwsp.localopt.general.trial import TRIAL, accept, anchor_of, note_changed_places, touch
from kwsp.sim.core.lookup import span_after, work_time, worked_by
from kwsp.sim.core.state import NEVER, NONE


@jitable
def evaluate(search: Search, limit: float) -> float:
    """The trial's guided cost. It is infinite if the trial deadlocks, and may be so if it is above `limit`."""
    parameters = search.parameters[0]
    limit = limit if parameters.is_predictable else math.inf
    if not (sweep(search, limit) if parameters.sweeps else propagate(search, limit)):
        return math.inf
    if parameters.has_overall_costs:
        note_overall_costs(search)
    return guided_cost_of(search, TRIAL)


@inlined
def set_duration(search: Search, run: int) -> None:
    """Bring a run's duration into line with its machine and its items."""
    plant, node, placed = search.plant, search.nodes[run], search.runs[run]
    placed.duration = work_time(plant, plant.operations[node.operation], placed.machine, placed.items, node.part == 0)
    placed.span = span_after(plant, plant.machines[placed.machine], placed.end)


@jitable
def put_to_sleep(search: Search, run: int) -> None:
    """Make a run dormant."""
    placed = search.runs[run]
    former_end = placed.end
    placed.items, placed.start, placed.end, placed.share_count, placed.joins = 0, NEVER, 0, 0, False
    note_times(search, run, former_end)


@jitable
def restart(search: Search) -> float:
    """Take the list and the decisions in `runs` as the kept solution, whatever else is there. Return its cost."""
    first_free, totals = search.parameters[0].first_free, search.totals[TRIAL]
    if search.progress[0].trial == 1:
        claim_the_past(search)
    totals.additive, totals.overall, totals.guide, totals.tie, totals.violation = 0.0, 0.0, 0.0, 0.0, 0
    search.progress[0].ramp = search.progress[0].lot_weight = 0.0
    for order in range(len(search.orders)):
        search.order_ends[order], search.order_guides[order] = 0, 0.0
        totals.additive += order_cost(search.orders[order], 0)
    for run in range(len(search.runs)):
        touch(search, run)
        search.runs[run].cost, search.runs[run].guide, search.runs[run].violation = 0.0, 0.0, 0
        search.runs[run].previous = search.runs[run].following = run if run >= len(search.sequence) else NONE
    for machine in range(len(search.plant.machines)):
        _set_working_clock(search, anchor_of(search, machine))
    for place in range(len(search.sequence)):
        search.position[search.sequence[place]] = place
        search.kept_sequence[place] = search.sequence[place]
    for place in range(len(search.sequence)):
        _enter(search, search.sequence[place], place < first_free)
    search.progress[0].stop_active = len(search.sequence)
    note_changed_places(search, first_free, len(search.sequence))
    search.progress[0].keeps_pushes = True
    cost = evaluate(search, math.inf)
    accept(search)
    if cost < math.inf:
        find_prices(search)
    return cost


@inlined
def _enter(search: Search, run: int, has_begun: bool) -> None:
    placed = search.runs[run]
    if has_begun:
        note_times(search, run, 0)
        _set_working_clock(search, run)
    else:
        placed.start, placed.end, placed.share_count, search.kept_runs[run].previous = NEVER, 0, 0, NONE
        placed.joins = False
        set_duration(search, run)
    if placed.items > 0:
        anchor = anchor_of(search, placed.machine)
        placed.previous, placed.following = search.runs[anchor].previous, anchor
        search.runs[placed.previous].following = search.runs[anchor].previous = run


@jitable
def _set_working_clock(search: Search, run: int) -> None:
    """For an anchor or a run of the past, which are never timed."""
    placed = search.runs[run]
    machine, free = search.plant.machines[placed.machine], max(placed.end, search.parameters[0].now)
    placed.span, placed.worked_end = span_after(search.plant, machine, free), worked_by(search.plant, machine, free)
