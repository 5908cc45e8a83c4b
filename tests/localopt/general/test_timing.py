"""The timing pass of the general search must agree with the simulator, with the checker, and with itself."""

from random import Random

import numpy as np
import pytest

from kwsp import InfeasibleError, Project, check, simulate
from kwsp.jit.interpreting import interpret
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.kernels import ANNEAL, TIME
from kwsp.localopt.general.mix import Mix
from kwsp.localopt.general.search import anneal, retimed, schedule_of
from kwsp.localopt.general.temperature import hot_temperature
from kwsp.localopt.general.worktable import Worktable
from kwsp.model.objective import MEASURES, with_objective
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget
from kwsp.sim.partial_schedule import PartialSchedule, lots_of, run_key, sequences_of
from kwsp.sim.simulate import follow
from tests.model.plants import random_full_plant
from tests.sim.plants import blocking_shop, plant, random_control, random_plant, with_fields


def drawn(seed):
    draw = Random(seed)
    project = blocking_shop(draw, 5, 4) if seed % 9 == 0 else random_plant(draw, surely_makeable=True)
    if seed % 3 == 2:
        project = Project.model_validate(random_full_plant(draw))
    if seed % 3 == 1:
        project = with_fields(with_fields(project, "groups.*", store="unlimited"), "technologies.*", transfer="lot")
    project = with_objective(project, list(MEASURES)[seed % len(MEASURES)])
    try:
        return project, simulate(project, random_control(draw, project) if seed % 6 in (1, 3) else None)
    except InfeasibleError:  # a wait can be too short for a changeover
        return drawn(seed + 3000)


def stirred(problem, seed, together=False):
    """Tables in which many moves of every kind have been accepted."""
    problem.kernel.load()
    table = Worktable(problem, seed + 1)
    start = table.workable_start()
    if start is None or table.begin(problem.lot_by_lot(start) if together else start, together) == np.inf:
        return None
    Mix(problem, keeps_lots_together=together).write(table.tables.kinds)
    table.set_guide(1)
    table.run(ANNEAL, 30_000, *[5 * hot_temperature(problem)] * 2)
    return table


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_after_any_moves_the_running_cost_is_that_of_a_feasible_schedule(first):
    checked = 0
    for seed in range(first, first + 100):
        project, schedule = drawn(seed)
        problem = ListProblem(project, schedule, Freedom(may_resize=True))
        table = stirred(problem, seed, together=seed % 5 == 0 and not (problem.has_ovens or problem.has_supplies))
        if table is None or table.tables.totals["violation"][0]:
            continue
        cost, found = table.cost, schedule_of(table, table.current())
        assert check(project, found).faults == [], seed
        assert problem.objective.cost(found.measures) <= cost + 1e-6, seed
        assert table.begin(table.current(), job=TIME) == pytest.approx(cost), seed
        checked += 1
    assert checked > 90


def test_the_running_guide_is_the_sum_of_its_parts_and_ends_with_the_annealing():
    guided = 0
    for seed in range(150):
        project, schedule = drawn(seed)
        project = with_objective(project, "flow_time + tardiness")
        if (table := stirred(ListProblem(project, schedule, Freedom(may_resize=True)), seed)) is not None:
            totals = table.tables.totals
            running, parts = totals["guide"][0], table.tables.runs["guide"].sum() + table.tables.order_guides.sum()
            assert running == pytest.approx(parts, abs=1e-6), seed
            guided += running != 0
            assert table.begin(table.current()) < np.inf and totals["guide"][0] == 0, seed
    assert guided > 100


@pytest.mark.parametrize("seconds", [1e-9, 1e-4])
def test_a_search_whose_time_runs_out_before_its_first_move_returns_a_whole_schedule(seconds):
    for project, schedule in map(drawn, range(6)):
        problem = ListProblem(project, schedule, Freedom())
        problem.kernel.load()
        assert check(project, anneal(problem, Meter(Budget(seconds=seconds, workers=2)), None)).faults == []


def test_a_list_of_whole_lots_keeps_each_run_in_its_group():
    groups = {"A": {"store": [1]}, "B": {"machines": ["B1", "B2"], "changeover": "wash"}}
    routes = {name: [("A", 1), ("B", 9)] for name in "wxyz"}
    project = plant(groups, routes, changeovers={"wash": {"default": 2}})
    problem = ListProblem(project, simulate(project), Freedom())
    table = Worktable(problem, 1)
    table.begin(problem.lot_by_lot(problem.start), keeps_lots_together=True)
    assert check(project, schedule_of(table, table.current())).faults == []


def test_without_tanks_the_simulator_makes_the_same_times_of_the_same_sequences():
    compared = 0
    for seed in (each for each in range(450) if each % 3 != 2):
        project, _ = drawn(seed)
        groups = [each.model_copy(update={"store": "none"}) if each.named_tanks() else each for each in project.groups]
        project = project.model_copy(update={"groups": groups, "objective": "flow_time"})
        problem = ListProblem(project, simulate(project), Freedom())
        table = stirred(problem, seed)
        if table is None or (ours := schedule_of(table, table.current())) is None:
            continue
        theirs = follow(project, PartialSchedule(lots_of(project, ours.runs), sequences=sequences_of(ours.runs)))
        times = [
            {run_key(run): (run.machine, run.start, run.end, run.leave) for run in each.runs} for each in (ours, theirs)
        ]
        assert times[0] == times[1], seed
        compared += 1
    assert compared > 280


def test_a_schedule_of_the_simulator_can_nearly_always_be_followed_at_no_greater_cost():
    pairs = [(with_objective(project, "flow_time"), schedule) for project, schedule in map(drawn, range(200))]
    again = [(retimed(project, schedule), schedule) for project, schedule in pairs]
    assert sum(new is not None and new.measures["flow_time"] <= old.measures["flow_time"] for new, old in again) >= 195


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_interpreted_and_compiled_code_walk_the_same_way(seed):
    problem = ListProblem(*drawn(seed), Freedom(may_resize=True))
    one, other = (stirred(problem, seed) for _ in range(2))
    one.run(ANNEAL, 3000, 10.0, 1.0)
    interpret(problem.kernel.interpreted, other.tables, ANNEAL, 3000, 10.0, 1.0)
    assert (one.tables.sequence.tolist(), one.cost) == (other.tables.sequence.tolist(), other.cost)


@pytest.mark.parametrize("seed", range(12))
def test_output_leaves_a_feeding_tank_when_its_taker_goes_to_another_machine(seed):
    draw = Random(seed)
    groups = {"A": {"store": [{"capacity": 20, "feeds": "B1"}]}, "B": {"machines": ["B1", "B2"]}, "C": {}}
    routes = {f"J{job}.": [("A", draw.randint(1, 4)), ("B", draw.randint(9, 30)), ("C", 1)] for job in range(20)}
    project = with_objective(plant(groups, routes), "flow_time")
    table = stirred(ListProblem(project, simulate(project), Freedom()), seed)
    running = table.cost
    assert table.begin(table.current(), job=TIME) == pytest.approx(running)
