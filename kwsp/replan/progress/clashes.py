"""Reports that contradict each other, or what was reported before."""

from itertools import pairwise

from kwsp.checker.visits import label
from kwsp.model.schedule import Run
from kwsp.model.usage import TOLERANCE
from kwsp.replan.progress.floor import Floor
from kwsp.sim.partial_schedule import run_key


def refuse_clashes(floor: Floor) -> None:
    firm = [run for run in floor.runs.values() if floor.is_firm(run)]
    for run in firm:
        for earlier in filter(floor.is_firm, floor.upstream(run)):
            _keep_route_order(floor, earlier, run, firm)
    for line in floor.loads(firm):
        for load in line:
            _refuse_wrong_load(floor, load)
        for (first, *_), (second, *_) in pairwise(line):
            if second.start < first.end:
                until = "is still running" if first.end > floor.now else f"ran until {floor.when(first.end)}"
                cause = f"{label(second)} cannot have started at {floor.when(second.start)}: {label(first)} {until}."
                raise floor.refusal(cause, second, first)


def _keep_route_order(floor: Floor, earlier: Run, run: Run, firm: list[Run]) -> None:
    """A schedule cannot show a lot in two operations at once, so an overlap is counted to the later one."""
    if earlier.end <= run.start:
        return
    began = f"{label(run)} cannot have started at {floor.when(run.start)}"
    if earlier.start > run.start:
        raise floor.refusal(f"{began}, before {earlier.operation} did at {floor.when(earlier.start)}.", run, earlier)
    if earlier.end > floor.now:
        advice = "Report the items that went ahead as finished there, and the rest in a row of their own."
        raise floor.refusal(f"{began}, while {earlier.operation} is still running. {advice}", run, earlier)
    if earlier.end > run.end:
        cause = f"{label(run)} cannot have finished before {earlier.operation} did at {floor.when(earlier.end)}."
        raise floor.refusal(cause, run, earlier)
    floor.notes.append(
        f"{label(earlier)} finished at {floor.when(earlier.end)}, after {run.operation} had started. "
        f"The plan shows it until {floor.when(run.start)}."
    )
    is_oven = floor.is_oven(earlier.machine)
    for each in firm if is_oven else [earlier]:
        if (each.machine, each.start) == (earlier.machine, earlier.start):
            each.end = run.start


def _refuse_wrong_load(floor: Floor, load: list[Run]) -> None:
    load = sorted(load, key=lambda run: run_key(run) not in floor.sources)
    first, step = load[0], floor.plant.step
    resolved = floor.plant.machines[first.machine]
    if first.start < resolved.machine.available_from:
        opens = floor.when(resolved.machine.available_from)
        raise floor.refusal(f"{label(first)} cannot have started before that machine opens at {opens}.", first)
    for run in load[1:]:
        if run.end != first.end or step(run).family != step(first).family:
            cause = f"{label(run)} shares a load with {first.order}, so it must have the same family and finish."
            raise floor.refusal(cause, run, first)
    size = sum(run.items * step(run).operation.size for run in load)
    if resolved.load_capacity and size > resolved.load_capacity * (1 + TOLERANCE):
        cause = f"a load of {size:.10g} does not fit into {first.machine}, which takes {resolved.load_capacity:.10g}."
        raise floor.refusal(cause, *load[::-1])
