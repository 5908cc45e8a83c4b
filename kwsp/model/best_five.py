"""The memory of the five best solutions."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from uuid import uuid4

from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule

CAPACITY = 5
# Fields that describe a project or judge its schedules, and so do not change which schedules are feasible.
_OUTSIDE_THE_PROBLEM = {"name", "description", "objective", "horizon"}


def same_problem(one: Project, other: Project) -> bool:
    """Whether a schedule for one project is a schedule for the other."""
    names = (name for name in Project.model_fields if name not in _OUTSIDE_THE_PROBLEM)
    pairs = ((getattr(one, name), getattr(other, name)) for name in names)
    return one is other or all(mine is theirs or mine == theirs for mine, theirs in pairs)


@dataclass(frozen=True, eq=False)
class Solution:
    """A schedule, the project that it was made for, and the method and algorithm that made it."""

    project: Project
    schedule: Schedule
    method: str = "simulation"
    control: Control | None = None
    key: str = field(default_factory=lambda: uuid4().hex)

    def out_of_date(self, project: Project) -> bool:
        return not same_problem(self.project, project)

    def measures(self, project: Project) -> dict[str, int | float]:
        """The schedule's measures, with throughput counted up to the horizon that `project` has now."""
        if project.horizon == self.project.horizon:
            return self.schedule.measures
        from kwsp.model.measures import measure

        return measure(self.project.model_copy(update={"horizon": project.horizon}), self.schedule.runs)

    def cost(self, project: Project) -> float:
        return Objective.parse(project.objective).cost(self.measures(project))

    def value(self, project: Project) -> float:
        """The objective that `project` has now, as the user reads it."""
        return Objective.parse(project.objective).value(self.measures(project))


@dataclass(frozen=True)
class Memory:
    """Up to five solutions for each state of the plant and the orders, oldest first.

    Only solutions to the same problem compete, so an edit to the project never pushes one out,
    and undoing the edit makes them current again.
    """

    solutions: tuple[Solution, ...] = ()

    def current(self, project: Project) -> list[Solution]:
        """The solutions that fit the project, best first; the older one wins a tie."""
        return _ranked((each for each in self.solutions if not each.out_of_date(project)), project)

    def out_of_date(self, project: Project) -> list[Solution]:
        return _ranked((each for each in self.solutions if each.out_of_date(project)), project)

    def ranked(self, project: Project) -> list[Solution]:
        return self.current(project) + self.out_of_date(project)

    def best(self, project: Project) -> Solution | None:
        return next(iter(self.current(project)), None)

    def offer(self, solution: Solution, project: Project | None = None) -> "Memory":
        """The memory with `solution` in it, or this very memory if it is a duplicate or not good enough.

        The objective of `project` decides; by default that is the solution's own project.
        """
        judge = project or solution.project
        rivals = [each for each in self.solutions if same_problem(each.project, solution.project)]
        twin = next((each for each in rivals if same_runs(each.schedule, solution.schedule)), None)
        if twin is not None:
            newly_proven = solution.schedule.optimal and not twin.schedule.optimal
            return replace(self, solutions=(*self.without(twin).solutions, solution)) if newly_proven else self
        dropped = _ranked([*rivals, solution], judge)[CAPACITY:]
        if solution in dropped:
            return self
        return Memory((*(each for each in self.solutions if each not in dropped), solution))

    def without(self, solution: Solution) -> "Memory":
        return Memory(tuple(each for each in self.solutions if each is not solution))


def same_runs(one: Schedule, other: Schedule) -> bool:
    """Whether two schedules do the same work in the same places at the same times."""
    if len(one.runs) != len(other.runs) or one.measures.get("flow_time") != other.measures.get("flow_time"):
        return False
    return one is other or _placements(one) == _placements(other)


def _placements(schedule: Schedule) -> set[tuple[object, ...]]:
    return {
        (run.order, run.lot, run.part, run.items, run.operation, run.machine, run.start, run.end, run.leave)
        for run in schedule.runs
    }


def _ranked(solutions: Iterable[Solution], project: Project) -> list[Solution]:
    return sorted(solutions, key=lambda solution: solution.cost(project))
