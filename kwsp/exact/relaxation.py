"""A lower bound that lets each machine pick its own jobs, for a price per job.

Drop the rule that each job runs exactly once and pay a machine `prices[job]` whenever it runs one. Each machine is
then a shortest path over (job, time), and the paths' costs plus all the prices bound every schedule from below. Paths
may repeat a job, though not with only one other between. The same tables bound the rest of any partial schedule.
"""

import math
from typing import NamedTuple

import numpy as np

from kwsp.exact.problem import ExactProblem, horizons, job_costs, known_precedences
from kwsp.jit import Floats, Floats3D, Ints, Ints2D, Ints3D, Kernel, Table, by_reference, jitable, table
from kwsp.localopt.parallel_machines.costs import CANNOT, Job, MachineRates, job_cost

STOP = -1

_CELLS_PER_JOB = 150
_MOST_ARCS = 80_000_000
_FEWEST_CELLS = 200


class Onward:
    """The cheapest way on from a job that ends in a cell of time, its own cost and price included."""

    cost: float
    follower: int
    second_cost: float  # with another follower
    second_follower: int


class Relaxation(NamedTuple):
    jobs: Table[Job]
    machines: Table[MachineRates]
    times: Ints2D
    cell: int  # time is rounded down to whole cells, counted from the machine's opening
    last_cells: Ints  # [machine]
    first_cells: Ints2D  # [machine, job]: where the job can end at the earliest
    steps: Ints3D  # [machine, job, before]: cells from the end of one job to the end of the next
    step_costs: Floats3D  # [machine, job, before]
    priced: Ints  # [job]: 0 for a job too short for the grid, which paths leave out
    has_short_jobs: bool
    prices: Floats
    onward: Table[Onward]  # [machine, job, cell]
    stride: int  # cells in a row of `onward`
    path_costs: Floats  # [machine]
    visits: Ints  # [job]: how often the paths run it


