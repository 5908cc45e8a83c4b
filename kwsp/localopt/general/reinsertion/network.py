"""The temporal network of a solution: least distances in time between the starts of runs.

It knows routes, machine sequences, changeovers, waits and blocking. It leaves out calendars, tanks and supplies,
so it only proposes a move, which the timing pass then judges.
"""

import math

import numpy as np

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.trial import anchor_of, is_anchor
from kwsp.sim.core.lookup import changeover_time
from kwsp.sim.core.state import NEVER, NONE


@jitable
def copy_sequences(search: Search) -> None:
    """Give each machine its ring of vertices, as the list has them."""
    for machine in range(len(search.plant.machines)):
        anchor = anchor_of(search, machine)
        search.vertices[anchor].previous = search.vertices[anchor].following = anchor
        search.vertices[anchor].machine = machine
    for place in range(len(search.sequence)):
        run = search.sequence[place]
        placed, vertex = search.runs[run], search.vertices[run]
        vertex.is_out, vertex.duration = True, placed.duration
        if placed.items > 0:
            put_in(search, run, search.vertices[anchor_of(search, placed.machine)].previous)


@inlined
def put_in(search: Search, run: int, previous: int) -> None:
    vertex, before = search.vertices[run], search.vertices[previous]
    vertex.machine, vertex.previous, vertex.following, vertex.is_out = before.machine, previous, before.following, False
    search.vertices[before.following].previous = run
    before.following = run


@inlined
def take_out(search: Search, run: int) -> None:
    vertex = search.vertices[run]
    search.vertices[vertex.previous].following = vertex.following
    search.vertices[vertex.following].previous = vertex.previous
    vertex.is_out = True


@inlined
def changeover_between(search: Search, machine: int, old: int, new: int) -> int:
    plant = search.plant
    return changeover_time(plant, plant.machines[machine], search.nodes[old].family, search.nodes[new].family)


@inlined
def releaser_of(search: Search, run: int) -> tuple[int, int]:
    """The run after whose start this one's machine is free, and how long after."""
    node = search.nodes[run]
    return (search.links[node.first_output], 0) if node.has_no_store else (run, search.vertices[run].duration)


@inlined
def distance(search: Search, source: int, target: int) -> float:
    """How long after the source's start the target can start; minus infinity if nothing binds them."""
    if is_anchor(search, source) or is_anchor(search, target):
        return -math.inf
    return search.distances[search.vertices[source].column * len(search.sequence) + search.vertices[target].column]


@jitable
def find_heads(search: Search) -> int:
    """Put the vertices into `scratch` in a topological order, with their earliest starts. Return how many there are.

    NONE means a deadlock.
    """
    count, ranked = _make_arcs(search), 0
    for place in range(len(search.sequence)):
        run = search.sequence[place]
        if not search.vertices[run].is_out and search.vertices[run].arcs_in == 0:
            search.scratch[ranked], ranked = run, ranked + 1
    for rank in range(count):
        if rank == ranked:
            return NONE
        vertex = search.vertices[search.scratch[rank]]
        vertex.column, arc = count - 1 - rank, vertex.first_arc
        while arc != NONE:
            target = search.vertices[search.arcs[arc].target]
            target.head, target.arcs_in = max(target.head, vertex.head + search.arcs[arc].length), target.arcs_in - 1
            if target.arcs_in == 0:
                search.scratch[ranked], ranked = search.arcs[arc].target, ranked + 1
            arc = search.arcs[arc].following
    search.progress[0].work += 2 * count
    return count if not search.parameters[0].has_longest_waits or _settle_heads(search, count) else NONE


@inlined
def _longest_lag(search: Search, run: int) -> float:
    """The most time from the run's start to that of an output's taker."""
    return (
        search.vertices[run].duration + search.nodes[run].max_wait if search.nodes[run].max_wait < NEVER else math.inf
    )


@jitable
def _settle_heads(search: Search, count: int) -> bool:
    """Longest waits are arcs that point back, so passes alternate until nothing moves. False if that never happens."""
    for _ in range(len(search.lots) + 2):
        has_moved = False
        for rank in range(count - 1, NONE, -1):
            run = search.scratch[rank]
            for link in range(search.nodes[run].first_output, search.nodes[run].stop_output):
                head = search.vertices[search.links[link]].head - _longest_lag(search, run)
                has_moved |= head > search.vertices[run].head
                search.vertices[run].head = max(search.vertices[run].head, head)
        if not has_moved:
            return True
        for rank in range(count):
            vertex = search.vertices[search.scratch[rank]]
            arc = vertex.first_arc
            while arc != NONE:
                target = search.vertices[search.arcs[arc].target]
                target.head, arc = max(target.head, vertex.head + search.arcs[arc].length), search.arcs[arc].following
        search.progress[0].work += count // 2
    return False


