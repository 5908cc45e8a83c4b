"""Helpers for the cards that show solutions: timelines, and a solution's value and origin in words."""

import gc
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from textual.content import Content

from kwsp.db.workspace.records import Experiment
from kwsp.model.best_five import Solution
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.report.algorithm import brief, parameters
from kwsp.report.charts.timeline import Timeline
from kwsp.report.summary import change
from kwsp.report.units import objective_amount, objective_words
from kwsp.screens.state.current import is_the_plan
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


def is_overtaken(session: Session) -> bool:
    """Whether the current schedule is a simulation of another project or algorithm than those now in force."""
    solution = session.solution
    if solution is None or solution.method != "simulation" or is_the_plan(session, solution):
        return False
    return session.out_of_date or solution.control != session.control


def origin(solution: Solution | Experiment) -> str:
    """The method and the algorithm that made a solution."""
    return ": ".join(filter(None, [solution.method, brief(solution.control)]))


def told_apart(solutions: Sequence[Solution]) -> list[str]:
    """For each solution its method, and of its algorithm only what differs from the others'."""
    settings = [parameters(each.control) for each in solutions]
    labels = dict.fromkeys(label for each in settings for label in each)
    differing = [label for label in labels if len({each.get(label) for each in settings if each}) > 1]
    if not differing:
        return [origin(each) for each in solutions]
    words = [", ".join(f"{x[0].lower()}{x[1:]} {each[x]}" for x in differing if x in each) for each in settings]
    return [": ".join(filter(None, [each.method, text])) for each, text in zip(solutions, words, strict=True)]


def objective_line(project: Project, solution: Solution, before: Solution | None, repeat: bool = True) -> Content:
    """The objective's value beside an earlier one, such as `makespan 736  was 780  -44 (5.6% better)`."""
    value, amount = solution.value(project), partial(objective_amount, project)
    parts = [line(objective_words(project, value), "bold")]
    if before is not None:
        gain = before.cost(project) - solution.cost(project)
        colour = "$text-success" if gain > 0 else "$text-error" if gain < 0 else "dim"
        maximised = Objective.parse(project.objective).maximised
        parts.append(line(f"  was {amount(before.value(project))}  " if repeat else "  ", "dim"))
        parts.append(line(change(before.value(project), value, maximised, amount), colour))
    return Content.assemble(*parts)
