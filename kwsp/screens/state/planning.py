"""What the cards that work on the plan share: the schedule in hand as a plan, and taking a new plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from kwsp.db.formats.schedule_json import schedule_document
from kwsp.errors import InputError
from kwsp.model.plan import WORKSPACE_KEY, Plan
from kwsp.model.project import Project
from kwsp.screens.state.current import is_stale, is_the_plan
from kwsp.screens.state.session import Session
from kwsp.search.progress import Monitor

if TYPE_CHECKING:
    from kwsp.replan.situation import Replanned

T = TypeVar("T")
NO_PLAN = "There is no plan yet. Adopt the current schedule: press N, then a."


def required_plan(session: Session) -> Plan:
    if session.plan is None:
        raise InputError(NO_PLAN)
    return session.plan


def current_as_plan(session: Session) -> Plan:
    """The current schedule, with the adopted plan's now and pins if there is one."""
    solution, plan = session.solution, session.plan
    if solution is None or is_stale(session):
        raise InputError("There is no current schedule of this project. Simulate (6) or solve (F5) first.")
    if plan is None:
        return Plan.adopt(solution.schedule)
    return plan if is_the_plan(session, solution) else plan.continued_by(solution.schedule)


def run_on_plan(
    session: Session,
    title: str,
    work: Callable[[Monitor], T],
    done: Callable[[T], object],
    failed: Callable[[Exception], object] | None = None,
) -> None:
    """Run a job whose result is of use only while the project and the plan stay as they are."""
    project, document = session.project, session.document(WORKSPACE_KEY)

    def unless_changed(outcome: T) -> None:
        if session.project is not project or session.document(WORKSPACE_KEY) is not document:
            raise InputError("The project or the plan was edited meanwhile, so nothing was changed. Try again.")
        done(outcome)

    session.run_job(title, work, unless_changed, None, failed)


def adopt(session: Session, project: Project, plan: Plan, label: str) -> None:
    """The project and the plan change together, as one step of undo."""
    document, state = schedule_document(plan), session.state
    session.memo("plan", document, lambda _: plan)  # which spares parsing it again
    session.apply(replace(state, project=project, documents={**state.documents, WORKSPACE_KEY: document}), label)
    session.record(plan, None, "re-planning", project)


def accept(session: Session, result: "Replanned", label: str) -> None:
    _last(session)[:] = [result]
    adopt(session, result.project, result.plan, label)


def last_result(session: Session) -> "Replanned | None":
    """The re-planning that gave the adopted plan, on whichever card."""
    plan = session.plan
    return next((each for each in _last(session) if plan and each.plan.runs is plan.runs), None)


def _last(session: Session) -> "list[Replanned]":
    return session.memo("last re-planning", session.store, lambda _: [])
