"""The earliest times at which a run has its materials, people and tools on a machine, and who serves it."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.labour import (
    CHANGING_OVER,
    WORKING,
    claim_labour,
    keep_given_pauses,
    need_count,
    operation_of,
    server,
    work_through,
)
from kwsp.sim.core.claims.profiles import last_hope
from kwsp.sim.core.claims.stocks import claim_materials, materials_ready
from kwsp.sim.core.claims.tools import claim_tools, is_first_part, missing_tool
from kwsp.sim.core.lookup import before_working, next_working_instant
from kwsp.sim.core.state import NEVER, NONE, Machine, Sim
from kwsp.sim.core.timing import is_actual, is_pinned


@jitable
def serve(sim: Sim, run: int, machine: Machine, free_at: int, earliest: int) -> bool:
    """Write the times, pauses and servers of a run whose duration and changeover are set. False if there are none.

    The machine is empty from `free_at` on, and the run starts no sooner than `earliest`.
    """
    row, settings = sim.runs[run], sim.settings[0]
    if is_actual(sim, run):
        return _serve_as_reported(sim, run)
    earliest = materials_ready(sim, run, max(earliest, free_at))[0]
    if earliest == NEVER:
        return False
    free_at = max(free_at, _first_changeover_start(sim, run))
    for backwards in range(2):
        choices = _choose_servers(sim, run, machine, free_at, earliest, backwards)
        if row.end <= settings.last_instant or choices < 2:
            break
    sim.status[0].needs_more_calendar |= settings.last_instant < row.end < NEVER
    return row.end <= min(settings.last_instant, machine.available_until)


@jitable
def _serve_as_reported(sim: Sim, run: int) -> bool:
    """The run has its times already. False if the calendar does not yet reach to its end."""
    row, operation, status = sim.runs[run], operation_of(sim, run), sim.status[0]
    for offset in range(need_count(operation)):
        settled, need = settled_server(sim, run, offset), sim.needs[operation.first_need + offset]
        sim.served[sim.services[run].first_served + offset] = (
            sim.candidates[need.first_candidate] if settled == NONE else settled
        )
    keep_given_pauses(sim, run)
    status.set_up_at = row.start
    status.needs_more_calendar |= sim.settings[0].last_instant < row.end
    return row.end <= sim.settings[0].last_instant


@inlined
def _first_changeover_start(sim: Sim, run: int) -> int:
    frozen_until = sim.settings[0].frozen_until
    if not is_pinned(sim, run):
        return frozen_until
    given = sim.time_constraints[run]
    was_planned = given.changeover_start < given.earliest_start
    return given.changeover_start if was_planned else min(frozen_until, given.changeover_start)


@jitable
def _choose_servers(sim: Sim, run: int, machine: Machine, free_at: int, earliest: int, backwards: int) -> int:
    """Give each skill in turn the resource with which the run ends first. Returns how many had a choice."""
    count, first, choices = need_count(operation_of(sim, run)), sim.services[run].first_served, 0
    for offset in range(count):
        sim.served[first + offset] = settled_server(sim, run, offset)
    _set_times(sim, run, machine, free_at, earliest)
    for turn in range(count):
        offset = count - 1 - turn if backwards else turn
        if sim.served[first + offset] == NONE:
            _choose_server(sim, run, offset, machine, free_at, earliest)
            choices += 1
    return choices


@jitable
def settled_server(sim: Sim, run: int, offset: int) -> int:
    """The resource that meets a need if there is no choice, and otherwise NONE."""
    need = sim.needs[operation_of(sim, run).first_need + offset]
    if not is_first_part(sim, run) and sim.resources[server(sim, run - 1, offset)].is_tool:
        return server(sim, run - 1, offset)
    if is_pinned(sim, run) and sim.given_servers[sim.time_constraints[run].first_served + offset] != NONE:
        return sim.given_servers[sim.time_constraints[run].first_served + offset]
    is_idle = need.run_amount == 0 and sim.runs[run].changeover == 0
    return sim.candidates[need.first_candidate] if is_idle or need.stop_candidate == need.first_candidate + 1 else NONE


@inlined
def may_serve(sim: Sim, run: int, resource: int) -> bool:
    """Only a first part takes a tool."""
    return is_first_part(sim, run) or not sim.resources[resource].is_tool


@jitable
def _choose_server(sim: Sim, run: int, offset: int, machine: Machine, free_at: int, earliest: int) -> None:
    need, row = sim.needs[operation_of(sim, run).first_need + offset], sim.runs[run]
    slot, unserved_end, best, best_end = sim.services[run].first_served + offset, row.end, NONE, NEVER
    for candidate in range(need.first_candidate, need.stop_candidate):
        if may_serve(sim, run, sim.candidates[candidate]):
            sim.served[slot] = sim.candidates[candidate]
            _set_times(sim, run, machine, free_at, earliest)
            if row.end <= unserved_end:
                return
            if best == NONE or row.end < best_end:
                best, best_end = sim.served[slot], row.end
    if sim.served[slot] != best:
        sim.served[slot] = best
        _set_times(sim, run, machine, free_at, earliest)


@jitable
def _set_times(sim: Sim, run: int, machine: Machine, free_at: int, earliest: int) -> None:
    """The times with the servers chosen so far. Sets Status.set_up_at, when the changeover can be done at best."""
    row, service, status = sim.runs[run], sim.services[run], sim.status[0]
    limit = last_hope(sim, max(free_at, earliest))
    while free_at <= limit:
        service.first_pause = service.stop_pause = status.pause_count
        row.changeover_start, status.set_up_at = work_through(sim, run, machine, CHANGING_OVER, free_at)
        if status.set_up_at == NEVER:
            break
        first_work_pause, start = service.stop_pause, max(earliest, status.set_up_at)
        if not (is_pinned(sim, run) and start == sim.time_constraints[run].earliest_start):
            start = next_working_instant(sim, machine, start)
        row.start, row.end = work_through(sim, run, machine, WORKING, start)
        if row.end == NEVER:
            break
        _put_off_changeover(sim, run, machine, first_work_pause)
        tool, free_at = missing_tool(sim, run, row.changeover_start, row.end if is_first_part(sim, run) else 0)
        if tool == NONE:
            return
    row.changeover_start = row.start = row.end = NEVER


@inlined
def _put_off_changeover(sim: Sim, run: int, machine: Machine, first_work_pause: int) -> None:
    """Let the changeover end as the run starts, if its labour is free then."""
    row, service = sim.runs[run], sim.services[run]
    if row.changeover == 0:
        row.changeover_start = row.start
        return
    if is_pinned(sim, run) and row.changeover_start == sim.time_constraints[run].changeover_start:
        return
    latest, stop_pause = before_working(sim, machine, row.start, row.changeover), service.stop_pause
    if latest > row.changeover_start and work_through(sim, run, machine, CHANGING_OVER, latest)[1] <= row.start:
        row.changeover_start, service.first_pause = latest, first_work_pause
    service.stop_pause = stop_pause


@jitable
def claim_supplies(sim: Sim, run: int, machine: Machine) -> None:
    """Claim all that `serve` has just found for the run."""
    sim.status[0].pause_count = sim.services[run].stop_pause
    if not is_actual(sim, run):  # whose changeover is over, however little time it had
        claim_labour(sim, run, machine, CHANGING_OVER)
    claim_labour(sim, run, machine, WORKING)
    claim_tools(sim, run)
    claim_materials(sim, run)
