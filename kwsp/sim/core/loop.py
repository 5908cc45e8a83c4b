"""The course of a simulation, instant by instant."""

import math

from kwsp.jit import Floats, Floats2D, Ints, Kernel, by_reference, inlined, jitable, lean_reference, optional
from kwsp.sim.core.booking.fixed import book_fixed_runs, book_pending_lots
from kwsp.sim.core.claims.contest import dispatch_by_priority
from kwsp.sim.core.claims.profiles import reset_profiles
from kwsp.sim.core.claims.stocks import reset_stocks
from kwsp.sim.core.deadlock.guard import reconsider_withheld
from kwsp.sim.core.dispatch import dispatch_group
from kwsp.sim.core.events import (
    END,
    EVENT_KINDS,
    START,
    WAKE,
    add_decision,
    add_event,
    give_up,
    invite_unloading,
    put_on_agenda,
    take_decision,
    take_event,
    take_from_agenda,
)
from kwsp.sim.core.holding import lift_holds_if_idle, reconsider_held
from kwsp.sim.core.lots import make_given_lots
from kwsp.sim.core.measuring import measure_cost, measure_parts
from kwsp.sim.core.pulling import pull_campaigns
from kwsp.sim.core.queues import ranks_never_change
from kwsp.sim.core.release import decide
from kwsp.sim.core.runs import end_run, start_run
from kwsp.sim.core.state import (
    FINISHED,
    GOING,
    NEVER,
    NONE,
    OUT_OF_ROOM,
    OUT_OF_TIME,
    RESERVED,
    RULE_SET,
    STOPPED,
    STUCK,
    Sim,
)
from kwsp.sim.core.switches import keeps_claims
from kwsp.sim.core.unloading import unload_machines

# Where machines close, a greedy run can strand a lot. Further attempts keep lots of uncertain length off those
# machines, or put first the lots that have no other machine, or both. An algorithm with holds then tries all without.
_AVOID_CLOSING, _URGENT_FIRST = 1, 2
_ATTEMPTS = 4


@Kernel
def simulate_each(bundle: Sim, slots: Ints, rows: Floats2D, costs: Floats) -> None:
    """The lean kernel, for plants with no claims, shortest waits or linked orders."""
    _simulate_rows(lean_reference(bundle), slots, rows, costs)


@Kernel
def simulate_each_in_full(bundle: Sim, slots: Ints, rows: Floats2D, costs: Floats) -> None:
    _simulate_rows(by_reference(bundle), slots, rows, costs)


@jitable
def _simulate_rows(sim: Sim, slots: Ints, rows: Floats2D, costs: Floats) -> None:
    """One simulation per row of values for these slots of `numbers`. The tables keep the last one.

    A cost is NaN where the simulation ran past the end of the written-out shifts, or of the room for claims.
    """
    for row in range(len(costs)):
        for column in range(len(slots)):
            sim.numbers[slots[column]] = rows[row][column]
        cost = simulate_once(sim)
        costs[row] = math.nan if sim.status[0].outcome in (OUT_OF_TIME, OUT_OF_ROOM) else cost
    if sim.status[0].outcome == FINISHED:
        measure_parts(sim)


@jitable
def simulate_once(sim: Sim) -> float:
    """The cost of the schedule, or infinity if there is none."""
    status = sim.status[0]
    for attempt in range(2 * _ATTEMPTS if sim.settings[0].has_windows else 1):
        if attempt == _ATTEMPTS and not status.has_holds:
            break
        _choose_rules(sim, attempt < _ATTEMPTS)
        _reset(sim)
        status.attempt = attempt + 2 * _ATTEMPTS * sim.settings[0].fallback
        status.avoids_closing, status.urgent_first = attempt & _AVOID_CLOSING != 0, attempt & _URGENT_FIRST != 0
        book_fixed_runs(sim)
        _play(sim)
        if status.outcome != STUCK and not (status.outcome == OUT_OF_TIME and status.culprit == NONE):
            break
    return measure_cost(sim) if status.outcome == FINISHED else math.inf


@inlined
def _choose_rules(sim: Sim, with_holds: bool) -> None:
    first, sim.status[0].has_holds = int(sim.numbers[RULE_SET]) * len(sim.groups), False
    for index in range(len(sim.groups)):
        group, choice = sim.groups[index], sim.rule_choices[first + index]
        group.rule, group.hold = choice.priority, choice.hold if with_holds else NONE
        group.is_sum = sim.rules[group.rule].is_sum
        sim.status[0].has_holds |= group.hold != NONE


@jitable
def _play(sim: Sim) -> None:
    status = sim.status[0]
    while status.outcome == GOING:
        if status.agenda_count == 0 and status.unloading_count == 0 and not status.lines_may_pull:
            if status.holding and lift_holds_if_idle(sim):
                continue
            time = sim.events[0].time if status.event_count > 0 else NEVER
            time = min(time, sim.decisions[0].time) if status.decision_count > 0 else time
            if time == NEVER:
                _handle_standstill(sim)
                continue
            status.now = time
            if status.holding:
                reconsider_held(sim)
            # A machine that an event frees may let a segment be booked.
            if status.withholding and keeps_claims(sim):
                reconsider_withheld(sim)
        if sim.settings[0].stop_asked:
            give_up(sim, STOPPED, NONE)
        _play_round(sim, status.now)


