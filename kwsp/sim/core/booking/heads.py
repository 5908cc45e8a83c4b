"""The head of a segment waits in its group's queue. A machine that takes it books the whole segment."""

from kwsp.jit import inlined, jitable, optional
from kwsp.sim.core.booking.loads import fills_until, longest_of_load, suits_load
from kwsp.sim.core.booking.nodes import free_after, pass_bookings
from kwsp.sim.core.booking.trial import (
    BOOKED,
    HEAD_REFUSED,
    NO_PLACE,
    UNSETTLED,
    confirm,
    list_segment,
    settle,
    take_back,
)
from kwsp.sim.core.claims.admission import FULL_TRY, QUICK_TRY, refuse
from kwsp.sim.core.claims.stocks import stocks_suffice
from kwsp.sim.core.lookup import fits_into
from kwsp.sim.core.queues import is_traced, leave_queue
from kwsp.sim.core.state import GOING, NEVER, NONE, Machine, Sim
from kwsp.sim.core.timing import duration_of

_VARIANTS, _VARIANTS_IF_THOROUGH = 3, 16
# A segment whose trials fail so often to settle is tried again only when the plant stands still.
_FAILURES = 3


@jitable
def is_taken_up(sim: Sim, machine: int, now: int) -> bool:
    """Whether a booking has the machine now, and no booked load is still open to more runs."""
    row = sim.machines[machine]
    pass_bookings(sim, row, now)
    if not _is_booked_now(sim, row, now) or (row.load_capacity > 0 and sim.runs[row.last_booking].start >= now):
        return False
    refuse(sim, machine, free_after(sim, row.first_booking), 0)
    return True


@inlined
def _is_booked_now(sim: Sim, machine: Machine, now: int) -> bool:
    return machine.first_booking != NONE and sim.runs[machine.first_booking].changeover_start <= now


@jitable
def try_variants(sim: Sim, lot: int, head: int, machine: int) -> tuple[int, int]:
    """Settle a lot's segment in the first variant that works. Returns the result and that variant."""
    status, worst = sim.status[0], NO_PLACE
    for variant in range(_VARIANTS_IF_THOROUGH if status.thorough else _VARIANTS):
        list_segment(sim, lot, head, variant)
        result = settle(sim, NONE if machine == NONE else head, machine, variant, False)
        if result == BOOKED and stocks_suffice(sim):
            return BOOKED, variant
        if result == BOOKED:
            take_back(sim)
        worst = max(worst, result)
        if result in (BOOKED, HEAD_REFUSED) or status.listed_count == 1 or status.outcome != GOING:
            break
    return worst, 0


@optional
def can_book(sim: Sim, task: int, machine: int, now: int) -> bool:
    """Whether the segment can be booked so that it begins now, or so that its head joins a load."""
    row, status, machine_row = sim.tasks[task], sim.status[0], sim.machines[machine]
    booking, is_oven = sim.bookings[row.first_run], machine_row.load_capacity > 0
    if not fits_into(machine_row, sim.operations[row.operation], sim.runs[row.first_run].items):
        return False
    if booking.failures >= _FAILURES and not status.thorough:
        return refuse(sim, machine, NEVER, QUICK_TRY)
    if booking.retry_machine == machine and now < booking.retry_at and not is_oven:
        return refuse(sim, machine, booking.retry_at, QUICK_TRY)
    if is_oven and _misses_only_load(sim, task, machine, now):
        return refuse(sim, machine, free_after(sim, machine_row.first_booking), QUICK_TRY)
    result, _ = try_variants(sim, row.lot, task, machine)
    if result != BOOKED:
        booking.failures += result == UNSETTLED
        return refuse(sim, machine, NEVER, FULL_TRY)
    begin, joins = _beginning(sim, row.first_run), is_oven and booking.node != row.first_run
    take_back(sim)
    # If nothing has started since it was told to wait until now, more waiting would gain nothing.
    has_waited = booking.refused_after == status.started_count and now >= booking.retry_at
    until = max(now if has_waited else begin, fills_until(sim, task, machine) if is_oven else 0)
    if joins or until <= now:
        return True
    booking.retry_at, booking.retry_machine, booking.refused_after = until, machine, status.started_count
    return refuse(sim, machine, until, FULL_TRY)


@inlined
def _misses_only_load(sim: Sim, task: int, machine: int, now: int) -> bool:
    row, oven = sim.tasks[task], sim.machines[machine]
    if not _is_booked_now(sim, oven, now) or oven.first_booking != oven.last_booking:
        return False
    first = sim.runs[row.first_run]
    first.duration = duration_of(sim, row, machine, first.items, True)
    return not suits_load(sim, row.first_run, oven.first_booking)


@inlined
def _beginning(sim: Sim, first_run: int) -> int:
    begin = sim.runs[first_run].changeover_start
    for position in range(sim.status[0].listed_count):
        begin = min(begin, sim.runs[sim.listed[position]].start)
    return begin


@jitable
def book_head(sim: Sim, task: int, position: int, machine: int, now: int) -> None:
    """Book a segment that `can_book` has admitted. A new load is opened by its longest lot, and the rest then join."""
    row = sim.tasks[task]
    operation = sim.operations[row.operation]
    group, lane = sim.groups[operation.group], sim.lanes[operation.lane]
    if try_variants(sim, row.lot, task, machine)[0] != BOOKED:
        return
    if sim.machines[machine].load_capacity > 0 and sim.bookings[row.first_run].node == row.first_run:
        longest = longest_of_load(sim, task, position, machine)
        if longest != position and _swap_for(sim, task, sim.queue[lane.first_in_queue + longest], machine):
            task, position = sim.queue[lane.first_in_queue + longest], longest
    if sim.status[0].outcome != GOING:
        return
    if is_traced(sim, task, machine):
        take_back(sim)
        return
    leave_queue(sim, group, lane, position)
    confirm(sim, now)


@inlined
def _swap_for(sim: Sim, task: int, other: int, machine: int) -> bool:
    """Put another lot on trial in place of the task, if it can open a load at the same time."""
    start, first_run = sim.runs[sim.tasks[task].first_run].start, sim.tasks[other].first_run
    take_back(sim)
    if try_variants(sim, sim.tasks[other].lot, other, machine)[0] == BOOKED:
        if sim.runs[first_run].start == start:
            return True
        take_back(sim)
    try_variants(sim, sim.tasks[task].lot, task, machine)
    return False
