"""The simple functions of people, materials, ovens, waits and linked orders."""

from kwsp.jit import inlined, jitable
from kwsp.priority.features import LABOUR, LATER_ORDERS, LOAD_SHARE, MIN_WAIT, STOCK_SHARE
from kwsp.sim.core.claims.profiles import material_profile
from kwsp.sim.core.state import Operation, Sim


@jitable
def supply_feature(sim: Sim, feature: int, task: int, machine: int, now: int) -> float:
    row = sim.tasks[task]
    operation, order = sim.operations[row.operation], sim.orders[row.order]
    if feature == LABOUR:
        return _labour(sim, operation)
    if feature == LOAD_SHARE:
        room = sim.machines[machine].load_capacity
        return float(operation.size) * row.items / room if room > 0 else 0.0
    if feature == STOCK_SHARE:
        return _stock_share(sim, operation, row.items, now)
    if feature == MIN_WAIT:
        return float(operation.min_wait)
    if feature == LATER_ORDERS:
        return float(order.stop_later - order.first_later)
    return 1.0 if sim.technologies[order.technology].makes_intermediate else 0.0


@inlined
def _labour(sim: Sim, operation: Operation) -> float:
    total = 0.0
    for index in range(operation.first_need, operation.stop_need):
        need = sim.needs[index]
        total += 0.0 if sim.resources[sim.candidates[need.first_candidate]].is_tool else float(need.run_amount)
    return total / sim.settings[0].resource_scale


@inlined
def _stock_share(sim: Sim, operation: Operation, items: int, now: int) -> float:
    """The largest share that the lot takes of a material's stock, once all the runs begun so far have ended."""
    largest = 0.0
    for index in range(operation.first_flow, operation.stop_flow):
        flow = sim.flows[index]
        material = sim.materials[flow.material]
        if flow.sign < 0:
            stock = material.stock - sim.levels[sim.profiles[material_profile(sim, flow.material)].stop_level - 1].used
            delivery = material.first_delivery
            while delivery < material.stop_delivery and sim.deliveries[delivery].time <= now:
                stock, delivery = stock + sim.deliveries[delivery].amount, delivery + 1
            largest = max(largest, flow.amount * items / max(stock, flow.amount * items))
    return largest
