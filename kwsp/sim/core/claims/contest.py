"""Dispatching where machines share supplies: of all free machines, the one with the best lot goes first."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.heads import book_head, is_taken_up
from kwsp.sim.core.claims.admission import FULL_TRY, begin, can_begin, refuse, unstaffed_until
from kwsp.sim.core.dispatch import best_position, is_idle, is_up, take_from_queue
from kwsp.sim.core.queues import goes_before, is_traced
from kwsp.sim.core.scoring import score
from kwsp.sim.core.state import GOING, NEVER, NONE, Group, Lane, Machine, Sim

# Few lots of a long queue could begin if its best cannot, so one choice tries only so many, shared among the lanes.
_TRIES, _TRIES_IN_LONG_LANE, _LONG_LANE = 32 * FULL_TRY, 8 * FULL_TRY, 256


@jitable
def dispatch_by_priority(sim: Sim, now: int) -> None:
    """Each free machine names its best lot. After every start, an offer is made again before it is taken."""
    status = sim.status[0]
    while status.outcome == GOING:
        _gather_offers(sim, now)
        if status.contender_count == 0:
            return
        place = _best_contender(sim)
        machine = sim.contenders[place]
        row = sim.machines[machine]
        if row.offer != NONE and row.offered_after != status.started_count:
            _make_offer(sim, machine, now)
        elif row.offer != NONE:
            _take_offer(sim, machine, now)
            row.offer = NONE if row.offered_after == status.started_count else row.offer
        if row.offer == NONE:
            row.contends, status.contender_count = False, status.contender_count - 1
            sim.contenders[place] = sim.contenders[status.contender_count]


@inlined
def _gather_offers(sim: Sim, now: int) -> None:
    status = sim.status[0]
    while status.agenda_count > 0:
        status.agenda_count -= 1
        group = sim.groups[sim.agenda[status.agenda_count]]
        group.on_agenda = False
        for machine in range(group.first_machine, group.stop_machine):
            row = sim.machines[machine]
            _make_offer(sim, machine, now)
            if row.offer != NONE and not row.contends:
                sim.contenders[status.contender_count], row.contends = machine, True
                status.contender_count += 1


@inlined
def _best_contender(sim: Sim) -> int:
    """The place of the machine with the best offer; first that of any machine which has none."""
    best = 0
    for place in range(sim.status[0].contender_count):
        if sim.machines[sim.contenders[place]].offer == NONE:
            return place
        if _outbids(sim, sim.contenders[place], sim.contenders[best]):
            best = place
    return best


@inlined
def _outbids(sim: Sim, machine: int, other: int) -> bool:
    """Machines that want the same lot choose in file order. Otherwise ties are settled as in a queue."""
    one, two = sim.machines[machine], sim.machines[other]
    if one.offer == two.offer:
        return machine < other
    if one.offer_priority != two.offer_priority:
        return one.offer_priority > two.offer_priority
    mine, theirs = sim.tasks[one.offer], sim.tasks[two.offer]
    if mine.joined != theirs.joined:
        return mine.joined < theirs.joined
    return mine.order < theirs.order if mine.order != theirs.order else one.offer < two.offer


@jitable
def _make_offer(sim: Sim, machine: int, now: int) -> None:
    row = sim.machines[machine]
    group = sim.groups[row.group]
    row.offer, row.offered_after, sim.status[0].tries_left = NONE, sim.status[0].started_count, NEVER
    if not is_idle(sim, row, now):
        return
    if row.task != NONE and sim.tasks[row.task].started < sim.tasks[row.task].parts:
        is_ready = sim.runs[sim.tasks[row.task].first_run + sim.tasks[row.task].started].missing == 0
        if is_ready and not row.blocked and is_up(sim, machine, now) and can_begin(sim, row.task, machine, now):
            row.offer = row.task
    elif group.queued_for_any + row.queued_for_it > 0 and not is_taken_up(sim, machine, now):
        for lane in range(group.first_lane, group.stop_lane if is_up(sim, machine, now) else 0):
            _offer_from_lane(sim, group, sim.lanes[lane], machine, now)
    if row.offer != NONE:
        row.offer_priority = score(sim, group, row.offer, machine, now)


@inlined
def _offer_from_lane(sim: Sim, group: Group, lane: Lane, machine: int, now: int) -> None:
    row, status = sim.machines[machine], sim.status[0]
    if lane.length == 0 or (group.keeps_heap and not _beats_offer(sim, sim.queue[lane.first_in_queue], row)):
        return
    is_long = group.keeps_heap and lane.length >= _LONG_LANE
    tries = max((_TRIES_IN_LONG_LANE if is_long else _TRIES) // (group.stop_lane - group.first_lane), 2 * FULL_TRY)
    status.tries_left = NEVER if status.thorough else tries
    if lane.operation != NONE:
        until = unstaffed_until(sim, sim.operations[lane.operation], now)
        if until > now:
            refuse(sim, machine, until, 0)
            return
    position = best_position(sim, group, lane, machine, now)
    if position != NONE and _beats_offer(sim, sim.queue[lane.first_in_queue + position], row):
        row.offer, row.offer_position = sim.queue[lane.first_in_queue + position], position


@inlined
def _beats_offer(sim: Sim, task: int, machine: Machine) -> bool:
    return machine.offer == NONE or goes_before(sim, task, machine.offer)


@jitable
def _take_offer(sim: Sim, machine: int, now: int) -> None:
    row = sim.machines[machine]
    task = sim.tasks[row.offer]
    if task.head != NONE:
        book_head(sim, row.offer, row.offer_position, machine, now)
        return
    if task.started == 0:
        if is_traced(sim, row.offer, machine):
            return
        take_from_queue(sim, row.offer, row.offer_position, machine)
    can_begin(sim, row.offer, machine, now)
    begin(sim, row.offer, machine, now)
