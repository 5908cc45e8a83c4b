"""The measures of a finished simulation, and its cost."""

from kwsp.jit import inlined, jitable
from kwsp.model.objective import MEASURES
from kwsp.sim.core.lookup import worked_by
from kwsp.sim.core.state import NEVER, NONE, Sim

(
    MAKESPAN,
    FLOW_TIME,
    TARDINESS,
    MAX_TARDINESS,
    LATE_ORDERS,
    EARLINESS_TARDINESS,
    CHANGEOVER_TIME,
    IDLE_TIME,
    WORK_IN_PROGRESS,
    LOSSES,
    THROUGHPUT,
) = range(len(MEASURES))


@jitable
def measure_cost(sim: Sim) -> float:
    """The cost under the objective. The measures that need a pass over the runs are left to `measure_parts`."""
    for measure in range(len(sim.measures)):
        sim.measures[measure] = 0.0
    _measure_orders(sim)
    _measure_machines(sim)
    if sim.objective[WORK_IN_PROGRESS] != 0 or sim.objective[THROUGHPUT] != 0:
        measure_parts(sim)
    cost = 0.0
    for measure in range(len(sim.measures)):
        cost += sim.objective[measure] * sim.measures[measure]
    return cost


@inlined
def _measure_orders(sim: Sim) -> None:
    measures = sim.measures
    for index in range(len(sim.orders)):
        order = sim.orders[index]
        measures[MAKESPAN] = max(measures[MAKESPAN], float(order.end))
        measures[FLOW_TIME] += order.weight * (order.end - order.release)
        if not order.has_due:
            continue
        lateness = float(order.end - order.due)
        measures[EARLINESS_TARDINESS] += order.weight * abs(lateness)
        if lateness > 0:
            measures[TARDINESS] += order.weight * lateness
            measures[MAX_TARDINESS] = max(measures[MAX_TARDINESS], lateness)
            measures[LATE_ORDERS] += order.weight


@inlined
def _measure_machines(sim: Sim) -> None:
    sim.measures[CHANGEOVER_TIME] = float(sim.status[0].changeover_total)
    sim.measures[LOSSES] = sim.measures[TARDINESS]
    for index in range(len(sim.machines)):
        machine = sim.machines[index]
        if machine.task != NONE or machine.was_booked:
            open_time = worked_by(sim, machine, machine.last_end) - worked_by(sim, machine, machine.available_from)
            sim.measures[IDLE_TIME] += open_time - machine.processed
            sim.measures[LOSSES] += machine.idle_cost * (open_time - machine.processed)


@jitable
def measure_parts(sim: Sim) -> None:
    in_progress, finished = 0.0, 0.0
    for index in range(sim.status[0].lot_count):
        lot = sim.lots[index]
        first = sim.tasks[lot.first_task]
        for part in range(first.parts):
            start, end = NEVER, 0
            for task in range(lot.first_task, lot.stop_task):
                run = sim.runs[sim.tasks[task].first_run + part]
                start, end = min(start, run.start), max(end, run.end)
            items = float(sim.runs[first.first_run + part].items)
            in_progress += items * (end - start)
            finished += items if end <= sim.settings[0].horizon else 0.0
    sim.measures[WORK_IN_PROGRESS], sim.measures[THROUGHPUT] = in_progress, finished
