"""What is impossible about a guess at the past, and which runs have a part in it."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from kwsp.model.schedule import Run
from kwsp.model.usage import TOLERANCE
from kwsp.replan.progress.floor import Floor
from kwsp.replan.progress.unreported import overlap
from kwsp.sim.partial_schedule import RunKey, run_key


def clashes_in(floor: Floor) -> Iterator[tuple[Run, Run]]:
    """Neighbours on a machine that overlap, overfill an oven, or break into a lot."""
    for line in floor.loads(floor.begun_runs()):
        is_oven = floor.is_oven(line[0][0].machine)
        for run, following in pairwise(run for load in line for run in load):
            if overlap(floor, run, following) or (not is_oven and floor.part(run, 1) not in (None, following)):
                yield run, following
        for load in line:
            if len(load) > 1 and not fit(floor, load, load[0].machine):
                yield load[-2], load[-1]


def fit(floor: Floor, runs: list[Run], machine: str) -> bool:
    """Whether the machine, if it is an oven, takes these runs as one load."""
    room = floor.plant.machines[machine].load_capacity
    size = sum(run.items * floor.plant.step(run).operation.size for run in runs)
    return room is None or size <= room * (1 + TOLERANCE)


def in_the_store(floor: Floor, run: Run, instant: int) -> Iterator[Run]:
    """The other runs whose output may be in the tanks of this run's group at that instant."""
    group = floor.plant.machines[run.machine].group
    for each in floor.begun_runs() if group.named_tanks() else ():
        is_made = each is not run and each.end <= instant and floor.plant.step(each).operation.group == group.name
        if is_made and any(not floor.has_begun(taker) or taker.start > instant for taker in floor.takers(each)):
            yield each


def swap_in(floor: Floor) -> list[RunKey]:
    """Runs of one instant, each of which must empty the machine of the next, with the first repeated at the end."""
    clearing: dict[RunKey, list[RunKey]] = {}
    for line in floor.loads(floor.begun_runs()):
        for before, load in pairwise(line):
            start = load[0].start
            blocking = (x for x in before if not x.tanks and floor.plant.machines[x.machine].group.store != "unlimited")
            takers = (taker for run in blocking for taker in floor.takers(run) if taker not in load)
            keys = [run_key(taker) for taker in takers if floor.has_begun(taker) and taker.start == start]
            clearing |= dict.fromkeys(map(run_key, load), keys)
    try:
        TopologicalSorter(clearing).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []
