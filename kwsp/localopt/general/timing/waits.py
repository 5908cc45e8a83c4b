"""Longest waits in the sweep. A run that starts too long after its input pushes that input later.

Pushes only grow within one sweep, so it ends with the earliest times that keep every wait, or gives up.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import BACKTRACK, DEADLOCK, Search
from kwsp.localopt.general.trial import touch
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.state import NEVER, NONE

# A run that is pushed more often than this is most likely pushing itself, by way of other lots.
_MOST_PUSHES = 12


@jitable
def keep_longest_waits(search: Search, first: int, stop: int) -> int:
    """NONE if the load's start keeps the waits of its inputs; otherwise BACKTRACK or DEADLOCK."""
    start, verdict = search.runs[search.sequence[first]].start, NONE
    for place in range(first, stop):
        node = search.nodes[search.sequence[place]]
        for link in range(node.first_input, node.first_output):
            source = search.links[link]
            if start - search.nodes[source].max_wait > search.runs[source].end and verdict != DEADLOCK:
                verdict = _push_upstream(search, source, start)
    return verdict


@inlined
def _push_upstream(search: Search, run: int, next_start: int) -> int:
    """Push the run, and at once the chain of its own inputs that this would leave waiting too long."""
    while run != NONE:
        node, placed = search.nodes[run], search.runs[run]
        end = next_start - node.max_wait
        if node.max_wait == NEVER or end <= placed.end:
            break
        machine = search.plant.machines[placed.machine]
        next_start = before_working(search.plant, machine, end, _load_duration(search, run))
        if push(search, run, next_start) == DEADLOCK:
            return DEADLOCK
        run = search.links[node.first_input] if node.first_input < node.first_output else NONE
    return BACKTRACK


@inlined
def _load_duration(search: Search, run: int) -> int:
    while search.runs[run].joins:
        run = search.runs[run].previous
    return search.runs[run].busy


@jitable
def push(search: Search, run: int, start: int) -> int:
    """Make a run that is already timed start later, and have the sweep go back to it. Return BACKTRACK or DEADLOCK."""
    placed, progress = search.runs[run], search.progress[0]
    if search.position[run] < search.parameters[0].first_free or start >= NEVER:
        return DEADLOCK
    touch(search, run)
    placed.push_count = placed.push_count + 1 if placed.swept_in == progress.sweep else 1
    placed.swept_in, placed.push = progress.sweep, max(start, placed.start + 1)
    progress.backtrack_to = min(progress.backtrack_to, search.position[run])
    return DEADLOCK if placed.push_count > _MOST_PUSHES else BACKTRACK
