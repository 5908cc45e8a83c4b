"""The choice of a move: which are possible, which are banned, and which is the best so far."""

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import TABU_SLOTS, Graph, TabuArrays
from kwsp.search.rng import random_below

_FINE_PER_STEP = 0.04  # that is left of a ban, in typical durations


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
    """Pairs share a small table that stays in the cache. A collision only fines a move for a few steps."""
    return ((first * 40503 + second) * 2654435761 >> 15) & (TABU_SLOTS - 1)


@inlined
def ban_on(state: TabuArrays, first: int, second: int) -> int:
    """For how many more steps `first` should not go before `second`. An anchor as `first` stands for its machine."""
    return max(state.tabu_until[_slot(first, second)] - state.status[0].step, 0)


@inlined
def forbid(state: TabuArrays, first: int, second: int, steps: int) -> None:
    state.tabu_until[_slot(first, second)] = state.status[0].step + steps


@inlined
def offer(graph: Graph, state: TabuArrays, node: int, behind: int, estimate: int, ban: int) -> None:
    """Keep the lowest estimate, breaking ties at random.

    A ban is a fine that fades, so the search undoes a recent move rather than make a very bad one.
    """
    status = state.status[0]
    estimate += int(ban * _FINE_PER_STEP * graph.typical_duration)
    if estimate <= status.estimate:
        status.ties = status.ties + 1 if estimate == status.estimate else 1
        if random_below(state.rng, status.ties) == 0:
            status.node, status.behind, status.estimate, status.ban = node, behind, estimate, ban
