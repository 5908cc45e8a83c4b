"""Work that needs labour: when it can be done, where it pauses, and what it claims."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.profiles import capacity_falls, claim, last_hope, spare
from kwsp.sim.core.events import give_up
from kwsp.sim.core.lookup import next_working_instant, span_after
from kwsp.sim.core.state import NEVER, NONE, OUT_OF_ROOM, Machine, Operation, Sim
from kwsp.sim.core.timing import is_pinned

# The phases of a run
CHANGING_OVER, WORKING = range(2)


@inlined
def operation_of(sim: Sim, run: int) -> Operation:
    return sim.operations[sim.tasks[sim.runs[run].task].operation]


@inlined
def need_count(operation: Operation) -> int:
    return operation.stop_need - operation.first_need


@inlined
def server(sim: Sim, run: int, offset: int) -> int:
    """The resource that meets one of the run's needs; NONE while it is not chosen."""
    return sim.served[sim.services[run].first_served + offset]


@inlined
def _amount(sim: Sim, operation: Operation, offset: int, phase: int) -> int:
    need = sim.needs[operation.first_need + offset]
    return need.run_amount if phase == WORKING else need.changeover_amount


@jitable
def asked_of(sim: Sim, run: int, resource: int, phase: int) -> int:
    """What the run asks of a resource, which may meet several of its needs."""
    operation, total = operation_of(sim, run), 0
    for offset in range(need_count(operation)):
        if server(sim, run, offset) == resource:
            total += _amount(sim, operation, offset, phase)
    return total


@jitable
def _labourer(sim: Sim, run: int, offset: int, phase: int) -> int:
    """The server of a need if it is labour that works in this phase, and otherwise NONE."""
    resource = server(sim, run, offset)
    if resource == NONE or sim.resources[resource].is_tool or _amount(sim, operation_of(sim, run), offset, phase) == 0:
        return NONE
    return resource


@jitable
def missing_labour(sim: Sim, run: int, phase: int, time: int) -> tuple[int, int]:
    """A resource that the run lacks at this time, or NONE, and until when that holds at least."""
    until = NEVER
    for offset in range(need_count(operation_of(sim, run))):
        resource = _labourer(sim, run, offset, phase)
        if resource != NONE:
            free, change = spare(sim, resource, time)
            if free < asked_of(sim, run, resource, phase):
                return resource, change
            until = min(until, change)
    return NONE, until


@jitable
def work_through(sim: Sim, run: int, machine: Machine, phase: int, time: int) -> tuple[int, int]:
    """The earliest beginning of a phase from `time` on, and its end; NEVER if there is none. It appends its pauses."""
    service, first_pause = sim.services[run], sim.services[run].stop_pause
    duration = sim.runs[run].duration if phase == WORKING else sim.runs[run].changeover
    may_pause = phase == CHANGING_OVER or operation_of(sim, run).pausable
    begin, left, limit = time, duration, last_hope(sim, time)
    while left > 0:
        up = next_working_instant(sim, machine, time)
        if left == duration or (up > time and not may_pause):
            begin, left = up, duration
        time = up
        missing, until = missing_labour(sim, run, phase, time)
        is_given, edge = _given_pause(sim, run, time)
        if (
            (missing != NONE or is_given)
            and left < duration
            and may_pause
            and _has_cause(sim, run, machine, phase, time)
        ):
            until = edge if is_given else until
            _add_pause(sim, run, time, until, first_pause)
        elif missing != NONE:
            left, service.stop_pause = duration, first_pause
        else:
            until = min(min(until, edge), min(_next_downtime(sim, machine, time), time + left))
            left -= until - time
        if until == NEVER or begin > limit:
            return NEVER, NEVER
        time = until
    return begin, time


@inlined
def _next_downtime(sim: Sim, machine: Machine, time: int) -> int:
    span = span_after(sim, machine, time)
    return sim.spans[span].begin if span < machine.stop_span else NEVER


@jitable
def _given_pause(sim: Sim, run: int, time: int) -> tuple[bool, int]:
    """Whether a pinned run stands at this time in its plan, and when that changes."""
    if is_pinned(sim, run):
        for index in range(sim.time_constraints[run].first_pause, sim.time_constraints[run].stop_pause):
            pause = sim.given_pauses[index]
            if time < pause.end:
                return pause.begin <= time, pause.end if pause.begin <= time else pause.begin
    return False, NEVER


@jitable
def _has_cause(sim: Sim, run: int, machine: Machine, phase: int, time: int) -> bool:
    """Work may pause only as its machine's downtime ends, or as the capacity of its labour falls."""
    service, span = sim.services[run], span_after(sim, machine, time)
    if time < sim.settings[0].frozen_until or (span > machine.first_span and sim.spans[span - 1].end == time):
        return True
    if service.stop_pause > sim.status[0].pause_count and sim.pauses[service.stop_pause - 1].end == time:
        return True
    for offset in range(need_count(operation_of(sim, run))):
        resource = _labourer(sim, run, offset, phase)
        if resource != NONE and capacity_falls(sim, resource, time):
            return True
    return False


@inlined
def _add_pause(sim: Sim, run: int, begin: int, end: int, first_pause: int) -> None:
    service = sim.services[run]
    if service.stop_pause > first_pause and sim.pauses[service.stop_pause - 1].end == begin:
        sim.pauses[service.stop_pause - 1].end = end
    elif service.stop_pause == len(sim.pauses):
        give_up(sim, OUT_OF_ROOM, NONE)
    else:
        sim.pauses[service.stop_pause].begin, sim.pauses[service.stop_pause].end = begin, end
        service.stop_pause += 1


@jitable
def keep_given_pauses(sim: Sim, run: int) -> None:
    service, given = sim.services[run], sim.time_constraints[run]
    service.first_pause = service.stop_pause = sim.status[0].pause_count
    for index in range(given.first_pause, given.stop_pause):
        _add_pause(sim, run, sim.given_pauses[index].begin, sim.given_pauses[index].end, service.first_pause)


@jitable
def claim_labour(sim: Sim, run: int, machine: Machine, phase: int) -> None:
    """Claim the labour of a phase for each stretch in which it is worked."""
    row, service, operation = sim.runs[run], sim.services[run], operation_of(sim, run)
    time = row.start if phase == WORKING else row.changeover_start
    left, pause = row.duration if phase == WORKING else row.changeover, service.first_pause
    while left > 0 and need_count(operation) > 0:
        time = next_working_instant(sim, machine, time)
        if pause < service.stop_pause and sim.pauses[pause].begin <= time:
            time, pause = max(time, sim.pauses[pause].end), pause + 1
            continue
        until = min(_next_downtime(sim, machine, time), time + left)
        until = min(until, sim.pauses[pause].begin) if pause < service.stop_pause else until
        for offset in range(need_count(operation)):
            resource = _labourer(sim, run, offset, phase)
            if resource != NONE:
                claim(sim, resource, time, until, _amount(sim, operation, offset, phase))
        left, time = left - (until - time), until
