"""Tuning and the robustness test on plants with people, tools, waits, ovens and materials."""

import random

import numpy as np

from kwsp import Control, simulate
from kwsp.search.progress import Budget
from kwsp.tuning.auto import search_controls
from kwsp.tuning.disturbances import Breakdowns, Disturbances
from kwsp.tuning.robustness import assess
from tests.sim.claim_plants import makeable_plant
from tests.sim.plants import plant


def test_tuning_finds_that_an_oven_should_wait():
    routes = {name: [("O", 20, {"family": "f"})] for name in "abc"}
    project = plant({"O": {"load_capacity": 3}}, routes, {"b": {"release": 2}, "c": {"release": 3}})
    best = search_controls(project, Budget(evaluations=400, workers=1))
    assert simulate(project).measures["makespan"] == 40
    assert simulate(project, best.control).measures["makespan"] == 23


def test_every_scenario_of_the_robustness_test_has_a_schedule():
    trouble = Disturbances({"": 0.3}, {"": Breakdowns(40, 3)})
    for draw in map(random.Random, range(6)):
        project = makeable_plant(draw)
        (outcome,) = assess(project, {"fifo": Control()}, trouble, Budget(evaluations=10, workers=1)).outcomes
        assert np.isfinite(outcome.values).all()
