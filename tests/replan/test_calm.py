"""Searching from now with a frozen period and prices, and gain against moves."""

import json
import random
from dataclasses import replace

import pytest

from kwsp import check, simulate
from kwsp.db.files import save, save_schedule
from kwsp.localopt.improve import improve
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan
from kwsp.replan.calm import CalmTerms
from kwsp.replan.searching import searched
from kwsp.replan.trade_off import trade_off
from kwsp.search.progress import Budget
from kwsp.sim.partial_schedule import run_key
from tests.model.samples import project
from tests.sim.claim_plants import makeable_plant
from tests.sim.plants import plant

BUDGET = Budget(evaluations=300, workers=1)


def two_swaps():
    """On M, swapping a and b gains 100. On N, swapping c and d gains 10. Each swap moves two runs."""
    technologies = [{"name": name, "operations": [{"name": "do", "group": name, "time": 10}]} for name in "MN"]
    orders = [
        {"name": "a", "technology": "M", "release": 5},
        {"name": "b", "technology": "M", "release": 5, "due": 15, "weight": 10},
        {"name": "c", "technology": "N", "release": 50},
        {"name": "d", "technology": "N", "release": 50, "due": 60},
    ]
    groups = [{"name": name, "machines": [name]} for name in "MN"]
    shop = project({"objective": "tardiness", "groups": groups, "technologies": technologies, "orders": orders})
    return shop, Plan.adopt(simulate(shop))


@pytest.mark.parametrize(
    ("terms", "tardiness"),
    [
        (CalmTerms(), 0),
        (CalmTerms(move_price=4), 0),
        (CalmTerms(move_price=6), 10),
        (CalmTerms(move_price=51), 110),
        (CalmTerms(move_price=51, tolerance=10), 0),
        (CalmTerms(frozen=6), 100),
        (CalmTerms(frozen=51), 110),
    ],
)
def test_a_move_is_made_only_if_it_is_free_to_make_and_pays(terms, tardiness):
    assert searched(*two_swaps(), BUDGET, terms=terms).measures["tardiness"] == tardiness


@pytest.mark.parametrize(("price", "machines"), [(9, {"M1", "M2"}), (11, {"M1"})])
def test_another_machine_has_its_own_price(price, machines):
    def shop(names):
        technologies = [{"name": "t", "operations": [{"name": "do", "group": "M", "time": 10}]}]
        orders = [{"name": name, "technology": "t"} for name in "ab"]
        return project({"groups": [{"name": "M", "machines": names}], "technologies": technologies, "orders": orders})

    found = searched(
        shop(["M1", "M2"]), Plan.adopt(simulate(shop(["M1"]))), BUDGET, terms=CalmTerms(machine_price=price)
    )
    assert {run.machine for run in found.runs} == machines


def test_frozen_runs_stay_and_a_priced_search_never_loses():
    for rng in map(random.Random, range(8)):
        shop = makeable_plant(rng)
        schedule = simulate(shop)
        third = schedule.measures["makespan"] // 3
        plan, terms = Plan.adopt(schedule, rng.randint(0, third)), CalmTerms(third, rng.choice([0, 1]), 1)
        found = searched(shop, plan, Budget(evaluations=30, workers=1), terms=terms)
        assert check(shop, found).faults == []
        places = {(run_key(x), x.machine, x.start) for x in found.runs}
        assert all((run_key(x), x.machine, x.start) in places for x in plan.runs if x.start < plan.now + third)
        cost = Objective.parse(shop.objective).cost
        assert cost(found.measures) + terms.freedom(plan, False).price_of(found) <= cost(plan.measures)


def test_a_search_goes_on_where_the_floor_has_beaten_the_lower_bound():
    shop = plant({"M": {}}, {"a": [("M", 100)], "b": [("M", 9)], "c": [("M", 1)]}, objective="flow_time")
    a, b, c = simulate(shop).runs
    runs = [replace(x, changeover_start=s, start=s, end=e, leave=e) for x, s, e in ((a, 0, 1), (b, 1, 10), (c, 10, 11))]
    plan = Plan(now=1, runs=[replace(runs[0], actual=True), *runs[1:]])
    assert improve(shop, plan, budget=BUDGET).measures["flow_time"] == 1 + 2 + 11


def test_gain_against_moves():
    options = trade_off(*two_swaps(), Budget(evaluations=1500, workers=1))
    assert [(each.moves, each.gain) for each in options] == [(0, 0), (2, 100), (4, 110)]


def test_the_commands_search_from_now(tmp_path, monkeypatch, kwsp_command):
    monkeypatch.chdir(tmp_path)
    shop, plan = two_swaps()
    save(shop, "shop.json")
    save_schedule(plan, "plan.json")

    def tardiness(*arguments):
        return json.loads(kwsp_command(*arguments, "--json")[1])["measures"]["tardiness"]

    budget = "--evaluations", 300, "--workers", 1
    assert tardiness("replan", "shop.json", "plan.json") == 110
    assert tardiness("replan", "shop.json", "plan.json", "--move-price", 6, *budget) == 10
    assert tardiness("solve", "shop.json", "--plan", "plan.json", "--now", 6, *budget) == 100
    assert tardiness("simulate", "shop.json", "--plan", "plan.json", "--now", 6, "--rule", "edd") == 100
    assert tardiness("tune", "shop.json", "--plan", "plan.json", "--now", 6, "--method", "evolution", *budget) == 100
    assert tardiness("replan", "shop.json", "plan.json", "--on-time", "d", "--on-time", "a") == 100
    assert "as it stands" in kwsp_command("replan", "shop.json", "plan.json", "--trade-off", *budget)[1]
    assert "goes with --plan" in kwsp_command("solve", "shop.json", "--now", 6)[2]
