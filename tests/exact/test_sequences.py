import math

import numpy as np
import pytest

from kwsp.localopt.driver import Meter
from kwsp.localopt.sequences.annealer import Annealer, Stretch
from kwsp.localopt.sequences.costs import CANNOT
from kwsp.localopt.sequences.search import applies, improve_lines, search
from kwsp.localopt.sequences.stage import Stage, total_cost
from kwsp.model.checker import check
from kwsp.model.project import Project
from kwsp.progress import Budget
from tests.exact.tiny import one_machine, random_document, solved_case


def naive_lines(stage):
    homes = np.argmax(stage.times != CANNOT, axis=0)
    return stage.lines([np.flatnonzero(homes == machine) for machine in range(len(stage.machines))])


def naive_start(document):
    project = Project.model_validate(document)
    stage = Stage(project)
    return project, stage.schedule(naive_lines(stage))


def test_it_finds_the_optimum_of_tiny_plants_even_from_an_infeasible_start():
    for project, optimum in (solved_case(seed, 6) for seed in range(30)):
        if optimum < math.inf:
            stage, meter = Stage(project), Meter(Budget(evaluations=200_000, workers=1))
            assert total_cost(improve_lines(stage, naive_lines(stage), meter, optimum + 1e-6)) == pytest.approx(optimum)


def test_the_kernels_running_sums_equal_the_measures():
    for seed in range(40):
        project = Project.model_validate(random_document(seed, jobs=15, windows=False))
        stage = Stage(project)
        stretches = [Stretch(m, line.jobs, stage.initial_families[m]) for m, line in enumerate(naive_lines(stage))]
        annealer = Annealer(stage, stretches, stage.machines, seed)
        annealer.run(3000, temperature=20)
        verdict = check(project, stage.schedule(stage.lines(annealer.best())))
        assert verdict.faults == [] and stage.objective.cost(verdict.measures) == pytest.approx(annealer.record)


@pytest.mark.parametrize("machines", [1, 3, 8])
def test_a_large_plant_is_improved_window_by_window(machines):
    project, start = naive_start(random_document(machines, 400, machines, windows=False) | {"objective": "losses"})
    found = search(project, start, Budget(evaluations=600_000, workers=1))
    assert check(project, found).faults == [] and found.evaluations == 600_000
    assert found.measures["losses"] < 0.8 * start.measures["losses"]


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
