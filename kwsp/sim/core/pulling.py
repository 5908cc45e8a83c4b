"""Campaign release: a line pulls a series of one-item lots of one order."""

from kwsp.jit import inlined, jitable
from kwsp.lotsize.campaigns import campaign_priority, campaign_size
from kwsp.sim.core.lookup import changeover_time, item_time
from kwsp.sim.core.lots import make_lot, possible_size, release_lot
from kwsp.sim.core.state import BATCHES_AHEAD, C1, NEVER, NONE, Machine, Operation, Sim


@jitable
def pull_campaigns(sim: Sim, now: int) -> None:
    """Release each line's next batches. Only a few go ahead, so that one campaign cannot starve the other lines."""
    sim.status[0].lines_may_pull = False
    group = sim.groups[sim.settings[0].campaign_group]
    for machine in range(group.first_machine, group.stop_machine):
        line = sim.machines[machine]
        if _has_ended_campaign(line) and line.available_from <= now <= line.available_until:
            _begin_campaign(sim, machine)
        while line.batches_unreleased > 0 and line.batches_waiting < max(int(sim.numbers[BATCHES_AHEAD]), 1):
            if not _release_batch(sim, machine, now):
                return


@inlined
def _has_ended_campaign(line: Machine) -> bool:
    return line.batches_unreleased == 0 and line.batches_waiting == 0 and (line.run == NONE or line.blocked)


@inlined
def _line_operation(sim: Sim, order: int) -> Operation:
    technology = sim.technologies[sim.orders[order].technology]
    return sim.operations[technology.first_operation + technology.campaign_offset]


@inlined
def _begin_campaign(sim: Sim, machine: int) -> None:
    best, line = _best_order(sim, machine), sim.machines[machine]
    if best == NONE:
        return
    order = sim.orders[best]
    cleaning = changeover_time(sim, line, line.family, _line_operation(sim, best).family)
    size = campaign_size(sim.numbers, C1, order.left, cleaning * sim.settings[0].hours_per_unit)
    # A line that closes takes batches one by one, and leaves the rest to the others.
    size = size if line.available_until == NEVER else 1
    order.left -= size
    line.campaign_order, line.batches_unreleased = best, size
    line.colour, line.grade = sim.technologies[order.technology].colour, sim.technologies[order.technology].grade


@inlined
def _best_order(sim: Sim, machine: int) -> int:
    line, best, best_priority = sim.machines[machine], NONE, 0.0
    shunned = sim.status[0].avoids_closing and line.available_until != NEVER
    for index in range(len(sim.orders)):
        order = sim.orders[index]
        if not order.open_to_lines or order.left == 0:
            continue
        operation, product = _line_operation(sim, index), sim.technologies[order.technology]
        if item_time(sim, operation, machine) == NONE or (shunned and operation.has_open_machine):
            continue
        priority = campaign_priority(
            sim.numbers, C1, product.colour, product.grade, order.left, line.colour, line.grade
        )
        if best == NONE or priority + order.priority > best_priority:
            best, best_priority = index, priority + order.priority
    return best


@inlined
def _release_batch(sim: Sim, machine: int, now: int) -> bool:
    line = sim.machines[machine]
    order = line.campaign_order
    lot = make_lot(sim, order, 1, now) if possible_size(sim, order, 1) > 0 else NONE
    if lot == NONE:
        return False
    row = sim.lots[lot]
    sim.tasks[row.first_task + sim.technologies[row.technology].campaign_offset].machine = machine
    release_lot(sim, row, now)
    line.batches_unreleased -= 1
    line.batches_waiting += 1
    return True
