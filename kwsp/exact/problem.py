"""The dense tables that both exact algorithms work on, what is known of them beforehand, and what a run counts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwsp.jit import Floats, Floats2D, Ints, Ints2D, Ints3D, Table
from kwsp.localopt.parallel_machines.costs import CANNOT, Job, MachineRates
from kwsp.localopt.parallel_machines.shop import ParallelShop


class ExactProblem(NamedTuple):
    jobs: Table[Job]
    machines: Table[MachineRates]
    times: Ints2D  # [machine, job]
    changeovers: Ints3D  # [machine, before, job]; the last row is for a machine's first job
    # Changeovers need not obey the triangle inequality, so a job may fit later that does not fit next.
    # Whatever speaks of a job's future must therefore use its cheapest changeover.
    cheapest_changeovers: Ints2D  # [machine, job]
    earliest_ends: Ints2D  # [machine, job]
    least_costs: Floats2D  # [machine, job]: what the job adds at least, on this machine or a later one; one spare row


def problem_of(shop: ParallelShop) -> ExactProblem:
    jobs, machines, count = shop.jobs, shop.machines, len(shop.jobs)
    changeovers = np.stack(
        [
            shop.changeovers(machine, np.append(shop.families, initial)[:, None], shop.families)
            for machine, initial in enumerate(shop.initial_families)
        ]
    )
    may_precede = np.pad(shop.times != CANNOT, ((0, 0), (0, 1)), constant_values=True)[:, :, None]
    may_precede = may_precede & ~np.eye(count + 1, count, dtype=bool)
    cheapest = changeovers.min(axis=1, where=may_precede, initial=changeovers.max(initial=0))
    opens, closes, needs_lot = (machines[name][:, None] for name in ("opens", "closes", "needs_lot"))
    ends = np.maximum(jobs["release"] + needs_lot * cheapest, opens + cheapest) + shop.times
    times = np.where(ends > closes, CANNOT, shop.times)
    costs = job_costs(jobs, ends) + (machines["idle_rate"] + machines["changeover_rate"])[:, None] * cheapest
    costs = np.pad(np.where(times == CANNOT, np.inf, costs), ((0, 1), (0, 0)), constant_values=np.inf)
    least_costs = np.minimum.accumulate(costs[::-1])[::-1].copy()
    return ExactProblem(jobs, machines, times, changeovers, cheapest, ends, least_costs)


def job_costs(jobs: Table[Job], ends: Ints) -> Floats:
    delays = np.maximum(ends - jobs["due"], 0)
    return jobs["delay_rate"] * delays + jobs["late_cost"] * (delays > 0) + jobs["flow_rate"] * (ends - jobs["release"])


def horizons(problem: ExactProblem) -> Ints:
    """For each machine, an instant that no schedule without needless waits goes beyond."""
    able = problem.times != CANNOT
    work = np.sum(problem.times + problem.changeovers.max(axis=1), axis=1, where=able)
    last_release = np.max(able * problem.jobs["release"], axis=1)
    return np.minimum(np.maximum(problem.machines["opens"], last_release) + work, problem.machines["closes"])


@dataclass
class Counts:
    """What a run of either algorithm did."""

    made: int = 0
    exhausted: int = 0  # this and the next two: states that each rule removed
    dominated: int = 0
    sounded: int = 0
    most_held: int = 0  # states in memory at one time
    out_of_memory: bool = False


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
