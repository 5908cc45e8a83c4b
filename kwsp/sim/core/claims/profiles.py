"""Profiles: step functions of what is claimed. Only the recent past is kept, for changeovers that are done ahead."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claim_state import CLAIMED, Change, Profile
from kwsp.sim.core.events import give_up
from kwsp.sim.core.state import NEVER, NONE, OUT_OF_ROOM, Sim

LEVELS_OF_HISTORY = 32


@inlined
def material_profile(sim: Sim, material: int) -> int:
    return len(sim.resources) + material


@inlined
def tank_profile(sim: Sim, tank: int) -> int:
    return len(sim.resources) + len(sim.materials) + tank


@jitable
def level_at(sim: Sim, profile: Profile, time: int) -> int:
    """The level that holds at this time; the first, if the time is before it."""
    low, high = profile.first_level, profile.stop_level - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if sim.levels[middle].time <= time:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def level_end(sim: Sim, profile: Profile, level: int) -> int:
    return sim.levels[level + 1].time if level + 1 < profile.stop_level else NEVER


@jitable
def _step_at(sim: Sim, resource: int, time: int) -> int:
    low, high = sim.resources[resource].first_step, sim.resources[resource].stop_step - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if sim.capacity_steps[middle].time <= time:
            low = middle
        else:
            high = middle - 1
    return low


@jitable
def spare(sim: Sim, resource: int, time: int) -> tuple[int, int]:
    """How much of a resource is free at this time, and until when that holds. A plan's past has no limits."""
    profile = sim.profiles[resource]
    if time < sim.settings[0].frozen_until:
        return NEVER, sim.settings[0].frozen_until
    if time < sim.levels[profile.first_level].time:
        return 0, sim.levels[profile.first_level].time
    level, step = level_at(sim, profile, time), _step_at(sim, resource, time)
    step_end = sim.capacity_steps[step + 1].time if step + 1 < sim.resources[resource].stop_step else NEVER
    return sim.capacity_steps[step].capacity - sim.levels[level].used, min(step_end, level_end(sim, profile, level))


@jitable
def capacity_falls(sim: Sim, resource: int, time: int) -> bool:
    step = _step_at(sim, resource, time)
    if step == sim.resources[resource].first_step or sim.capacity_steps[step].time != time:
        return False
    return sim.capacity_steps[step].capacity < sim.capacity_steps[step - 1].capacity


@jitable
def end_of_clash(sim: Sim, resource: int, amount: int, begin: int, end: int) -> int:
    """When the first lack of this amount within a span is over; NONE if there is no lack."""
    time, lacking = begin, False
    while time < (NEVER if lacking else end):
        free, until = spare(sim, resource, time)
        if lacking and free >= amount:
            return time
        lacking, time = free < amount, until
    return NEVER if lacking else NONE


@jitable
def note_change(sim: Sim, kind: int, subject: int) -> Change:
    """A new entry of the journal, for the caller to fill in."""
    status = sim.status[0]
    change = sim.journal[status.change_count]
    change.kind, change.subject = kind, subject
    if status.change_count + 1 < len(sim.journal):
        status.change_count += 1
    else:
        give_up(sim, OUT_OF_ROOM, NONE)
    return change


@jitable
def claim(sim: Sim, profile: int, begin: int, end: int, amount: int) -> None:
    """Claim an amount for a span, which may end at NEVER. A negative amount gives back."""
    begin = max(begin, sim.settings[0].frozen_until)
    if begin < end and amount != 0:
        change = note_change(sim, CLAIMED, profile)
        change.first, change.second, change.third = begin, end, amount
        add_use(sim, sim.profiles[profile], begin, end, amount)
        sim.status[0].claimed_until = max(sim.status[0].claimed_until, begin if end == NEVER else end)


@jitable
def last_hope(sim: Sim, time: int) -> int:
    """Work that looks for a start from this time on will never find one after the instant returned."""
    settings = sim.settings[0]
    return max(time, max(settings.last_stated, sim.status[0].claimed_until)) + settings.longest_lull


@jitable
def add_use(sim: Sim, profile: Profile, begin: int, end: int, amount: int) -> None:
    if profile.stop_level + 2 > profile.first_level + profile.size:
        give_up(sim, OUT_OF_ROOM, NONE)
        return
    first = _split(sim, profile, begin)
    stop = profile.stop_level if end == NEVER else _split(sim, profile, end)
    for level in range(first, stop):
        sim.levels[level].used += amount
    _drop_if_idle(sim, profile, stop)
    _drop_if_idle(sim, profile, first)


@jitable
def _split(sim: Sim, profile: Profile, time: int) -> int:
    """The level that begins at this time, which is made if there is none."""
    level = level_at(sim, profile, time)
    if sim.levels[level].time >= time:
        return level
    for later in range(profile.stop_level, level, -1):
        sim.levels[later].time, sim.levels[later].used = sim.levels[later - 1].time, sim.levels[later - 1].used
    sim.levels[level + 1].time = time
    profile.stop_level += 1
    return level + 1


@jitable
def _drop_if_idle(sim: Sim, profile: Profile, level: int) -> None:
    if profile.first_level < level < profile.stop_level and sim.levels[level].used == sim.levels[level - 1].used:
        _remove(sim, profile, level, level + 1)


@jitable
def _remove(sim: Sim, profile: Profile, first: int, stop: int) -> None:
    for level in range(stop, profile.stop_level):
        target = sim.levels[level - stop + first]
        target.time, target.used = sim.levels[level].time, sim.levels[level].used
    profile.stop_level -= stop - first


@jitable
def keep_claims(sim: Sim) -> None:
    """Make the journal's claims final, and empty it."""
    status = sim.status[0]
    for position in range(status.change_count):
        if sim.journal[position].kind != CLAIMED:
            continue
        profile = sim.profiles[sim.journal[position].subject]
        # A tank's second profile counts its outputs, whatever their volume.
        tank = sim.journal[position].subject - tank_profile(sim, sim.settings[0].tank_count)
        oldest_kept = profile.first_level + LEVELS_OF_HISTORY
        if oldest_kept + LEVELS_OF_HISTORY < profile.stop_level:
            oldest_kept = level_at(sim, profile, status.now) - LEVELS_OF_HISTORY
            if oldest_kept >= profile.first_level + LEVELS_OF_HISTORY:
                _remove(sim, profile, profile.first_level, oldest_kept)
        if tank >= 0:
            last = sim.levels[profile.stop_level - 1]
            sim.tanks[tank].booked_until = last.time if last.used == 0 else NEVER
    status.change_count = 0


@jitable
def reset_profiles(sim: Sim) -> None:
    for index in range(len(sim.profiles)):
        profile = sim.profiles[index]
        profile.stop_level = profile.first_level + 1
        sim.levels[profile.first_level].time = sim.levels[profile.first_level].used = 0
