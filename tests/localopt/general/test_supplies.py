"""The search with people, tools, waits, ovens and materials: known optima, and brute force on tiny plants."""

from random import Random

import pytest

from kwsp import Schedule, check, simulate, solve
from kwsp.localopt.improve import improve
from kwsp.model.objective import Objective, with_objective
from kwsp.search.progress import Budget
from tests.bounds.test_supplies import OBJECTIVES, every_schedule, tiny_plant, values_of
from tests.sim.plants import plant

BUDGET = Budget(evaluations=3000, workers=1)
OWN_MACHINES = {name: {} for name in "abcde"}
TIMES = dict(zip("abcde", (2, 2, 2, 3, 3), strict=True))


def each_needing(**fields):
    return {name: [(name, time, fields)] for name, time in TIMES.items()}


def baking(time, size):
    return [("O", time, {"size": size, "family": "f"})]


CASES = {
    "crew": (plant(OWN_MACHINES, each_needing(uses={"crew": 1}), resources=[{"name": "crew", "capacity": 2}]), 6),
    "skill": (
        plant(
            OWN_MACHINES,
            each_needing(uses={"welding": 1}),
            resources=[{"name": name, "skills": ["welding"]} for name in ("early", "late")],
        ),
        6,
    ),
    "tool": (
        plant(
            OWN_MACHINES,
            {"x": [("a", 5, {"uses": {"die": 1}})], "y": [("b", 1, {"uses": {"die": 1}}), ("c", 5)]},
            resources=[{"name": "die", "kind": "tool"}],
        ),
        6,
    ),
    "cooling": (plant(OWN_MACHINES, {"x": [("a", 5)], "y": [("a", 1, {"min_wait": 5}), ("b", 1)]}), 7),
    "no wait": (
        plant(
            OWN_MACHINES,
            {"x": [("a", 5, {"max_wait": 0}), ("b", 1)], "y": [("a", 1, {"max_wait": 0}), ("b", 6)]},
        ),
        8,
    ),
    "oven": (
        plant(
            {"O": {"load_capacity": 2}}, {"a": baking(9, 1), "b": baking(1, 1), "c": baking(9, 1), "d": baking(1, 1)}
        ),
        10,
    ),
    "material": (
        plant(
            OWN_MACHINES,
            {"x": [("a", 1, {"consumes": {"oil": 1}})], "y": [("b", 9, {"consumes": {"oil": 1}})]},
            materials=[{"name": "oil", "stock": 1, "deliveries": [[7, 1]]}],
        ),
        9,
    ),
    "linked orders": (
        plant(OWN_MACHINES, {"x": [("a", 5)], "y": [("a", 1)], "z": [("b", 5)]}, {"z": {"after": ["y"]}}),
        6,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_search_finds_the_optimum(name):
    project, optimum = CASES[name]
    start = simulate(project)
    assert start.measures["makespan"] > optimum
    assert improve(project, start, budget=BUDGET).measures["makespan"] == optimum


def test_solve_is_as_good_as_the_best_of_all_starts_and_lots():
    misses = []
    for seed in range(25):
        project = tiny_plant(Random(seed))
        name = OBJECTIVES[seed % len(OBJECTIVES)]
        found = solve(with_objective(project, name), evaluations=1500, workers=1)
        value = Objective.parse(name).value(found.measures)
        better = (runs for runs in every_schedule(project) if values_of(project, runs)[name] < value)
        if any(check(project, Schedule.model_construct(runs=runs)).feasible for runs in better):
            misses.append((seed, name, value))
    assert misses == []
