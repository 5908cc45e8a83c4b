"""Blocking and tanks in the sweep. Output stays on its machine until another run needs the machine."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import DEADLOCK, MIXED, Search
from kwsp.localopt.general.trial import touch
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.state import NEVER, NONE


@inlined
def last_taking(search: Search, source: int, first: int, stop: int) -> tuple[int, int]:
    """When the output is all taken, and by which run; NEVER while one of its takers comes at `stop` or later.

    Takers from the place `first` on are in the load that is being timed, and are left out.
    """
    node, taken, taker = search.nodes[source], search.runs[source].end, source
    for link in range(node.first_output, node.stop_output):
        other = search.links[link]
        if search.position[other] >= stop:
            return NEVER, other
        if search.position[other] < first and search.runs[other].start >= taken:
            taken, taker = search.runs[other].start, other
    return taken, taker


@inlined
def vacate(search: Search, blocker: int, first: int, stop: int, waiting: int) -> int:
    """Note in `need` when all of the machine's last load is off it. Return NONE, or a run that must make room first."""
    need = search.need[0]
    while True:
        if search.nodes[blocker].blocks:
            free, holder = _leave(search, blocker, first, stop)
            if free == NEVER:
                return _run_that_makes_room(search, blocker, first, stop, waiting)
            if free >= need.free:
                need.free, need.holder = free, holder
        if not search.runs[blocker].joins:
            return NONE
        blocker = search.runs[blocker].previous


@inlined
def _leave(search: Search, blocker: int, first: int, stop: int) -> tuple[int, int]:
    """When the blocker's output is off the machine, and which run decides that; NEVER if it cannot be yet."""
    plant, placed, output = search.plant, search.runs[search.sequence[first]], search.runs[blocker]
    taken, taker = last_taking(search, blocker, first, stop)
    if search.nodes[blocker].has_left or output.share_count > 0:
        return min(output.stored_at, taken) if not _is_taken_within(
            search, blocker, first, stop
        ) else output.stored_at, blocker
    if placed.changeover > 0 and _is_taken_within(search, blocker, first, stop):
        taken = NEVER  # it cannot be taken over in place, since a blocked machine cannot change over
    if search.nodes[blocker].has_no_store:
        return taken, taker
    machine = plant.machines[placed.machine]
    needed_at = 0 if search.progress[0].stores_at_once else search.need[0].wanted
    if needed_at > 0 and not machine.needs_lot:
        needed_at = before_working(plant, machine, needed_at, placed.changeover)
    needed_at = max(needed_at, output.end, search.parameters[0].now)
    if needed_at >= taken:
        return taken, taker
    exit_time = NEVER if _is_taken_within(search, blocker, first, stop) else taken
    return (
        (output.stored_at, blocker) if _store(search, blocker, needed_at, taken, exit_time, first) else (taken, taker)
    )


@inlined
def _is_taken_within(search: Search, source: int, first: int, stop: int) -> bool:
    for link in range(search.nodes[source].first_output, search.nodes[source].stop_output):
        if first <= search.position[search.links[link]] < stop:
            return True
    return False


@jitable
def _run_that_makes_room(search: Search, blocker: int, first: int, stop: int, waiting: int) -> int:
    """The first later run that takes the blocker's output, or takes some out of the tanks that it could use."""
    group, taker = (
        search.plant.machines[search.runs[blocker].machine].group,
        last_taking(search, blocker, first, stop)[1],
    )
    may_go = search.position[taker] >= stop and search.marks[taker] != waiting
    last = search.position[taker] if may_go else search.progress[0].stop_active
    for later in range(stop, stop if search.nodes[blocker].has_no_store else last):
        other = search.sequence[later]
        if search.marks[other] != waiting and _takes_from_tanks(search, other, group, first):
            return other
    return taker if may_go else DEADLOCK


@inlined
def _takes_from_tanks(search: Search, run: int, group: int, place: int) -> bool:
    for link in range(search.nodes[run].first_input, search.nodes[run].first_output):
        source = search.links[link]
        placed = search.runs[source]
        is_stored = placed.items > 0 and placed.share_count > 0 and search.position[source] < place
        if is_stored and search.plant.machines[placed.machine].group == group:
            return True
    return False


@jitable
def _store(search: Search, run: int, time: int, taken: int, exit_time: int, place: int) -> bool:
    """Move the output into tanks at the first instant from `time` on, and before `taken`, at which it fits."""
    touch(search, run)
    while time < taken:
        if _is_drawn_on_at(search, run, time, place):
            time += 1
        elif _find_room(search, run, time):
            search.runs[run].stored_at = time
            _enter_stays(search, run, exit_time)
            return True
        else:
            time = _next_exit(search, search.plant.machines[search.runs[run].machine].group, time)
    search.runs[run].share_count = 0
    return False


