"""Timing for plants with shared state, such as tanks or crews: the list is gone through from a checkpoint to its end.

A run that needs a later one to go first, as when that one's input blocks its machine, pulls it forward. So the list
becomes an order in which the moves can really be made, and no lots ever swap places. A circle of needs is a deadlock.
"""

import math

from kwsp.jit import inlined, jitable, optional
from kwsp.localopt.general.arrays import BACKTRACK, DEADLOCK, Search
from kwsp.localopt.general.costs import guided_cost_of
from kwsp.localopt.general.timing.checkpoints import checkpoint_for, copy_state, resume_at, save_checkpoint
from kwsp.localopt.general.timing.choice import dismiss_stand_ins
from kwsp.localopt.general.timing.placing import place_load
from kwsp.localopt.general.timing.profiles import claim
from kwsp.localopt.general.trial import TRIAL, new_stamp, note_changed_places, put_at
from kwsp.sim.core.state import NONE

# Some of a delay is soaked up by idle time further on, so only this share of it is counted in advance.
_LASTING_DELAY = 0.5
_GAIN_TO_COME = 0.12  # in typical durations: how much sooner later runs may yet be, within a change to whole lots
_WEIGHT_OF_ANY_RUN = 1e-3  # beside the prices of the critical ones


@optional
def sweep(search: Search, limit: float) -> bool:
    """Time the trial. Give up, and return False, if it deadlocks or is likely to cost more than `limit`."""
    progress = search.progress[0]
    progress.first_checkpoint, progress.sweep = len(search.checkpoints), new_stamp(search)
    progress.is_out_of_room, progress.has_moved_a_run, progress.pause_count = False, False, 0
    progress.backtrack_to = min(progress.first_changed, len(search.sequence) - 1) - search.parameters[0].lead_in
    while progress.backtrack_to < len(search.sequence):
        checkpoint, progress.backtrack_to = checkpoint_for(search, progress.backtrack_to), len(search.sequence)
        if not _sweep_from(search, checkpoint, limit):
            return False
    return True


@inlined
def _sweep_from(search: Search, checkpoint: int, limit: float) -> bool:
    """Go on until the end of the list, or until an earlier run turns out to have started too soon."""
    parameters, progress, waiting = search.parameters[0], search.progress[0], new_stamp(search)
    place = progress.looked_at = resume_at(search, checkpoint)
    if progress.keeps_lots_together:
        dismiss_stand_ins(search)
    while place < progress.stop_active:
        while place >= parameters.first_free + (checkpoint + 1) * parameters.checkpoint_spacing:
            checkpoint += 1
            save_checkpoint(search, checkpoint, place)
        run = search.sequence[place]
        if search.runs[run].items == 0:
            place += 1
            continue
        needed = place_load(search, place, waiting)
        if needed == NONE:
            if _is_hopeless(search, place, checkpoint, limit):
                return False
            place = progress.stop_of_load
        elif needed == BACKTRACK:
            return True
        elif needed == DEADLOCK or needed == run or search.marks[needed] == waiting:
            return False
        else:
            search.marks[run] = waiting
            _pull_forward(search, needed, place)
    for unused in range(checkpoint + 1, len(search.checkpoints)):
        save_checkpoint(search, unused, NONE)
    return True


@inlined
def _is_hopeless(search: Search, place: int, checkpoint: int, limit: float) -> bool:
    """Beyond the change, guess now and then that the rest will shift as much as the latest critical runs have."""
    progress, run = search.progress[0], search.sequence[place]
    if place < progress.stop_changed:
        progress.looked_at, progress.weighed_shift, progress.weight_of_shifts = place, 0.0, 0.0
        gain = _GAIN_TO_COME * search.parameters[0].time_scale * search.checkpoints[checkpoint].slope
        return progress.keeps_lots_together and guided_cost_of(search, TRIAL) - gain > limit
    if not progress.has_moved_a_run and limit < math.inf:
        return True  # the new list is only another way to write the kept schedule
    weight = search.prices[run].price + _WEIGHT_OF_ANY_RUN
    progress.weighed_shift += weight * (search.runs[run].end - search.kept_runs[run].end)
    progress.weight_of_shifts += weight
    spacing = search.parameters[0].look_spacing + (progress.looked_at - progress.stop_changed) // 4
    if place < progress.looked_at + spacing:
        return False
    shift = progress.weighed_shift / progress.weight_of_shifts
    progress.looked_at, progress.weighed_shift, progress.weight_of_shifts = place, 0.0, 0.0
    shift *= _LASTING_DELAY if shift > 0 else 1.0
    return guided_cost_of(search, TRIAL) + shift * search.checkpoints[checkpoint].slope > limit


@jitable
def _pull_forward(search: Search, run: int, place: int) -> None:
    source = search.position[run]
    for later in range(source, place, -1):
        put_at(search, search.sequence[later - 1], later)
    put_at(search, run, place)
    note_changed_places(search, place, source + 1)
    search.progress[0].work += 1 + (source - place) // 8


@optional
def claim_the_past(search: Search) -> bool:
    """Enter what the past has taken into the state at the first checkpoint. To be done once. Return whether it fits."""
    copy_state(search, 1, 0)
    for index in range(len(search.past_claims)):
        taken = search.past_claims[index]
        claim(search, taken.profile, taken.begin, taken.end, taken.amount, NONE)
    copy_state(search, 0, 1)
    return not search.progress[0].is_out_of_room
