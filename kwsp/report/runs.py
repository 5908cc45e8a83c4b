"""Finding runs by what the user types, and describing a run in words."""

from dataclasses import replace
from functools import partial

import numpy as np

from kwsp.model.schedule import WAIT_REASONS, Run
from kwsp.model.usage import served
from kwsp.report.charts.rows import START
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import printable
from kwsp.report.units import deadline_words, instant_words, length_words, span_words
from kwsp.report.waits import awaited

_MOST_MATES = 12


def find_runs(timeline: Timeline, query: str) -> list[int]:
    """The runs that answer to every word, in order of time. `_names` gives what a run answers to.

    A whole name wins over a part of one, so that `1` finds order 1 and not orders 10 to 19.
    """
    names = [_names(timeline, run) for run in timeline.runs]
    folded = {name: name.casefold() for name in set().union(*names)}
    phrase = query.strip().casefold()
    found = list(range(len(names))) if phrase else []
    for word in [phrase] if phrase in folded.values() else phrase.split():
        fitting = {name for name, text in folded.items() if text == word}
        fitting = fitting or {name for name, text in folded.items() if word in text}
        found = [index for index in found if not fitting.isdisjoint(names[index])]
    return [found[at] for at in np.argsort(timeline.times[found, START], kind="stable")]


def _names(timeline: Timeline, run: Run) -> tuple[str, ...]:
    order, step = timeline.orders[run.order], timeline.plant.step(run)
    used = (*step.needs, *(run.served_by or {}).values())
    return run.order, timeline.lot_name(run), run.operation, run.machine, order.customer, order.note, *used


def other_machines(timeline: Timeline, index: int) -> list[str]:
    """The machines that could do a run instead of its own."""
    run = timeline.runs[index]
    able = timeline.plant.machines[run.machine].group.machines_for(timeline.plant.step(run).operation)
    return [machine.name for machine in able if machine.name != run.machine]


def route(timeline: Timeline, index: int) -> list[int]:
    """The runs of the same part of the same lot, in order of time."""
    run = timeline.runs[index]
    found = (timeline.counterpart(replace(run, operation=name)) for name in timeline.plant.routes[run.order])
    return sorted((each for each in found if each is not None), key=lambda each: timeline.runs[each].start)


def run_title(timeline: Timeline, index: int) -> str:
    run = timeline.runs[index]
    return printable(f"{timeline.part_name(run)}, {run.operation} on {run.machine}")


def run_sentence(timeline: Timeline, index: int) -> str:
    """Such as `Order 7, mixing on m4, 118 to 149.`"""
    items = timeline.runs[index].items
    return f"Order {run_title(timeline, index)}{f', {items} items' if items > 1 else ''}, {run_span(timeline, index)}."


def run_span(timeline: Timeline, index: int) -> str:
    """From its start to its end, without saying one date twice."""
    run = timeline.runs[index]
    return span_words(timeline.clock, run.start, run.end)


def wait_sentence(timeline: Timeline, index: int) -> str:
    run = timeline.runs[index]
    ready = timeline.ready(index)
    if run.start <= ready:
        return "Started as soon as it was ready."
    missing = awaited(timeline, index)
    what = printable(missing.name) if missing else WAIT_REASONS.get(run.waited_for or "")
    reason = f" for {what}" if what else ""
    return f"Waited {length_words(timeline.clock, run.start - ready)}{reason}."


def held_up_by(timeline: Timeline, index: int) -> str:
    """What its start hung on: a person, a tool or a material, the machine's last run, or else its own latest input."""
    run, instant, ready = timeline.runs[index], partial(instant_words, timeline.clock), timeline.earliest(index)
    if missing := awaited(timeline, index):
        return printable(missing.whereabouts)
    previous = timeline.previous(index)
    if previous is not None and (last := timeline.runs[previous]).leave > ready:
        return printable(f"Order {timeline.part_name(last)} held {run.machine} until {instant(last.leave)}.")
    inputs = [
        (each, timeline.plant.step(each).operation.min_wait)
        for each in map(timeline.runs.__getitem__, timeline.inputs(index))
    ]
    if inputs:
        latest, rest = max(inputs, key=lambda each: each[0].end + each[1])
        resting = f", and had to wait {length_words(timeline.clock, rest)}" if rest else ""
        return printable(
            f"Its input came from {latest.operation} on {latest.machine} at {instant(latest.end)}{resting}."
        )
    for name in timeline.orders[run.order].after:
        if timeline.completion(timeline.order_numbers[name]) == ready:
            return printable(f"It follows order {name}, which was complete at {instant(ready)}.")
    return f"It was released at {instant(ready)}."


def resources_of(timeline: Timeline, run: Run) -> str:
    """Such as `operators 0.5, mould 7, Ada (changeover)`."""
    if not timeline.plant.resources:
        return ""
    step, changes_over = timeline.plant.step(run), timeline.supplies.load_of(run).changeover
    phases = ((step.needs, ""), (step.changeover_needs if changes_over else {}, " (changeover)"))
    return ", ".join(
        f"{name}{'' if amount == 1 else f' {amount:g}'}{phase}"
        for needs, phase in phases
        for name, amount in served(run, needs).items()
    )


def _supply_details(timeline: Timeline, index: int) -> list[str]:
    run, clock, row = timeline.runs[index], timeline.clock, timeline.machine_rows[timeline.machine_of[index]]
    operation, details = timeline.plant.step(run).operation, []
    if used := resources_of(timeline, run):
        details.append(f"Uses {used}.")
    if run.pauses and (paused := row.time_paused(np.array([run.changeover_start, run.end], dtype=float))[0]):
        details.append(f"Paused {length_words(clock, paused)} for want of labour.")
    if capacity := timeline.plant.machines[run.machine].load_capacity:
        mates = [timeline.runs[each] for each in timeline.load_mates(index)]
        size = sum(each.items * timeline.plant.step(each).operation.size for each in mates)
        others = ", ".join(timeline.part_name(each) for each in mates[:_MOST_MATES] if each is not run)
        more = ", …" if len(mates) > _MOST_MATES else ""
        details.append(f"The load is {size / capacity:.0%} full{f', with {others}{more}' if others else ''}.")
    for verb, amounts in (("Takes", operation.consumes), ("Makes", operation.produces)):
        if listed := ", ".join(f"{amount * run.items:,.6g} of {name}" for name, amount in amounts.items() if amount):
            details.append(f"{verb} {listed}.")
    return list(map(printable, details))


def run_details(timeline: Timeline, index: int) -> list[str]:
    """What happened before and after the work: the changeover, the blocking, the tanks, the supplies, the due date."""
    run, clock = timeline.runs[index], timeline.clock
    details = ["Reported from the floor."] if run.actual else []
    if run.changeover_start < run.start:
        details.append(f"Changeover from {instant_words(clock, run.changeover_start)}.")
    if run.leave > run.end:
        details.append(f"Then blocked the machine for {length_words(clock, run.leave - run.end)}.")
    if run.tanks:
        details.append(
            "Stored " + ", ".join(f"{items} in {printable(tank)}" for tank, items in run.tanks.items()) + "."
        )
    details += _supply_details(timeline, index)
    due = timeline.due(run.order)
    if due is not None:
        delay = timeline.completion(int(timeline.order_of[index])) - due
        verdict = f"{length_words(clock, delay)} late" if delay > 0 else "on time"
        details.append(f"The order is due at {deadline_words(clock, due)} and is {verdict}.")
    order = timeline.orders[run.order]
    details += [
        printable(f"{label}: {text}.") for label, text in (("For", order.customer), ("Note", order.note)) if text
    ]
    return details
