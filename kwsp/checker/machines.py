"""Checks of machines: one load at a time, after its changeover, in working time."""

from collections.abc import Iterator

from kwsp.checker.visits import label
from kwsp.model.loads import Load
from kwsp.model.plant_index import PlantIndex
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.model.usage import TOLERANCE


def broken_machine_rules(plant: PlantIndex, lines: dict[str, list[Load]], clock: Clock) -> Iterator[str]:
    for line in lines.values():
        last = None
        for load in line:
            is_well_formed = True
            for run in load.runs:
                if cause := _malformed(plant, load, run):
                    is_well_formed = False
                    yield f"{label(run)}: {cause}."
            if is_well_formed and (cause := _fault(plant, load, last, clock)):
                yield f"{label(load.runs[0])}: {cause}."
            last = load.runs[0] if len(load.runs) == 1 else max(load.runs, key=lambda run: run.leave)


def _malformed(plant: PlantIndex, load: Load, run: Run) -> str | None:
    operation = plant.step(run).operation
    if load.machine.group.name != operation.group or operation.time_on(run.machine) is None:
        return "this machine cannot do this operation"
    if not run.changeover_start <= run.start <= run.end <= run.leave:
        return "changeover_start, start, end and leave are out of order"
    if run.pauses and any(end < begin for begin, end in run.pauses):
        return "a pause ends before it begins"
    return None


def _fault(plant: PlantIndex, load: Load, last: Run | None, clock: Clock) -> str | None:
    """`last` is the run that left the machine last."""
    cause = _out_of_turn(load, last, clock)
    if not cause and load.machine.load_capacity:
        cause = _wrong_load(plant, load, load.machine.load_capacity)
    return cause if cause or load.runs[0].actual else _wrong_length(plant, load, clock)


def _out_of_turn(load: Load, last: Run | None, clock: Clock) -> str | None:
    run, machine, when = load.runs[0], load.machine.machine, clock.format_instant
    if run.changeover_start < machine.available_from:
        return f"begins at {when(run.changeover_start)}, before the machine opens at {when(machine.available_from)}"
    if machine.available_until is not None and run.end > machine.available_until and not run.actual:
        return f"ends at {when(run.end)}, after the machine closes at {when(machine.available_until)}"
    if last and run.changeover_start < last.leave:
        state = "busy with" if run.changeover_start < last.end else "blocked by"
        return (
            f"begins at {when(run.changeover_start)}, but the machine is {state} {last.order} until {when(last.leave)}"
        )
    if run.part != 1 and not load.machine.load_capacity:
        before = (run.order, run.lot, run.operation, run.part - 1)
        if last is None or (last.order, last.lot, last.operation, last.part) != before:
            return f"it must come straight after part {run.part - 1} of its lot, on the same machine"
    return None


def _wrong_load(plant: PlantIndex, load: Load, capacity: float) -> str | None:
    first, family = load.runs[0], plant.step(load.runs[0]).family
    for run in load.runs[1:]:
        if plant.step(run).family != family:
            return f"its load mixes the families {family} and {plant.step(run).family}"
        if _times(run) != _times(first):
            return f"it shares its load with {run.order}, but not its changeover, its end and its pauses"
    size = sum(run.items * plant.step(run).operation.size for run in load.runs)
    if size > capacity * (1 + TOLERANCE):
        return f"its load has a size of {size:.10g}, over the capacity of {capacity:.10g}"
    return None


def _times(run: Run) -> tuple[object, ...]:
    return run.changeover_start, run.end, *map(tuple, run.pauses or ())


def _wrong_length(plant: PlantIndex, load: Load, clock: Clock) -> str | None:
    run, working, length = load.runs[0], load.machine.working, clock.format_duration
    if load.changeover and (room := working.worked(run.changeover_start, run.start, run.pauses)) < load.changeover:
        return f"its changeover takes {length(load.changeover)}, but has only {length(room)} of working time"
    if (worked := working.worked(run.start, run.end, run.pauses)) != load.duration:
        return f"it takes {length(load.duration)}, but has {length(worked)} of working time"
    if run.end - run.start != worked and not all(plant.step(each).operation.pausable for each in load.runs):
        return "it may not pause, but does" if run.pauses else "it may not pause, but spans downtime"
    return None
