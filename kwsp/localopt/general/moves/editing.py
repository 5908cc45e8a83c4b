"""The changes that all moves are made of: runs are sent to other places in the list, or given to other machines."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.timing.evaluation import set_duration
from kwsp.localopt.general.timing.propagation import unlink
from kwsp.localopt.general.trial import is_last_part, new_stamp, note_changed_places, put_at, touch
from kwsp.sim.core.lookup import item_time
from kwsp.sim.core.state import NONE


@jitable
def lift(search: Search, run: int) -> None:
    """Announce that the run's place, machine, items or delay will change."""
    touch(search, run)
    note_changed_places(search, search.position[run], search.position[run] + 1)
    if not search.parameters[0].sweeps:
        unlink(search, run)


@inlined
def can_do(search: Search, run: int, machine: int) -> bool:
    """Whether the run's task may be given to this machine of its group."""
    node = search.nodes[run]
    return node.is_flexible and item_time(search.plant, search.plant.operations[node.operation], machine) != NONE


@jitable
def assign(search: Search, run: int, machine: int) -> None:
    """Give all parts of the run's task to a machine."""
    run -= search.nodes[run].part
    while True:
        lift(search, run)
        if search.plant.settings[0].tank_count > 0:
            _reconsider_feeding_tanks(search, run)
        search.runs[run].machine = machine
        set_duration(search, run)
        if is_last_part(search, run):
            return
        run += 1


@jitable
def _reconsider_feeding_tanks(search: Search, run: int) -> None:
    """Whether an input may use a tank that feeds one machine turns on the run's machine, so it must be timed again."""
    plant, first_free = search.plant, search.parameters[0].first_free
    for link in range(search.nodes[run].first_input, search.nodes[run].first_output):
        source = search.links[link]
        group = plant.groups[plant.operations[search.nodes[source].operation].group]
        for tank in range(group.first_tank, group.stop_tank):
            if plant.tanks[tank].feeds != NONE:
                place = max(search.position[source], first_free)
                note_changed_places(search, place, place + 1)


@jitable
def send(search: Search, run: int, destination: int) -> None:
    """Have `rearrange` put the run before the one now at this place. Runs sent to one place keep their order."""
    progress, place = search.progress[0], search.position[run]
    lift(search, run)
    search.destination[run] = destination
    progress.first_sent = min(progress.first_sent, place, destination)
    progress.stop_sent = max(progress.stop_sent, place + 1, destination)


@jitable
def rearrange(search: Search) -> None:
    progress = search.progress[0]
    first, stop = progress.first_sent, progress.stop_sent
    for place in range(stop - 1, first - 1, -1):
        run = search.scratch[place] = search.sequence[place]
        if search.destination[run] != NONE:
            search.next_arrival[run] = search.arrivals[search.destination[run]]
            search.arrivals[search.destination[run]] = run
            search.destination[run] = search.scratch[place] = NONE
    filled = first
    for place in range(first, stop + 1):
        run, search.arrivals[place] = search.arrivals[place], NONE
        while run != NONE:
            put_at(search, run, filled)
            run, filled = search.next_arrival[run], filled + 1
        if place < stop and search.scratch[place] != NONE:
            put_at(search, search.scratch[place], filled)
            filled += 1
    note_changed_places(search, first, stop)
    progress.work += max(stop - first, 0) // 3
    progress.stop_active = max(progress.stop_active, stop)
    progress.first_sent, progress.stop_sent = len(search.sequence), 0


@jitable
def shift(search: Search, run: int, count: int, target: int, spares_others: bool) -> None:
    """Take a run, and the next `count` - 1 on its machine, past the place `target`.

    Whatever must stay before them, or after them, comes along. If the move `spares_others`, that includes the runs
    which those would otherwise overtake on their own machines.
    """
    source, machine, stamp = search.position[run], search.runs[run].machine, new_stamp(search)
    direction = 1 if target > source else -1
    for place in range(source, target, direction):
        other = search.sequence[place]
        placed = search.runs[other]
        if placed.machine == machine and count > 0 and placed.items > 0:
            count -= 1
        elif search.marks[other] != stamp and search.marks[len(search.sequence) + placed.machine] != stamp:
            continue
        elif spares_others and placed.machine != machine:
            search.marks[len(search.sequence) + placed.machine] = stamp
        _mark_dependents(search, other, direction, stamp)
        send(search, other, target + 1 if direction > 0 else target)
    if search.marks[search.sequence[target]] == stamp:
        send(search, search.sequence[target], target + 1 if direction > 0 else target)
    rearrange(search)


@inlined
def _mark_dependents(search: Search, run: int, direction: int, stamp: int) -> None:
    node = search.nodes[run]
    first, stop = (node.first_output, node.stop_output) if direction > 0 else (node.first_input, node.first_output)
    for link in range(first, stop):
        search.marks[search.links[link]] = stamp
    if (not node.is_last_slot) if direction > 0 else node.part > 0:
        search.marks[run + direction] = stamp


@jitable
def place_on_machine(search: Search, place: int, machine: int, steps: int) -> int:
    """The place of the task that lies so many tasks later (or earlier) on the machine; NONE if there is none."""
    direction, first = 1 if steps > 0 else -1, place
    while steps != 0:
        place += direction
        if not search.parameters[0].first_free <= place < search.progress[0].stop_active:
            return NONE
        run = search.sequence[place]
        if search.runs[run].machine == machine and search.runs[run].items > 0:
            is_edge = is_last_part(search, run) if direction > 0 else search.nodes[run].part == 0
            steps -= direction if is_edge else 0
    search.progress[0].work += abs(place - first) // 8
    return place
