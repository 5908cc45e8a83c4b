"""Orders of jobs that some optimal schedule is known to keep."""

import numpy as np
from numpy.typing import NDArray

from kwsp.exact.problem import ExactProblem


def known_precedences(problem: ExactProblem) -> NDArray[np.bool_]:
    """[job, other]: whether `other` may be required to come before `job`.

    On one machine that never waits or changes over, a job that is no longer, due no later and no cheaper to delay
    than another loses nothing by changing places with it to go first. Ties go by number, so there are no cycles.
    """
    jobs, count = problem.jobs, len(problem.jobs)
    never_waits = np.all(jobs["release"] <= problem.machines["opens"][0])
    if len(problem.machines) > 1 or problem.changeovers.any() or not never_waits or jobs["late_cost"].any():
        return np.zeros((count, count), bool)
    keys = (problem.times[0], jobs["due"], -jobs["delay_rate"], -jobs["flow_rate"])
    no_later = np.all([key[None, :] <= key[:, None] for key in keys], axis=0)
    return no_later & (~no_later.T | np.tri(count, k=-1, dtype=bool))
