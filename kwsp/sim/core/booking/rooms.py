"""Room in tanks for booked output. Each tank has two profiles: the volume in it, and whose output that is."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.labour import operation_of
from kwsp.sim.core.claims.profiles import claim, level_at, level_end, tank_profile
from kwsp.sim.core.state import NEVER, NONE, Operation, Sim
from kwsp.sim.core.tanks import can_feed

# An output adds 1 to the low bits of its tank's second profile, and its family to the bits above them.
_COUNT_BITS = 21


@inlined
def _mark(operation: Operation) -> int:
    return (operation.family << _COUNT_BITS) + 1


@inlined
def _outputs_profile(sim: Sim, tank: int) -> int:
    return tank_profile(sim, tank) + sim.settings[0].tank_count


@jitable
def claim_tanks(sim: Sim, run: int, time: int, sign: int) -> None:
    """The output is in its tanks from this time on or, with a sign of -1, gone."""
    operation = operation_of(sim, run)
    for index in range(sim.runs[run].first_share, sim.runs[run].stop_share):
        share = sim.shares[index]
        claim(sim, tank_profile(sim, share.tank), time, NEVER, sign * share.items * operation.volume)
        claim(sim, _outputs_profile(sim, share.tank), time, NEVER, sign * _mark(operation))


@jitable
def next_change(sim: Sim, operation: Operation, time: int) -> int:
    """When booked output next enters or leaves one of the tanks after the operation."""
    group, soonest = sim.groups[operation.group], NEVER
    for index in range(2 * group.first_tank, 2 * group.stop_tank):
        profile = sim.profiles[tank_profile(sim, index // 2) + index % 2 * sim.settings[0].tank_count]
        soonest = min(soonest, level_end(sim, profile, level_at(sim, profile, time)))
    return soonest


@jitable
def _items_with_room(sim: Sim, run: int, tank: int, begin: int, end: int) -> int:
    """Output that was not booked stays for an unknown time, so a tank that holds any has no room."""
    row, profile, operation = sim.tanks[tank], sim.profiles[tank_profile(sim, tank)], operation_of(sim, run)
    if row.outputs > 0 or (row.one_family and _holds_other_family(sim, tank, operation, begin, end)):
        return 0
    level, used = level_at(sim, profile, begin), 0
    while level < profile.stop_level and sim.levels[level].time < end:
        used, level = max(used, sim.levels[level].used), level + 1
    return sim.runs[run].items if operation.volume == 0 else max(row.capacity - used, 0) // operation.volume


@inlined
def _holds_other_family(sim: Sim, tank: int, operation: Operation, begin: int, end: int) -> bool:
    profile = sim.profiles[_outputs_profile(sim, tank)]
    level = level_at(sim, profile, begin)
    while level < profile.stop_level and sim.levels[level].time < end:
        marks, level = sim.levels[level].used, level + 1
        if marks != marks % (1 << _COUNT_BITS) * _mark(operation):
            return True
    return False


@jitable
def given_shares(sim: Sim, run: int, begin: int, end: int) -> int:
    """Write the partial schedule's shares beyond those in use, and return how many; 0 if they have no room."""
    given, has_happened = sim.time_constraints[run], begin < sim.settings[0].frozen_until
    for offset in range(given.stop_share - given.first_share):
        wanted, share = sim.given_shares[given.first_share + offset], sim.shares[sim.status[0].share_count + offset]
        fed = sim.tanks[wanted.tank].feeds
        if fed != NONE and not can_feed(sim, sim.runs[run].task, fed):
            return 0
        if not has_happened and _items_with_room(sim, run, wanted.tank, begin, end) < wanted.items:
            return 0
        share.tank, share.items = wanted.tank, wanted.items
    return given.stop_share - given.first_share


@jitable
def any_shares(sim: Sim, run: int, begin: int, end: int) -> int:
    """The same for any tanks. Those that serve every machine are tried first, then with them those that feed one."""
    group = sim.groups[operation_of(sim, run).group]
    count = _shares_feeding(sim, run, NONE, begin, end)
    for tank in range(group.first_tank, group.stop_tank):
        fed = sim.tanks[tank].feeds
        if count == 0 and fed != NONE and can_feed(sim, sim.runs[run].task, fed):
            count = _shares_feeding(sim, run, fed, begin, end)
    return count


@jitable
def _shares_feeding(sim: Sim, run: int, fed: int, begin: int, end: int) -> int:
    group, count, left = sim.groups[operation_of(sim, run).group], 0, sim.runs[run].items
    for tank in range(group.first_tank, group.stop_tank):
        may_use = left > 0 and (sim.tanks[tank].feeds == NONE or sim.tanks[tank].feeds == fed)
        items = min(left, _items_with_room(sim, run, tank, begin, end)) if may_use else 0
        if items > 0:
            share = sim.shares[sim.status[0].share_count + count]
            share.tank, share.items = tank, items
            count, left = count + 1, left - items
    return count if left == 0 else 0
