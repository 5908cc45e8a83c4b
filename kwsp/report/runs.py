"""Finding runs by what the user types, and describing a run in words."""

from dataclasses import replace

import numpy as np

from kwsp.model.schedule import WAIT_REASONS
from kwsp.report.charts.timeline import START, Timeline
from kwsp.report.text import printable


def find_runs(timeline: Timeline, query: str) -> list[int]:
    """The runs whose order, lot, operation or machine answer to every word, in order of time.

    A whole name wins over a part of one, so that `1` finds order 1 and not orders 10 to 19.
    """
    names = [(run.order, timeline.lot_name(run), run.operation, run.machine) for run in timeline.runs]
    folded = {name: name.casefold() for name in set().union(*names)}
    phrase = query.strip().casefold()
    found = list(range(len(names))) if phrase else []
    for word in [phrase] if phrase in folded.values() else phrase.split():
        fitting = {name for name, text in folded.items() if text == word}
        fitting = fitting or {name for name, text in folded.items() if word in text}
        found = [index for index in found if not fitting.isdisjoint(names[index])]
    return [found[at] for at in np.argsort(timeline.times[found, START], kind="stable")]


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
    start, end = timeline.clock.format_instant(run.start), timeline.clock.format_instant(run.end)
    day, _, time = end.partition(" ")
    return f"{start} to {time if start.startswith(day + ' ') else end}"


def wait_sentence(timeline: Timeline, index: int) -> str:
    run = timeline.runs[index]
    ready = timeline.ready(index)
    if run.start <= ready:
        return "Started as soon as it was ready."
    reason = f" for {WAIT_REASONS[run.waited_for]}" if run.waited_for in WAIT_REASONS else ""
    return f"Waited {timeline.clock.format_duration(run.start - ready)}{reason}."


def held_up_by(timeline: Timeline, index: int) -> str:
    """The run that this one's start hung on: the machine's last one, or else its own latest input."""
    run, instant = timeline.runs[index], timeline.clock.format_instant
    row = timeline.machine_rows[timeline.machine_of[index]]
    earlier = row.runs[: np.flatnonzero(row.runs == index)[0]]
    last = timeline.runs[earlier[-1]] if len(earlier) else None
    if last is not None and last.leave > timeline.ready(index):
        return printable(f"Order {timeline.part_name(last)} held {run.machine} until {instant(last.leave)}.")
    latest = max((timeline.runs[before] for before in timeline.inputs(index)), key=lambda each: each.end, default=None)
    if latest is None:
        return f"It was released at {instant(timeline.ready(index))}."
    return printable(f"Its input came from {latest.operation} on {latest.machine} at {instant(latest.end)}.")


def run_details(timeline: Timeline, index: int) -> list[str]:
    """What happened before and after the work: the changeover, the blocking, the tanks, the due date."""
    run, clock = timeline.runs[index], timeline.clock
    details = []
    if run.changeover_start < run.start:
        details.append(f"Changeover from {clock.format_instant(run.changeover_start)}.")
    if run.leave > run.end:
        details.append(f"Then blocked the machine for {clock.format_duration(run.leave - run.end)}.")
    if run.tanks:
        details.append(
            "Stored " + ", ".join(f"{items} in {printable(tank)}" for tank, items in run.tanks.items()) + "."
        )
    due = timeline.due(run.order)
    if due is not None:
        delay = timeline.completion(int(timeline.order_of[index])) - due
        verdict = f"{clock.format_duration(delay)} late" if delay > 0 else "on time"
        details.append(f"The order is due at {clock.format_deadline(due)} and is {verdict}.")
    return details
