"""Making a lot, with its tasks and runs, and letting it into the plant."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.segments import prepare_lot
from kwsp.sim.core.deadlock.guard import passes_empty_plant
from kwsp.sim.core.events import add_decision, give_up, run_code
from kwsp.sim.core.runs import supply
from kwsp.sim.core.state import FIXED, LOT_IMPOSSIBLE, NONE, TOO_MANY_RUNS, Lot, Operation, Sim, Task
from kwsp.sim.core.switches import keeps_claims


@jitable
def make_lot(sim: Sim, order: int, items: int, released: int) -> int:
    """Append a lot that is not yet released, and return it; NONE if the tables are full."""
    return _make_lot_of_parts(sim, order, items, released, sim.technologies[sim.orders[order].technology].transfer)


@jitable
def _make_lot_of_parts(sim: Sim, order: int, items: int, released: int, transfer: int) -> int:
    status, source = sim.status[0], sim.orders[order]
    technology = sim.technologies[source.technology]
    part_size = items if transfer == 0 else min(items, transfer)
    parts = 1 if part_size == items else (items + part_size - 1) // part_size
    if source.lot_count == source.most_lots:
        give_up(sim, TOO_MANY_RUNS, order)
        return NONE
    source.lot_count += 1
    lot = sim.lots[status.lot_count]
    lot.order, lot.technology, lot.number, lot.items = order, source.technology, source.lot_count, items
    lot.first_task, lot.stop_task = status.task_count, status.task_count + technology.operation_count
    lot.released, lot.obstacle, lot.cleared = released, lot.first_task, False
    for offset in range(technology.operation_count):
        task = sim.tasks[lot.first_task + offset]
        task.operation, task.step = technology.first_operation + offset, source.first_step + offset
        task.order, task.lot, task.items = order, status.lot_count, items
        task.parts, task.first_run = parts, status.run_count + offset * parts
        task.machine = task.tied_by = task.head = NONE
        task.started, task.withheld, task.held = 0, False, False
        operation = sim.operations[task.operation]
        task.work = int(operation.mean_time * items + 0.5) + operation.time_per_lot
        _make_runs(sim, lot.first_task + offset, task, operation, part_size, released)
    if keeps_claims(sim):
        prepare_lot(sim, lot)
    status.task_count = lot.stop_task
    status.run_count += technology.operation_count * parts
    status.lot_count += 1
    return status.lot_count - 1


@inlined
def _make_runs(sim: Sim, index: int, task: Task, operation: Operation, part_size: int, released: int) -> None:
    for part in range(task.parts):
        run = sim.runs[task.first_run + part]
        run.task, run.items, run.ready = index, min(part_size, task.items - part * part_size), released
        # A first operation waits for the lot's release instead of an input.
        run.missing = max(1, operation.first_successor - operation.first_predecessor)
        run.unclaimed = run.untaken = operation.stop_successor - operation.first_successor
        run.first_share, run.stop_share, run.drawn_on_at = 0, 0, NONE


@jitable
def release_lot(sim: Sim, lot: Lot, now: int) -> None:
    for index in range(lot.first_task, lot.stop_task):
        task = sim.tasks[index]
        operation = sim.operations[task.operation]
        if operation.first_predecessor == operation.first_successor and task.head != FIXED:
            for run in range(task.first_run, task.first_run + task.parts):
                sim.runs[run].ready = now
                supply(sim, run, now)


@jitable
def possible_size(sim: Sim, order: int, wanted: int) -> int:
    """The largest lot, up to the wanted size, that can pass through the empty plant; 0 if there is none."""
    technology = sim.technologies[sim.orders[order].technology]
    if not (sim.settings[0].guarded and technology.revisits_group):
        return wanted
    size = min(wanted, technology.largest_possible_lot)
    while size > technology.largest_proven_lot:
        if _passes(sim, order, size):
            technology.largest_proven_lot = size
        else:
            technology.largest_possible_lot = size - 1
        size = (technology.largest_proven_lot + min(wanted, technology.largest_possible_lot) + 1) // 2
    size = min(wanted, technology.largest_proven_lot)
    if size < min(wanted, technology.min_lot):
        give_up(sim, LOT_IMPOSSIBLE, order)
        return 0
    return size


@jitable
def _passes(sim: Sim, order: int, items: int) -> bool:
    status = sim.status[0]
    counts = status.lot_count, status.task_count, status.run_count, status.served_count
    lot = make_lot(sim, order, items, status.now)
    if lot == NONE:
        return False
    passes = passes_empty_plant(sim, lot)
    status.lot_count, status.task_count, status.run_count, status.served_count = counts
    sim.orders[order].lot_count -= 1
    return passes


@jitable
def make_given_lots(sim: Sim) -> None:
    """Make the partial schedule's lots, in its order."""
    for index in range(len(sim.given_lots)):
        given = sim.given_lots[index]
        _make_lot_of_parts(sim, given.order, given.items, given.release, given.transfer)
        order = sim.orders[given.order]
        order.left, sim.lots[index].previous_given, order.last_given = order.left - given.items, order.last_given, index
        if order.awaited == 0:
            add_decision(sim, given.release, index)
    for task in range(len(sim.task_constraints)):
        sim.tasks[task].machine = sim.task_constraints[task].machine
    for run in range(len(sim.time_constraints)):
        head = sim.tasks[sim.runs[run].task].head
        is_queued = head == NONE or (head != FIXED and sim.tasks[head].first_run == run)
        if is_queued and sim.time_constraints[run].earliest_start > sim.runs[run].ready:
            sim.runs[run].missing += 1
            add_decision(sim, sim.time_constraints[run].earliest_start, run_code(sim, run))
