"""Every method starts from an adopted plan's now, and keeps its past and its pins."""

import random

import pytest

from kwsp import Control, Order, check, simulate
from kwsp.model.control import LotSize
from kwsp.model.objective import Objective
from kwsp.model.plan import Pin, Plan
from kwsp.replan.from_now import improve_from, simulate_from, solve_from, tune_from
from kwsp.replan.remaining import remaining_project
from kwsp.search.progress import Budget
from kwsp.sim.partial_schedule import run_key
from kwsp.tuning.request import Book, TuningRequest
from tests.model.plants import random_plant
from tests.model.samples import project, saw_shop, saw_shop_plan

BUDGET = Budget(evaluations=40, workers=1)
METHODS = {
    "simulate": lambda plant, plan: simulate_from(plant, plan, Control(priority={"rule": "lpt"})),
    "solve": lambda plant, plan: solve_from(plant, plan, BUDGET),
    "improve": lambda plant, plan: improve_from(plant, plan, budget=BUDGET),
    "tune": lambda plant, plan: tune_from(plan, TuningRequest([Book("", plant)], method="evolution"), BUDGET).schedule,
}


def places(runs):
    return {(run_key(run), run.machine, run.start, run.end) for run in runs}


@pytest.mark.parametrize("method", METHODS)
def test_the_past_and_the_pins_stay(method):
    for rng in map(random.Random, range(5)):
        plant = project(random_plant(rng))
        schedule = simulate(plant)
        last = max(schedule.runs, key=lambda run: run.start)
        plan = Plan.adopt(schedule, rng.randint(0, last.start), [Pin(order=last.order, operation=last.operation)])
        found = METHODS[method](plant, plan)
        assert check(plant, found).faults == [] and (found.now, found.pins) == (plan.now, plan.pins)
        assert plan.has_the_past_of(found) and places(filter(plan.is_pinned, plan.runs)) <= places(found.runs)
        if method in ("solve", "improve"):
            cost = Objective.parse(plant.objective).cost
            assert cost(found.measures) <= cost(plan.measures)


@pytest.mark.parametrize("method", METHODS)
def test_an_order_added_since_is_taken_in(method):
    shop = saw_shop()
    shop = shop.model_copy(update={"orders": [*shop.orders, Order(name="N", technology="part")]})
    found = METHODS[method](shop, saw_shop_plan(15))
    assert check(shop, found).faults == [] and min(run.start for run in found.runs if run.order == "N") >= 20


def test_the_algorithm_cuts_the_lots_that_have_not_begun():
    shop = saw_shop()
    shop = shop.model_copy(update={"orders": [each.model_copy(update={"quantity": 2}) for each in shop.orders]})
    found = simulate_from(shop, Plan.adopt(simulate(shop), 5), Control(lot_size=LotSize(maximum=1)))
    assert {run.order: run.items for run in found.runs} == {"A": 2, "B": 1, "C": 1}


def test_the_remaining_work_ends_as_the_plan_does():
    rest = remaining_project(saw_shop(), saw_shop_plan(15))
    assert [(order.name, order.release) for order in rest.orders] == [("B", 20), ("C", 15)]
    assert [(run.order, run.operation, run.start) for run in simulate(rest).runs if run.order == "C"] == [
        ("C", "saw", 20),
        ("C", "drill", 30),
    ]
