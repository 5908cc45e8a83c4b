"""Justification, after Valls, Ballestín and Quintanilla: pack the runs towards the end, and list them as they then lie.

The timing pass packs them towards the start again, and the two passes together close gaps in the use of people and
tools. The backward pass works in mirrored time. It knows nothing of calendars, stores or materials, so it only proposes
a list, which the timing pass then judges.
"""

from kwsp.jit import inlined, optional
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.deadlines import set_deadlines
from kwsp.localopt.general.moves.choosing import any_run, random_steps
from kwsp.localopt.general.sorting import adopt_draft, sort_draft
from kwsp.localopt.general.timing.profiles import claim, end_of_lack, forget_history
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import NEVER, NONE

_TICKS = 64  # in a unit of time, so that a shaken key can fall between two ends
# In typical durations: how far a key is shaken, and how much the timing pass may be hoped to win back.
_SHAKE, _GAIN_IN_TIMING = 0.7, 0.2


@optional
def justify(search: Search, allowed_rise: float) -> bool:
    """Shake the order in which the runs end, pack them backwards in that order, and list them by their new starts."""
    first, stop, keys = search.parameters[0].first_free, search.progress[0].stop_active, search.keys
    for place in range(first, stop):
        run = search.scratch[place] = search.sequence[place]
        keys[run] = _TICKS * search.runs[run].end + random_below(search.rng, _TICKS)
    _shake(search, first, stop)
    sort_draft(search, first, stop)
    leeway = set_deadlines(search, allowed_rise) + _GAIN_IN_TIMING * search.parameters[0].time_scale
    if not _pack_backwards(search, first, stop, leeway):
        return False
    sort_draft(search, first, stop)
    adopt_draft(search, first, stop)
    return search.progress[0].stop_changed > 0


@inlined
def _shake(search: Search, first: int, stop: int) -> None:
    """Shift the keys of a few runs that are near each other, and those of the runs that must follow or precede them."""
    parameters, keys, run = search.parameters[0], search.keys, any_run(search)
    centre = first if run == NONE else search.position[run]
    reach, is_later = _TICKS * parameters.time_scale * _SHAKE * random_steps(search), random_below(search.rng, 2) == 0
    low, high = max(first, centre - parameters.look_spacing), min(stop, centre + parameters.look_spacing)
    for _ in range(1 + random_below(search.rng, 2)):
        run = search.sequence[low + random_below(search.rng, high - low)]
        keys[run] += int(reach * random_fraction(search.rng)) * (1 if is_later else -1)
    for step in range(stop - first):
        run = search.sequence[first + step if is_later else stop - 1 - step]
        node = search.nodes[run]
        for link in range(node.first_input, node.first_output if is_later else 0):
            keys[run] = max(keys[run], keys[search.links[link]] + 1)
        for link in range(node.first_output, 0 if is_later else node.stop_output):
            keys[run] = min(keys[run], keys[search.links[link]] - 1)


@inlined
def _pack_backwards(search: Search, first: int, stop: int, leeway: float) -> bool:
    """Set each key to the run's latest start. Give up if one is more than the leeway before the run's release."""
    parameters, progress, mirror = search.parameters[0], search.progress[0], _mirror_of_deadlines(search)
    _free_everything(search)
    for place in range(stop - 1, first - 1, -1):
        run = search.scratch[place]
        node, placed = search.nodes[run], search.runs[run]
        if placed.items == 0:
            continue
        end = min(int(search.deadlines[node.order]), search.machine_needed_at[placed.machine])
        for link in range(node.first_output, node.stop_output):
            end = min(end, search.keys[search.links[link]] - node.min_wait)
        end = mirror - _claim_first_gap(search, run, mirror - end)
        search.keys[run] = end - placed.duration
        search.machine_needed_at[placed.machine] = search.keys[run] - placed.changeover
        progress.work += 1 + node.need_count
        if search.keys[run] + leeway < max(node.release, parameters.now) or progress.is_out_of_room:
            return False
    return True


@inlined
def _mirror_of_deadlines(search: Search) -> int:
    """A time is mirrored by taking it from this, which puts the last deadline at now."""
    last = 0.0
    for order in range(len(search.orders)):
        last = max(last, search.deadlines[order])
    return int(last) + search.parameters[0].now


@inlined
def _free_everything(search: Search) -> None:
    """The working layer of the profiles is only scratch between sweeps."""
    search.progress[0].is_out_of_room = False
    for machine in range(len(search.plant.machines)):
        search.machine_needed_at[machine] = NEVER
    for index in range(len(search.plant.resources)):
        profile = search.profiles[index]
        profile.stop_level, profile.next_step = profile.first_level + 1, profile.stop_step
        level = search.levels[profile.first_level]
        level.time, level.free = 0, profile.peak


@inlined
def _claim_first_gap(search: Search, run: int, begin: int) -> int:
    """The first mirrored time, from this one on, at which all that served the run is free for long enough."""
    node, duration, offset, fitting = search.nodes[run], search.runs[run].duration, 0, 0
    while fitting < node.need_count and begin < NEVER:
        amount = search.plant.needs[node.first_need + offset].run_amount
        until = end_of_lack(search, search.served[node.first_served + offset], amount, begin, begin + duration)[0]
        if until == NONE:
            offset, fitting = offset + 1 if offset + 1 < node.need_count else 0, fitting + 1
        else:
            begin, fitting = until, 0
    for offset in range(node.need_count):
        server = search.served[node.first_served + offset]
        claim(search, server, begin, begin + duration, search.plant.needs[node.first_need + offset].run_amount, NONE)
        if search.progress[0].has_long_history:
            search.progress[0].has_long_history = False
            forget_history(search, server, begin)
    return begin
