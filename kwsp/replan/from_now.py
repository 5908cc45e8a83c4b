"""Simulating, solving, improving and tuning from an adopted plan's now. Each keeps the past and the pins.

The project may have been edited since the plan was made.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from kwsp.errors import InputError
from kwsp.localopt.improve import improve
from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.validation import validate
from kwsp.replan.remaining import remaining_project
from kwsp.replan.replan import replan
from kwsp.replan.situation import Situation
from kwsp.search.progress import Budget, Monitor

if TYPE_CHECKING:
    from kwsp.tuning.request import TuningRequest
    from kwsp.tuning.tune import Tuned


def repaired(project: Project, plan: Plan, monitor: Monitor | None = None) -> Plan:
    """The plan itself if it still holds, and otherwise the nearest one that does."""
    return replan(project, plan, method="repair", monitor=monitor).plan


def simulate_from(project: Project, plan: Plan, control: Control | None = None) -> Plan:
    """The rest by a control algorithm, which also cuts the lots that have not begun. The plan's transfer stays."""
    validate(project)
    situation = Situation(project, plan, control, None)
    situation.free_lots()
    return situation.best("afresh").plan


def solve_from(project: Project, plan: Plan, budget: Budget, monitor: Monitor | None = None) -> Plan:
    """The best plan that can be found within the budget. It is no worse than the plan, if that still holds."""
    from kwsp.replan.searching import searched

    return searched(project, repaired(project, plan), budget, monitor)


def improve_from(
    project: Project,
    plan: Plan,
    neighbourhood: str = "auto",
    walk: str = "auto",
    budget: Budget | None = None,
    monitor: Monitor | None = None,
    *,
    keeps_releases: bool = False,
) -> Plan:
    """Stage two, with the plan's own lots."""
    start = repaired(project, plan)
    found = improve(project, start, neighbourhood, walk, budget, monitor, keeps_releases=keeps_releases)
    return start.continued_by(found)


def tune_from(plan: Plan, request: "TuningRequest", budget: Budget, monitor: Monitor | None = None) -> "Tuned":
    """Tune on what is left of the first book. The result's schedule is the plan, continued by the tuned algorithm.

    The costs that the result compares are those of the remaining work alone.
    """
    from kwsp.tuning.presets import baseline_title
    from kwsp.tuning.request import Book
    from kwsp.tuning.tune import tune

    (name, project), *others = request.books
    plan = repaired(project, plan)
    rest = remaining_project(project, plan)
    if not rest.orders:
        raise InputError("All the work of the plan has begun, so there is nothing left to tune.")
    books = [Book(name, rest), *others]
    tuned = tune(replace(request, books=books, start=_for_orders_of(rest, request.start)), budget, monitor)
    control, objective = _for_orders_of(project, tuned.control), Objective.parse(project.objective)
    schedule, kept = simulate_from(project, plan, control), tuned.kept
    # The remaining work is only a picture of the plant, so a gain in it has to be confirmed.
    untuned = simulate_from(project, plan, request.start)
    if objective.cost(untuned.measures) < objective.cost(schedule.measures):
        control, schedule, kept = request.start, untuned, baseline_title(request.start, request.start)
    schedule = schedule.model_copy(update={"evaluations": tuned.schedule.evaluations})
    return replace(tuned, project=project, control=control, schedule=schedule, kept=kept)


def _for_orders_of(project: Project, control: Control) -> Control:
    """The algorithm without its corrections to orders and operations that the project lacks."""
    steps = {each.name: {operation.name for operation in each.operations} for each in project.technologies}
    corrections = {
        order.name: {name: bonus for name, bonus in own.items() if name in steps[order.technology]}
        for order in project.orders
        if (own := control.corrections.get(order.name))
    }
    return control.model_copy(update={"corrections": corrections})
