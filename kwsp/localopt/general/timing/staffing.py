"""Who serves a load, and when it can then be done with its people and tools."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.timing.labour import work_through
from kwsp.localopt.general.timing.profiles import end_of_lack
from kwsp.localopt.general.timing.rows import Demand
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.state import NEVER, NONE


@jitable
def staff(search: Search, first: int, stop: int) -> None:
    """Choose a resource for each skill, one after another, as the one with which the load ends first.

    The outcome is in `need` and `stretches`. An end of NEVER means that there is no way.
    """
    has_choice = _serve_without_choice(search, first, stop)
    _fit(search, first, stop)
    for place in range(first, stop if has_choice else first):
        node = search.nodes[search.sequence[place]]
        for offset in range(node.need_count):
            slot, asked = node.first_served + offset, search.plant.needs[node.first_need + offset]
            if search.served[slot] != NONE or search.need[0].end == NEVER:
                continue
            if node.part > 0 and search.plant.resources[search.plant.candidates[asked.first_candidate]].is_tool:
                search.served[slot] = search.served[slot - node.need_count]  # the part before is in this load
            else:
                _choose_server(search, first, stop, slot, node.first_need + offset)


@inlined
def _serve_without_choice(search: Search, first: int, stop: int) -> bool:
    """A lot keeps its tools from part to part. Return whether any need is left open."""
    plant, has_choice = search.plant, False
    for place in range(first, stop):
        run = search.sequence[place]
        node = search.nodes[run]
        for offset in range(node.need_count):
            asked = plant.needs[node.first_need + offset]
            server = plant.candidates[asked.first_candidate]
            if node.part > 0 and plant.resources[server].is_tool:
                server = search.served[node.first_served + offset - node.need_count]
            elif asked.stop_candidate > asked.first_candidate + 1:
                server, has_choice = NONE, True
            search.served[node.first_served + offset] = server
    return has_choice


@inlined
def _choose_server(search: Search, first: int, stop: int, slot: int, asked: int) -> None:
    need, row = search.need[0], search.plant.needs[asked]
    unhindered, best, best_end = need.end, row.first_candidate, NEVER
    for candidate in range(row.first_candidate, row.stop_candidate):
        search.served[slot] = search.plant.candidates[candidate]
        _fit(search, first, stop)
        if need.end <= unhindered:
            return
        if need.end < best_end:
            best, best_end = candidate, need.end
    search.served[slot] = search.plant.candidates[best]
    _fit(search, first, stop)


@inlined
def _gather_demands(search: Search, first: int, stop: int) -> None:
    """A load uses labour at the largest amount that any of its runs asks, and each new lot's tools."""
    plant, need = search.plant, search.need[0]
    need.demand_count = 0
    for place in range(first, stop):
        node = search.nodes[search.sequence[place]]
        for offset in range(node.need_count):
            server, asked = search.served[node.first_served + offset], plant.needs[node.first_need + offset]
            if server == NONE:
                continue
            demand = _demand_for(search, server)
            if demand.is_tool:
                demand.run_amount += asked.run_amount if node.part == 0 else 0
                continue
            if demand.asked_at != place:
                demand.asked_at, demand.own_run_amount, demand.own_changeover_amount = place, 0, 0
            demand.own_run_amount += asked.run_amount
            demand.own_changeover_amount += asked.changeover_amount
            demand.run_amount = max(demand.run_amount, demand.own_run_amount)
            demand.changeover_amount = max(demand.changeover_amount, demand.own_changeover_amount)


@inlined
def _demand_for(search: Search, resource: int) -> Demand:
    need = search.need[0]
    for index in range(need.demand_count):
        if search.demands[index].resource == resource:
            return search.demands[index]
    demand, need.demand_count = search.demands[need.demand_count], need.demand_count + 1
    demand.resource, demand.is_tool, demand.asked_at = resource, search.plant.resources[resource].is_tool, NONE
    demand.run_amount = demand.changeover_amount = 0
    return demand


@jitable
def _fit(search: Search, first: int, stop: int) -> None:
    """The earliest times with the servers chosen so far. Each lack of a tool puts the changeover off."""
    need, leader = search.need[0], search.sequence[first]
    _gather_demands(search, first, stop)
    begin, need.awaited, need.awaited_run = need.earliest_changeover, NONE, NONE
    while begin < NEVER:
        _change_over_and_work(search, leader, begin)
        begin = _end_of_tool_lack(search) if need.end < NEVER else NONE
        if begin == NONE:
            return
    need.end = NEVER


@inlined
def _change_over_and_work(search: Search, run: int, begin: int) -> None:
    """The changeover is done just in time, or as soon as it can be if its setter would make that too late."""
    need, placed = search.need[0], search.runs[run]
    need.stretch_count, set_up = 0, begin
    if placed.changeover > 0:
        machine = search.plant.machines[placed.machine]
        in_time = max(before_working(search.plant, machine, need.start_without_supplies, placed.changeover), begin)
        is_under_way = search.nodes[run].pinned_previous != NONE
        need.changeover_start, set_up = work_through(search, run, True, begin if is_under_way else in_time)
        if set_up > need.start_without_supplies and in_time > begin:
            need.stretch_count = 0
            need.changeover_start, set_up = work_through(search, run, True, begin)
    need.changeover_stretches, need.start, need.end = need.stretch_count, NEVER, NEVER
    if set_up < NEVER:
        need.start, need.end = work_through(search, run, False, max(set_up, need.start_without_supplies))
    if placed.changeover == 0:
        need.changeover_start = need.start


@inlined
def _end_of_tool_lack(search: Search) -> int:
    need = search.need[0]
    for index in range(need.demand_count if need.changeover_start < need.end else 0):
        demand = search.demands[index]
        if demand.is_tool and demand.run_amount > 0:
            until, holder = end_of_lack(search, demand.resource, demand.run_amount, need.changeover_start, need.end)
            if until != NONE:
                need.awaited, need.awaited_run = demand.resource, holder
                return until
    return NONE
