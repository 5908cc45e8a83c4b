"""When work that needs labour can be done: the stretches in which the machine is up and all its people are free."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.timing.earliest import span_near
from kwsp.localopt.general.timing.profiles import level_at, level_end
from kwsp.localopt.general.timing.rows import Demand
from kwsp.sim.core.state import NEVER, NONE


@inlined
def labour_of(demand: Demand, is_changeover: bool) -> int:
    if demand.is_tool:
        return 0
    return demand.changeover_amount if is_changeover else demand.run_amount


@jitable
def work_through(search: Search, run: int, is_changeover: bool, time: int) -> tuple[int, int]:
    """The earliest beginning of a run, or of its changeover, from `time` on, and its end; NEVER if there is none.

    The stretches in which it is worked are added to `stretches`.
    """
    plant, need, placed = search.plant, search.need[0], search.runs[run]
    machine, first_stretch = plant.machines[placed.machine], need.stretch_count
    duration = placed.changeover if is_changeover else need.duration
    may_pause, has_cause, span = is_changeover or need.pausable, False, span_near(plant, machine, placed.span, time)
    for index in range(need.demand_count):
        search.demands[index].level = level_at(search, search.demands[index].resource, time)
    begin, left = time, duration
    while left > 0 and time < NEVER:
        search.progress[0].work += 1
        down = plant.spans[span].begin if span < machine.stop_span else NEVER
        if down <= time:
            until, is_lacking, has_cause, span = max(plant.spans[span].end, time), True, True, span + 1
        else:
            until, is_lacking, falls = _look_at_labour(search, is_changeover, time)
            has_cause = is_lacking and (has_cause or falls)
        if not is_lacking:
            until = min(until, down, time + left)
            _add_stretch(search, first_stretch, time, until)
            left -= until - time
        elif left == duration or not (may_pause and has_cause):
            begin, left, need.stretch_count = until, duration, first_stretch
        time = until
    return (begin, time) if left == 0 else (NEVER, NEVER)


@inlined
def _look_at_labour(search: Search, is_changeover: bool, time: int) -> tuple[int, bool, bool]:
    """Until when things stay as they are at this time, whether anyone is lacking, and whether a capacity falls now."""
    need, free_until, lacking_until, falls = search.need[0], NEVER, NONE, False
    for index in range(need.demand_count):
        demand = search.demands[index]
        amount = labour_of(demand, is_changeover)
        if amount == 0:
            continue
        end = level_end(search, demand.resource, demand.level)
        while end <= time:
            demand.level += 1
            end = level_end(search, demand.resource, demand.level)
        level = search.levels[demand.level]
        falls |= level.capacity_falls and level.time == time
        if level.time > time or level.free < amount:
            end = level.time if level.time > time else end
            if end > lacking_until:
                lacking_until, need.awaited = end, demand.resource
                need.awaited_run = search.levels[demand.level + 1].holder if level.time <= time < end < NEVER else NONE
        free_until = min(free_until, end)
    return free_until if lacking_until == NONE else lacking_until, lacking_until != NONE, falls


@inlined
def _add_stretch(search: Search, first: int, begin: int, end: int) -> None:
    need = search.need[0]
    if need.stretch_count > first and search.stretches[need.stretch_count - 1].end == begin:
        search.stretches[need.stretch_count - 1].end = end
    elif need.stretch_count == len(search.stretches):
        search.progress[0].is_out_of_room = True
    else:
        search.stretches[need.stretch_count].begin, search.stretches[need.stretch_count].end = begin, end
        need.stretch_count += 1
