"""How booked output leaves its machine: into tanks, or straight to its successors."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.nodes import is_on_trial, machine_of, save_node
from kwsp.sim.core.booking.rooms import any_shares, claim_tanks, given_shares, next_change
from kwsp.sim.core.claim_state import LEFT, TIED
from kwsp.sim.core.claims.labour import operation_of
from kwsp.sim.core.claims.profiles import note_change
from kwsp.sim.core.reservations import is_stored
from kwsp.sim.core.state import NEVER, NONE, Sim
from kwsp.sim.core.timing import is_past


@jitable
def put_off(sim: Sim, run: int, time: int) -> None:
    """Let the trial's next pass start the run no sooner than this. If the run cannot move, the trial has failed."""
    status, booking = sim.status[0], sim.bookings[run]
    if time == NEVER or not is_on_trial(sim, run) or is_past(sim, run):
        status.immovable = run
        return
    booking.not_before = max(booking.not_before, max(time, sim.runs[run].start + 1))
    status.delay_learnt += booking.not_before - sim.runs[run].start


@jitable
def leave(sim: Sim, run: int, time: int, taker: int) -> None:
    """The output leaves its machine. `taker` is the run that takes it straight from there, or NONE."""
    row, booking = sim.runs[run], sim.bookings[run]
    node = sim.bookings[booking.node]
    save_node(sim, booking.node)
    note_change(sim, LEFT, run)
    row.leave, booking.has_left = time, True
    node.staying, node.last_leave = node.staying - 1, max(node.last_leave, time)
    if node.next == NONE or node.next == taker:
        return
    # A booking made earlier must not depend on a move of the same instant, or two lots might have to swap places.
    booked, is_a_move = sim.runs[node.next], row.duration == 0 or operation_of(sim, run).blocks
    if time > booked.changeover_start or (is_a_move and time == booked.start):
        if machine_of(sim, run).load_capacity > 0 and booking.node != run:
            put_off(sim, run, row.start + 1)
        else:
            put_off(sim, booking.node, booked.end)


@jitable
def take_input(sim: Sim, source: int, taker: int) -> None:
    """A successor of blocking output has its start. Once all have, the output is gone."""
    row = sim.runs[source]
    if row.unclaimed > 0:
        return
    taken, operation = last_drawn(sim, source), operation_of(sim, source)
    has_one_taker = operation.stop_successor == operation.first_successor + 1
    if is_stored(row) or ((has_one_taker or _keeps_tanks(sim, source)) and store(sim, source, taken)):
        # It keeps its room through that instant, whose moves can then happen in any order.
        claim_tanks(sim, source, taken if _keeps_tanks(sim, source) else taken + 1, -1)
    else:
        leave(sim, source, taken, taker)


@jitable
def last_drawn(sim: Sim, run: int) -> int:
    """The latest start among the successors that have one; NONE if none has."""
    task, operation, latest = sim.tasks[sim.runs[run].task], operation_of(sim, run), NONE
    for link in range(operation.first_successor, operation.stop_successor):
        if sim.tasks[sim.runs[run].task + sim.links[link]].started > run - task.first_run:
            latest = max(latest, sim.runs[run + sim.links[link] * task.parts].start)
    return latest


@inlined
def _keeps_tanks(sim: Sim, run: int) -> bool:
    return len(sim.time_constraints) > 0 and sim.time_constraints[run].keeps_tanks


@jitable
def store(sim: Sim, run: int, taken: int) -> bool:
    """Move the output into tanks as soon as they have room for it until it is taken, which may be NEVER."""
    row, status, is_given = sim.runs[run], sim.status[0], _keeps_tanks(sim, run)
    time = max(row.end, status.now)
    if len(sim.time_constraints) > 0:
        time = max(time, sim.time_constraints[run].earliest_leave)
    if taken == NEVER and not is_given:
        time = max(time, last_drawn(sim, run) + 1)
    until = taken if is_given or taken == NEVER else taken + 1
    while time < taken:
        count = given_shares(sim, run, time, until) if is_given else any_shares(sim, run, time, until)
        if count > 0:
            row.first_share, row.stop_share = status.share_count, status.share_count + count
            status.share_count = row.stop_share
            _tie_successors(sim, run)
            claim_tanks(sim, run, time, 1)
            leave(sim, run, time, NONE)
            return True
        time = next_change(sim, operation_of(sim, run), time)
    return False


@jitable
def tie(sim: Sim, task: int, machine: int) -> None:
    if sim.tasks[task].machine == NONE and machine != NONE:
        note_change(sim, TIED, task)
        sim.tasks[task].machine = machine


@inlined
def _tie_successors(sim: Sim, run: int) -> None:
    row, operation = sim.runs[run], operation_of(sim, run)
    for share in range(row.first_share, row.stop_share):
        for link in range(operation.first_successor, operation.stop_successor):
            tie(sim, row.task + sim.links[link], sim.tanks[sim.shares[share].tank].feeds)


@jitable
def clear_node(sim: Sim, node: int) -> None:
    """Move whatever output still blocks the node's machine into tanks, where they have room."""
    run = sim.bookings[node].last_member
    while run != NONE:
        if not sim.bookings[run].has_left:
            store(sim, run, NEVER)
        run = sim.bookings[run].previous_member if machine_of(sim, node).load_capacity > 0 else NONE
