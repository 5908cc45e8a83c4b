"""Moves that hold a run back, which can pay where earliness, work in progress or a plan counts."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves.choosing import random_sign
from kwsp.localopt.general.moves.editing import lift
from kwsp.localopt.general.trial import is_movable
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import NEVER, NONE

_LONGEST_TRAIN = 16


@jitable
def change_delay(search: Search, run: int) -> bool:
    """Let the run start as planned or end just when it is needed, or shift it a little, or free it."""
    placed, draw = search.runs[run], random_below(search.rng, 8)
    if draw < 4 and search.nodes[run].planned_start != NONE:
        change = search.nodes[run].planned_start - placed.start
    elif draw < 4:
        change = _slack(search, run)
    elif draw < 7:
        change = random_sign(search) * (1 + int(3 * search.parameters[0].time_scale * random_fraction(search.rng) ** 3))
    else:
        change = -placed.start
    for _ in range(_LONGEST_TRAIN if change < 0 else 1):
        if run == NONE or not is_movable(search, run) or change == 0:
            break
        _set_delay(search, run, search.runs[run].start + change)
        run = search.runs[run].cause  # a run can start sooner only if those that hold it up do too
    return search.progress[0].touched_count > 0


@inlined
def _slack(search: Search, run: int) -> int:
    """How long after its end the run's output is first used, or its order is due."""
    node = search.nodes[run]
    needed = search.orders[node.order].due if node.first_output == node.stop_output else NEVER
    for link in range(node.first_output, node.stop_output):
        needed = min(needed, search.runs[search.links[link]].start)
    return 0 if needed == NEVER else needed - search.runs[run].end


@jitable
def _set_delay(search: Search, run: int, delay: int) -> None:
    delay = max(delay, search.parameters[0].now)
    is_binding = delay > search.runs[run].start or delay < search.runs[run].delay
    if search.nodes[run].pinned_start == NONE and is_binding:
        lift(search, run)
        search.runs[run].delay = delay


@jitable
def release_overtakers(search: Search) -> None:
    """After a move: a run that is held back gains nothing by overtaking, so it takes over the place's own start."""
    progress = search.progress[0]
    for index in range(progress.touched_count):
        run = search.touched[index]
        if is_movable(search, run) and search.runs[run].delay > search.parameters[0].now:
            former = search.kept_runs[search.kept_sequence[search.position[run]]]
            if former.start < search.runs[run].delay:
                _set_delay(search, run, former.start)