@inlined
def _is_drawn_on_at(search: Search, run: int, time: int, place: int) -> bool:
    """A schedule file could not show that one taker drew on the output just before it moved."""
    for link in range(search.nodes[run].first_output, search.nodes[run].stop_output):
        taker = search.links[link]
        if search.position[taker] < place and search.runs[taker].start == time:
            return True
    return False


@inlined
def _find_room(search: Search, run: int, time: int) -> bool:
    """Write the run's shares. As in the simulator, the fullest tank that takes all that is left comes first."""
    node, placed = search.nodes[run], search.runs[run]
    group = search.plant.groups[search.plant.machines[placed.machine].group]
    volume, left = search.plant.operations[node.operation].volume, placed.items
    placed.share_count = 0
    while left > 0:
        best, best_items, best_room = NONE, 0, NEVER
        for tank in range(group.first_tank, group.stop_tank):
            room = _room_from(search, tank, time, node.family)
            if room < volume or not _may_use(search, run, tank):
                continue
            items = left if volume == 0 or left == 1 else min(left, room // volume)
            if items > best_items or (items == best_items and room < best_room):
                best, best_items, best_room = tank, items, room
        if best == NONE:
            return False
        share = search.shares[node.first_share + placed.share_count]
        share.tank, share.items = best, best_items
        placed.share_count, left = placed.share_count + 1, left - best_items
    return True


@inlined
def _room_from(search: Search, tank: int, time: int, family: int) -> int:
    """The room that the tank has from this instant on; below 0 if it is closed to the family."""
    row, count = search.plant.tanks[tank], search.parameters[0].stays_per_tank
    room = row.capacity
    for index in range(tank * count, (tank + 1) * count):
        stay = search.stays[index]
        if stay.exit > time and stay.count > 0:
            room = -1 if room < 0 or (row.one_family and stay.family != family) else room - stay.volume
    return room


@inlined
def _may_use(search: Search, run: int, tank: int) -> bool:
    node, fed = search.nodes[run], search.plant.tanks[tank].feeds
    for share in range(node.first_share, node.first_share + search.runs[run].share_count):
        if search.shares[share].tank == tank:
            return False
    for link in range(node.first_output, node.stop_output if fed != NONE else 0):
        if search.runs[search.links[link]].machine != fed:
            return False
    return True


@inlined
def _next_exit(search: Search, group: int, time: int) -> int:
    row, count, soonest = search.plant.groups[group], search.parameters[0].stays_per_tank, NEVER
    for index in range(row.first_tank * count, row.stop_tank * count):
        if time < search.stays[index].exit < soonest:
            soonest = search.stays[index].exit
    return soonest


@jitable
def _enter_stays(search: Search, run: int, exit_time: int) -> None:
    node, count = search.nodes[run], search.parameters[0].stays_per_tank
    for index in range(node.first_share, node.first_share + search.runs[run].share_count):
        share = search.shares[index]
        stay = search.stays[share.tank * count if exit_time == NEVER else _free_stay(search, share.tank)]
        stay.exit, stay.family, stay.count = exit_time, node.family, stay.count + 1
        stay.volume += share.items * search.plant.operations[node.operation].volume


@inlined
def _free_stay(search: Search, tank: int) -> int:
    """Make room for a stay by merging the two that end first, which can only understate the room there was."""
    count = search.parameters[0].stays_per_tank
    oldest, second = tank * count + 1, tank * count + 2
    if search.stays[second].exit < search.stays[oldest].exit:
        oldest, second = second, oldest
    for index in range(tank * count + 3, (tank + 1) * count):
        if search.stays[index].exit < search.stays[oldest].exit:
            oldest, second = index, oldest
        elif search.stays[index].exit < search.stays[second].exit:
            second = index
    freed, kept = search.stays[oldest], search.stays[second]
    if freed.count > 0:
        kept.family = kept.family if kept.family == freed.family or kept.count == 0 else MIXED
        kept.volume, kept.count = min(kept.volume + freed.volume, NEVER), kept.count + freed.count
    freed.volume = freed.count = 0
    return oldest


@inlined
def take_inputs(search: Search, run: int) -> None:
    """Now that the run has its start, give an exit to the inputs in tanks of which it is the last taker."""
    for link in range(search.nodes[run].first_input, search.nodes[run].first_output):
        source = search.links[link]
        if search.runs[source].share_count > 0:
            taken = last_taking(search, source, search.position[run] + 1, search.position[run] + 1)[0]
            if taken != NEVER:
                _close_stays(search, source, taken)


@jitable
def _close_stays(search: Search, run: int, taken: int) -> None:
    """Output that is taken before it would have moved goes straight from its machine, and never uses the tanks."""
    node = search.nodes[run]
    for index in range(node.first_share, node.first_share + search.runs[run].share_count):
        share = search.shares[index]
        stay = search.stays[share.tank * search.parameters[0].stays_per_tank]
        stay.volume -= share.items * search.plant.operations[node.operation].volume
        stay.count -= 1
    if taken >= search.runs[run].stored_at:
        _enter_stays(search, run, taken)
