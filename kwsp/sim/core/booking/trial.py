"""A trial: the listed runs are placed one by one, as early as they go, again and again until every wait is kept.

Where a run starts too long after its input, or stays on its machine into another booking, the earlier run learns a
later start. Such starts only rise, so the passes end with the earliest times that fit, or never.
"""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.leaving import put_off, tie
from kwsp.sim.core.booking.nodes import machine_of
from kwsp.sim.core.booking.placing import is_placed, place
from kwsp.sim.core.claim_state import CHANGEOVER, CLAIMED, ENDS, LEFT, NODE, PLACED, TIED, Change
from kwsp.sim.core.claims.labour import operation_of
from kwsp.sim.core.claims.profiles import add_use, keep_claims
from kwsp.sim.core.claims.stocks import count_begun
from kwsp.sim.core.holding import reconsider_held
from kwsp.sim.core.links import name_prompt_start, open_later_orders
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.runs import note_batch_started, note_move, supply
from kwsp.sim.core.state import GOING, NO_WAIT, NONE, Sim
from kwsp.sim.core.timing import is_past

BOOKED, HEAD_REFUSED, NO_PLACE, UNSETTLED = range(4)
# Passes that only shift the same misfit along show that the runs are in each other's way.
_SAME_PASSES, _SAME_PASSES_IF_THOROUGH, _PASSES_PER_SAME = 6, 24, 16


@inlined
def new_trial(sim: Sim) -> None:
    sim.status[0].trial += 1
    sim.status[0].listed_count = 0


@jitable
def add_to_trial(sim: Sim, run: int) -> None:
    status = sim.status[0]
    if not is_placed(sim, run):
        sim.listed[status.listed_count], status.listed_count = run, status.listed_count + 1
        sim.bookings[run].trial, sim.bookings[run].not_before = status.trial, 0


