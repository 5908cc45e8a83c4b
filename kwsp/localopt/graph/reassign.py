"""Moves of a critical operation to another machine, after Mastrolilli and Gambardella."""

from kwsp.jit import inlined
from kwsp.localopt.graph.arrays import Graph, State, changeover_between
from kwsp.localopt.graph.choice import is_tabu, may_follow, may_precede, offer


@inlined
def offer_other_machines(graph: Graph, state: State, node: int) -> None:
    """Offer the places on other machines that no other place there beats.

    They lie between the last operation that ends before `node` is ready and the first whose tail is no longer than
    the rest of `node`'s job.
    """
    walk, end, tail = state.walk[0], state.end, state.tail
    ready, rest = end[graph.job_before[node]], tail[graph.job_after[node]]
    for option in range(graph.options_from[node], graph.options_to[node]):
        machine, duration = graph.option_machine[option], graph.option_duration[option]
        extra = (duration - state.duration[node]) * walk.work_weight >> 4
        if machine == state.machine[node] or ready + duration + rest + extra > walk.estimate:
            continue
        before = _last_to_end_by(graph, state, machine, ready)
        while True:
            after = state.machine_after[before]
            start = max(ready, end[before] + changeover_between(graph, machine, before, node))
            onward = max(rest, changeover_between(graph, machine, node, after) + tail[after])
            estimate = start + duration + onward + extra
            if estimate <= walk.estimate and _fits_between(graph, state, node, before, after):
                offer(state, node, before, estimate, is_tabu(state, graph.first_anchor + machine, node))
            if tail[after] <= rest:
                break
            before = after


@inlined
def _last_to_end_by(graph: Graph, state: State, machine: int, instant: int) -> int:
    """The path is walked in order of time, so the answer is near the last one for this machine."""
    node = state.cursor[machine]
    while node < graph.operations and state.end[node] > instant:
        node = state.machine_before[node]
    after = state.machine_after[node]
    while after < graph.operations and state.end[after] <= instant:
        node, after = after, state.machine_after[after]
    state.cursor[machine] = node
    return node


@inlined
def _fits_between(graph: Graph, state: State, node: int, before: int, after: int) -> bool:
    return (before >= graph.operations or may_follow(graph, state, node, before)) and (
        after >= graph.operations or may_precede(graph, state, node, after)
    )
