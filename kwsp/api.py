"""The public functions whose private counterparts take more than we promise to keep."""

from pathlib import Path

from kwsp.model.objective import with_objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.progress import Budget


def load(path: str | Path) -> Project:
    """Read a project in any format that KWSP knows, or an example by its name."""
    from kwsp.db import files

    return files.load(path)


def solve(
    project: Project,
    *,
    time: float | None = None,
    evaluations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    objective: str | None = None,
) -> Schedule:
    """The best schedule found in `time` seconds (10 by default) on `workers` threads (all cores by default).

    With `evaluations` and no time, a seed gives the same schedule every time.
    """
    from kwsp.solver import solve as solver

    return solver.solve(with_objective(project, objective), Budget(time, evaluations, workers, seed))