@jitable
def list_segment(sim: Sim, lot: int, head: int, variant: int) -> None:
    """Begin a trial of a lot's tasks with this head. Variants differ in the order of the runs and in the machines."""
    row = sim.lots[lot]
    count, parts = row.stop_task - row.first_task, sim.tasks[row.first_task].parts
    technology = sim.technologies[row.technology]
    new_trial(sim)
    for turn in range(count * parts):
        offset, part = (turn // parts, turn % parts) if variant % 2 == 1 else (turn % count, turn // count)
        if variant % 4 < 2:
            offset = sim.operations[technology.first_operation + offset].booked_in_this_turn
        if sim.tasks[row.first_task + offset].head == head:
            add_to_trial(sim, sim.tasks[row.first_task + offset].first_run + part)


@jitable
def settle(sim: Sim, head: int, machine: int, variant: int, may_leave_some: bool) -> int:
    """Run the trial, with the task `head` on `machine` unless they are NONE. Only if BOOKED does it stay in place."""
    status = sim.status[0]
    most_same, same, last_delay = _SAME_PASSES_IF_THOROUGH if status.thorough else _SAME_PASSES, 0, 0
    most_same += status.listed_count if may_leave_some else 0
    status.kept_shares, status.kept_pauses = status.share_count, status.pause_count
    status.kept_changeovers = status.changeover_total
    for _ in range(most_same * _PASSES_PER_SAME):
        status.delay_learnt, status.immovable = 0, NONE
        if head != NONE:
            tie(sim, head, machine)
        is_whole = _place_listed(sim, variant) or may_leave_some
        _learn_from_waits(sim)
        if status.outcome != GOING:
            return NO_PLACE
        if is_whole and status.delay_learnt == 0 and status.immovable == NONE:
            return BOOKED
        is_first_refused = not is_placed(sim, sim.listed[0])
        take_back(sim)
        if is_first_refused and sim.runs[sim.listed[0]].task == head:
            return HEAD_REFUSED
        if status.immovable != NONE or not is_whole:
            return NO_PLACE
        same, last_delay = same + 1 if status.delay_learnt == last_delay else 0, status.delay_learnt
        if same == most_same:
            break
    return UNSETTLED


@inlined
def _place_listed(sim: Sim, variant: int) -> bool:
    """Always place the first listed run that can be placed. Says whether all were."""
    status, first, position = sim.status[0], 0, 0
    while position < status.listed_count and status.outcome == GOING and not sim.settings[0].stop_asked:
        run = sim.listed[position]
        if is_placed(sim, run):
            first += position == first
            position += 1
        else:
            position = first if place(sim, run, variant) else position + 1
    return first == status.listed_count


@inlined
def _learn_from_waits(sim: Sim) -> None:
    """Going backwards carries one delay through a whole chain of longest waits."""
    for position in range(sim.status[0].change_count - 1, -1, -1):
        run = sim.journal[position].subject
        if sim.journal[position].kind != PLACED or is_past(sim, run):
            continue
        operation, start = operation_of(sim, run), max(sim.runs[run].start, sim.bookings[run].not_before)
        for link in range(operation.first_predecessor, operation.first_successor):
            source = run + sim.links[link] * sim.tasks[sim.runs[run].task].parts
            earliest_end = start - operation_of(sim, source).max_wait
            if sim.runs[source].end < earliest_end:
                machine = machine_of(sim, source)
                timed_by = sim.bookings[source].node if machine.load_capacity > 0 else source
                put_off(sim, source, before_working(sim, machine, earliest_end - 1, sim.runs[timed_by].duration) + 1)


@jitable
def take_back(sim: Sim) -> None:
    status = sim.status[0]
    while status.change_count > 0:
        status.change_count -= 1
        _undo(sim, sim.journal[status.change_count])
    status.share_count, status.pause_count = status.kept_shares, status.kept_pauses
    status.changeover_total = status.kept_changeovers


@inlined
def _undo(sim: Sim, change: Change) -> None:
    kind, subject = change.kind, change.subject
    if kind == CLAIMED:
        add_use(sim, sim.profiles[subject], change.first, change.second, -change.third)
    elif kind == PLACED:
        _unplace(sim, subject, change.first)
    elif kind == TIED:
        sim.tasks[subject].machine = NONE
    elif kind == LEFT:
        sim.bookings[subject].has_left = False
        sim.runs[subject].first_share = sim.runs[subject].stop_share = 0
    elif kind == NODE:
        node = sim.bookings[subject]
        node.next, node.last_member, node.staying = change.first, change.second, change.third
        node.last_leave, node.room = change.fourth, change.fifth
    elif kind == ENDS:
        sim.machines[subject].first_booking, sim.machines[subject].last_booking = change.first, change.second
    elif kind == CHANGEOVER:
        sim.runs[subject].changeover, sim.runs[subject].changeover_start = change.first, change.second


@inlined
def _unplace(sim: Sim, run: int, order_end: int) -> None:
    task, operation = sim.tasks[sim.runs[run].task], operation_of(sim, run)
    task.started -= 1
    count_begun(sim, run, -1)
    sim.orders[task.order].unplaced += sim.runs[run].items
    sim.orders[task.order].end = order_end
    for link in range(operation.first_predecessor, operation.first_successor):
        source = run + sim.links[link] * task.parts
        sim.runs[source].unclaimed += operation_of(sim, source).blocks


@jitable
def confirm(sim: Sim, now: int) -> None:
    """Make a trial that is in place final."""
    status = sim.status[0]
    for position in range(status.change_count):
        if sim.journal[position].kind == PLACED:
            open_later_orders(sim, sim.orders[sim.tasks[sim.runs[sim.journal[position].subject].task].order])
            _confirm_run(sim, sim.journal[position].subject, now)
    keep_claims(sim)
    new_trial(sim)
    status.holds_lifted = False
    if status.holding:
        reconsider_held(sim)
    note_move(sim)


@inlined
def _confirm_run(sim: Sim, run: int, now: int) -> None:
    row, status, machine = sim.runs[run], sim.status[0], machine_of(sim, run)
    task, operation = sim.tasks[row.task], operation_of(sim, run)
    row.ready, row.sequence, status.started_count = (
        sim.bookings[run].ready,
        status.started_count,
        status.started_count + 1,
    )
    task.held, machine.was_booked, machine.last_end = False, True, max(machine.last_end, row.end)
    if machine.load_capacity == 0 or sim.bookings[run].node == run:
        machine.processed += row.duration
    if row.waited_for == NO_WAIT:
        name_prompt_start(sim, run)
    if operation.group == sim.settings[0].campaign_group:
        note_batch_started(sim, row.task, machine)
    for link in range(operation.first_successor, operation.stop_successor):
        successor = run + sim.links[link] * task.parts
        if sim.tasks[row.task + sim.links[link]].head != task.head:
            sim.runs[successor].ready = max(sim.runs[successor].ready, row.end + operation.min_wait)
            supply(sim, successor, now)
