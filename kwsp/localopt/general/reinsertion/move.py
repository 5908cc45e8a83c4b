"""The move itself: which lots are taken out, what they must meet, and the list that results."""

from kwsp.jit import inlined, optional
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.deadlines import set_deadlines
from kwsp.localopt.general.moves.choosing import any_run, critical_run
from kwsp.localopt.general.moves.editing import assign, lift
from kwsp.localopt.general.reinsertion.insertion import insert_lot
from kwsp.localopt.general.reinsertion.network import copy_sequences, find_distances, find_heads, take_out
from kwsp.localopt.general.sorting import sort_draft
from kwsp.localopt.general.trial import note_changed_places, put_at
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import NEVER, NONE

MOST_LOTS = 4
_BLUR = 8  # in typical durations
_NEAR = 3  # the other lots are drawn from within so many lots' lengths of the first in the list


@optional
def reinsert_lots(search: Search, allowed_rise: float) -> bool:
    """Take out a lot on a critical chain and perhaps a few near it, and put them back one by one."""
    restless = critical_run(search, True) if random_below(search.rng, 2) == 0 else any_run(search)
    if restless == NONE:
        return False
    copy_sequences(search)
    count = _take_out_lots(search, restless)
    bound = set_deadlines(search, allowed_rise)
    _blur_deadlines(search, count * search.parameters[0].sums_over_orders)
    for index in range(count):
        vertices = find_heads(search)
        if vertices == NONE:
            return False
        find_distances(search, vertices)
        if not insert_lot(search, search.lots[search.removed[index]], bound, restless):
            return False
    vertices = find_heads(search)
    if count > 0 and vertices != NONE:
        _write_list(search, vertices)
    return search.progress[0].stop_changed > 0


@inlined
def _take_out_lots(search: Search, run: int) -> int:
    first, stop = search.parameters[0].first_free, search.progress[0].stop_active
    count, centre = 0, search.position[run]
    lot = search.lots[search.nodes[run].lot]
    reach = _NEAR * (lot.stop_run - lot.first_run)
    for _ in range(1 + random_below(search.rng, MOST_LOTS)):
        lot = search.lots[search.nodes[run].lot]
        if not (lot.has_fixed_runs or search.vertices[run].is_out):
            search.removed[count], count = search.nodes[run].lot, count + 1
            for each in range(lot.first_run, lot.stop_run):
                take_out(search, each)
        low, high = max(first, centre - reach), min(stop, centre + reach)
        run = search.sequence[low + random_below(search.rng, high - low)]
    return count


@inlined
def _blur_deadlines(search: Search, removed: int) -> None:
    """In a sum one order's loss can be another's gain, so the lots that move get a random leeway, either way."""
    for index in range(removed):
        order = search.nodes[search.lots[search.removed[index]].first_run].order
        search.deadlines[order] += _BLUR * search.parameters[0].time_scale * (random_fraction(search.rng) - 0.5)


@inlined
def _write_list(search: Search, count: int) -> None:
    """The new list has the runs by their earliest starts, in the places that the active runs had."""
    order = search.scratch
    for rank in range(count):
        search.keys[order[rank]] = int(search.vertices[order[rank]].head)
    sort_draft(search, 0, count)
    place = search.parameters[0].first_free
    for rank in range(count):
        run = order[rank]
        if search.position[run] < search.parameters[0].first_free:
            continue
        while search.runs[search.kept_sequence[place]].items == 0:
            place += 1
        if search.sequence[place] != run:
            put_at(search, run, place)
            note_changed_places(search, place, place + 1)
        if search.vertices[run].machine != search.runs[run].machine:
            assign(search, run, search.vertices[run].machine)
        if search.parameters[0].has_longest_waits:
            _push_to_head(search, run)
        place += 1


@inlined
def _push_to_head(search: Search, run: int) -> None:
    """The network knows how late longest waits make a run start, which spares the sweep its backtracking."""
    head = int(search.vertices[run].head) if search.nodes[run].max_wait < NEVER else 0
    search.progress[0].keeps_pushes = True
    if head != search.runs[run].push:
        lift(search, run)
        search.runs[run].push = head
