"""Whether a run waited for a person, a tool or a material."""

from kwsp.jit import jitable
from kwsp.sim.core.claims.labour import CHANGING_OVER, WORKING, missing_labour
from kwsp.sim.core.claims.stocks import materials_ready
from kwsp.sim.core.claims.tools import is_first_part, missing_tool
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.state import FOR_MATERIAL, FOR_RESOURCE, NO_WAIT, NONE, Machine, Sim


@jitable
def supply_awaited(sim: Sim, run: int, machine: Machine, free_at: int, ready: int) -> int:
    """FOR_RESOURCE, FOR_MATERIAL or NO_WAIT, by what the run lacked just before it began. Ask before it claims."""
    row = sim.runs[run]
    before_work = before_working(sim, machine, row.start, 1)
    before_changeover = before_working(sim, machine, row.changeover_start, 1)
    if before_work < ready or before_changeover < max(free_at, sim.settings[0].frozen_until):
        return NO_WAIT
    if materials_ready(sim, run, before_work)[1] != NONE:
        return FOR_MATERIAL
    if is_first_part(sim, run) and missing_tool(sim, run, before_changeover, before_changeover + 1)[0] != NONE:
        return FOR_RESOURCE
    if row.changeover > 0 and missing_labour(sim, run, CHANGING_OVER, before_changeover)[0] != NONE:
        return FOR_RESOURCE
    return NO_WAIT if missing_labour(sim, run, WORKING, before_work)[0] == NONE else FOR_RESOURCE
