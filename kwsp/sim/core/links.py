"""Linked orders and shortest waits: what puts off the instant at which a run is ready."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.events import add_decision
from kwsp.sim.core.state import FOR_EARLIER_ORDER, FOR_MIN_WAIT, NONE, Order, Run, Sim


@inlined
def count_placed(sim: Sim, run: Run) -> None:
    """The run has its times."""
    order = sim.orders[sim.tasks[run.task].order]
    order.unplaced -= run.items
    order.end = max(order.end, run.end)


@jitable
def open_later_orders(sim: Sim, order: Order) -> None:
    """Once all the runs of an order have their times, so has the release of the orders that wait for it."""
    if order.unplaced > 0 or order.has_opened_others:
        return
    order.has_opened_others = True
    for link in range(order.first_later, order.stop_later):
        later = sim.orders[sim.order_links[link]]
        later.awaited, later.opens_at = later.awaited - 1, max(later.opens_at, order.end)
        if later.awaited == 0:
            _open(sim, sim.order_links[link])


@inlined
def _open(sim: Sim, order: int) -> None:
    row = sim.orders[order]
    if not sim.settings[0].lots_are_given:
        add_decision(sim, row.opens_at, order)
    lot = row.last_given
    while lot != NONE:
        add_decision(sim, max(row.opens_at, sim.given_lots[lot].release), lot)
        lot = sim.lots[lot].previous_given


@jitable
def name_prompt_start(sim: Sim, index: int) -> None:
    """A run that starts when it is ready may have had to wait to be so. Then it counts as ready from before that."""
    run = sim.runs[index]
    task = sim.tasks[run.task]
    operation, order = sim.operations[task.operation], sim.orders[task.order]
    if operation.first_predecessor == operation.first_successor:
        if order.release < order.opens_at == run.start:
            run.ready, run.waited_for = order.release, FOR_EARLIER_ORDER
        return
    arrived = 0
    for link in range(operation.first_predecessor, operation.first_successor):
        arrived = max(arrived, sim.runs[index + sim.links[link] * task.parts].end)
    if arrived < run.start:
        run.ready, run.waited_for = arrived, FOR_MIN_WAIT
