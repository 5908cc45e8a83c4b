"""The current schedule and the adopted plan: which is which, and what to call a result."""

from kwsp.db.workspace.records import Json
from kwsp.errors import InputError
from kwsp.model.best_five import Solution
from kwsp.model.plan import WORKSPACE_KEY, Plan, has_begun
from kwsp.model.schedule import Schedule
from kwsp.screens.state.session import Session

Placements = set[tuple[str, str, str, int, int]]


def is_the_plan(session: Session, solution: Solution | None) -> bool:
    """Whether a solution has the runs of the adopted plan."""
    document = session.document(WORKSPACE_KEY)
    if document is None or solution is None or len(document["runs"]) != len(solution.schedule.runs):
        return False
    return session.memo("planned runs", document, _planned) == session.memo("shown runs", solution, _placed)


def _planned(document: Json) -> Placements:
    return {(run["order"], run["operation"], run["machine"], run["start"], run["end"]) for run in document["runs"]}


def _placed(solution: Solution) -> Placements:
    return {(run.order, run.operation, run.machine, run.start, run.end) for run in solution.schedule.runs}


def plan_as_solution(session: Session) -> Solution | None:
    """The logged result that has the plan's runs. One made for the project as it is now is preferred."""
    document = session.document(WORKSPACE_KEY)
    if document is None:
        return None
    alike = [run for run in reversed(session.log) if run.measures == document.get("measures")]
    solutions = map(session.solution_of, sorted(alike, key=lambda run: run.problem != session.problem))
    return next((each for each in solutions if is_the_plan(session, each)), None)


def show_plan(session: Session) -> None:
    """Make the adopted plan the current schedule."""
    from kwsp.replan.replan import still_holds

    plan, logged = session.plan, plan_as_solution(session)
    if plan is None:
        raise InputError("No plan has been adopted yet. Adopt the current schedule under Re-plan (N).")
    if (logged is None or logged.out_of_date(session.project)) and still_holds(session.project, plan):
        session.record(plan, None, "adopted plan")
    elif logged is not None:
        session.show(logged)
    else:
        raise InputError("The project has changed since the plan was made. Plan again under Re-plan (N).")


def contradicts_the_plan(session: Session, solution: Solution) -> bool:
    """Whether a solution differs from the adopted plan in what has begun or is pinned."""
    plan = session.plan_under_way
    if plan is None:
        return False

    def fixed(schedule: Schedule) -> Placements:
        runs = (run for run in schedule.runs if has_begun(run, plan.now) or plan.is_pinned(run))
        return {(run.order, run.operation, run.machine, run.start, run.end) for run in runs}

    verdicts: dict[str, bool] = session.memo("contradictions", plan, lambda _: {})
    if solution.key not in verdicts:
        # What was made from this very now, after an edit to the project, may have had to lengthen a run under way.
        own = solution.schedule
        is_made_from_it = isinstance(own, Plan) and (own.now, own.pins, own.records) == (
            plan.now,
            plan.pins,
            plan.records,
        )
        verdicts[solution.key] = not is_made_from_it and fixed(plan) != fixed(own)
    return verdicts[solution.key]


def is_stale(session: Session) -> bool:
    """Whether the current schedule has been overtaken by an edit to the project, or by what happened in the plant."""
    solution = session.solution
    if solution is None or session.out_of_date:
        return solution is not None
    return not is_the_plan(session, solution) and contradicts_the_plan(session, solution)


def kind_of(session: Session, solution: Solution) -> str:
    if is_the_plan(session, solution):
        return "adopted plan"
    return "simulation" if solution.method == "simulation" else "solution"


def run_name(session: Session, solution: Solution) -> str:
    """Its number in the log, as `run 7`, or nothing if it is not logged."""
    return next((f"run {run.number}" for run in reversed(session.log) if run.key == solution.key), "")


def label(session: Session, solution: Solution) -> str:
    """Such as `run 7, solve 10 s`."""
    return ", ".join(filter(None, [run_name(session, solution), solution.method]))
