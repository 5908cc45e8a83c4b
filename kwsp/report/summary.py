"""A schedule's figures in words."""

from collections.abc import Callable, Mapping

from kwsp.model.objective import MEASURES, Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.model.time.clock import Clock
from kwsp.report.text import figure

_WIDEST_TELLING_GAP = 0.3


def measure_figures(measures: Mapping[str, float]) -> dict[str, str]:
    return {name: figure(measures[name]) for name in MEASURES if name in measures}


def gap_to_bound(value: float, bound: float | None) -> float | None:
    """The share by which a value could be improved at most; None where the bound is too weak to say anything."""
    if bound is None or not value or abs(1 - bound / value) > _WIDEST_TELLING_GAP:
        return None
    return abs(1 - bound / value)


def headline(project: Project, schedule: Schedule) -> str:
    """The objective's value, and what the method that made the schedule knows about it."""
    objective = Objective.parse(schedule.objective)
    value = objective.value(schedule.measures)
    facts = [f"Objective: {objective} = {figure(value)}"]
    if schedule.optimal:
        facts.append("proven optimal")
    elif (gap := gap_to_bound(value, schedule.lower_bound)) is not None:
        facts += [f"bound {figure(schedule.lower_bound or 0)}", f"gap {gap:.2%}"]
    if schedule.evaluations:
        facts.append(f"{schedule.evaluations:,} evaluations")
    clock = Clock(project)
    if clock.dated:
        facts.append(f"ends {clock.format_instant(int(schedule.measures['makespan']))}")
    return ", ".join(facts)


def change(before: float, after: float, maximised: bool = False, amount: Callable[[float], str] = figure) -> str:
    """Such as `-44 (5.6% better)`."""
    if figure(before) == figure(after):
        return "no change"
    verdict = "better" if (after > before) == maximised else "worse"
    share = f"{abs(after - before) / abs(before):.1%} " if before else ""
    return f"{'+' if after > before else '-'}{amount(abs(after - before))} ({share}{verdict})"
