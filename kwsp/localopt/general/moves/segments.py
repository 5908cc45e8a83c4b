"""Exchanges of two short segments, on one machine or between two. Most are turned down on their estimate alone.

They need the rings of the propagating pass. An empty segment makes the exchange an insertion.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves.choosing import random_sign, random_steps
from kwsp.localopt.general.moves.editing import assign, can_do, place_on_machine, shift
from kwsp.localopt.general.moves.screening import estimate
from kwsp.localopt.general.trial import anchor_of, is_anchor, is_movable
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NONE


@inlined
def _random_length(search: Search) -> int:
    """Mostly a single run; else a few, as in a campaign."""
    return 1 if random_below(search.rng, 4) > 0 else 1 + random_steps(search)


@inlined
def _after(search: Search, run: int, count: int) -> int:
    """The run so many places on in the ring, or the anchor."""
    while count > 0 and not is_anchor(search, run):
        run, count = search.runs[run].following, count - 1
    return run


@jitable
def swap_segments(search: Search, middle: int, allowed_rise: float) -> bool:
    """Swap a segment that begins with this run and the segment just before it."""
    before, after = _random_length(search), random_steps(search)
    if random_below(search.rng, 8) == 0:
        after *= 2 + random_below(search.rng, 4)
    if random_below(search.rng, 2) == 0:
        before, after = after, before
    first, stop = middle, _after(search, middle, after)
    while before > 0 and is_movable(search, search.runs[first].previous):
        first, before = search.runs[first].previous, before - 1
    if (
        first == middle
        or estimate(search, search.runs[first].previous, middle, stop, first, middle, stop) > allowed_rise
    ):
        return False
    count, last = _length(search, middle, stop), search.runs[stop].previous
    if count <= _length(search, first, middle):
        shift(search, last, count, search.position[first], True)
    else:
        shift(search, first, _length(search, first, middle), search.position[last], True)
    return True


@inlined
def _length(search: Search, run: int, stop: int) -> int:
    length = 0
    while run != stop:
        run, length = search.runs[run].following, length + 1
    return length


@jitable
def cross_segments(search: Search, first: int, machine: int, allowed_rise: float) -> bool:
    """Give a segment that begins with this run to another machine, for one of about the same time or for none."""
    if machine == NONE:
        return False
    other = _first_from(search, search.position[first], machine)
    for _ in range(random_steps(search) - 1):
        step = search.runs[other].previous if random_sign(search) < 0 else _after(search, other, 1)
        other = step if is_movable(search, step) else other
    stop, other_stop = _after(search, first, _random_length(search)), other
    if random_below(search.rng, 2) == 0:
        other_stop = _after(search, other, _random_length(search))
    own, previous, other_previous = search.runs[first].machine, search.runs[first].previous, search.runs[other].previous
    if not (_can_go(search, first, stop, machine) and _can_go(search, other, other_stop, own)):
        return False
    rise = estimate(search, other_previous, first, stop, NONE, NONE, other_stop)
    if rise + estimate(search, previous, other, other_stop, NONE, NONE, stop) > allowed_rise:
        return False
    _reassign(search, first, stop, machine)
    _reassign(search, other, other_stop, own)
    _put_between(search, first, stop, other_previous, other_stop)
    _put_between(search, other, other_stop, previous, stop)
    return True


@inlined
def _first_from(search: Search, place: int, machine: int) -> int:
    """The machine's first run after this place in the list, or its anchor."""
    found = place_on_machine(search, place, machine, 1)
    return anchor_of(search, machine) if found == NONE else search.sequence[found]


@inlined
def _can_go(search: Search, run: int, stop: int, machine: int) -> bool:
    while run != stop:
        if not can_do(search, run, machine):
            return False
        run = search.runs[run].following
    return True


@jitable
def _reassign(search: Search, run: int, stop: int, machine: int) -> None:
    while run != stop:
        assign(search, run, machine)
        run = search.kept_runs[run].following


@jitable
def _put_between(search: Search, run: int, stop: int, previous: int, follower: int) -> None:
    """Move the segment's runs in the list only as far as their new neighbours require."""
    while run != stop:
        if not is_anchor(search, follower) and search.position[follower] < search.position[run]:
            shift(search, run, 1, search.position[follower], True)
        elif search.position[previous] > search.position[run]:
            shift(search, run, 1, search.position[previous], True)
        previous, run = run, search.kept_runs[run].following
