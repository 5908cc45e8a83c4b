"""Whole orders moved by hand."""

import random
from contextlib import suppress

import pytest

from kwsp import check, simulate
from kwsp.model.measures import completions
from kwsp.model.plan import Pin, Plan
from kwsp.replan.wishes import NothingToGainError, wished
from kwsp.search.progress import Budget
from tests.model.plants import random_plant
from tests.model.samples import project, saw_shop, saw_shop_plan
from tests.sim.claim_plants import makeable_plant


def due(shop=None, **dates):
    shop = shop or saw_shop()
    return shop.model_copy(update={"orders": [x.model_copy(update={"due": dates.get(x.name)}) for x in shop.orders]})


def ends(shop, wish, order, plan=None):
    result = wished(shop, plan or saw_shop_plan(), wish, order, budget=Budget(evaluations=100, workers=1))
    assert check(shop, result.plan).faults == []
    return completions(result.plan.runs)


def test_earlier_goes_ahead_of_all_that_has_not_begun_or_been_pinned():
    assert ends(saw_shop(), "earlier", "C")["C"] == 20
    assert ends(saw_shop(), "earlier", "C", saw_shop_plan(5)) == {"A": 20, "C": 30, "B": 40}
    with pytest.raises(NothingToGainError, match="ready before 40"):
        ends(saw_shop(), "earlier", "C", saw_shop_plan(5).with_pin(Pin(order="B")))


def test_on_time_for_one_order_and_for_all():
    assert ends(due(C=35), "on time", "C")["C"] <= 35
    assert ends(due(A=40, B=30, C=20), "on time", None) == {"A": 40, "B": 30, "C": 20}
    assert "cannot be on time; 20 is" in wished(due(C=5), saw_shop_plan(), "on time", "C").notes[0]
    with pytest.raises(NothingToGainError, match="on time already"):
        ends(saw_shop(), "on time", "C")


def test_as_late_as_can_be_passes_other_orders_and_delays_none():
    assert ends(due(A=100, B=30), "latest", "A") == {"A": 100, "B": 30, "C": 40}
    result = wished(due(A=100, B=100, C=100), saw_shop_plan(), "latest", None)
    assert sorted(run.start for run in result.plan.runs) == [60, 70, 70, 80, 80, 90]


def test_as_late_as_can_be_keeps_to_the_shifts():
    shop = due(saw_shop(start="2027-03-01 06:00", shifts=["06:00-07:00"], pausable=False), A=24 * 60 + 15)
    result = wished(shop, saw_shop_plan(), "latest", "A")
    assert [(run.start, run.end) for run in result.plan.runs if run.order == "A"] == [(50, 60), (1445, 1455)]


def test_putting_off_makes_nobody_late_and_keeps_the_past(seeds=range(16)):
    moved = 0
    for seed in seeds:
        rng = random.Random(seed)
        plant = makeable_plant(rng) if seed % 2 else project(random_plant(rng))
        schedule = simulate(plant)
        before, plan = completions(schedule.runs), Plan.adopt(schedule, rng.randint(0, 5))
        plant = due(plant, **{name: end + rng.randint(-5, 40) % 45 for name, end in before.items()})
        with suppress(NothingToGainError):
            found = wished(plant, plan, "latest", None).plan
            assert check(plant, found).faults == [] and plan.has_the_past_of(found)
            assert found.measures["tardiness"] == 0
            moved += 1
    assert moved >= 0.75 * len(seeds)
