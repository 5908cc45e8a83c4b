"""Changing the schedule: putting one operation in another place, and loading a whole solution."""

import numpy as np

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import Graph, TabuArrays, changeover_between
from kwsp.localopt.job_shop.paths import update_ends, update_tails

_FURTHEST_IN_A_SORT = 64  # which keeps it linear; a node that is further out gets there in the next ones


@inlined
def load_best(graph: Graph, state: TabuArrays) -> None:
    """Make `best_order` and `best_machine` the present schedule."""
    for machine in range(graph.machines):
        anchor = graph.first_anchor + machine
        state.machine[anchor] = machine
        state.machine_before[anchor] = state.machine_after[anchor] = state.cursor[machine] = anchor
    for rank in range(len(state.order)):
        node = state.order[rank] = state.best_order[rank]
        state.rank[node] = rank
        if node < graph.operations:
            _link(graph, state, node, state.machine_before[graph.first_anchor + state.best_machine[node]])
    update_ends(graph, state, 0)
    update_tails(graph, state, len(state.order) - 1)


@inlined
def save_best(state: TabuArrays) -> None:
    for rank in range(len(state.order)):
        state.best_order[rank] = state.order[rank]
    for node in range(len(state.best_machine)):
        state.best_machine[node] = state.machine[node]


@inlined
def sort_by_time(state: TabuArrays) -> None:
    """Sort the order by time. Moves leave nodes next to those that they wait for, which stalls the timing passes."""
    order = state.order
    for source in range(1, len(order)):
        node, rank = order[source], source
        key = _middle_of_slack(state, node)
        while rank > max(source - _FURTHEST_IN_A_SORT, 0) and _middle_of_slack(state, order[rank - 1]) > key:
            order[rank], rank = order[rank - 1], rank - 1
        order[rank] = node
    for rank in range(len(order)):
        state.rank[order[rank]] = rank


@inlined
def _middle_of_slack(state: TabuArrays, node: int) -> int:
    """The node's earliest start plus its latest, less the makespan. It never falls along an arc."""
    return state.end[node] - state.duration[node] - state.tail[node]


@inlined
def move(graph: Graph, state: TabuArrays, node: int, behind: int) -> None:
    """Put `node` right after `behind`, which must close no cycle. Only the ranks that it can affect are timed."""
    _unlink(graph, state, node)
    _link(graph, state, node, behind)
    following = state.machine_after[node]
    low = high = _rank_of(state, node)
    if behind < graph.operations and state.rank[behind] > high:
        high = _rank_of(state, behind)
        _carry(state, graph.job_before, state.machine_before, low, high, 1)
    elif following < graph.operations and state.rank[following] < low:
        low = _rank_of(state, following)
        _carry(state, graph.job_after, state.machine_after, high, low, -1)
    update_ends(graph, state, low)
    update_tails(graph, state, high)


@inlined
def _rank_of(state: TabuArrays, node: int) -> int:
    """As a signed number, which can be counted down."""
    return 0 + state.rank[node]


@inlined
def _unlink(graph: Graph, state: TabuArrays, node: int) -> None:
    machine, before, after = state.machine[node], state.machine_before[node], state.machine_after[node]
    state.machine_after[before], state.machine_before[after] = after, before
    state.changeover[after] = changeover_between(graph, machine, before, after)
    state.cursor[machine] = before


@inlined
def _link(graph: Graph, state: TabuArrays, node: int, before: int) -> None:
    machine, after = state.machine[before], state.machine_after[before]
    state.machine[node] = machine
    state.machine_after[before] = state.machine_before[after] = node
    state.machine_before[node], state.machine_after[node] = before, after
    state.changeover[node] = changeover_between(graph, machine, before, node)
    state.changeover[after] = changeover_between(graph, machine, node, after)
    for option in range(graph.options_from[node], graph.options_to[node]):
        if graph.option_machine[option] == machine:
            state.duration[node] = graph.option_duration[option]


@inlined
def _carry(
    state: TabuArrays, job_arc: np.ndarray, machine_arc: np.ndarray, origin: int, target: int, step: int
) -> None:
    """Restore the topological order: the node at `origin` goes to `target`'s far side with all that depend on it."""
    order, rank, carried, is_carried = state.order, state.rank, state.carried, state.is_carried
    carried[0] = order[origin]
    is_carried[carried[0]] = 1
    count, free = 1, origin
    for place in range(origin + step, target + step, step):
        node = order[np.uint64(place)]
        if is_carried[job_arc[node]] | is_carried[machine_arc[node]]:
            is_carried[node] = 1
            carried[count] = node
            count += 1
        else:
            order[np.uint64(free)], rank[node] = node, free
            free += step
    for node in carried[:count]:
        order[np.uint64(free)], rank[node] = node, free
        is_carried[node] = 0
        free += step
