"""The recurrences that time one job behind another, forwards and backwards."""

from kwsp.jit import Ints, inlined, jitable
from kwsp.localopt.flow_shop.arrays import Flow, changeovers_at
from kwsp.sim.core.state import NONE


@inlined
def append(flow: Flow, previous: int, job: int, source: Ints, source_at: int, target: Ints, target_at: int) -> int:
    """From when each machine is free before the job, write when it is free after it. Return the job's end."""
    status, stages = flow.status[0], len(flow.stages)
    times, changeovers, end = job * stages, changeovers_at(flow, previous, job), flow.jobs[job].release
    if status.has_waits:
        return _append_with_waits(flow, job, changeovers, source, source_at, target, target_at)
    for stage in range(stages):
        start = max(end, source[source_at + stage] + flow.changeovers[changeovers + stage])
        end = target[target_at + stage] = start + flow.times[times + stage]
        if status.has_blocking and stage > 0 and flow.stages[stage - 1].blocks:
            target[target_at + stage - 1] = start
    return end


@jitable
def _append_with_waits(
    flow: Flow, job: int, changeovers: int, source: Ints, source_at: int, target: Ints, target_at: int
) -> int:
    """A longest wait can delay the earlier stages, so the starts are settled in a second pass, backwards."""
    stages, ready = len(flow.stages), flow.jobs[job].release
    for stage in range(stages):
        start = max(ready, source[source_at + stage] + flow.changeovers[changeovers + stage])
        target[target_at + stage] = start + flow.times[job * stages + stage]
        ready = target[target_at + stage] + flow.stages[stage].min_wait
    next_start = target[target_at + stages - 1] - flow.times[job * stages + stages - 1]
    for stage in range(stages - 2, NONE, -1):
        end = max(target[target_at + stage], next_start - flow.stages[stage].max_wait)
        target[target_at + stage] = next_start if flow.stages[stage].blocks else end
        next_start = end - flow.times[job * stages + stage]
    return target[target_at + stages - 1]


@inlined
def prepend(flow: Flow, job: int, following: int, source_at: int, target_at: int) -> None:
    """From the tails of the job that follows, write this job's."""
    status, stages, tails = flow.status[0], len(flow.stages), flow.tails
    times, changeovers, tail = job * stages, changeovers_at(flow, job, following), 0
    is_plain = not (status.has_blocking or status.has_waits)
    for stage in range(stages - 1, NONE, -1):
        onward = tails[source_at + stage] + flow.changeovers[changeovers + stage]
        if is_plain:
            tail = max(tail, onward) + flow.times[times + stage]
        else:
            tail = max(tail + flow.stages[stage].min_wait, onward) + flow.times[times + stage]
            if stage > 0 and flow.stages[stage - 1].blocks:
                tail = max(tail, tails[source_at + stage - 1] + flow.changeovers[changeovers + stage - 1])
        tails[target_at + stage] = tail
    for stage in range(1, stages if status.has_waits else 0):
        back = tails[target_at + stage - 1] - flow.times[times + stage - 1] - flow.stages[stage - 1].max_wait
        tails[target_at + stage] = max(tails[target_at + stage], back)
