"""What must hold for any plant."""

import json
from random import Random

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from kwsp import Control, InfeasibleError, LotSize, Priority, Project, check, load
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.places import with_each
from kwsp.model.project import Tank
from kwsp.priority.catalogue import PRESETS
from kwsp.sim.partial_schedule import PartialSchedule, lots_of, run_key, sequences_of
from kwsp.sim.simulator import Simulator
from tests.sim.plants import blocking_shop, plant, random_control, random_plant, with_fields

seeds = st.integers(0, 2**32)


def schedule_of(project, control=None, partial_schedule=None, engine="compiled"):
    simulator = Simulator(project, control, partial_schedule, engine)
    simulator.run()
    return simulator.schedule()


def drawn(seed, surely_makeable):
    draw = Random(seed)
    project = random_plant(draw, surely_makeable=surely_makeable)
    return project, random_control(draw, project)


def outcome(*arguments, **engine):
    try:
        return schedule_of(*arguments, **engine)
    except InfeasibleError as error:
        return error.message


def assert_feasible(project, schedule):
    verdict = check(project, schedule)
    assert verdict.faults == []
    assert schedule.measures == pytest.approx(verdict.measures)


@settings(max_examples=200)
@given(seeds)
def test_a_plant_that_can_be_made_gets_a_feasible_schedule(seed):
    project, control = drawn(seed, True)
    assert_feasible(project, schedule_of(project, control))


def with_ample_tank(store):
    return [*store, Tank(capacity=10**4)] if isinstance(store, list) else store


@pytest.mark.parametrize("has_ample_tanks", [False, True])
@settings(max_examples=200)
@given(seed=seeds)
@example(seed=2533)  # forked output that could reach its tank only after a successor had started, in one instant
def test_any_plant_gets_a_feasible_schedule_or_a_cause_and_never_a_deadlock(seed, has_ample_tanks):
    project, control = drawn(seed, False)
    if has_ample_tanks:
        project = with_each(project, "groups.*.store", with_ample_tank)
    result = outcome(project, control)
    if isinstance(result, str):
        assert "cannot be made" in result or "window" in result
    else:
        assert_feasible(project, result)


@settings(max_examples=60)
@given(seeds, st.booleans())
def test_compiled_equals_interpreted(seed, surely_makeable):
    project, control = drawn(seed, surely_makeable)
    assert outcome(project, control) == outcome(project, control, engine="interpreted")


@settings(max_examples=60)
@given(seeds, st.floats(0, 1.1))
def test_pinned_runs_stay_and_nothing_else_begins_before_now(seed, share):
    project, control = drawn(seed, True)
    plan = schedule_of(project, control)
    now = int(plan.measures["makespan"] * share)
    past = [run for run in plan.runs if run.start < now]
    again = schedule_of(
        project, Control(transfer=plan.transfer), PartialSchedule(lots_of(project, plan.runs), past, now=now)
    )
    assert_feasible(project, again)

    def begun(runs):
        return {
            (r.order, r.lot, r.part, r.operation, r.machine, r.start, r.end) for r in runs if r.changeover_start < now
        }

    assert begun(again.runs) == begun(past)


@settings(max_examples=10)
@given(seeds, st.sampled_from(PRESETS))
def test_a_shop_with_no_stores_does_not_work_one_job_at_a_time(seed, rule):
    project = blocking_shop(Random(seed), 10, 10)
    schedule = schedule_of(project, Control(priority=Priority(rule=rule)))
    assert_feasible(project, schedule)
    assert schedule.measures["makespan"] < 0.6 * sum(run.end - run.start for run in schedule.runs)


@pytest.mark.parametrize("rule", ["spt", "fifo", "mwkr"])
def test_tanks_that_cannot_fill_hold_nothing_back(rule):
    shop, control = blocking_shop(Random(3), 15, 6), Control(priority=Priority(rule=rule))
    unlimited, ample, tight = (
        Simulator(with_fields(shop, "groups.*", store=store), control).run()
        for store in ("unlimited", [Tank(capacity=15)], [Tank(capacity=1)])
    )
    assert unlimited == ample < tight


def test_look_ahead_moves_are_the_same_compiled_and_interpreted():
    project = blocking_shop(Random(7), 8, 6)
    assert schedule_of(project) == schedule_of(project, engine="interpreted")


def test_the_referee_accepts_the_tangled_plants(shared, referee):
    for number, path in enumerate(sorted((shared / "data" / "tangled").glob("*.json"))):
        project = load(path)
        for turn, (size, transfer) in enumerate([(None, None), (2, 1), (1, "lot"), (3, "lot")]):
            rule = Priority(rule=PRESETS[(number + turn) % len(PRESETS)])
            schedule = schedule_of(project, Control(priority=rule, lot_size=LotSize(maximum=size), transfer=transfer))
            assert referee(project_document(project), json.loads(schedule_json(schedule)))[0] == []


def test_a_long_simulation_can_be_stopped():
    orders = [{"name": str(number), "technology": "x", "due": number} for number in range(60_000)]
    project = plant({"M": {}}, {"x": [("M", 2)]})
    simulator = Simulator(Project(**project.model_dump() | {"orders": orders}), Control(priority=Priority(rule="atcs")))
    simulator.should_stop = lambda: True
    assert simulator.run() == float("inf")
    assert simulator.sim.status["started_count"][0] < len(orders)


@settings(max_examples=60)
@given(seeds)
@example(4933)  # as 2533, with the tanks given
def test_given_sequences_and_tanks_give_a_feasible_schedule_or_a_deadlock(seed):
    project, control = drawn(seed, seed % 2 == 0)
    plan = outcome(project, control)
    assume(not isinstance(plan, str))
    tanks = {run_key(run): run.tanks or {} for run in plan.runs}
    partial_schedule = PartialSchedule(lots_of(project, plan.runs), sequences=sequences_of(plan.runs), tanks=tanks)
    result = outcome(project, Control(transfer=plan.transfer), partial_schedule)
    if isinstance(result, str):
        assert "wait for each other" in result
    else:
        assert_feasible(project, result)
