"""Moves within a critical block: the N7 neighbourhood of Zhang, Li, Guan and Rao.

An inner operation goes to either end of its block, or an end operation goes inside. A move's estimate is the longest
path through the operations that change places, from the old heads and tails (Balas and Vazacopoulos). The operations
that are jumped over are summed up as a *stretch*, which grows by one in constant time, so a whole block costs time in
proportion to its length and not to its square.
"""

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import Graph, TabuArrays, changeover_between
from kwsp.localopt.job_shop.choice import ban_on, may_follow, may_precede, offer, score_of, slot_of

# The longest paths over consecutive operations of a machine, by where they come in and go out:
# machine to machine, job to machine, machine to job, job to job.
Stretch = tuple[int, int, int, int]

_FAVOUR_FOR_MOVED, _FAVOUR_FOR_PASSED = 0.12, 0.2  # shares of their durations
_REWARD_FOR_PAIR = 0.25  # in typical durations
_INNER_REACH = 12
_TABU_REACH = 32  # bans are between recent neighbours, and looking further would be quadratic in a long block


@inlined
def offer_block_moves(graph: Graph, state: TabuArrays, first: int, last: int, opens: bool, closes: bool) -> None:
    """Offer the moves of `state.path[first : last + 1]`. `opens` and `closes` say that it is an end of the path."""
    if last == first + 1:
        _swap_pair(graph, state, state.path[first], state.path[last])
        return
    if graph.has_changeovers:
        # Any new order may shorten the changeovers, so inner moves count too.
        for place in range(first, last + 1):
            _push_later(graph, state, place, last if place == first else min(last, place + _INNER_REACH))
            _push_earlier(graph, state, place, first if place == last else max(first, place - _INNER_REACH))
        return
    if not opens:
        _push_later(graph, state, first, last)
        _pull_to_front(graph, state, first, last - 1 + closes)
    if not closes:
        _push_earlier(graph, state, last, first)
        _pull_to_back(graph, state, first + 1 - opens, last)


@inlined
def _swap_pair(graph: Graph, state: TabuArrays, node: int, other: int) -> None:
    """A block of two has this one move."""
    score = _score_later(graph, state, node, _alone(graph, state, other), other)
    score -= _REWARD_FOR_PAIR * graph.typical_duration
    if score <= state.status[0].score and may_follow(graph, state, node, other):
        offer(graph, state, node, other, score, ban_on(state, other, node), slot_of(other, node))


@inlined
def _push_later(graph: Graph, state: TabuArrays, origin: int, limit: int) -> None:
    """The operation at `origin` goes behind each later one in turn."""
    status, path = state.status[0], state.path
    node, ban = path[origin], 0
    jumped = (0, 0, 0, 0)
    for place in range(origin + 1, limit + 1):
        other = path[place]
        if not may_follow(graph, state, node, other):
            break
        jumped = _alone(graph, state, other) if place == origin + 1 else _then(graph, state, jumped, other)
        ban = max(ban, ban_on(state, other, node))
        score = _score_later(graph, state, node, jumped, other)
        if score <= status.score:
            offer(graph, state, node, other, score, ban, slot_of(other, node))


@inlined
def _push_earlier(graph: Graph, state: TabuArrays, origin: int, limit: int) -> None:
    """The operation at `origin` goes before each earlier one in turn."""
    status, path = state.status[0], state.path
    node, ban = path[origin], 0
    jumped = (0, 0, 0, 0)
    for place in range(origin - 1, limit - 1, -1):
        other = path[place]
        if not may_precede(graph, state, node, other):
            break
        jumped = _alone(graph, state, other) if place == origin - 1 else _after(graph, state, other, jumped)
        ban = max(ban, ban_on(state, node, other))
        score = _score_earlier(graph, state, node, jumped, other)
        if score <= status.score:
            offer(graph, state, node, state.machine_before[other], score, ban, slot_of(node, other))


@inlined
def _pull_to_front(graph: Graph, state: TabuArrays, first: int, limit: int) -> None:
    """Each operation from the third to `limit` goes before the first."""
    status, path = state.status[0], state.path
    front = path[first]
    jumped = _alone(graph, state, front)
    for place in range(first + 2, limit + 1):
        node = path[place]
        jumped = _then(graph, state, jumped, path[place - 1])
        score = _score_earlier(graph, state, node, jumped, front)
        if score <= status.score and may_precede(graph, state, node, front):
            ban = 0
            for other in path[max(first, place - _TABU_REACH) : place]:
                ban = max(ban, ban_on(state, node, other))
            offer(graph, state, node, state.machine_before[front], score, ban, slot_of(node, front))


