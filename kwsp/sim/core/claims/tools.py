"""Tools, which a lot holds from the start of its changeover to the end of its last part."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.labour import WORKING, asked_of, need_count, operation_of, server
from kwsp.sim.core.claims.profiles import claim, end_of_clash
from kwsp.sim.core.state import NEVER, NONE, Sim


@inlined
def is_first_part(sim: Sim, run: int) -> bool:
    return sim.tasks[sim.runs[run].task].first_run == run


@jitable
def missing_tool(sim: Sim, run: int, begin: int, end: int) -> tuple[int, int]:
    """A tool that the run lacks at some time of a span, and when it is back; NONE if it lacks none."""
    for offset in range(need_count(operation_of(sim, run))):
        tool = server(sim, run, offset)
        if tool != NONE and sim.resources[tool].is_tool:
            # A later part's tools are claimed already, so it lacks them only where too much is claimed.
            amount = asked_of(sim, run, tool, WORKING) if is_first_part(sim, run) else 0
            back = end_of_clash(sim, tool, amount, begin, end)
            if back != NONE:
                return tool, back
    return NONE, NONE


@jitable
def claim_tools(sim: Sim, run: int) -> None:
    """The first part claims the lot's tools for good, and the last gives them back."""
    operation, row, task = operation_of(sim, run), sim.runs[run], sim.tasks[sim.runs[run].task]
    for offset in range(need_count(operation)):
        tool = server(sim, run, offset)
        if sim.resources[tool].is_tool:
            amount = sim.needs[operation.first_need + offset].run_amount
            if run == task.first_run:
                claim(sim, tool, row.changeover_start, row.end if task.parts == 1 else NEVER, amount)
            elif run == task.first_run + task.parts - 1:
                claim(sim, tool, row.end, NEVER, -amount)