@inlined
def _play_round(sim: Sim, now: int) -> None:
    """Ends and moves out of machines, then lot decisions, then the free machines in file order."""
    status = sim.status[0]
    while status.event_count > 0 and sim.events[0].time == now:
        _handle_event(sim, take_event(sim), now)
    if status.unloading_count > 0:
        unload_machines(sim, now)
    while status.decision_count > 0 and sim.decisions[0].time == now and status.outcome == GOING:
        decide(sim, take_decision(sim), now)
    if status.lines_may_pull:
        pull_campaigns(sim, now)
    if _dispatches_with_claims(sim, now):
        return
    group = take_from_agenda(sim, NONE)
    while group != NONE and status.outcome == GOING:
        dispatch_group(sim, sim.groups[group], now)
        group = take_from_agenda(sim, group)


@optional
def _dispatches_with_claims(sim: Sim, now: int) -> bool:
    """Dispatch if the plant keeps claims, and say whether it does."""
    if keeps_claims(sim):
        book_pending_lots(sim, now)
        dispatch_by_priority(sim, now)
        book_pending_lots(sim, now)
    return keeps_claims(sim)


@inlined
def _handle_event(sim: Sim, code: int, now: int) -> None:
    machine, kind = code // EVENT_KINDS, code % EVENT_KINDS
    if kind == END:
        end_run(sim, machine, now)
    elif kind == START:
        start_run(sim, machine, now)
    else:
        group = sim.machines[machine].group
        put_on_agenda(sim, group)
        invite_unloading(sim, group)
        sim.status[0].lines_may_pull |= group == sim.settings[0].campaign_group


@jitable
def _handle_standstill(sim: Sim) -> None:
    """Nothing more will happen by itself. If moves were withheld, the guard looks again, harder."""
    status = sim.status[0]
    if (status.withholding or status.pending_count > 0) and not status.thorough:
        status.thorough = True
        reconsider_withheld(sim)
        book_pending_lots(sim, status.now)
    elif status.started_count < status.run_count or _has_items_left(sim):
        give_up(sim, OUT_OF_TIME if status.needs_more_calendar else STUCK, NONE)
    else:
        status.outcome = FINISHED


@inlined
def _has_items_left(sim: Sim) -> bool:
    for order in range(len(sim.orders)):
        if sim.orders[order].left > 0:
            return True
    return False


@jitable
def _reset(sim: Sim) -> None:
    """Go back to the empty plant at time 0."""
    status = sim.status[0]
    status.outcome, status.culprit, status.culprit_machine, status.tank_layer = GOING, NONE, NONE, RESERVED
    status.now = status.lot_count = status.task_count = status.run_count = status.share_count = 0
    status.started_count = status.event_count = status.decision_count = status.agenda_count = 0
    status.unloading_count = status.resident_count = status.cleared_count = status.changeover_total = 0
    status.look_ahead_count = status.safe_sequence_length = 0
    status.withholding = status.thorough = status.avoids_closing = status.urgent_first = status.lines_may_pull = False
    status.holding = status.holds_lifted = status.needs_more_calendar = False
    status.contender_count = status.served_count = status.pause_count = status.pending_count = 0
    status.trial = status.change_count = status.claimed_until = 0
    status.tries_left = NEVER
    if keeps_claims(sim):
        reset_profiles(sim)
        reset_stocks(sim)
    _reset_plant(sim)
    for index in range(len(sim.technologies)):
        technology = sim.technologies[index]
        technology.largest_proven_lot, technology.largest_possible_lot = 0, technology.max_lot
    for index in range(len(sim.orders)):
        order = sim.orders[index]
        order.left, order.lot_count, order.end, order.open_to_lines = order.quantity, 0, 0, False
        order.unplaced = order.quantity * sim.technologies[order.technology].operation_count
        order.awaited, order.opens_at = order.first_later - order.first_earlier, order.release
        order.has_opened_others, order.last_given = False, NONE
        if not sim.settings[0].lots_are_given and order.awaited == 0:
            add_decision(sim, order.release, index)
    if sim.settings[0].lots_are_given:
        make_given_lots(sim)


@inlined
def _reset_plant(sim: Sim) -> None:
    for index in range(len(sim.groups)):
        group = sim.groups[index]
        group.on_agenda = group.may_unload = group.withheld = group.is_holding = False
        group.latest_task = group.task_before_latest = NONE
        group.queue_length = group.queued_work = group.queued_for_any = 0
        group.keeps_heap = ranks_never_change(sim, group)
    for index in range(len(sim.lanes)):
        sim.lanes[index].length = sim.lanes[index].items_begun = 0
    for index in range(len(sim.tanks)):
        sim.tanks[index].level = sim.tanks[index].outputs = sim.tanks[index].booked_until = 0
    for index in range(len(sim.machines)):
        machine = sim.machines[index]
        machine.blocked, machine.next_in_sequence = False, machine.first_in_sequence
        machine.run = machine.task = machine.wake_at = machine.campaign_order = NONE
        machine.first_booking = machine.last_booking = machine.latest_run = machine.retry_at = NONE
        machine.was_booked = machine.contends = False
        machine.family = machine.initial_family
        machine.colour, machine.grade = machine.initial_colour, machine.initial_grade
        machine.empty_since, machine.queued_for_it = machine.available_from, 0
        machine.last_end = machine.processed = machine.batches_unreleased = machine.batches_waiting = 0
        if machine.available_from > 0:
            add_event(sim, machine.available_from, index, WAKE)
