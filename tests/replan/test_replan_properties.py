"""Whatever happens, a re-planned schedule is feasible, leaves the past alone and starts nothing before now."""

import json
import random

from hypothesis import example, given, settings
from hypothesis import strategies as st

from kwsp.checker.check import check
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.measures import completions
from kwsp.model.plan import Pin, Plan
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Order, machine_names
from kwsp.replan.events import Breakdown, Cancellation, LateFinish, RushOrder
from kwsp.replan.promise import promise
from kwsp.replan.replan import METHODS, advanced, replan
from kwsp.sim.partial_schedule import run_key
from kwsp.sim.simulate import simulate
from tests.model.plants import random_plant
from tests.model.samples import project

seeds = st.integers(0, 10**6)


def under_way(seed):
    rng = random.Random(seed)
    plant = project(random_plant(rng))
    schedule = simulate(plant)
    return rng, plant, Plan.adopt(schedule, rng.randint(0, schedule.measures["makespan"]))


def new_order(rng, plant):
    technology = rng.choice(plant.orders).technology
    return Order(name=f"rush{rng.random()}", technology=technology, quantity=rng.randint(1, 3))


def random_events(rng, plant, plan, back=0):
    """They take effect from `back` before now on."""
    index, begin = PlantIndex(plant, []), max(0, plan.now + rng.choice([-back, 0, 0, 5]))
    events = [Breakdown(rng.choice(machine_names(plant)), begin, begin + rng.randint(1, 30))]
    events.append(RushOrder(new_order(rng, plant)))
    if unfinished := [name for name, end in completions(plan.runs).items() if end > plan.now]:
        events += [Cancellation(rng.choice(unfinished))] * (len(plant.orders) > 1)
    if running := [
        run for run in plan.runs if run.start < plan.now <= run.end + back and index.step(run).duration(run)
    ]:
        events += [LateFinish(rng.choice(running), extra=rng.randint(1, 9))] * (not back)
    return rng.sample(events, rng.randint(1, len(events)))


def assert_sound(plan, events, result):
    assert check(result.project, result.plan).faults == []
    old, new = ({run_key(run): run for run in each.runs} for each in (plan, result.plan))
    stopped = {
        event.machine if isinstance(event, Breakdown) else event.run.machine
        for event in events
        if isinstance(event, Breakdown | LateFinish)
    }
    for key, run in old.items():
        if run.start < plan.now:
            kept = new[key]
            assert (kept.machine, kept.items, kept.changeover_start, kept.start) == (
                run.machine,
                run.items,
                run.changeover_start,
                run.start,
            )
            assert kept.end == run.end or (run.machine in stopped and kept.end > run.end >= plan.now)
            assert (
                (kept.leave, kept.tanks) == (run.leave, run.tanks) if run.leave < plan.now else kept.leave >= plan.now
            )
    for key, run in new.items():
        if key not in old or old[key].start >= plan.now:
            assert run.start >= plan.now
            # Only a changeover that was under way may have begun earlier.
            begun = key in old and old[key].machine == run.machine and old[key].changeover_start <= run.changeover_start
            assert run.changeover_start >= plan.now or begun


def replan_twice(seed, judge=None):
    rng, plant, plan = under_way(seed)
    for _ in range(2):
        events = random_events(rng, plant, plan)
        result = replan(plant, plan, events, method=rng.choice(list(METHODS)))
        assert_sound(plan, events, result)
        if judge:
            assert judge(project_document(result.project), json.loads(schedule_json(result.plan)))[0] == []
        plant, plan = result.project, advanced(plant, result.plan, plan.now + rng.randint(0, 15))


@settings(max_examples=25)
@given(seeds)
def test_one_replanning_after_another(seed):
    replan_twice(seed)


def test_the_referee_agrees(referee):
    for seed in range(8):
        replan_twice(seed, referee)


@settings(max_examples=15)
@given(seeds)
def test_a_breakdown_reported_late_changes_nothing_before_it(seed):
    rng, plant, plan = under_way(seed)
    begin = rng.randint(0, plan.now)
    events = [Breakdown(rng.choice(machine_names(plant)), begin, begin + rng.randint(1, 20))]
    assert_sound(Plan.adopt(plan, begin), events, replan(plant, plan, events))


@settings(max_examples=15)
@given(seeds)
@example(961)  # In a gap of this plan, the rush order would take a tank that a pinned run needs.
def test_a_rush_order_moves_no_pinned_run(seed):
    rng, plant, plan = under_way(seed)
    chosen = rng.choice(plan.runs)
    pin = Pin(order=chosen.order, operation=rng.choice([None, chosen.operation]))
    events = [RushOrder(new_order(rng, plant))]
    result = replan(plant, plan.with_pin(pin), events, method=rng.choice(list(METHODS)))
    assert_sound(plan, events, result)

    def places(runs):
        pinned = (run for run in runs if run.order == pin.order and pin.operation in (None, run.operation))
        return {run_key(run): (run.machine, run.start, run.end) for run in pinned}

    assert places(result.plan.runs) == places(plan.runs) and result.plan.pins == [pin]


@settings(max_examples=15)
@given(seeds)
def test_a_promise_is_backed_by_a_plan_and_has_an_offer_that_delays_nobody(seed):
    rng, plant, plan = under_way(seed)
    order = new_order(rng, plant)
    offers = promise(plant, plan, order)
    for ready, result in offers:
        assert_sound(plan, [], result)
        before, after = completions(plan.runs), completions(result.plan.runs)
        assert after[order.name] == ready >= offers[0].ready
        assert {each.order for each in result.changes.delayed} == {
            name for name in before if after[name] > before[name]
        }
    assert not offers[-1].result.changes.delayed
