"""The search over rankings of orders, for plants with people, ovens, waits or materials."""

from random import Random

import pytest

from kwsp import Control, InfeasibleError, LotSize, Project, check, load, simulate
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.objective import Objective, with_objective
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.solver.ranking import rank_orders
from kwsp.solver.solve import solve
from tests.model.plants import random_full_plant
from tests.sim.plants import plant

EDD = Control(priority={"rule": "edd"})


def ranked(project, evaluations, monitor=None):
    meter = Meter(Budget(evaluations=evaluations, workers=1), monitor)
    return rank_orders(project, simulate(project, EDD), LotSize(), meter, None)


def test_a_light_order_waits_for_heavy_ones_that_are_due_after_it():
    routes = {name: [(name, 10, {"uses": {"fitter": 1}})] for name in "abcde"}
    orders = {name: {"due": 10 * place, "weight": 9} for place, name in enumerate("bcde", 1)} | {"a": {"due": 5}}
    project = plant(
        {name: {} for name in routes}, routes, orders, resources=[{"name": "fitter"}], objective="tardiness"
    )
    assert simulate(project, EDD).measures["tardiness"] == 5 + 4 * 9 * 10
    assert ranked(project, 600).measures["tardiness"] == 50 - 5


def test_an_order_is_held_back_so_that_it_leaves_the_stock_to_an_urgent_one():
    cut = ("saw", 5, {"consumes": {"tube": 1}})
    project = plant(
        {"desk": {}, "saw": {}},
        {"urgent": [("desk", 10), cut], "calm": [cut]},
        {"urgent": {"due": 15}, "calm": {"due": 200}},
        materials=[{"name": "tube", "stock": 1, "deliveries": [(100, 1)]}],
        objective="tardiness",
    )
    assert simulate(project, EDD).measures["tardiness"] == 90
    assert ranked(project, 600).measures["tardiness"] == 0


@pytest.mark.parametrize("objective", ["flow_time", "tardiness + 0.5 * flow_time", "late_orders"])
def test_the_result_is_feasible_and_costs_what_the_search_said(objective):
    checked = 0
    for seed in range(25):
        project, seen = with_objective(Project.model_validate(random_full_plant(Random(seed))), objective), []
        try:
            found = ranked(project, 60, Monitor(seen.append))
        except InfeasibleError:
            continue
        assert check(project, found).faults == [], seed
        assert Objective.parse(objective).value(found.measures) == pytest.approx(seen[-1].best), seed
        checked += 1
    assert checked >= 20


def test_solve_ranks_the_orders_of_the_factory_and_repeats():
    project, seen = load("factory"), []
    one, two = (solve(project, Budget(evaluations=120, workers=each), Monitor(seen.append)) for each in (1, 2))
    assert "ranking orders" in {progress.stage for progress in seen}
    assert schedule_json(one) == schedule_json(two)
