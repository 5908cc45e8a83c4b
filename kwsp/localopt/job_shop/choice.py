"""The choice of a move: which are possible, which are tabu, and which is the best so far."""

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import NEVER, TABU_SLOTS, Graph, TabuArrays
from kwsp.search.rng import random_below


@inlined
def may_follow(graph: Graph, state: TabuArrays, node: int, other: int) -> bool:
    """Whether heads, tails or ranks prove that no path leads from `node`'s job successor to `other`."""
    successor = graph.job_after[node]
    return (successor != other) & (
        (state.tail[successor] - state.duration[successor] < state.tail[other])
        | (state.end[successor] > state.end[other] - state.duration[other])
        | (state.rank[successor] > state.rank[other])
        | (successor >= graph.first_anchor)
    )


@inlined
def may_precede(graph: Graph, state: TabuArrays, node: int, other: int) -> bool:
    """Whether heads, tails or ranks prove that no path leads from `other` to `node`'s job predecessor."""
    predecessor = graph.job_before[node]
    return (predecessor != other) & (
        (state.end[predecessor] - state.duration[predecessor] < state.end[other])
        | (state.tail[predecessor] > state.tail[other] - state.duration[other])
        | (state.rank[predecessor] < state.rank[other])
        | (predecessor >= graph.first_anchor)
    )


@inlined
def _slot(first: int, second: int) -> int:
    """Pairs share a small table that stays in the cache. A collision only forbids a move for a few steps."""
    return ((first * 40503 + second) * 2654435761 >> 15) & (TABU_SLOTS - 1)


@inlined
def is_tabu(state: TabuArrays, first: int, second: int) -> bool:
    """Whether `first` may not yet go before `second` again. An anchor as `first` stands for its machine."""
    return state.tabu_until[_slot(first, second)] > state.status[0].step


@inlined
def forbid(state: TabuArrays, first: int, second: int, steps: int) -> None:
    state.tabu_until[_slot(first, second)] = state.status[0].step + steps


@inlined
def offer(state: TabuArrays, node: int, behind: int, estimate: int, tabu: bool) -> None:
    """Keep the lowest estimate, breaking ties at random. While every move is tabu, keep a random one.

    There is no aspiration: estimates carry charges and favours, so a low one does not promise a new best.
    """
    status = state.status[0]
    if tabu:
        status.forbidden_moves += 1
        if status.estimate == NEVER and random_below(state.rng, status.forbidden_moves) == 0:
            status.node, status.behind = node, behind
        return
    status.ties = status.ties + 1 if estimate == status.estimate else 1
    if random_below(state.rng, status.ties) == 0:
        status.node, status.behind, status.estimate = node, behind, estimate
