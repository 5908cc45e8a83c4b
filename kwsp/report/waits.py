"""The person, the tool or the material that a run waited for. It follows from the schedule, whatever made it."""

from bisect import bisect_right
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from kwsp.model.loads import Load
from kwsp.model.schedule import Run
from kwsp.model.usage import TOLERANCE, served
from kwsp.report.charts.timeline import Timeline
from kwsp.report.units import instant_words


class Awaited(NamedTuple):
    """What was missing just before a run began, and a sentence on where it was."""

    name: str
    whereabouts: str


class MaterialWait(NamedTuple):
    """A run that stood ready, with its machine free, while a material was short."""

    run: Run
    material: str
    lacking: float
    until: int
    relief: str  # what ended it, in words


def awaited(timeline: Timeline, index: int) -> Awaited | None:
    """None if the run waited only for its machine, or not at all."""
    plant, run = timeline.plant, timeline.runs[index]
    if not (plant.resources or plant.project.materials) or run.actual:
        return None
    if wait := material_wait(timeline, index):
        when = instant_words(timeline.clock, wait.until)
        return Awaited(wait.material, f"It was {wait.lacking:,.6g} short until {wait.relief} at {when}.")
    load, step = timeline.supplies.load_of(run), plant.step(run)
    before_work, before_changeover = _idle_instants(timeline, index)
    asked = [
        (name, amount, before_changeover if plant.resources[name].kind == "tool" else before_work)
        for name, amount in served(run, step.needs).items()
        if name in plant.resources
    ]
    if load.changeover:
        asked += [(name, amount, before_changeover) for name, amount in served(run, step.changeover_needs).items()]
    for name, amount, instant in asked:
        if (
            instant is not None
            and name in plant.resources
            and (where := _missing(timeline, load, name, amount, instant))
        ):
            skill = next((need for need, server in (run.served_by or {}).items() if server == name != need), None)
            return Awaited(f"{name} ({skill})" if skill else name, where)
    return None


def material_waits(timeline: Timeline) -> list[MaterialWait]:
    """All of them, in order of time."""
    indices = range(len(timeline.runs) if timeline.project.materials else 0)
    return sorted(filter(None, (material_wait(timeline, index) for index in indices)), key=attrgetter("until"))


def material_wait(timeline: Timeline, index: int) -> MaterialWait | None:
    run, supplies = timeline.runs[index], timeline.supplies
    consumed = timeline.plant.step(run).operation.consumes
    instant = _idle_instants(timeline, index)[0] if consumed and not run.actual else None
    if instant is None:
        return None
    for name, amount in consumed.items():
        lacking = amount * run.items - (supplies.stocks[name].at(instant) - timeline.plant.materials[name].minimum)
        moved = supplies.movements[name]
        first, stop = (bisect_right(moved, time, key=attrgetter("time")) for time in (instant, run.start))
        arrival = next((each for each in reversed(moved[first:stop]) if not each.is_taken), None)
        if amount and arrival and lacking > TOLERANCE * max(1, amount * run.items):
            source = f"order {timeline.lot_name(arrival.run)} made" if arrival.run else "a delivery brought"
            return MaterialWait(run, name, lacking, arrival.time, f"{source} {arrival.amount:,.6g}")
    return None


def _idle_instants(timeline: Timeline, index: int) -> tuple[int | None, int | None]:
    """The last working instants before a run's work and before its changeover, if it could have been earlier."""
    run, previous = timeline.runs[index], timeline.previous(index)
    load = timeline.supplies.load_of(run)
    free = load.machine.machine.available_from if previous is None else timeline.runs[previous].leave
    working = load.machine.working
    before_work, before_changeover = working.last_before(run.start), working.last_before(run.changeover_start)
    if before_work < timeline.earliest(index):
        return None, None
    has_slack = working.worked(free, run.start, run.pauses) > load.changeover
    return before_work if has_slack else None, before_changeover if before_changeover >= free else None


def _missing(timeline: Timeline, load: Load, name: str, amount: float, instant: int) -> str | None:
    """Where a resource was, if too little of it was free at an instant."""
    present, own = timeline.supplies.present[name].at(instant), set(map(id, load.runs))
    others = [x for x in timeline.supplies.claims[name] if x.begin <= instant < x.end and id(x.run) not in own]
    if present - sum(claim.amount for claim in others) >= amount - TOLERANCE:
        return None
    when = partial(instant_words, timeline.clock)
    if present < amount - TOLERANCE:
        changes = timeline.supplies.present[name].pieces(instant, load.runs[0].start + 1)
        back = next((begin for begin, _, there in changes if there >= amount - TOLERANCE), load.runs[0].start)
        return f"{name} was {'short-handed' if present else 'away'} until {when(back)}."
    first = min(others, key=attrgetter("end"))
    doing = "changing over for" if first.purpose == "changeover" else "busy with"
    return f"{name} was {doing} order {timeline.lot_name(first.run)} on {first.run.machine} until {when(first.end)}."
