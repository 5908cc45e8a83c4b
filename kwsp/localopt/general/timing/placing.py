"""One step of the sweep: timing the load that begins at a place of the list. Outside an oven, a load is one run.

Runs form a load if they are neighbours in the list, carry the same `load` label, and fit together.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import DEADLOCK, Search
from kwsp.localopt.general.costs import note_times
from kwsp.localopt.general.timing.choice import choose_machine
from kwsp.localopt.general.timing.earliest import ready_time, set_earliest_times
from kwsp.localopt.general.timing.stores import take_inputs, vacate
from kwsp.localopt.general.timing.supplies import claim_supplies, wait_for_supplies
from kwsp.localopt.general.timing.waits import keep_longest_waits
from kwsp.localopt.general.trial import is_anchor, is_last_part, touch
from kwsp.sim.core.lookup import changeover_time, fits_into
from kwsp.sim.core.state import NEVER, NONE


@inlined
def place_load(search: Search, first: int, waiting: int) -> int:
    """Time the load and return NONE; or return a run that must go first, BACKTRACK or DEADLOCK."""
    progress, leader = search.progress[0], search.sequence[first]
    progress.work += 2
    needed = _unplaced_predecessor(search, leader, first)
    if needed != NONE:
        return needed
    if progress.keeps_lots_together and search.nodes[leader].part == 0:
        choose_machine(search, leader, first)
    machine, progress.stop_of_load = search.runs[leader].machine, first + 1
    if search.plant.machines[machine].load_capacity > 0:
        needed = _gather_load(search, first)
    elif search.nodes[leader].part == 0 and not is_last_part(search, search.last_on[machine]):
        needed = search.last_on[machine] + 1
    if needed == NONE:
        needed = _time_load(search, first, progress.stop_of_load, waiting)
    return needed


@inlined
def _unplaced_predecessor(search: Search, run: int, place: int) -> int:
    """An input, a run of an earlier order or an earlier part that is not before this place; NONE if there is none."""
    node = search.nodes[run]
    for link in range(node.first_input, node.first_output):
        if search.position[search.links[link]] >= place:
            return search.links[link]
    if node.part > 0 and search.position[run - 1] > search.position[run]:
        return run - 1
    return _unplaced_final(search, node.order, place) if node.waits_for_orders else NONE


@jitable
def _unplaced_final(search: Search, order: int, place: int) -> int:
    row = search.plant.orders[order]
    for link in range(row.first_earlier, row.first_later):
        earlier = search.orders[search.plant.order_links[link]]
        for final in range(earlier.first_final, earlier.stop_final):
            if search.position[search.links[final]] >= place and search.runs[search.links[final]].items > 0:
                return search.links[final]
    return NONE


@jitable
def _gather_load(search: Search, first: int) -> int:
    """Find where the load stops. A run that needs one of the load's own runs first is left for the next load."""
    plant, progress, leader = search.plant, search.progress[0], search.sequence[first]
    lead, family = search.runs[leader], search.nodes[leader].family
    room = plant.machines[lead.machine].load_capacity
    if not fits_into(plant.machines[lead.machine], plant.operations[search.nodes[leader].operation], lead.items):
        return DEADLOCK
    for place in range(first, progress.stop_active):
        run = search.sequence[place]
        node, placed, size = search.nodes[run], search.runs[run], plant.operations[search.nodes[run].operation].size
        is_alike = placed.load == lead.load and placed.machine == lead.machine and node.family == family
        if not is_alike or placed.items == 0 or (size > 0 and placed.items > room // size):
            break
        needed = _unplaced_predecessor(search, run, first)
        if needed != NONE:
            return needed if search.position[needed] > place and search.runs[needed].load != lead.load else NONE
        room, progress.stop_of_load = room - size * placed.items, place + 1
    return NONE


@inlined
def _time_load(search: Search, first: int, stop: int, waiting: int) -> int:
    plant, parameters, leader = search.plant, search.parameters[0], search.sequence[first]
    lead, node = search.runs[leader], search.nodes[leader]
    machine, previous = plant.machines[lead.machine], search.last_on[lead.machine]
    need = search.need[0]
    _sum_up(search, first, stop, previous)
    if node.part == 0 or machine.load_capacity > 0:
        lead.changeover = changeover_time(plant, machine, search.nodes[previous].family, node.family)
    need.free, need.holder = search.runs[previous].end, previous
    if search.nodes[previous].blocks or search.runs[previous].joins:
        needed = vacate(search, previous, first, stop, waiting)
        if needed != NONE:
            return needed
    former_end = lead.end
    set_earliest_times(search, leader, need.ready, need.wanted, need.free, need.holder, need.duration, need.pausable)
    if (
        need.duration == 0
        and lead.start == search.runs[previous].start
        and _would_be_ambiguous(search, leader, previous)
    ):
        need.wanted = lead.start + 1
        set_earliest_times(search, leader, need.ready, need.wanted, need.free, need.holder, 0, True)
    needed = wait_for_supplies(search, first, stop, waiting) if need.has_supplies else NONE
    if needed == NONE and parameters.has_longest_waits:
        needed = keep_longest_waits(search, first, stop)
    if needed != NONE:
        lead.end = former_end
        return needed
    _settle(search, first, stop, former_end)
    return claim_supplies(search, first, stop) if need.has_supplies else NONE


@inlined
def _sum_up(search: Search, first: int, stop: int, previous: int) -> None:
    """Write what the load's runs need together into `need`, and chain them behind the machine's last run."""
    need, progress, cause = search.need[0], search.progress[0], NONE
    need.ready = need.wanted = need.duration = 0
    need.pausable, need.has_supplies = True, False
    for place in range(first, stop):
        run = search.sequence[place]
        node, placed = search.nodes[run], search.runs[run]
        touch(search, run)
        if placed.swept_in != progress.sweep:
            placed.swept_in, placed.push_count = progress.sweep, 0
            placed.push = placed.push if progress.keeps_pushes else 0
        placed.previous, placed.joins, placed.changeover, placed.busy = previous, place > first, 0, 0
        placed.ready = ready_time(search, run)
        if placed.ready >= need.ready:
            need.ready, cause = placed.ready, placed.cause
        need.wanted = max(need.wanted, placed.ready, placed.delay, placed.push)
        need.duration = max(need.duration, placed.duration)
        need.pausable, need.has_supplies = need.pausable and node.pausable, need.has_supplies or node.has_supplies
        previous = run
    lead = search.runs[search.sequence[first]]
    lead.busy, lead.cause, lead.changeover_start = need.duration, cause, NEVER


@inlined
def _settle(search: Search, first: int, stop: int, former_end: int) -> None:
    """Give all runs of the load the times of the first."""
    leader = search.sequence[first]
    lead = search.runs[leader]
    for place in range(first, stop):
        run = search.sequence[place]
        placed = search.runs[run]
        if place > first:
            former_end = placed.end
            placed.start, placed.end, placed.cause, placed.waited_for = lead.start, lead.end, leader, lead.waited_for
        kept = search.kept_runs[run]
        search.progress[0].has_moved_a_run |= placed.end != kept.end or placed.machine != kept.machine
        placed.stored_at, placed.share_count = NEVER, 0
        search.last_on[lead.machine] = run
        note_times(search, run, former_end)
        if search.plant.settings[0].tank_count > 0:
            take_inputs(search, run)


@inlined
def _would_be_ambiguous(search: Search, run: int, previous: int) -> bool:
    """Times alone cannot tell the order of instant runs of two lots, once the first lot has several parts."""
    return search.nodes[run].part == 0 and not is_anchor(search, previous) and search.nodes[previous].part > 0
