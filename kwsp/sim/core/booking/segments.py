"""Readying a new lot's runs for claims, and its segments for booking."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.state import FIXED, NONE, Lot, Sim


@jitable
def prepare_lot(sim: Sim, lot: Lot) -> None:
    status = sim.status[0]
    for index in range(lot.first_task, lot.stop_task):
        task = sim.tasks[index]
        operation = sim.operations[task.operation]
        head = operation.head if task.parts == 1 else operation.head_in_parts
        task.head = NONE if head == NONE else lot.first_task + head
        if sim.settings[0].lots_are_given and sim.task_constraints[index].is_booked_first:
            task.head = FIXED
        for run in range(task.first_run, task.first_run + task.parts):
            sim.services[run].first_served = status.served_count
            status.served_count += operation.stop_need - operation.first_need
            if task.head != NONE:
                _prepare_booking(sim, index, run)


@inlined
def _prepare_booking(sim: Sim, task: int, run: int) -> None:
    """A segment joins the queue when its runs have all the inputs that come from outside it."""
    row, booking = sim.tasks[task], sim.bookings[run]
    operation = sim.operations[row.operation]
    booking.trial = booking.retry_machine = booking.refused_after = NONE
    booking.inputs_awaited = booking.failures = 0
    booking.has_left = False
    if row.head == FIXED:
        return
    for link in range(operation.first_predecessor, operation.first_successor):
        sim.runs[run].missing -= sim.tasks[task + sim.links[link]].head == row.head
    sim.bookings[sim.tasks[row.head].first_run].inputs_awaited += sim.runs[run].missing > 0
