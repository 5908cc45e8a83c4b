"""Helpers for the cards that show solutions: timelines, restoring, and a solution's value and origin in words."""

import gc
from collections.abc import Callable
from functools import lru_cache

from textual.content import Content

from kwsp.db.workspace.records import Experiment
from kwsp.model.best_five import Solution
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.report.algorithm import brief
from kwsp.report.charts.timeline import Timeline
from kwsp.report.summary import change
from kwsp.report.text import figure
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.text import line

# Below this, indexing a schedule takes less time than a trip to another thread and a second redraw.
_RUNS_INDEXED_AT_ONCE = 3000


@lru_cache(maxsize=4)
def timeline_of(solution: Solution) -> Timeline:
    return Timeline(solution.project, solution.schedule)


def with_timeline(session: Session, solution: Solution, then: Callable[[Timeline], object], lane: str) -> None:
    """Call `then` on the UI thread: at once for a small schedule, and after indexing it elsewhere for a large one."""
    if len(solution.schedule.runs) <= _RUNS_INDEXED_AT_ONCE and not session.busy:
        then(timeline_of(solution))
        return

    def index() -> Timeline:
        timeline = timeline_of(solution)
        timeline.prepare()
        if len(timeline.runs) > _RUNS_INDEXED_AT_ONCE:
            # The collector goes through so many new objects once; better now than in the middle of scrolling.
            gc.collect()
        return timeline

    session.run_latest(index, then, lane=lane)


def restore(session: Session, solution: Solution) -> None:
    """Make a solution and its algorithm current. Though out of date, it is not simulated over until the next edit."""
    _restored(session).add(solution.key)
    session.restore(solution)


def needs_simulating(session: Session) -> bool:
    """Whether there is nothing to show yet, or only a simulation that an edit has overtaken."""
    solution = session.solution
    if solution is None:
        return True
    overtaken = session.out_of_date or solution.control != session.control
    kept = solution.key in _restored(session) and solution.control == session.control
    return solution.method == "simulation" and overtaken and not kept


def _restored(session: Session) -> set[str]:
    return session.derived("restored solutions", lambda _: set())


def origin(solution: Solution | Experiment) -> str:
    """The method and the algorithm that made a solution."""
    algorithm = brief(solution.control)
    return algorithm if solution.method == "simulation" else " · ".join(filter(None, [solution.method, algorithm]))


def objective_line(project: Project, solution: Solution, before: Solution | None, repeat: bool = True) -> Content:
    """The objective's value beside an earlier one, such as `makespan 736  was 780  -44 (5.6% better)`."""
    objective = Objective.parse(project.objective)
    value = solution.value(project)
    parts = [line(f"{objective if len(objective.weights) == 1 else 'objective'} "), line(figure(value), "bold")]
    if before is not None:
        gain = before.cost(project) - solution.cost(project)
        colour = "$text-success" if gain > 0 else "$text-error" if gain < 0 else "dim"
        parts.append(line(f"  was {figure(before.value(project))}  " if repeat else "  ", "dim"))
        parts.append(line(change(before.value(project), value, objective.maximised), colour))
    return Content.assemble(*parts)
