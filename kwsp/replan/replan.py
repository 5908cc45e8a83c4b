"""Planning again from now, without a search."""

from collections.abc import Sequence

from kwsp.checker.check import check
from kwsp.errors import InputError
from kwsp.model.control import Control
from kwsp.model.measures import measure
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.validation import faults, validate
from kwsp.replan.changes import PlanChanges
from kwsp.replan.events import (
    Breakdown,
    Event,
    LateFinish,
)
from kwsp.replan.progress.report import Reports
from kwsp.replan.situation import Method, Replanned, Situation
from kwsp.search.progress import Monitor
from kwsp.sim.simulate import simulate

METHODS: dict[Method, str] = {
    "best": "the best objective",
    "repair": "move as little as possible",
    "afresh": "by the control algorithm",
}


def replan(
    project: Project,
    plan: Plan,
    events: Sequence[Event] = (),
    control: Control | None = None,
    method: Method = "best",
    monitor: Monitor | None = None,
) -> Replanned:
    """Plan again from `plan.now`. A stopped monitor ends the trying as soon as there is one feasible plan."""
    validate(project)
    if not events and method != "afresh" and still_holds(project, plan):
        same = plan.model_copy(update={"measures": measure(project, plan.runs), "objective": project.objective})
        return Replanned(project, same, PlanChanges([], [], []), "the plan still holds")
    situation = Situation(project, plan, control, monitor)
    for event in sorted(events, key=lambda event: _instant_of(event, plan.now)):
        situation.apply(event)
    return situation.best(method)


def still_holds(project: Project, plan: Plan) -> bool:
    """Whether the plan is a feasible schedule of the project as it is now."""
    return not faults(project) and check(project, plan.model_copy(update={"measures": {}})).feasible


def first_plan(project: Project, control: Control | None = None) -> Plan:
    """The lots and the order of work for a plant that starts with work under way. It serves with `only_reported`."""
    return Plan.adopt(simulate(project, control))


def advanced(project: Project, plan: Plan, now: int) -> Plan:
    """The same plan, with what starts before `now` taken to have happened."""
    if now < plan.now:
        raise InputError(f"Now cannot go back: the plan has already reached {Clock(project).format_instant(plan.now)}.")
    return plan.model_copy(update={"now": now})


def _instant_of(event: Event, now: int) -> int:
    if isinstance(event, Reports):
        return -1
    if isinstance(event, Breakdown):
        return min(event.begin, now)
    return min(event.run.end, now) if isinstance(event, LateFinish) else now + 1
