"""Longest paths: heads, tails and a critical path."""

import numpy as np

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import Graph, TabuArrays
from kwsp.search.rng import random_below


@inlined
def update_ends(graph: Graph, state: TabuArrays, first_rank: int) -> None:
    """Recompute the earliest ends from this rank on, and the makespan."""
    job_before, machine_before = graph.job_before, state.machine_before
    end, duration, changeover = state.end, state.duration, state.changeover
    if graph.has_changeovers:
        for node in state.order[first_rank:]:
            end[node] = max(end[job_before[node]], end[machine_before[node]] + changeover[node]) + duration[node]
    else:
        for node in state.order[first_rank:]:
            end[node] = max(end[job_before[node]], end[machine_before[node]]) + duration[node]
    makespan = 0
    for last in machine_before[graph.first_anchor : graph.first_anchor + graph.machines]:
        if last < graph.operations:
            makespan = max(makespan, end[last])
    state.status[0].makespan = makespan


@inlined
def update_tails(graph: Graph, state: TabuArrays, last_rank: int) -> None:
    """Recompute the tails from this rank back."""
    job_after, machine_after, order = graph.job_after, state.machine_after, state.order
    tail, duration, changeover = state.tail, state.duration, state.changeover
    if graph.has_changeovers:
        for rank in range(last_rank, -1, -1):
            node = order[np.uint64(rank)]
            following = machine_after[node]
            tail[node] = max(tail[job_after[node]], tail[following] + changeover[following]) + duration[node]
    else:
        for rank in range(last_rank, -1, -1):
            node = order[np.uint64(rank)]
            tail[node] = max(tail[job_after[node]], tail[machine_after[node]]) + duration[node]


@inlined
def trace_critical_path(graph: Graph, state: TabuArrays) -> int:
    """Write the operations of a random critical path at the end of `state.path`, and return where they begin."""
    status, end, path = state.status[0], state.end, state.path
    node, ties = np.uint32(0), 0
    for last in state.machine_before[graph.first_anchor : graph.first_anchor + graph.machines]:
        if last < graph.operations and end[last] == status.makespan:
            ties += 1
            if random_below(state.rng, ties) == 0:
                node = last
    first = len(path)
    while node < graph.first_anchor:
        if node < graph.operations:
            first -= 1
            path[np.uint64(first)] = node
        in_job, on_machine = graph.job_before[node], state.machine_before[node]
        lead = end[in_job] - end[on_machine] - state.changeover[node]
        if lead == 0:
            lead = random_below(state.rng, 2)
        node = in_job if lead > 0 else on_machine
    return first


@inlined
def find_blocks(state: TabuArrays, origin: int) -> int:
    """Fill in `block_edges` for the path that begins here, and return the number of blocks.

    The processor cannot guess where a block ends, so the loop has no branch.
    """
    path, edges, was_inside = state.path, 0, False
    for place in range(origin, len(path) - 1):
        is_inside = state.machine_after[path[place]] == path[place + 1]
        state.block_edges[edges] = place
        edges, was_inside = edges + (is_inside != was_inside), is_inside
    state.block_edges[edges] = len(path) - 1
    return (edges + 1) // 2
