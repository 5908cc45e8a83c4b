import pytest

from kwsp.checker.check import check
from kwsp.localopt.job_shop.layout import Layout
from kwsp.localopt.job_shop.population import TabuTeam
from kwsp.localopt.job_shop.search import JOB_SHOP, search
from kwsp.localopt.method import applicable
from kwsp.model.objective import with_objective
from kwsp.model.project import Project
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from tests.solver.plants import every_measure, job_shop, most_tasks, random_plant


def applies(project, start):
    return bool(applicable([JOB_SHOP], project, start, Budget()))


@pytest.mark.parametrize("changeovers", [False, True])
def test_any_routes_stay_feasible_and_get_no_worse(changeovers, plants=40):
    improved = 0
    for seed in range(plants):
        project = random_plant(seed, orders=5, operations=6, quantity=3, changeovers=changeovers)
        start = simulate(project)
        assert applies(project, start)
        found = search(project, start, Budget(evaluations=2000, workers=1, seed=seed))
        assert check(project, found).faults == []
        assert {(run.order, run.lot, run.items) for run in found.runs} == {
            (r.order, r.lot, r.items) for r in start.runs
        }
        assert found.measures["makespan"] <= start.measures["makespan"]
        improved += found.measures["makespan"] < start.measures["makespan"]
    assert improved > plants / 3


@pytest.mark.parametrize("changeovers", [False, True])
def test_tiny_plants_reach_the_optimum(changeovers, plants=50):
    for seed in range(plants):
        project = random_plant(seed, orders=3, operations=2, changeovers=changeovers)
        if most_tasks(project) <= 5:
            optimum = min(measures["makespan"] for measures in every_measure(project))
            found = search(project, simulate(project), Budget(evaluations=100_000, workers=1), None, optimum)
            assert found.measures["makespan"] == optimum, seed


def test_a_seed_repeats_on_any_number_of_workers():
    project = job_shop(1, 12, 12)
    start = simulate(project)
    one, three, other = (
        search(project, start, Budget(evaluations=150_000, workers=workers, seed=seed))
        for workers, seed in ((1, 5), (3, 5), (1, 6))
    )
    assert one.runs == three.runs != other.runs
    assert one.evaluations == three.evaluations == 150_000


def test_a_weighted_makespan_stops_at_its_bound():
    project = with_objective(job_shop(2, 8, 8), "0.1 * makespan")
    start = simulate(project)
    goal = start.measures["makespan"] - 20
    found = search(project, start, Budget(evaluations=10**9, workers=1), None, 0.1 * goal)
    assert found.measures["makespan"] <= goal
    assert found.evaluations < 10_000


def test_a_stop_keeps_the_best_so_far():
    project, seen = job_shop(3, 10, 10), []
    monitor = Monitor(lambda progress: (seen.append(progress.best), monitor.stop()))
    found = search(project, simulate(project), Budget(seconds=3600), monitor)
    assert seen == [found.measures["makespan"]]


@pytest.mark.parametrize(
    ("group", "machine", "expected"),
    [
        ({"store": "none"}, {}, False),
        ({"changeover": "table", "changeover_needs_lot": True}, {}, False),
        ({}, {"downtime": [(5, 9)]}, False),
        ({}, {"available_until": 9000}, True),
        ({"changeover": "table"}, {"available_from": 7}, True),
    ],
)
def test_scope(group, machine, expected):
    document = job_shop(4, 3, 3).model_dump() | {"changeovers": {"table": {"default": 4}}}
    for each in document["groups"]:
        each.update(group)
        each["machines"][0].update(machine)
    project = Project.model_validate(document)
    start = simulate(project)
    assert applies(project, start) == expected
    assert not applies(with_objective(project, "makespan + tardiness"), start)


def test_the_referee_accepts_zero_times_and_assemblies(referee):
    for seed in range(100, 115):
        project = random_plant(seed, orders=4, operations=6, quantity=3)
        found = search(project, simulate(project), Budget(evaluations=1000, workers=1))
        assert referee(project.model_dump(mode="json"), found.model_dump(mode="json"))[0] == []


def test_the_first_round_does_not_fill_the_pool_with_the_children_of_one_schedule():
    project = job_shop(1, 10, 10)
    JOB_SHOP.load()
    meter = Meter(Budget(seconds=10**6, workers=1))
    team = TabuTeam(Layout(project, simulate(project)), meter, 1, None)
    meter.evaluations = team.threads[0].advance(100_000, 0)
    assert len(team.threads[0].finds) > 60
    team.synchronise()
    assert team.population.size > 1 and len(team.threads[0].pool.elites) == 1
