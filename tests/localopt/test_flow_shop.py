"""The flow-shop accelerator, against every order of the jobs."""

from itertools import permutations
from random import Random

import pytest

from kwsp import check, simulate
from kwsp.localopt.flow_shop.search import FLOW_SHOP, search
from kwsp.localopt.method import applicable
from kwsp.model.objective import Objective
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.partial_schedule import PartialSchedule, lots_of
from kwsp.sim.simulate import follow
from tests.sim.plants import plant

JOBS, STAGES = "abcde", "ABC"


def flow_shop(draw, objective, machines=1):
    stores = ["unlimited"] if machines > 1 else ["unlimited", "none"]
    groups = {
        name: {
            "store": draw.choice(stores),
            "changeover": draw.choice([None, "t"]),
            "machines": [{"name": f"{name}{each}", "available_from": draw.choice([0, 7])} for each in range(machines)],
        }
        for name in STAGES
    }
    table = {"initial": {"a": 3}, "times": {old: {new: draw.randint(0, 9) for new in JOBS} for old in JOBS}}
    has_releases = draw.random() < 0.3
    orders = {job: {"due": draw.randint(20, 90), "release": has_releases * draw.randint(0, 30)} for job in JOBS}
    routes = {job: [(name, draw.randint(1, 20)) for name in STAGES] for job in JOBS}
    return plant(groups, routes, orders, changeovers={"t": table}, objective=objective)


@pytest.mark.parametrize("objective", ["makespan", "2 * makespan", "flow_time", "tardiness + max_tardiness"])
@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_best_order_of_jobs(seed, objective):
    project, cost = flow_shop(Random(seed), objective), Objective.parse(objective).cost
    start = simulate(project)

    def in_order(jobs):
        sequences = {f"{name}0": [(job, 1, f"{job}{step}") for job in jobs] for step, name in enumerate(STAGES, 1)}
        return cost(follow(project, PartialSchedule(lots_of(project, start.runs), sequences=sequences)).measures)

    found = search(project, start, Budget(evaluations=4000, workers=1))
    assert applicable([FLOW_SHOP], project, start, Budget()) and check(project, found).faults == []
    assert cost(found.measures) == min(cost(start.measures), *map(in_order, permutations(JOBS)))


@pytest.mark.parametrize("objective", ["makespan", "flow_time", "tardiness", "max_tardiness"])
@pytest.mark.parametrize("seed", range(4))
def test_a_hybrid_shop_gets_the_schedule_that_the_accelerator_reports(seed, objective):
    project, seen = flow_shop(Random(seed), objective, machines=2), []
    found = search(project, simulate(project), Budget(evaluations=2000, workers=1), Monitor(seen.append))
    assert (check(project, found).faults, found.measures[objective]) == ([], seen[-1].best)


def test_in_a_hybrid_shop_a_job_overtakes_one_that_came_first():
    """`long` can end at 24 only if B waits for it, though `short` is there sooner."""
    groups = {"A": {"machines": ["A1", "A2"]}, "B": {}, "C": {"machines": ["C1", "C2"]}}
    routes = {"long": [("A", 2), ("B", 2), ("C", 20)], "short": [("A", 1), ("B", 10), ("C", 1)]}
    project = plant(groups, routes)
    start = simulate(project)
    found = search(project, start, Budget(evaluations=200, workers=1))
    assert (start.measures["makespan"], found.measures["makespan"]) == (33, 24)


def test_a_hybrid_shop_with_no_time_to_search_gets_a_feasible_schedule():
    project = flow_shop(Random(0), "makespan", machines=2)
    assert check(project, search(project, simulate(project), Budget(seconds=1e-9, workers=1))).faults == []


def test_it_keeps_out_of_shops_with_other_routes_or_with_tanks():
    routes = {job: [("A", 1), ("B", 2)] for job in JOBS}
    for groups, extra in (({"A": {"store": [1]}, "B": {}}, {}), ({"A": {}, "B": {}}, {"back": [("B", 1), ("A", 1)]})):
        project = plant(groups, routes | extra)
        assert applicable([FLOW_SHOP], project, simulate(project), Budget()) == []
