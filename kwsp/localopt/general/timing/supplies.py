"""People, tools and materials in the sweep: a load waits for them, and then claims them.

A load may fill a gap between the claims of runs that come before it in the list.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import DEADLOCK, Search
from kwsp.localopt.general.timing.labour import labour_of
from kwsp.localopt.general.timing.profiles import claim, end_of_lack, forget_history, lasting_from
from kwsp.localopt.general.timing.staffing import staff
from kwsp.localopt.general.timing.waits import push
from kwsp.localopt.general.trial import is_last_part
from kwsp.sim.core.state import FOR_MATERIAL, FOR_RESOURCE, NEVER, NONE


@jitable
def wait_for_supplies(search: Search, first: int, stop: int, waiting: int) -> int:
    """Delay the load's first run as far as it must be. Return NONE, a run that must go first, BACKTRACK or DEADLOCK."""
    need, leader = search.need[0], search.sequence[first]
    lead, machine = search.runs[leader], search.plant.machines[search.runs[leader].machine]
    short = _wait_for_materials(search, first, stop)
    if short != NONE:
        return _next_producer(search, short, first, waiting)
    need.start_without_supplies = lead.start
    need.earliest_changeover = max(need.free, search.nodes[leader].earliest_changeover, need.ready * machine.needs_lot)
    staff(search, first, stop)
    if search.progress[0].is_out_of_room:
        return DEADLOCK
    if need.end == NEVER:
        return _next_holder(search, need.awaited, first, stop)
    if need.start > lead.start:
        lead.cause, lead.waited_for = need.awaited_run, FOR_RESOURCE
    lead.changeover_start, lead.start, lead.end = need.changeover_start, need.start, need.end
    return _keep_held_tools(search, first, stop)


@inlined
def _wait_for_materials(search: Search, first: int, stop: int) -> int:
    """Return a material of which the runs timed so far never leave enough, or NONE."""
    plant, lead = search.plant, search.runs[search.sequence[first]]
    for place in range(first, stop):
        operation = plant.operations[search.nodes[search.sequence[place]].operation]
        for flow in range(operation.first_flow, operation.stop_flow):
            if plant.flows[flow].sign > 0:
                break
            material = plant.flows[flow].material
            amount = _flow_of(search, first, stop, material, -1)
            time, producer = lasting_from(search, len(plant.resources) + material, amount)
            if time == NEVER:
                return material
            if time > lead.start:
                lead.start, lead.cause, lead.waited_for = time, producer, FOR_MATERIAL
    return NONE


@jitable
def _flow_of(search: Search, first: int, stop: int, material: int, sign: int) -> int:
    """How much the runs at these places consume (sign -1) or produce (sign 1) of a material."""
    plant, total = search.plant, 0
    for place in range(first, stop):
        run = search.sequence[place]
        operation = plant.operations[search.nodes[run].operation]
        for flow in range(operation.first_flow, operation.stop_flow):
            if plant.flows[flow].material == material and plant.flows[flow].sign == sign:
                total += plant.flows[flow].amount * search.runs[run].items
    return total


@jitable
def _next_producer(search: Search, material: int, first: int, waiting: int) -> int:
    """The first later run that makes the material, if possible one whose inputs are all timed."""
    found = DEADLOCK
    for place in range(search.progress[0].stop_of_load, search.progress[0].stop_active):
        run = search.sequence[place]
        if search.marks[run] == waiting or _flow_of(search, place, place + 1, material, 1) == 0:
            continue
        node, is_ready = search.nodes[run], True
        for link in range(node.first_input, node.first_output):
            is_ready &= search.position[search.links[link]] < first
        if is_ready:
            return run
        found = run if found == DEADLOCK else found
    return found


@jitable
def _next_holder(search: Search, tool: int, first: int, stop: int) -> int:
    """The next part of a lot that has begun and still holds the tool."""
    for place in range(stop, search.progress[0].stop_active):
        run = search.sequence[place]
        node = search.nodes[run]
        if node.part > 0 and search.runs[run].items > 0 and search.position[run - 1] < first:
            for slot in range(node.first_served - node.need_count, node.first_served):
                if search.served[slot] == tool:
                    return run
    return DEADLOCK


@inlined
def _keep_held_tools(search: Search, first: int, stop: int) -> int:
    """A lot takes its tools with no end in view. If that clashes with a claim or an absence, it must begin later."""
    plant, end = search.plant, search.need[0].end
    for place in range(first, stop):
        run = search.sequence[place]
        node = search.nodes[run]
        for slot in range(node.first_served, node.first_served + (node.need_count if node.part > 0 else 0)):
            tool, held_since = search.served[slot], search.runs[run - 1].end
            if plant.resources[tool].is_tool and search.position[run - 1] < first and held_since < end:
                until = end_of_lack(search, tool, 0, max(held_since, search.parameters[0].now), end)[0]
                if until != NONE:
                    return push(search, run - node.part, until + search.runs[run - node.part].changeover)
    return NONE


@jitable
def claim_supplies(search: Search, first: int, stop: int) -> int:
    """Take the load's labour, tools and materials, and add what it produces. Return NONE or DEADLOCK."""
    need, progress = search.need[0], search.progress[0]
    for index in range(need.demand_count):
        demand = search.demands[index]
        for stretch in range(need.stretch_count):
            amount, span = labour_of(demand, stretch < need.changeover_stretches), search.stretches[stretch]
            claim(search, demand.resource, span.begin, span.end, amount, search.sequence[first])
    for place in range(first, stop):
        _claim_tools(search, search.sequence[place])
        _move_materials(search, search.sequence[place])
    if progress.has_long_history:
        progress.has_long_history = False
        for index in range(len(search.plant.resources) + len(search.plant.materials)):
            forget_history(search, index, need.changeover_start)
    if len(search.pauses) > 0:
        _note_pauses(search, first, stop)
    progress.work += need.demand_count
    return DEADLOCK if progress.is_out_of_room else NONE


@inlined
def _claim_tools(search: Search, run: int) -> None:
    plant, node, need = search.plant, search.nodes[run], search.need[0]
    for offset in range(node.need_count):
        tool, amount = search.served[node.first_served + offset], plant.needs[node.first_need + offset].run_amount
        if not plant.resources[tool].is_tool:
            continue
        if node.part == 0:
            claim(search, tool, need.changeover_start, need.end if is_last_part(search, run) else NEVER, amount, run)
        elif is_last_part(search, run):
            claim(search, tool, need.end, NEVER, -amount, run)


@inlined
def _move_materials(search: Search, run: int) -> None:
    plant, placed = search.plant, search.runs[run]
    operation = plant.operations[search.nodes[run].operation]
    for index in range(operation.first_flow, operation.stop_flow):
        flow = plant.flows[index]
        time = placed.start if flow.sign < 0 else placed.end
        claim(search, len(plant.resources) + flow.material, time, NEVER, -flow.sign * flow.amount * placed.items, run)


@inlined
def _note_pauses(search: Search, first: int, stop: int) -> None:
    """For the result only: the gaps between the stretches of a changeover, and between those of a run."""
    need, progress = search.need[0], search.progress[0]
    first_pause = progress.pause_count
    for stretch in range(1, need.stretch_count):
        if stretch != need.changeover_stretches:
            pause = search.pauses[progress.pause_count % len(search.pauses)]
            pause.begin, pause.end = search.stretches[stretch - 1].end, search.stretches[stretch].begin
            progress.pause_count += 1
    for place in range(first, stop):
        record = search.records[search.sequence[place]]
        record.first_pause, record.stop_pause = first_pause, progress.pause_count
