"""What the cards share: the edited project, and the results that were found for it."""

from collections.abc import Callable

from kwsp.db.workspace.records import Experiment
from kwsp.errors import InputError
from kwsp.model.best_five import Memory, Solution
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.screens.state.edited_project import EditedProject, SessionChange
from kwsp.screens.state.jobs import Failed

__all__ = ["Session", "SessionChange"]


class Session(EditedProject):
    """The open project with its results: the current schedule, the best five and the log."""

    @property
    def solution(self) -> Solution | None:
        return self.store.current

    @property
    def out_of_date(self) -> bool:
        return self.solution is not None and self.solution.out_of_date(self.project)

    @property
    def memory(self) -> Memory:
        return self.store.memory

    @property
    def log(self) -> list[Experiment]:
        return self.store.log

    def record(
        self, schedule: Schedule, control: Control | None, method: str, project: Project | None = None
    ) -> Solution:
        """Log a result, offer it to the best five and make it current. `project` is the one it was made for."""
        solution = Solution(project or self.project, schedule, method, control)
        packed = self._packed
        self.store.add(solution, packed[1] if packed and packed[0] is schedule else None)
        self.store.memory = self.memory.offer(solution, self.project)
        self._make_current(solution, SessionChange.LOG)
        return solution

    def simulate(self, done: Callable[[Solution], object] | None = None, failed: Failed | None = None) -> None:
        """Simulate the project under the current algorithm and record the result."""
        try:
            project, control = self.valid_project(), self.control
        except InputError as error:
            (failed or self._report)(error)
            return

        def finish(schedule: Schedule) -> None:
            shown = self.solution
            if not (shown and (shown.project, shown.control, shown.schedule) == (project, control, schedule)):
                shown = self.record(schedule, control, "simulation", project)
            if done is not None:
                done(shown)

        self.run_simulation(project, control, self.plan_under_way, finish, failed)

    def show(self, solution: Solution) -> None:
        if solution is not self.solution:
            self._make_current(solution, SessionChange.NONE)

    def solution_of(self, experiment: Experiment) -> Solution:
        current = self.solution
        return current if current and current.key == experiment.key else self.store.solution(experiment.key)

    def restore(self, solution: Solution) -> None:
        """Bring back a result's schedule and the algorithm that made it."""
        self.show(solution)
        if solution.control is not None:
            self.set_control(solution.control, "Restore an algorithm")

    def forget(self, solution: Solution) -> None:
        """Drop a solution from the best five. The log keeps it."""
        self.store.memory = self.memory.without(solution)
        self.commit(SessionChange.LOG)

    def _make_current(self, solution: Solution, changes: SessionChange) -> None:
        self.store.current = solution
        self.commit(changes | SessionChange.SOLUTION)
