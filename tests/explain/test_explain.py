"""Delays by cause, and remedies."""

import json
import random

import pytest

from kwsp import check, simulate
from kwsp.db.files import load, load_plan, save, save_schedule
from kwsp.explain.causes import Delays, delay_of
from kwsp.explain.remedies import remedies_for
from kwsp.explain.trials import advise
from kwsp.model.plan import Plan
from kwsp.model.validation import faults
from kwsp.search.progress import Budget
from tests.sim.claim_plants import makeable_plant
from tests.sim.plants import plant

TWO = {"a": [("M", 10)], "b": [("M", 10)]}
LATE = {"b": {"due": 12}}
CREW = {"resources": [{"name": "crew"}]}
SHIFT = {"start": "2027-03-01 06:00", "time_unit": "h", "shifts": ["06:00-14:00"]}
BAR = {"materials": [{"name": "bar", "deliveries": [[20, 1]]}]}
# Each has a late order b, the cause of that, and the kind of remedy that saves most, with the delay that it leaves.
CASES = {
    "machine": (plant({"M": {}}, TWO, {"a": {"due": 10}} | LATE), ("machine", "M", 10, 8), ("machine", 0)),
    "closed": (plant({"M": {}}, {"b": [("M", 10)]}, LATE, **SHIFT), ("closed", "M", 16, 14), ("overtime", 0)),
    "resource": (
        plant(
            {x: {"uses": {"crew": 1}} for x in "MN"},
            {"a": [("M", 10)], "b": [("N", 10)]},
            {"a": {"due": 10}} | LATE,
            **CREW,
        ),
        ("resource", "crew", 10, 8),
        ("person", 0),
    ),
    "material": (
        plant({"M": {}}, {"b": [("M", 10, {"consumes": {"bar": 1}})]}, LATE, **BAR),
        ("material", "bar", 20, 18),
        ("delivery", 8),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_cause_and_its_remedy(case):
    shop, cause, (kind, late) = CASES[case]
    plan = Plan.adopt(simulate(shop))
    advice = advise(shop, plan, "b", Budget(evaluations=200, workers=1))
    assert advice.delays[0].shares[0] == cause
    best = advice.trials[0]
    assert (best.remedy.kind, best.late) == (kind, late) and check(best.result.project, best.result.plan).feasible
    assert best.saving == advice.searched_only.value - best.value > 0


def test_a_blocked_machine_asks_for_a_tank():
    routes = {"z": [("N", 30)], "a": [("M", 2), ("N", 1)], "b": [("M", 2)]}
    shop = plant({"M": {"store": "none"}, "N": {}}, routes, LATE)
    advice = advise(shop, Plan.adopt(simulate(shop), 1), "b", Budget(evaluations=200, workers=1))
    assert advice.delays[0].shares[0][:3] == ("store", "M", 28)
    assert {each.remedy.kind: each.late for each in advice.trials}["tank"] == 0


def test_what_no_wait_explains_is_put_down_to_the_work():
    shop = plant({"M": {}}, TWO, {"b": {"due": 7}})
    assert [(x.cause, x.delay) for x in delay_of(shop, simulate(shop), "b").shares] == [("machine", 10), ("work", 3)]


def test_a_remedy_gets_no_credit_for_what_search_alone_finds():
    for due_of_a, figures in ((None, (8, 0, [])), (17, (8, 3, [3]))):
        shop = plant({"M": {}}, TWO, LATE | {"a": {"due": due_of_a}})
        advice = advise(shop, Plan.adopt(simulate(shop)), None, Budget(evaluations=200, workers=1))
        assert (advice.planned_value, advice.searched_only.value, [each.saving for each in advice.trials]) == figures


def test_the_shares_add_up_and_every_remedy_is_a_valid_project(seeds=range(40)):
    for rng in map(random.Random, seeds):
        shop = makeable_plant(rng)
        plan = Plan.adopt(simulate(shop), rng.randint(0, 10))
        delays = [Delays(shop, plan).of(order.name) for order in shop.orders]
        for delay in delays:
            assert sum(share.waited for share in delay.shares) == delay.end - delay.order.release
            assert sum(share.delay for share in delay.shares) == delay.late
            assert all(0 <= share.delay <= share.waited for share in delay.shares if share.cause != "work")
        assert not any(faults(each.project) for each in remedies_for(shop, plan.runs, plan.now, delays))


def test_the_command_explains_and_applies(tmp_path, monkeypatch, kwsp_command):
    monkeypatch.chdir(tmp_path)
    shop = CASES["machine"][0]
    save(shop, "shop.json")
    save_schedule(simulate(shop), "plan.json")
    command = "explain", "shop.json", "plan.json", "--evaluations", 100, "--workers", 1
    document = json.loads(kwsp_command(*command, "--json")[1])
    assert [(x["order"], x["late"]) for x in document["orders"]] == [("b", 8)] and document["remedies"][0][
        "saving"
    ] == 8
    out = kwsp_command(*command, "--apply", 1, "--save-project", "new.json", "--out", "better.json")[1]
    assert "waiting for M, which was busy" in out and "Another machine like M" in out
    assert check(load("new.json"), load_plan("better.json")).measures["tardiness"] == 0
    assert kwsp_command(*command, "--order", "B")[0] == 2
