"""In a list of whole lots the sweep chooses machines itself, since each move of a lot changes whose turn it is."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.timing.stores import last_taking
from kwsp.localopt.general.trial import is_last_part, touch
from kwsp.sim.core.lookup import after_working, changeover_time, item_time, span_after, work_time
from kwsp.sim.core.state import NEVER, NONE


@inlined
def dismiss_stand_ins(search: Search) -> None:
    """At the start of a sweep, each machine does its own work."""
    for machine in range(len(search.stand_ins)):
        search.stand_ins[machine] = machine


@inlined
def choose_machine(search: Search, run: int, place: int) -> None:
    """Machines that change over are chosen only where the move has made a new neighbour.

    The machine that is chosen there trades all later work with the one that the run had, so campaigns stay whole.
    """
    node = search.nodes[run]
    if not node.is_flexible:
        return
    own = search.runs[run].machine
    if node.is_interchangeable or search.moved_in[node.lot] == search.progress[0].trial:
        chosen, group = _first_to_finish(search, run, place), search.plant.groups[search.plant.machines[own].group]
        for machine in range(group.first_machine, group.stop_machine):
            if search.stand_ins[machine] == chosen:
                search.stand_ins[machine] = search.stand_ins[own]
        search.stand_ins[own] = chosen
    if search.stand_ins[own] != own:
        _give(search, run, search.stand_ins[own])


@jitable
def _first_to_finish(search: Search, run: int, place: int) -> int:
    plant, node = search.plant, search.nodes[run]
    operation, ready = plant.operations[node.operation], node.release
    for link in range(node.first_input, node.first_output):
        ready = max(ready, search.runs[search.links[link]].end)
    group, best, best_end = plant.groups[operation.group], search.runs[run].machine, NEVER
    for machine in range(group.first_machine, group.stop_machine):
        end = _end_on(search, run, machine, ready, place) if item_time(plant, operation, machine) != NONE else NEVER
        if end < best_end:
            best, best_end = machine, end
    search.progress[0].work += (group.stop_machine - group.first_machine) // 2
    return best


@jitable
def _give(search: Search, run: int, machine: int) -> None:
    plant, node = search.plant, search.nodes[run]
    operation = plant.operations[node.operation]
    for link in range(node.first_input, node.first_output):
        if search.runs[search.links[link]].share_count > 0:
            return  # its tank may feed only the machine that it has
    while search.runs[run].machine != machine and item_time(plant, operation, machine) != NONE:
        touch(search, run)
        placed = search.runs[run]
        placed.machine, placed.span = machine, span_after(plant, plant.machines[machine], placed.start)
        placed.duration = work_time(plant, operation, machine, placed.items, search.nodes[run].part == 0)
        run += not is_last_part(search, run)


@inlined
def _end_on(search: Search, run: int, machine: int, ready: int, place: int) -> int:
    """A changeover counts for more than its time, since it also keeps the machine from later work."""
    plant, node, last = search.plant, search.nodes[run], search.last_on[machine]
    free = last_taking(search, last, place, place + 1)[0] if search.nodes[last].has_no_store else search.runs[last].end
    if free == NEVER or not is_last_part(search, last):
        return NEVER
    row = plant.machines[machine]
    changeover = changeover_time(plant, row, search.nodes[last].family, node.family)
    work = work_time(plant, plant.operations[node.operation], machine, search.runs[run].items, True)
    end = after_working(plant, row, max(ready, free + changeover), work)
    return end + int(search.progress[0].changeover_bias * changeover) if end <= row.available_until else NEVER
