"""The tabu search."""

import math

from kwsp.jit import Kernel, by_reference, inlined
from kwsp.localopt.job_shop.arrays import Graph, TabuArrays
from kwsp.localopt.job_shop.blocks import offer_block_moves
from kwsp.localopt.job_shop.choice import count_repeat, fade_repeats, forbid
from kwsp.localopt.job_shop.moves import load_best, move, save_best, sort_by_time
from kwsp.localopt.job_shop.paths import find_blocks, trace_critical_path
from kwsp.localopt.job_shop.reassign import offer_other_machines
from kwsp.search.rng import random_below

_LEAST_TENURE, _TENURE_SPREAD = 10, 16  # half of that where machines may be changed
_DEFIANCE = 2
_STEPS_PER_SORT, _STEPS_PER_FADING = 256, 1280
_LONGER_THAN_ANY_BAN = 2**24


@Kernel
def tabu_search(shared: Graph, own: TabuArrays, restart: bool, steps: int, patience: int, bound: int) -> int:
    """Take up to `steps` steps and return how many. It ends at `bound`, or `patience` steps after its best.

    With `restart` it begins anew from the solution in `best_order` and `best_machine`.
    """
    graph, state = by_reference(shared), by_reference(own)
    status = state.status[0]
    if restart:
        load_best(graph, state)
        status.best, status.steps_since_best = status.makespan, 0
        status.step += _LONGER_THAN_ANY_BAN
        state.repeats[:] = 0
    taken = 0
    while taken < steps and status.steps_since_best < patience and status.best > bound:
        taken += 1
        status.step += 1
        status.steps_since_best += 1
        if status.step % _STEPS_PER_SORT == 0:
            sort_by_time(state)
        if status.step % _STEPS_PER_FADING == 0:
            fade_repeats(state)
        _choose_move(graph, state)
        if status.node < 0:
            continue
        _forbid_return(graph, state, status.node, status.behind)
        count_repeat(state, status.slot)
        move(graph, state, status.node, status.behind)
        if status.makespan < status.best:
            status.best, status.steps_since_best = status.makespan, 0
        if status.makespan == status.best:  # the latest of equals is the least like the parents
            save_best(state)
    return taken


@inlined
def _choose_move(graph: Graph, state: TabuArrays) -> None:
    status, path = state.status[0], state.path
    status.node, status.score = -1, math.inf
    origin = trace_critical_path(graph, state)
    # A first block that waits for a release may gain from another first operation.
    starts_at_once = state.end[path[origin]] - state.duration[path[origin]] == 0
    for block in range(find_blocks(state, origin)):
        first, last = 0 + state.block_edges[2 * block], 0 + state.block_edges[2 * block + 1]
        offer_block_moves(graph, state, first, last, first == origin and starts_at_once, last == len(path) - 1)
    if graph.flexible:
        offer_other_machines(graph, state, origin)


@inlined
def _forbid_return(graph: Graph, state: TabuArrays, node: int, behind: int) -> None:
    """Forbid the old machine, or the old order of the node and the neighbour that it passes first.

    What is left of a ban that this move defies is added twice over, so going to and fro gets dearer each time.
    """
    tenure = _LEAST_TENURE + random_below(state.rng, _TENURE_SPREAD)
    steps = (tenure // 2 if graph.flexible else tenure) + _DEFIANCE * state.status[0].ban
    if state.machine[behind] != state.machine[node]:
        forbid(state, graph.first_anchor + state.machine[node], node, steps)
    elif behind < graph.operations and state.rank[behind] > state.rank[node]:
        forbid(state, node, state.machine_after[node], steps)
    else:
        forbid(state, state.machine_before[node], node, steps)