def relaxation_of(problem: ExactProblem) -> Relaxation:
    machines, (machine_count, count) = problem.machines, problem.times.shape
    opens, able = machines["opens"], problem.times != CANNOT
    spans = horizons(problem) - opens
    lengths = [problem.times[able], problem.changeovers.ravel(), (problem.earliest_ends - opens[:, None])[able]]
    unit = max(1, int(np.gcd.reduce(np.concatenate(lengths))))
    most_cells = max(_FEWEST_CELLS, min(_CELLS_PER_JOB * count, _MOST_ARCS // (machine_count * count**2)))
    cell = unit * max(1, math.ceil(spans.max() / (unit * most_cells)))
    short = np.any(able & (problem.times + problem.cheapest_changeovers < cell), axis=0)
    changeovers = _past_short_jobs(problem.changeovers, short).transpose(0, 2, 1).copy()
    stride = int(spans.max()) // cell + 1
    # A job that is left out can at best end early and fill idle time, and its price says so.
    at_best = job_costs(problem.jobs, problem.earliest_ends) - problem.times * machines["idle_rate"][:, None]
    return Relaxation(
        problem.jobs,
        machines,
        problem.times,
        cell,
        last_cells=spans // cell,
        first_cells=(problem.earliest_ends + known_precedences(problem) @ problem.times[0] - opens[:, None]) // cell,
        steps=np.maximum((changeovers + problem.times[:, :, None]) // cell, 1),
        step_costs=changeovers * machines["changeover_rate"][:, None, None],
        priced=(~short).astype(np.int64),
        has_short_jobs=bool(short.any()),
        prices=np.where(short, at_best.min(axis=0, where=able, initial=np.inf), problem.least_costs[0]),
        onward=table(Onward, machine_count * count * stride),
        stride=stride,
        path_costs=np.zeros(machine_count),
        visits=np.zeros(count, np.int64),
    )


def _past_short_jobs(changeovers: Ints, short: np.ndarray) -> Ints:
    """A changeover may be shorter by way of jobs that the paths leave out."""
    for job in () if short.all() else np.flatnonzero(short):
        changeovers = np.minimum(changeovers, changeovers[:, :, job, None] + changeovers[:, None, job, :])
    return changeovers


@jitable
def _choose_followers(relaxed: Relaxation, machine: int, cell: int, useful_until: Ints, choices: Table[Onward]) -> None:
    """For each job that ends in `cell`, and in the last place for the empty machine: the two best things to do next."""
    count = len(relaxed.prices)
    for before in range(count + 1):
        choices[before].cost = relaxed.machines[machine].end_rate * cell * relaxed.cell
        choices[before].follower, choices[before].second_cost = STOP, math.inf
    for job in range(count):
        if useful_until[job] <= cell:
            continue
        row = (machine * count + job) * relaxed.stride
        first, last = relaxed.first_cells[machine, job], useful_until[job]
        steps, step_costs = relaxed.steps[machine, job], relaxed.step_costs[machine, job]
        for before in range(count + 1):
            end = max(cell + steps[before], first)
            if end > last or before == job:
                continue
            then, choice = relaxed.onward[row + end], choices[before]
            cost = step_costs[before] + (then.second_cost if then.follower == before else then.cost)
            if cost < choice.cost:
                choice.second_cost, choice.second_follower = choice.cost, choice.follower
                choice.cost, choice.follower = cost, job
            elif cost < choice.second_cost:
                choice.second_cost, choice.second_follower = cost, job


@jitable
def _fill_machine(relaxed: Relaxation, machine: int, useful_until: Ints, choices: Table[Onward], whole: bool) -> None:
    """Backwards in time. A job is of use only up to the last cell in which running it beats stopping."""
    count, rates = len(relaxed.prices), relaxed.machines[machine]
    for job in range(count):
        useful_until[job] = -1
    for cell in range(relaxed.last_cells[machine], -1, -1):
        _choose_followers(relaxed, machine, cell, useful_until, choices)
        stop_cost = rates.end_rate * cell * relaxed.cell
        for job in range(count):
            time = relaxed.times[machine, job]
            if time == CANNOT or cell < relaxed.first_cells[machine, job]:
                continue
            own = job_cost(relaxed.jobs[job], rates.opens + cell * relaxed.cell) - rates.idle_rate * time
            own -= relaxed.prices[job]
            onward, choice = relaxed.onward[(machine * count + job) * relaxed.stride + cell], choices[job]
            onward.cost, onward.follower = own + choice.cost, choice.follower
            onward.second_cost, onward.second_follower = own + choice.second_cost, choice.second_follower
            if useful_until[job] < 0 and relaxed.priced[job] and (whole or onward.cost < stop_cost):
                useful_until[job] = cell


@jitable
def _count_visits(relaxed: Relaxation, machine: int, job: int) -> None:
    count = len(relaxed.prices)
    before, cell = count, 0
    while job != STOP:
        relaxed.visits[job] += 1
        cell = max(cell + relaxed.steps[machine, job, before], relaxed.first_cells[machine, job])
        onward = relaxed.onward[(machine * count + job) * relaxed.stride + cell]
        before, job = job, onward.second_follower if onward.follower == before else onward.follower


@Kernel
def find_paths(arrays: Relaxation, useful_until: Ints, choices: Table[Onward], whole: bool) -> None:
    """Fill `onward`, `path_costs` and `visits` for the present prices. Second costs hold only if `whole`."""
    relaxed, count = by_reference(arrays), len(arrays.prices)
    for job in range(count):
        relaxed.visits[job] = 0
    for machine in range(len(relaxed.machines)):
        _fill_machine(relaxed, machine, useful_until, choices, whole)
        relaxed.path_costs[machine] = choices[count].cost
        _count_visits(relaxed, machine, choices[count].follower)


def relaxed_bound(relaxed: Relaxation, *, whole: bool = False) -> float:
    count = len(relaxed.prices)
    find_paths(relaxed, np.zeros(count, np.int64), table(Onward, count + 1), whole)
    return float(relaxed.path_costs.sum() + relaxed.prices.sum())