@inlined
def _pull_to_back(graph: Graph, state: TabuArrays, limit: int, last: int) -> None:
    """Each operation from the last but two back to `limit` goes behind the last."""
    status, path = state.status[0], state.path
    back = path[last]
    jumped = _alone(graph, state, back)
    for place in range(last - 2, limit - 1, -1):
        node = path[place]
        jumped = _after(graph, state, path[place + 1], jumped)
        score = _score_later(graph, state, node, jumped, back)
        if score <= status.score and may_follow(graph, state, node, back):
            ban = 0
            for other in path[place + 1 : min(last, place + _TABU_REACH) + 1]:
                ban = max(ban, ban_on(state, other, node))
            offer(graph, state, node, back, score, ban, slot_of(back, node))


@inlined
def _score_later(graph: Graph, state: TabuArrays, node: int, jumped: Stretch, behind: int) -> float:
    machine, before, after = state.machine[node], state.machine_before[node], state.machine_after[behind]
    stretch = _join(jumped, changeover_between(graph, machine, behind, node), _alone(graph, state, node))
    free = state.end[before] + changeover_between(graph, machine, before, state.machine_after[node])
    rest = changeover_between(graph, machine, node, after) + state.tail[after]
    return _score(graph, state, free, stretch, rest, node, behind) - _favour(state, node, behind)


@inlined
def _score_earlier(graph: Graph, state: TabuArrays, node: int, jumped: Stretch, ahead_of: int) -> float:
    machine, before, after = state.machine[node], state.machine_before[ahead_of], state.machine_after[node]
    stretch = _join(_alone(graph, state, node), changeover_between(graph, machine, node, ahead_of), jumped)
    free = state.end[before] + changeover_between(graph, machine, before, node)
    rest = changeover_between(graph, machine, state.machine_before[node], after) + state.tail[after]
    return _score(graph, state, free, stretch, rest, ahead_of, node) - _favour(state, node, ahead_of)


@inlined
def _score(graph: Graph, state: TabuArrays, free: int, stretch: Stretch, rest: int, first: int, last: int) -> float:
    """For this stretch in place of the operations from `first` to `last`. `free` and `rest` are the machine's."""
    work, entering, leaving, crossing = stretch
    end, tail = max(free + work, entering), max(work + rest, leaving)
    spill = end - state.end[last] + tail - state.tail[first]
    return score_of(graph, state, max(free + tail, end + rest, crossing), spill)


@inlined
def _favour(state: TabuArrays, node: int, furthest: int) -> float:
    """Moves of long operations take the search further, so they are slightly preferred."""
    return _FAVOUR_FOR_MOVED * state.duration[node] + _FAVOUR_FOR_PASSED * state.duration[furthest]


@inlined
def _alone(graph: Graph, state: TabuArrays, node: int) -> Stretch:
    duration, ready, rest = state.duration[node], state.end[graph.job_before[node]], state.tail[graph.job_after[node]]
    return duration, ready + duration, duration + rest, ready + duration + rest


@inlined
def _then(graph: Graph, state: TabuArrays, stretch: Stretch, node: int) -> Stretch:
    """The stretch and the operation that now follows it."""
    return _join(stretch, state.changeover[node], _alone(graph, state, node))


@inlined
def _after(graph: Graph, state: TabuArrays, node: int, stretch: Stretch) -> Stretch:
    """The stretch after the operation that now precedes it."""
    return _join(_alone(graph, state, node), state.changeover[state.machine_after[node]], stretch)


@inlined
def _join(early: Stretch, gap: int, late: Stretch) -> Stretch:
    early_work, early_entering, early_leaving, early_crossing = early
    late_work, late_entering, late_leaving, late_crossing = late
    return (
        early_work + gap + late_work,
        max(early_entering + gap + late_work, late_entering),
        max(early_leaving, early_work + gap + late_leaving),
        max(early_crossing, late_crossing, early_entering + gap + late_leaving),
    )
