"""Materials: when a run can have them, and whether taking them leaves enough for the rest of the work."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.labour import operation_of
from kwsp.sim.core.claims.profiles import claim, level_at, level_end, material_profile
from kwsp.sim.core.state import NEVER, NONE, Operation, Sim
from kwsp.sim.core.supply_state import Material


@jitable
def materials_ready(sim: Sim, run: int, time: int) -> tuple[int, int]:
    """The first instant from `time` on at which the run can take its materials, and the one that comes last."""
    operation, latest = operation_of(sim, run), NONE
    for index in range(operation.first_flow, operation.stop_flow if time >= sim.settings[0].frozen_until else 0):
        flow = sim.flows[index]
        if flow.sign < 0:
            ready = _in_stock_from(sim, flow.material, flow.amount * sim.runs[run].items, time)
            if ready > time:
                time, latest = ready, flow.material
    return time, latest


@jitable
def _in_stock_from(sim: Sim, material: int, amount: int, time: int) -> int:
    """What is taken stays away, so the amount must be there for all later claims too."""
    profile, row = sim.profiles[material_profile(sim, material)], sim.materials[material]
    for level in range(profile.stop_level - 1, level_at(sim, profile, time) - 1, -1):
        arrival = _delivered_at(sim, row, sim.levels[level].used + amount - row.stock)
        if arrival > max(time, sim.levels[level].time):
            return min(arrival, level_end(sim, profile, level))
    return time


@inlined
def _delivered_at(sim: Sim, material: Material, amount: int) -> int:
    """When the deliveries add up to this amount."""
    if amount <= 0:
        return 0
    low, high = material.first_delivery, material.stop_delivery
    while low < high:
        middle = (low + high) >> 1
        if sim.deliveries[middle].total < amount:
            low = middle + 1
        else:
            high = middle
    return sim.deliveries[low].time if low < material.stop_delivery else NEVER


@jitable
def claim_materials(sim: Sim, run: int) -> None:
    operation, row = operation_of(sim, run), sim.runs[run]
    for index in range(operation.first_flow, operation.stop_flow):
        flow = sim.flows[index]
        time = row.start if flow.sign < 0 else row.end
        claim(sim, material_profile(sim, flow.material), time, NEVER, -flow.sign * flow.amount * row.items)


@jitable
def count_begun(sim: Sim, run: int, sign: int) -> None:
    """Count the run's items as begun, or with a sign of -1 as not begun after all."""
    operation, items = operation_of(sim, run), sign * sim.runs[run].items
    sim.lanes[operation.lane].items_begun += items
    if len(sim.stock_steps) > 0:
        sim.steps[sim.tasks[sim.runs[run].task].step].items_begun += items
        for index in range(operation.first_flow, operation.stop_flow):
            sim.materials[sim.flows[index].material].balance += sim.flows[index].sign * sim.flows[index].amount * items


@jitable
def stocks_suffice(sim: Sim) -> bool:
    """The banker's test for materials: whether the work that is not begun can still follow Sim.stock_steps."""
    for index in range(len(sim.materials) if len(sim.stock_steps) > 0 else 0):
        material = sim.materials[index]
        material.trial_balance = material.stock + material.balance
        if material.stop_delivery > material.first_delivery:
            material.trial_balance += sim.deliveries[material.stop_delivery - 1].total
    for index in range(len(sim.stock_steps)):
        entry = sim.stock_steps[index]
        items = entry.done_after - max(entry.done_before, sim.steps[entry.step].items_begun)
        if items > 0 and not _make_on_trial(sim, sim.operations[entry.operation], items):
            return False
    return True


@inlined
def _make_on_trial(sim: Sim, operation: Operation, items: int) -> bool:
    for index in range(operation.first_flow, operation.stop_flow):
        flow = sim.flows[index]
        sim.materials[flow.material].trial_balance += flow.sign * flow.amount * items
        if flow.sign < 0 and sim.materials[flow.material].trial_balance < 0:
            return False
    return True


@jitable
def reset_stocks(sim: Sim) -> None:
    for index in range(len(sim.materials)):
        sim.materials[index].balance = 0
    for index in range(len(sim.steps) if len(sim.stock_steps) > 0 else 0):
        sim.steps[index].items_begun = 0
