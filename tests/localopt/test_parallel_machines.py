import math

import numpy as np
import pytest

from kwsp.checker.check import check
from kwsp.localopt.method import applicable
from kwsp.localopt.parallel_machines.annealer import Annealer, Stretch
from kwsp.localopt.parallel_machines.costs import CANNOT
from kwsp.localopt.parallel_machines.search import PARALLEL_MACHINES, improve_sequences, search
from kwsp.localopt.parallel_machines.shop import ParallelShop, total_cost
from kwsp.localopt.parallel_machines.starts import by_apparent_cost, by_due_date, first_fit
from kwsp.localopt.parallel_machines.windows import WindowThread
from kwsp.model.project import Project
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget
from tests.exact.tiny import one_machine, random_document, solved_case


def applies(project, start):
    return bool(applicable([PARALLEL_MACHINES], project, start, Budget()))


def naive_lines(shop):
    homes = np.argmax(shop.times != CANNOT, axis=0)
    return shop.sequences([np.flatnonzero(homes == machine) for machine in range(len(shop.machines))])


def naive_start(document):
    project = Project.model_validate(document)
    shop = ParallelShop(project)
    return project, shop.schedule(naive_lines(shop))


def test_it_finds_the_optimum_of_tiny_plants_even_from_an_infeasible_start():
    for project, optimum in (solved_case(seed, 6) for seed in range(30)):
        if optimum < math.inf:
            shop, meter = ParallelShop(project), Meter(Budget(evaluations=200_000, workers=1))
            assert total_cost(improve_sequences(shop, naive_lines(shop), meter, optimum + 1e-6)) == pytest.approx(
                optimum
            )


def test_the_kernels_running_sums_equal_the_measures():
    for seed in range(40):
        project = Project.model_validate(random_document(seed, jobs=15, windows=False))
        shop = ParallelShop(project)
        stretches = [Stretch(m, line.jobs, shop.initial_families[m]) for m, line in enumerate(naive_lines(shop))]
        annealer = Annealer(shop, stretches, shop.machines, seed)
        annealer.run(3000, temperature=20)
        verdict = check(project, shop.schedule(shop.sequences(annealer.best())))
        assert verdict.faults == [] and shop.objective.cost(verdict.measures) == pytest.approx(annealer.record)


@pytest.mark.parametrize("machines", [1, 3, 8])
def test_windows_improve_a_large_plant_and_keep_its_cost_true(machines):
    project = Project.model_validate(random_document(machines, 300, machines, windows=False) | {"objective": "losses"})
    shop = ParallelShop(project)
    shop, start = shop.renumbered(first_fit(shop, by_due_date(shop)))
    thread = WindowThread(shop, start, seed=1)
    thread.advance(200_000, 0.0)
    verdict = check(project, shop.schedule(thread.best_sequences))
    assert verdict.faults == [] and verdict.measures["losses"] == pytest.approx(thread.best_cost)
    assert thread.best_cost < 0.9 * total_cost(start)


def test_a_large_plant_gets_a_start_by_apparent_cost():
    """With nothing but delay, that rule is the optimal one: most weight per unit of time first."""
    times, weights = [1 + job * 7 % 10 for job in range(2000)], [1 + job % 9 for job in range(2000)]
    project, start = naive_start(one_machine(times, weight=weights, due=[0] * 2000))
    found = search(project, start, Budget(evaluations=100))
    ratios = [weights[job] / times[job] for job in (int(run.order[1:]) for run in found.runs)]
    assert check(project, found).feasible and ratios == pytest.approx(sorted(ratios, reverse=True))


def test_the_rule_takes_every_job_once_whatever_the_releases_and_due_dates():
    for seed in range(40):
        shop = ParallelShop(Project.model_validate(random_document(seed, jobs=12, windows=False)))
        assert sorted(by_apparent_cost(shop, 0.1)) == list(range(12))


def test_a_seed_gives_the_same_result_on_any_number_of_workers():
    project, start = naive_start(random_document(5, jobs=30, machines=3, windows=False))
    one, two = (search(project, start, Budget(evaluations=150_000, workers=count, seed=3)) for count in (1, 2))
    assert one.runs == two.runs != start.runs


def test_lots_move_in_parts_where_the_technology_says_so():
    document = one_machine([3, 1], quantity=[5, 4], due=[30, 1])
    document["technologies"][0] |= {"transfer": 2}
    document["technologies"][0]["operations"][0]["time_per_lot"] = 7
    project, start = naive_start(document)
    found = search(project, start, Budget(evaluations=1000))
    assert applies(project, start) and check(project, found).faults == []
    assert [(run.items, run.end) for run in found.runs] == [(4, 4), (2, 17), (2, 23), (1, 26)]


def test_makespan_is_served_on_one_machine_only():
    document = one_machine([2, 2], release=[5, 0]) | {"objective": "makespan"}
    document["groups"][0]["machines"][0]["available_from"] = 1
    project, start = naive_start(document)
    assert applies(project, start) and search(project, start, Budget(evaluations=1000)).measures["makespan"] == 7
    document["groups"][0]["machines"].append("N")
    assert not applies(Project.model_validate(document), start)
