"""What happens next: two heaps of timed events, and the agenda of groups to look at in this instant."""

from kwsp.jit import Table, inlined, jitable
from kwsp.sim.core.state import GOING, NONE, OUT_OF_ROOM, Event, Sim

# A machine's event has the code machine × EVENT_KINDS + kind.
START, END, WAKE = range(3)
EVENT_KINDS = 4
# No machine has more events waiting than this, apart from those of `retry_at`.
EVENTS_PER_MACHINE = 6


@inlined
def _is_earlier(time: int, code: int, other: Event) -> bool:
    return (time < other.time) | ((time == other.time) & (code < other.code))


@inlined
def _push(heap: Table[Event], length: int, time: int, code: int) -> None:
    position = length
    while position > 0 and _is_earlier(time, code, heap[(position - 1) >> 1]):
        parent = heap[(position - 1) >> 1]
        heap[position].time, heap[position].code = parent.time, parent.code
        position = (position - 1) >> 1
    heap[position].time, heap[position].code = time, code


@inlined
def _pop(heap: Table[Event], length: int) -> int:
    """Remove the earliest event. The hole sinks to a leaf first, which halves the comparisons and avoids branches."""
    code, last = heap[0].code, length - 1
    position, child = 0, 1
    while child < last:
        child += _is_earlier(heap[child + 1].time, heap[child + 1].code, heap[child])
        heap[position].time, heap[position].code = heap[child].time, heap[child].code
        position, child = child, 2 * child + 1
    if position != last:
        _push(heap, position, heap[last].time, heap[last].code)
    return code


@inlined
def add_event(sim: Sim, time: int, machine: int, kind: int) -> None:
    status = sim.status[0]
    _push(sim.events, status.event_count, time, machine * EVENT_KINDS + kind)
    status.event_count += 1


@jitable
def retry_at(sim: Sim, machine: int, time: int) -> None:
    """Wake a machine then, unless it will be woken sooner and can ask again."""
    status, row = sim.status[0], sim.machines[machine]
    if time > sim.settings[0].last_instant:
        status.needs_more_calendar = True
    elif status.event_count + EVENTS_PER_MACHINE * len(sim.machines) >= len(sim.events):
        give_up(sim, OUT_OF_ROOM, NONE)
    elif time > status.now and not status.now < row.retry_at <= time:
        row.retry_at = time
        add_event(sim, time, machine, WAKE)


@inlined
def run_code(sim: Sim, run: int) -> int:
    """The decision code that supplies a delayed run. Lower codes stand for orders, or for given lots."""
    return run + (len(sim.given_lots) if sim.settings[0].lots_are_given else len(sim.orders))


@inlined
def take_event(sim: Sim) -> int:
    sim.status[0].event_count -= 1
    return _pop(sim.events, sim.status[0].event_count + 1)


@jitable
def add_decision(sim: Sim, time: int, code: int) -> None:
    status = sim.status[0]
    _push(sim.decisions, status.decision_count, time, code)
    status.decision_count += 1


@jitable
def take_decision(sim: Sim) -> int:
    sim.status[0].decision_count -= 1
    return _pop(sim.decisions, sim.status[0].decision_count + 1)


@inlined
def put_on_agenda(sim: Sim, group: int) -> None:
    if not sim.groups[group].on_agenda:
        sim.groups[group].on_agenda = True
        sim.agenda[sim.status[0].agenda_count] = group
        sim.status[0].agenda_count += 1


@inlined
def take_from_agenda(sim: Sim, after: int) -> int:
    """The first group on the agenda that comes after `after` in the file, or NONE."""
    status = sim.status[0]
    group, found = len(sim.groups), NONE
    for position in range(status.agenda_count):
        if after < sim.agenda[position] < group:
            group, found = sim.agenda[position], position
    if found == NONE:
        return NONE
    status.agenda_count -= 1
    sim.agenda[found] = sim.agenda[status.agenda_count]
    sim.groups[group].on_agenda = False
    return group


@inlined
def invite_unloading(sim: Sim, group: int) -> None:
    row = sim.groups[group]
    if row.stop_tank > row.first_tank and not row.may_unload:
        row.may_unload = True
        sim.status[0].unloading_count += 1


@jitable
def give_up(sim: Sim, outcome: int, culprit: int) -> None:
    status = sim.status[0]
    if status.outcome == GOING:
        status.outcome, status.culprit = outcome, culprit
