"""Checks of machines: one run at a time, after its changeover, in working time, once the run is ready."""

from collections.abc import Iterator

from kwsp.checker.visits import Visit, label
from kwsp.model.plant_index import PlantIndex, ResolvedMachine
from kwsp.model.time.clock import Clock


def broken_machine_rules(plant: PlantIndex, lines: dict[str, list[Visit]], clock: Clock) -> Iterator[str]:
    for name, line in lines.items():
        resolved = plant.machines[name]
        for visit in line:
            cause = _fault(visit, resolved, plant.orders[visit.run.order].release, clock)
            if cause:
                yield f"{label(visit.run)}: {cause}."


def _fault(visit: Visit, resolved: ResolvedMachine, release: int, clock: Clock) -> str | None:
    run, operation, previous = visit.run, visit.step.operation, visit.previous
    duration = visit.step.duration(run)
    if duration is None or resolved.group.name != operation.group:
        return "this machine cannot do this operation"
    if not run.changeover_start <= run.start <= run.end <= run.leave:
        return "changeover_start, start, end and leave are out of order"
    old_family = previous.step.family if previous else resolved.machine.initial_family
    changeover = resolved.changeover(old_family, visit.step.family) if run.part == 1 else 0
    return (
        _out_of_turn(visit, resolved, clock)
        or _wrong_length(visit, resolved, changeover, duration, clock)
        or _too_early(visit, release, changeover > 0 and resolved.group.changeover_needs_lot, clock)
    )


def _out_of_turn(visit: Visit, resolved: ResolvedMachine, clock: Clock) -> str | None:
    run, machine, when = visit.run, resolved.machine, clock.format_instant
    last = visit.previous.run if visit.previous else None
    if run.changeover_start < machine.available_from:
        return f"begins at {when(run.changeover_start)}, before the machine opens at {when(machine.available_from)}"
    if machine.available_until is not None and run.end > machine.available_until:
        return f"ends at {when(run.end)}, after the machine closes at {when(machine.available_until)}"
    if last and run.changeover_start < last.leave:
        state = "busy with" if run.changeover_start < last.end else "blocked by"
        return (
            f"begins at {when(run.changeover_start)}, but the machine is {state} {last.order} until {when(last.leave)}"
        )
    same_lot = last and last.order == run.order and last.lot == run.lot and last.operation == run.operation
    if run.part != 1 and not (last and same_lot and last.part == run.part - 1):
        return f"it must come straight after part {run.part - 1} of its lot, on the same machine"
    return None


def _wrong_length(visit: Visit, resolved: ResolvedMachine, changeover: int, duration: int, clock: Clock) -> str | None:
    run, length = visit.run, clock.format_duration
    if changeover and (room := resolved.working.between(run.changeover_start, run.start)) < changeover:
        return f"its changeover takes {length(changeover)}, but has only {length(room)} of working time"
    if (worked := resolved.working.between(run.start, run.end)) != duration:
        return f"it takes {length(duration)}, but has {length(worked)} of working time"
    if run.end - run.start != duration and not visit.step.operation.pausable:
        return "it may not pause, but spans downtime"
    return None


def _too_early(visit: Visit, release: int, changeover_needs_lot: bool, clock: Clock) -> str | None:
    run, when = visit.run, clock.format_instant
    what, begin = (
        ("its changeover needs the lot but", run.changeover_start) if changeover_needs_lot else ("it", run.start)
    )
    if begin < release:
        return f"{what} starts at {when(begin)}, before the order's release at {when(release)}"
    for earlier in visit.inputs:
        if begin < earlier.run.end:
            return f"{what} starts at {when(begin)}, before {earlier.run.operation} ends at {when(earlier.run.end)}"
    return None
