"""The robustness test of a schedule, and of algorithms from a plan's now."""

import json
import random

import pytest

from kwsp import Control, simulate
from kwsp.db.files import save, save_schedule
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan
from kwsp.replan.risk import subjects_from_now
from kwsp.search.progress import Budget
from kwsp.tuning.disturbances import parse_disturbances
from kwsp.tuning.robustness import assess
from tests.model.samples import saw_shop, saw_shop_plan
from tests.sim.claim_plants import makeable_plant


def outcomes(shop, plan, spreads=("30%",), breakdowns=(), scenarios=40):
    subjects = subjects_from_now(shop, plan, {"plan": plan, "lpt": Control(priority={"rule": "lpt"})})
    budget = Budget(evaluations=scenarios, workers=1)
    return assess(shop, subjects, parse_disturbances(shop, spreads, breakdowns), budget).outcomes


def test_only_what_is_to_come_is_disturbed():
    for each in outcomes(saw_shop(objective="makespan"), saw_shop_plan(31), breakdowns=["20:5"]):
        assert set(each.values) == {40} and each.on_time == {"A": 1, "B": 1, "C": 1}


def test_the_order_that_the_plan_leaves_no_slack_is_the_one_at_risk():
    plan, _ = outcomes(saw_shop(), saw_shop_plan(5))
    assert plan.undisturbed == 0 and plan.on_time["A"] == 1 and 0.05 < plan.on_time["C"] < 0.5


@pytest.mark.parametrize("seed", range(6))
def test_undisturbed_a_plan_comes_out_as_it_is(seed):
    rng = random.Random(seed)
    plant = makeable_plant(rng)
    plan = Plan.adopt(simulate(plant, Control(priority={"rule": "spt"})), rng.randint(0, 20))
    tested, value = outcomes(plant, plan, (), scenarios=2)[0], Objective.parse(plant.objective).value(plan.measures)
    assert [tested.undisturbed, *tested.values] == [value] * 3


def test_the_command_tests_a_plan(tmp_path, kwsp_command):
    save(saw_shop(), tmp_path / "shop.json")
    save_schedule(saw_shop_plan(15), tmp_path / "plan.json")
    flags = "--plan", tmp_path / "plan.json", "--rule", "edd", "--scenarios", 10, "--workers", 1, "--json"
    rows = json.loads(kwsp_command("robustness", tmp_path / "shop.json", *flags)[1])["algorithms"]
    assert [(row["name"], row["on_time"]["A"]) for row in rows] == [("the plan", 1), ("edd", 1)]
