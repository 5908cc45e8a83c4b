"""Profiles: step functions of what is free of each resource, and then of what is in stock of each material.

A resource's calendar is copied into its profile only as far as it is looked at, and the distant past is dropped, so a
profile stays short however long the schedule is.
"""

from kwsp.jit import copy_row, inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.sim.core.state import NEVER, NONE

LEVELS_OF_HISTORY = 40


@inlined
def level_end(search: Search, index: int, level: int) -> int:
    """When a level gives way to the next, which is made from the calendar if need be."""
    profile = search.profiles[index]
    if level + 1 == profile.stop_level and not (profile.next_step < profile.stop_step and _extend(search, index)):
        return NEVER
    return search.levels[level + 1].time


@jitable
def _extend(search: Search, index: int) -> bool:
    profile, steps = search.profiles[index], search.plant.capacity_steps
    if profile.stop_level == profile.stop_room:
        search.progress[0].is_out_of_room = True
        return False
    level, change = (
        search.levels[profile.stop_level],
        steps[profile.next_step].capacity - steps[profile.next_step - 1].capacity,
    )
    level.time, level.free = steps[profile.next_step].time, search.levels[profile.stop_level - 1].free + change
    level.capacity_falls, level.holder = change < 0, NONE
    profile.stop_level, profile.next_step = profile.stop_level + 1, profile.next_step + 1
    return True


@inlined
def level_at(search: Search, index: int, time: int) -> int:
    """The level that holds at this time; the first, if the time is before it."""
    profile = search.profiles[index]
    level = profile.stop_level - 1
    while level > profile.first_level and search.levels[level].time > time:
        level -= 1
    while level + 1 == profile.stop_level and level_end(search, index, level) <= time:
        level += 1
    return level


@jitable
def claim(search: Search, index: int, begin: int, end: int, amount: int, holder: int) -> None:
    """Take an amount for a span, which may end at NEVER. A negative amount gives back."""
    profile = search.profiles[index]
    begin = max(begin, search.levels[profile.first_level].time, search.parameters[0].now)
    if begin >= end or amount == 0:
        return
    first = _split(search, index, begin)
    stop = profile.stop_level if end == NEVER else _split(search, index, end)
    for level in range(first, stop):
        search.levels[level].free -= amount
    if end != NEVER or amount < 0:
        search.levels[first if end == NEVER else stop].holder = holder
    if first >= profile.first_level + 2 * LEVELS_OF_HISTORY:
        search.progress[0].has_long_history = True


@inlined
def _split(search: Search, index: int, time: int) -> int:
    """The level that begins at this time, which is made if there is none."""
    profile, level = search.profiles[index], level_at(search, index, time)
    if search.levels[level].time == time:
        return level
    if profile.stop_level == profile.stop_room:
        search.progress[0].is_out_of_room = True
        return level
    for later in range(profile.stop_level, level, -1):
        copy_row(search.levels, later - 1, search.levels, later)
    new = search.levels[level + 1]
    new.time, new.capacity_falls, new.holder = time, False, NONE
    profile.stop_level += 1
    return level + 1


@jitable
def forget_history(search: Search, index: int, time: int) -> None:
    """Drop the levels long before this time. Nothing is free before the first that is kept."""
    profile = search.profiles[index]
    dropped = level_at(search, index, time) - LEVELS_OF_HISTORY - profile.first_level
    if dropped >= LEVELS_OF_HISTORY:
        for level in range(profile.first_level + dropped, profile.stop_level):
            copy_row(search.levels, level, search.levels, level - dropped)
        profile.stop_level -= dropped


@jitable
def end_of_lack(search: Search, index: int, amount: int, begin: int, end: int) -> tuple[int, int]:
    """When the first lack of this amount within a span is over, and which run ends it; NONE if there is no lack."""
    level = level_at(search, index, begin)
    is_lacking = search.levels[level].time > begin
    while True:
        if is_lacking and search.levels[level].free >= amount:
            return search.levels[level].time, search.levels[level].holder
        is_lacking = search.levels[level].free < amount
        until = level_end(search, index, level)
        if until == NEVER or (until >= end and not is_lacking):
            return NEVER if is_lacking else NONE, NONE
        level += 1


@inlined
def lasting_from(search: Search, index: int, amount: int) -> tuple[int, int]:
    """From when on this amount is in stock for good, and which run brings the last of it; NEVER if it never is."""
    profile, level = search.profiles[index], search.profiles[index].stop_level
    while level > profile.first_level and search.levels[level - 1].free >= amount:
        level -= 1
    if level == profile.stop_level:
        return NEVER, NONE
    return search.levels[level].time, search.levels[level].holder
