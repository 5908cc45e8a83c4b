"""The times that a schedule file has but the search does not need: worked out once, for the result."""

from kwsp.jit import jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.timing.earliest import ready_time
from kwsp.localopt.general.timing.stores import last_taking
from kwsp.localopt.general.trial import is_anchor
from kwsp.sim.core.lookup import before_working
from kwsp.sim.core.state import (
    FOR_CHANGEOVER,
    FOR_LOAD,
    FOR_MACHINE,
    FOR_PLAN,
    FOR_ROOM_AHEAD,
    FOR_WORKING_TIME,
    NEVER,
    NO_WAIT,
)


@jitable
def finish(search: Search) -> None:
    """Fill in the records, in list order, so that those of a load's first run come before the others'."""
    for place in range(len(search.sequence)):
        run = search.sequence[place]
        placed, record = search.runs[run], search.records[run]
        if placed.items == 0:
            continue
        record.ready, record.leave = ready_time(search, run), placed.end
        record.changeover_start = _changeover_start(search, run)
        if search.nodes[run].blocks:
            taken = last_taking(search, run, len(search.sequence), len(search.sequence))[0]
            record.is_stored = placed.share_count > 0 and placed.stored_at <= taken
            record.leave = placed.stored_at if record.is_stored else taken
        record.waited_for = _reason_for_wait(search, run)


@jitable
def _changeover_start(search: Search, run: int) -> int:
    placed, node = search.runs[run], search.nodes[run]
    if placed.joins:
        return search.records[placed.previous].changeover_start
    if search.parameters[0].sweeps and placed.changeover_start != NEVER:
        return placed.changeover_start
    if node.earliest_changeover < search.parameters[0].now:
        return node.earliest_changeover
    return before_working(search.plant, search.plant.machines[placed.machine], placed.start, placed.changeover)


@jitable
def _reason_for_wait(search: Search, run: int) -> int:
    placed, record = search.runs[run], search.records[run]
    if placed.start == record.ready:
        return NO_WAIT
    if placed.waited_for == FOR_MACHINE and not is_anchor(search, placed.previous):
        return FOR_MACHINE if placed.joins or search.records[placed.previous].leave > record.ready else FOR_CHANGEOVER
    if placed.waited_for != NO_WAIT and placed.waited_for != FOR_MACHINE:
        return placed.waited_for
    if placed.start == placed.delay or placed.start == placed.push:
        return FOR_PLAN if placed.start == placed.delay else FOR_ROOM_AHEAD
    if record.changeover_start <= record.ready < placed.start and placed.changeover > 0:
        return FOR_CHANGEOVER
    return FOR_LOAD if search.plant.machines[placed.machine].load_capacity > 0 else FOR_WORKING_TIME