@inlined
def _make_arcs(search: Search) -> int:
    count = search.progress[0].arc_count = 0
    for run in range(len(search.sequence)):
        vertex = search.vertices[run]
        vertex.first_arc, vertex.arcs_in = NONE, 0
        vertex.head = max(search.nodes[run].release, search.parameters[0].now)
        if search.position[run] < search.parameters[0].first_free:
            vertex.head = search.runs[run].start
    for run in range(len(search.sequence)):
        vertex, node = search.vertices[run], search.nodes[run]
        if vertex.is_out:
            continue
        count += 1
        for link in range(node.first_output, node.stop_output):
            _add_arc(search, run, search.links[link], vertex.duration + node.min_wait)
        changeover = changeover_between(search, vertex.machine, vertex.previous, run)
        if is_anchor(search, vertex.previous):
            vertex.head = max(vertex.head, search.runs[vertex.previous].end + changeover)
        else:
            releaser, wait = releaser_of(search, vertex.previous)
            if releaser != run:
                _add_arc(search, releaser, run, wait + changeover)
    return count


@inlined
def _add_arc(search: Search, source: int, target: int, length: int) -> None:
    progress = search.progress[0]
    arc = search.arcs[progress.arc_count]
    arc.target, arc.length, arc.following = target, length, search.vertices[source].first_arc
    search.vertices[source].first_arc = progress.arc_count
    search.vertices[target].arcs_in += 1
    progress.arc_count += 1


@jitable
def find_distances(search: Search, count: int) -> None:
    """Fill in the distances between all pairs, and each tail: how far past its deadline a start at 0 puts any order."""
    width = len(search.sequence)
    for column in range(count):
        run = search.scratch[count - 1 - column]
        vertex, row = search.vertices[run], search.distances[column * width : column * width + count]
        for index in range(count):
            row[index] = -math.inf
        row[column], arc, vertex.grown_in = 0, vertex.first_arc, 0
        vertex.tail = vertex.duration - search.deadlines[search.nodes[run].order]
        while arc != NONE:
            target, length = search.vertices[search.arcs[arc].target], search.arcs[arc].length
            vertex.tail = max(vertex.tail, length + target.tail)
            _extend(search, column * width, target.column * width, target.column + 1, length)
            arc = search.arcs[arc].following
    search.progress[0].work += count * (count + 100) // 100
    for turn in range(1, len(search.lots) + 2 if search.parameters[0].has_longest_waits else 0):
        if not _look_back(search, count, turn):
            break
        _look_ahead(search, count, turn)


@inlined
def _look_back(search: Search, count: int, turn: int) -> bool:
    """Extend the distances along the arcs of longest waits. Return whether any grew."""
    has_grown = False
    for rank in range(count):
        run = search.scratch[rank]
        lag = _longest_lag(search, run)
        for link in range(search.nodes[run].first_output, search.nodes[run].stop_output if lag < math.inf else 0):
            has_grown |= _relax(search, search.links[link], run, -lag, count, turn)
    return has_grown


@inlined
def _look_ahead(search: Search, count: int, turn: int) -> None:
    for rank in range(count - 1, NONE, -1):
        arc = search.vertices[search.scratch[rank]].first_arc
        while arc != NONE:
            _relax(search, search.scratch[rank], search.arcs[arc].target, search.arcs[arc].length, count, turn + 1)
            arc = search.arcs[arc].following


@jitable
def _relax(search: Search, source: int, target: int, length: float, count: int, turn: int) -> bool:
    """Extend the source's row along one arc, if the target's row has grown lately. Return whether it grew."""
    vertex, onward, width = search.vertices[source], search.vertices[target], len(search.sequence)
    if onward.grown_in < turn - 1:
        return False
    has_grown = (
        _extend(search, vertex.column * width, onward.column * width, count, length)
        or length + onward.tail > vertex.tail
    )
    vertex.tail, vertex.grown_in = max(vertex.tail, length + onward.tail), turn if has_grown else vertex.grown_in
    search.progress[0].work += 1 + count // 200
    return has_grown


@inlined
def _extend(search: Search, row: int, other: int, count: int, length: float) -> bool:
    """Raise a row of distances to another row plus a length. The slices and the 32 bits let this use vector code."""
    own, onward = search.distances[row : row + count], search.distances[other : other + count]
    step, has_grown = np.float32(length), False
    for index in range(count):
        through = onward[index] + step
        has_grown |= through > own[index]
        own[index] = through if through > own[index] else own[index]
    return has_grown
