"""Timing for plants in which a run waits only for its inputs and its machine: a change is followed as far as it goes.

Each machine's runs form a ring with its anchor. A run that must be timed again is *dirty*.
"""

from kwsp.jit import inlined, jitable, lowest_bit
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import guided_cost_of, note_times
from kwsp.localopt.general.prices import cost_of_shift
from kwsp.localopt.general.timing.earliest import ready_time, set_earliest_times
from kwsp.localopt.general.trial import TRIAL, anchor_of, is_anchor, touch
from kwsp.sim.core.lookup import changeover_time
from kwsp.sim.core.state import NONE

_PLACES_PER_WORD, _WORD_SHIFT = 32, 5


@jitable
def unlink(search: Search, run: int) -> None:
    """Take a run out of its machine's ring, until `propagate` puts it back where the list then has it."""
    placed, progress = search.runs[run], search.progress[0]
    if placed.previous != NONE:
        _join(search, placed.previous, placed.following)
        placed.previous = NONE
        search.lifted[progress.lifted_count] = run
        progress.lifted_count += 1


@inlined
def _join(search: Search, first: int, second: int) -> None:
    touch(search, first)
    touch(search, second)
    search.runs[first].following, search.runs[second].previous = second, first


@jitable
def link(search: Search, run: int) -> None:
    """Put a run into its machine's ring, behind the last one before it in the list."""
    machine, place = search.runs[run].machine, search.position[run] - 1
    while place >= 0 and not _is_linked_on(search, search.sequence[place], machine):
        place -= 1
    previous = search.sequence[place] if place >= 0 else anchor_of(search, machine)
    _join(search, run, search.runs[previous].following)
    _join(search, previous, run)
    search.progress[0].work += (search.position[run] - place) // 8


@inlined
def _is_linked_on(search: Search, run: int, machine: int) -> bool:
    return search.runs[run].machine == machine and search.runs[run].previous != NONE


@jitable
def propagate(search: Search, limit: float) -> bool:
    """Time the trial. Give up, and return False, once it is sure to cost more than `limit`."""
    progress = search.progress[0]
    word = _mark_changed_runs(search) >> _WORD_SHIFT
    last_changed, progress.forecast = progress.last_dirty, 0.0
    while word <= progress.last_dirty >> _WORD_SHIFT:
        bits = search.dirty[word]
        if bits == 0:
            word += 1
            continue
        search.dirty[word] = bits & (bits - 1)
        place = word * _PLACES_PER_WORD + lowest_bit(bits)
        _time_again(search, search.sequence[place])
        if place >= last_changed and guided_cost_of(search, TRIAL) + progress.forecast > limit:
            for rest in range(word, (progress.last_dirty >> _WORD_SHIFT) + 1):
                search.dirty[rest] = 0
            return False
    return True


@inlined
def _mark_changed_runs(search: Search) -> int:
    """Link the lifted runs, and mark all that the move has changed. Return the first dirty place."""
    progress, plant, first = search.progress[0], search.plant, len(search.sequence)
    for index in range(progress.lifted_count):
        if search.runs[search.lifted[index]].items > 0:
            link(search, search.lifted[index])
    for index in range(progress.touched_count):
        run = search.touched[index]
        if is_anchor(search, run) or not _has_changed(search, run):
            continue
        placed = search.runs[run]
        old, new = search.nodes[placed.previous].family, search.nodes[run].family
        placed.changeover = changeover_time(plant, plant.machines[placed.machine], old, new)
        first = min(first, _mark(search, run))
    return first


@inlined
def _has_changed(search: Search, run: int) -> bool:
    placed, kept = search.runs[run], search.kept_runs[run]
    if placed.items == 0 or search.position[run] < search.parameters[0].first_free:
        return False
    is_same_place = placed.previous == kept.previous and placed.machine == kept.machine
    return not (is_same_place and placed.items == kept.items and placed.delay == kept.delay)


@inlined
def _mark(search: Search, run: int) -> int:
    place = search.position[run]
    bit = 1 << (place & (_PLACES_PER_WORD - 1))
    search.forecasts[run] = search.forecasts[run] if search.dirty[place >> _WORD_SHIFT] & bit else 0.0
    search.dirty[place >> _WORD_SHIFT] |= bit
    search.progress[0].last_dirty = max(search.progress[0].last_dirty, place)
    return place


@inlined
def _time_again(search: Search, run: int) -> None:
    node, placed, progress = search.nodes[run], search.runs[run], search.progress[0]
    former_end, former_worked_end = placed.end, placed.worked_end
    progress.forecast -= search.forecasts[run]
    touch(search, run)
    ready, free = ready_time(search, run), search.runs[placed.previous].end
    set_earliest_times(
        search, run, ready, max(ready, placed.delay), free, placed.previous, placed.duration, node.pausable
    )
    note_times(search, run, former_end)
    progress.work += 1
    if placed.end == former_end:
        return
    shift = placed.worked_end - former_worked_end
    if placed.machine != search.kept_runs[run].machine:
        shift = placed.end - former_end
    if not is_anchor(search, placed.following):
        _pass_on(search, run, placed.following, shift)
    for output in range(node.first_output, node.stop_output):
        _pass_on(search, run, search.links[output], shift)


@inlined
def _pass_on(search: Search, run: int, waiter: int, shift: int) -> None:
    _mark(search, waiter)
    overlap = search.runs[run].end - search.runs[waiter].start
    inherited = shift if search.runs[waiter].cause == run else max(min(shift, overlap), 0)
    former = search.forecasts[waiter]
    forecast = cost_of_shift(search, waiter, inherited)
    forecast = forecast if former == 0 else former if forecast == 0 else max(former, forecast)
    search.forecasts[waiter] = forecast
    search.progress[0].forecast += forecast - former
