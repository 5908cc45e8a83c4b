"""Tools, which a lot holds from the start of its changeover to the end of its last part."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.labour import WORKING, asked_of, need_count, operation_of, server
from kwsp.sim.core.claims.profiles import claim, end_of_clash
from kwsp.sim.core.state import NONE, Sim


@inlined
def is_first_part(sim: Sim, run: int) -> bool:
    return sim.tasks[sim.runs[run].task].first_run == run


@inlined
def tool_taken_at(sim: Sim, run: int) -> int:
    """A later part takes the lot's tools over from the part before it."""
    return sim.runs[run].changeover_start if is_first_part(sim, run) else sim.runs[run - 1].end


@jitable
def missing_tool(sim: Sim, run: int, begin: int, end: int) -> tuple[int, int]:
    """A tool that the run lacks at some time of a span, and when it is back; NONE if it lacks none."""
    for offset in range(need_count(operation_of(sim, run))):
        tool = server(sim, run, offset)
        if tool != NONE and sim.resources[tool].is_tool:
            back = end_of_clash(sim, tool, asked_of(sim, run, tool, WORKING), begin, end)
            if back != NONE:
                return tool, back
    return NONE, NONE


@jitable
def claim_tools(sim: Sim, run: int) -> None:
    operation = operation_of(sim, run)
    for offset in range(need_count(operation)):
        tool = server(sim, run, offset)
        if sim.resources[tool].is_tool:
            amount = sim.needs[operation.first_need + offset].run_amount
            claim(sim, tool, tool_taken_at(sim, run), sim.runs[run].end, amount)
