from itertools import count, islice

import pytest

from kwsp.bounds.last_end import preemptive_bound
from kwsp.bounds.lower import lower_bound
from kwsp.model.objective import MEASURES, Objective, with_objective
from kwsp.model.project import Project
from tests.solver.plants import every_measure, most_tasks, random_plant

OBJECTIVES = [*MEASURES, "makespan + 0.3 * tardiness + 2 * throughput"]


def tiny_plants():
    for seed in count():
        shape = {"orders": 1 + seed % 4, "operations": 1 + seed % 3, "quantity": 1 + seed % 5}
        project = random_plant(seed, **shape, parts=True, downtime=True)
        if 2 <= most_tasks(project) <= 4:
            yield project


def test_no_bound_exceeds_the_best_of_all_lots_machines_and_sequences(plants=120):
    tight = dict.fromkeys(OBJECTIVES, 0)
    for project in islice(tiny_plants(), plants):
        schedules = list(every_measure(project))
        for objective in OBJECTIVES:
            best = min(map(Objective.parse(objective).cost, schedules))
            bound = lower_bound(with_objective(project, objective))
            assert bound <= best + 1e-9, (objective, project.model_dump_json(exclude_defaults=True))
            tight[objective] += bound == pytest.approx(best) and best != 0
    assert min(tight.values()) >= 3, tight


def test_jackson_interrupts_for_a_longer_tail():
    assert preemptive_bound([(0, 6, 1), (2, 2, 9), (3, 1, 8)], 1) == 13
    assert preemptive_bound([(0, 5, 0)] * 3, 2) == 8


def two_stages(**technology):
    return Project.model_validate(
        {
            "groups": [{"name": "saw", "machines": ["S"]}, {"name": "lathe", "machines": ["L"]}],
            "technologies": [
                {
                    "name": "shaft",
                    "operations": [
                        {"name": "cut", "group": "saw", "time": 2},
                        {"name": "turn", "group": "lathe", "time": 5},
                    ],
                    **technology,
                }
            ],
            "orders": [{"name": "A", "technology": "shaft", "quantity": 10}],
        }
    )


def test_the_bound_allows_for_the_smallest_part():
    assert lower_bound(two_stages()) == 2 + 50
    assert lower_bound(two_stages(min_lot=10)) == 20 + 50
    assert lower_bound(two_stages(min_lot=10), transfer=1) == 2 + 50


def test_the_bound_counts_the_hours_outside_the_shifts():
    document = two_stages().model_dump() | {
        "time_unit": "h",
        "start": "2027-01-04T00:00",
        "shifts": ["daily 06:00-16:00"],
    }
    assert lower_bound(Project.model_validate(document)) == 4 * 24 + 16
