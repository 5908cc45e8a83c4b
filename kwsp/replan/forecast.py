"""When the reported runs that are under way will end, given the work that they have left."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kwsp.model.limits import END_OF_TIME
from kwsp.model.loads import Load, machine_loads
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.model.time.spans import Span, WorkingTime, merged, without
from kwsp.model.usage import TOLERANCE, Claim, crew_of, in_use, presence, resource_claims
from kwsp.sim.partial_schedule import RunKey, run_key


def work_left(plant: PlantIndex, runs: Sequence[Run], now: int) -> dict[RunKey, int]:
    """The working time that each actual run has yet to get, by its present forecast."""
    return {
        run_key(run): max(plant.machines[run.machine].working.worked(max(now, run.start), run.end, run.pauses), 1)
        for run in runs
        if run.actual and run.end > now
    }


def forecast_again(old: Project, new: Project, runs: Sequence[Run], now: int) -> list[Run]:
    """The runs with their forecasts adjusted to a change in the calendars or the crews from now on."""
    under_way = [run for run in runs if run.actual and run.end > now]
    if not under_way:
        return list(runs)
    return with_forecasts(new, runs, work_left(PlantIndex(old, under_way), under_way, now), now)


def with_forecasts(project: Project, runs: Sequence[Run], left: Mapping[RunKey, int], now: int) -> list[Run]:
    """The runs in `left` go on while their machine is up and their labour is free; the earliest begun goes first."""
    under_way = [run for run in runs if run.end > now and (run.start < now or run_key(run) in left)]
    until = now + max(left.values(), default=0)
    while True:
        forecasts = _forecasts(PlantIndex(project, under_way, until), under_way, left, now)
        last = max((run.end for run in forecasts.values()), default=0)
        if last <= until:
            return [forecasts.get(run_key(run), run) for run in runs]
        until = 2 * last - now  # Shifts are written out only so far.


def _forecasts(plant: PlantIndex, runs: list[Run], left: Mapping[RunKey, int], now: int) -> dict[RunKey, Run]:
    loads = [load for line in machine_loads(plant, runs).values() for load in line]
    reported = [load for load in loads if run_key(load.runs[0]) in left]
    claims = resource_claims(plant, [load for load in loads if load not in reported])
    found = {}
    for load in sorted(reported, key=lambda load: load.runs[0].start):
        first, working = load.runs[0], load.machine.working
        crew = {
            name: amount
            for name, (amount, _) in crew_of(plant, load, changeover=False).items()
            if name in plant.resources and plant.resources[name].kind == "labour"
        }
        short = merged(span for name in crew for span in _shortages(plant, name, crew[name], claims[name], now))
        begin = max(now, first.start)
        end = WorkingTime([*working.downtime, *short]).finish(begin, _work_of(load, left))
        earlier = [(stop, min(again, now)) for stop, again in first.pauses or () if stop < now]
        pauses = merged([*earlier, *without([(a, b) for a, b in short if a < end], working.downtime)]) or None
        for name, amount in crew.items():
            claims[name] += [Claim(*span, amount, first, "work") for span in working.stretches(begin, end, pauses)]
        for run in load.runs:
            leave = end if run.leave <= run.end else max(run.leave, end)
            found[run_key(run)] = replace(run, end=end, leave=leave, pauses=pauses)
    return found


def _work_of(load: Load, left: Mapping[RunKey, int]) -> int:
    return max(left.get(run_key(run), 0) for run in load.runs)


def _shortages(plant: PlantIndex, name: str, amount: float, claims: list[Claim], now: int) -> list[Span]:
    """The spans from now on in which less than the amount is free."""
    present, used = presence(plant.resources[name]), in_use(claims)
    return [
        (begin, end)
        for since, until, there in present.pieces(now, END_OF_TIME)
        for begin, end, taken in used.pieces(since, until)
        if there - taken < amount - TOLERANCE and end < END_OF_TIME
    ]
