"""The work that a partial schedule pins or puts in sequence. In a plant that keeps claims, it is booked first."""

from kwsp.jit import optional
from kwsp.sim.core.booking.heads import try_variants
from kwsp.sim.core.booking.trial import BOOKED, add_to_trial, confirm, new_trial, settle
from kwsp.sim.core.events import give_up
from kwsp.sim.core.state import FIXED, GOING, NONE, WAIT_BROKEN, Sim


@optional
def book_fixed_runs(sim: Sim) -> bool:
    """Book them in one trial, then the rest of their lots, and say whether that was all."""
    status = sim.status[0]
    if len(sim.fixed_lots) == 0:
        return True
    new_trial(sim)
    for position in range(len(sim.fixed_runs)):
        add_to_trial(sim, sim.fixed_runs[position])
    if settle(sim, NONE, NONE, 0, True) == BOOKED:
        confirm(sim, 0)
    else:
        give_up(sim, WAIT_BROKEN, NONE if status.immovable == NONE else sim.runs[status.immovable].task)
    status.pending_count = len(sim.fixed_lots)
    for position in range(status.pending_count):
        sim.pending[position] = sim.fixed_lots[position]
    return book_pending_lots(sim, 0)


@optional
def book_pending_lots(sim: Sim, now: int) -> bool:
    """Book what is left of the fixed lots, up to where each can rest, and say whether that was all.

    One lot may first have to get out of another's way, so they are tried until none succeeds.
    """
    status, count = sim.status[0], NONE
    while 0 < status.pending_count != count and status.outcome == GOING:
        count, status.pending_count = status.pending_count, 0
        for position in range(count):
            lot = sim.pending[position]
            if try_variants(sim, lot, FIXED, NONE)[0] == BOOKED:
                confirm(sim, now)
            else:
                sim.pending[status.pending_count], status.pending_count = lot, status.pending_count + 1
    return status.pending_count == 0
