"""The choice of a move: which are possible, what each scores, and which is the best so far.

A score is the estimated length of the longest path through the change, with rewards and fines. The lowest wins.
"""

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import TABU_SLOTS, Graph, TabuArrays
from kwsp.search.rng import random_below

_SPILL_WEIGHT = 0.2
# In typical durations.
_REWARD_FOR_GAIN, _REWARD_FOR_RECORD = 0.45, 0.45
_FINE_PER_STEP, _FINE_PER_REPEAT = 0.038, 0.09
_MOST_REPEATS_FINED, _MOST_REPEATS_COUNTED = 8, 255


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
def slot_of(first: int, second: int) -> int:
    """Where the memory keeps "`first` goes before `second`". An anchor as `first` stands for its machine.

    Pairs share a small table that stays in the cache. A collision only fines a move for a while.
    """
    return ((first * 40503 + second) * 2654435761 >> 15) & (TABU_SLOTS - 1)


@inlined
def ban_on(state: TabuArrays, first: int, second: int) -> int:
    """For how many more steps `first` should not go before `second`."""
    return max(state.tabu_until[slot_of(first, second)] - state.status[0].step, 0)


@inlined
def forbid(state: TabuArrays, first: int, second: int, steps: int) -> None:
    state.tabu_until[slot_of(first, second)] = state.status[0].step + steps


@inlined
def count_repeat(state: TabuArrays, slot: int) -> None:
    state.repeats[slot] = min(state.repeats[slot] + 1, _MOST_REPEATS_COUNTED)


@inlined
def fade_repeats(state: TabuArrays) -> None:
    for slot in range(TABU_SLOTS):
        state.repeats[slot] >>= 1


@inlined
def score_of(graph: Graph, state: TabuArrays, estimate: int, spill: int) -> float:
    """A move's score before fines. Its spill is how much it lengthens the paths of its neighbours on the machine.

    The estimate sees only the longest of those paths, but the others may be the next to turn critical.
    """
    status = state.status[0]
    reward = _REWARD_FOR_GAIN * (estimate < status.makespan) + _REWARD_FOR_RECORD * (estimate < status.best)
    return estimate + _SPILL_WEIGHT * spill - reward * graph.typical_duration


@inlined
def offer(graph: Graph, state: TabuArrays, node: int, behind: int, score: float, ban: int, slot: int) -> None:
    """Add the fines and keep the lowest score, breaking ties at random. `slot` is that of the move's new pair.

    A ban is a fine that fades, so the search undoes a recent move rather than make a very bad one. The fine for
    repeats lasts longer, and drives the search out of a region in which it keeps making the same few moves.
    """
    status, repeats = state.status[0], min(state.repeats[slot], _MOST_REPEATS_FINED)
    score += (_FINE_PER_STEP * ban + _FINE_PER_REPEAT * repeats) * graph.typical_duration
    if score <= status.score:
        status.ties = status.ties + 1 if score == status.score else 1
        if random_below(state.rng, status.ties) == 0:
            status.node, status.behind, status.score, status.ban, status.slot = node, behind, score, ban, slot
