"""Holds: a free machine leaves a lot in its queue while the group's hold formula is above 0.

Held lots are looked at again after every start and at every later event. Holds are lifted for one start whenever no
machine is at work, so they can never bring the plant to a standstill.
"""

import math

from kwsp.jit import inlined, jitable
from kwsp.sim.core.events import give_up, put_on_agenda
from kwsp.sim.core.scoring import formula_value
from kwsp.sim.core.state import NONE, UNDEFINED_HOLD, Group, Sim


@inlined
def is_held(sim: Sim, group: Group, task: int, machine: int, now: int) -> bool:
    return group.hold != NONE and not sim.status[0].holds_lifted and _holds(sim, group, task, machine, now)


@jitable
def _holds(sim: Sim, group: Group, task: int, machine: int, now: int) -> bool:
    value = formula_value(sim, sim.rules[group.hold], task, machine, now)
    if not math.isfinite(value):
        give_up(sim, UNDEFINED_HOLD, task)
    if value > 0:
        sim.tasks[task].held = group.is_holding = sim.status[0].holding = True
    return value > 0


@jitable
def reconsider_held(sim: Sim) -> None:
    sim.status[0].holding = False
    for group in range(len(sim.groups)):
        if sim.groups[group].is_holding:
            sim.groups[group].is_holding = False
            put_on_agenda(sim, group)


@jitable
def lift_holds_if_idle(sim: Sim) -> bool:
    """Lift the holds if no machine is at work, and say whether that was so."""
    for machine in range(len(sim.machines)):
        if sim.machines[machine].run != NONE and not sim.machines[machine].blocked:
            return False
    sim.status[0].holds_lifted = True
    reconsider_held(sim)
    return True
