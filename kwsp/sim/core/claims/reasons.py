"""Which person, tool or material a run waited for."""

from kwsp.jit import jitable
from kwsp.sim.core.claims.labour import CHANGING_OVER, WORKING, missing_labour
from kwsp.sim.core.claims.profiles import material_profile
from kwsp.sim.core.claims.stocks import materials_ready
from kwsp.sim.core.claims.tools import is_first_part, missing_tool
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.state import FOR_MATERIAL, FOR_RESOURCE, NO_WAIT, NONE, Machine, Sim


@jitable
def supply_awaited(sim: Sim, run: int, machine: Machine, free_at: int, ready: int) -> int:
    """FOR_RESOURCE, FOR_MATERIAL or NO_WAIT, by what the run lacked just before it began. Ask before it claims."""
    row, service = sim.runs[run], sim.services[run]
    service.awaited, free_at = NONE, max(free_at, sim.settings[0].frozen_until)
    before_work = before_working(sim, machine, row.start, 1)
    before_changeover = before_working(sim, machine, row.changeover_start, 1)
    if before_work < ready or before_changeover < free_at:
        return NO_WAIT
    material = materials_ready(sim, run, before_work)[1]
    if material != NONE:
        service.awaited = material_profile(sim, material)
        return FOR_MATERIAL
    if is_first_part(sim, run):
        service.awaited = missing_tool(sim, run, before_changeover, before_changeover + 1)[0]
    if service.awaited == NONE and row.changeover > 0:
        service.awaited = missing_labour(sim, run, CHANGING_OVER, before_changeover)[0]
    if service.awaited == NONE:
        service.awaited = missing_labour(sim, run, WORKING, before_work)[0]
    return NO_WAIT if service.awaited == NONE else FOR_RESOURCE
