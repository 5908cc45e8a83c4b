"""What a planner should know first about a schedule: late orders, those at risk, the bottleneck and shortages."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from kwsp.model.bill_of_materials import shortages
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.model.schedule import Run
from kwsp.model.validation import faults
from kwsp.report import analysis
from kwsp.report.analysis import OrderResult
from kwsp.report.charts.timeline import Timeline
from kwsp.report.overloads import overload_line, overloads
from kwsp.report.text import counted
from kwsp.report.units import deadline_words, instant_words, lateness_words, length_words
from kwsp.report.unused_data import ignored_priorities, warnings_by_topic
from kwsp.report.waits import material_waits

# An order is at risk if its remaining time in the plant need grow by less than this share for it to be late.
RISKY_MARGIN = 0.1


class RunOfOrder(NamedTuple):
    """The run at which to start looking for the cause of an order's delay."""

    run: Run


class Finding(NamedTuple):
    """One line of the overview. `topic` names where its cause is to be seen."""

    kind: str
    text: str
    topic: str
    order: str | None = None


def is_at_risk(result: OrderResult, now: int = 0) -> bool:
    """Whether an order is on time and unfinished, with little to spare."""
    if result.lateness is None or result.lateness > 0 or result.end <= now:
        return False
    return -result.lateness < RISKY_MARGIN * (result.end - max(now, result.order.release))


def verdict(timeline: Timeline, now: int = 0) -> str:
    """Such as `3 of 40 orders are late, and 2 more at risk. The last is ready Fri 12 Mar 14:20.`"""
    results = analysis.order_results(timeline)
    late = sum((each.lateness or 0) > 0 for each in results)
    risky = sum(is_at_risk(each, now) for each in results)
    end = instant_words(timeline.clock, max((each.end for each in results), default=0))
    ending = f"The last is ready {'on' if timeline.clock.dated else 'at'} {end}."
    if all(each.lateness is None for each in results):
        return f"{counted(len(results), 'order')}, with no due date. {ending}"
    state = f"{late:,} of {counted(len(results), 'order')} {'is' if late == 1 else 'are'} late"
    risk = f", and {risky:,} {'is' if risky == 1 else 'are'} at risk" if risky else ""
    return f"{state if late else 'No order is late'}{risk}. {ending}"


def schedule_findings(timeline: Timeline, now: int = 0) -> Iterator[Finding]:
    """The bottleneck, the materials that runs wait for, and then the orders, the latest first."""
    machines, resources = analysis.machine_times(timeline), analysis.resource_times(timeline)
    sentence = analysis.bottleneck_sentence(machines, resources).removeprefix("Bottleneck: ")
    yield Finding("Bottleneck", sentence, "people" if analysis.scarcest_resource(machines, resources) else "machines")
    waits = Counter(wait.material for wait in material_waits(timeline) if wait.run.start >= now)
    for material, count in waits.most_common():
        yield Finding("Short", f"{counted(count, 'run waits', 'runs wait')} for {material}.", "stocks")
    clock = timeline.clock
    for result in sorted(analysis.order_results(timeline), key=lambda each: -(each.lateness or 0)):
        order, lateness = result.order, result.lateness
        if lateness is not None and order.due is not None and (lateness > 0 or is_at_risk(result, now)):
            margin = lateness_words(clock, lateness) if lateness >= 0 else f"{length_words(clock, -lateness)} to spare"
            what = f"{order.quantity:,} × {order.technology}" + (f" for {order.customer}" if order.customer else "")
            text = f"{order.name}: {margin}. Due {deadline_words(clock, order.due)}, {what}."
            yield Finding("Late" if lateness > 0 else "At risk", text, "order", order.name)


def project_findings(project: Project, control: Control) -> Iterator[Finding]:
    """What holds whatever the schedule: materials that run out, overloaded groups, and data without effect."""
    if not faults(project):
        yield from (Finding("Short", f"{each}.", "shortages") for each in shortages(project))
        yield from (Finding("Overload", overload_line(project, each), "machines") for each in overloads(project))
        yield from (Finding("Warning", text, topic) for topic, text in warnings_by_topic(project))
        yield from (Finding("Warning", text, "algorithm") for text in ignored_priorities(project, control))


def longest_wait(timeline: Timeline, order: str) -> RunOfOrder | None:
    """The order's run that waited longest after it was ready."""
    runs = timeline.order_runs[timeline.order_numbers[order]].tolist()
    worst = max(runs, key=lambda index: timeline.runs[index].start - timeline.ready(index), default=None)
    return None if worst is None else RunOfOrder(timeline.runs[worst])
