"""Twenty days of reports, breakdowns and rush orders. The past never changes, and no item is lost or made twice."""

import json
import random
from dataclasses import replace

import pytest

from kwsp import load, simulate
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.plan import Plan, has_begun
from kwsp.replan.from_now import solve_from
from kwsp.replan.progress.report import ReportError, Reports
from kwsp.replan.replan import advanced, replan
from kwsp.replan.rolling import rolled_on
from kwsp.search.progress import Budget
from kwsp.sim.partial_schedule import run_key
from tests.model.plants import random_plant
from tests.model.samples import project
from tests.replan.life import assert_true_to_life, live_a_day, reports_until, what_happens, with_plenty
from tests.sim.claim_plants import makeable_plant


def live(seed, plant, judge=None, length=None, days=20):
    rng, plant, models = random.Random(seed), with_plenty(plant), plant.orders
    plan = Plan.adopt(simulate(plant))
    length = length or max(plan.measures["makespan"] // 12, 2)
    for day in range(1, days + 1):
        plant, new, rows = live_a_day(rng, plant, plan, length, models=models)
        if day % 7 == 0:
            new = solve_from(plant, new, Budget(evaluations=5, workers=1))
        assert_true_to_life(plant, plan, new, rows)
        plan = new
        if day % 5 == 0:
            rolled = rolled_on(plant, plan)
            coming = [{(run_key(x), x.start - y.now) for x in y.runs if x.start >= y.now} for y in (plan, rolled.plan)]
            assert coming[0] == coming[1] and rolled.plan.now == plan.now - rolled.shift
            plant, plan = rolled.project, rolled.plan
        for each in [plan] if judge and plant.orders else ():
            document = project_document(plant, until=each.measures["makespan"] + 1)
            assert judge(document, json.loads(schedule_json(each)))[0] == []


@pytest.mark.parametrize("seed", range(2))
def test_small_plants_with_every_rule(seed):
    rng = random.Random(seed)
    live(seed, makeable_plant(rng) if seed % 2 else project(random_plant(rng)))


def test_the_referee_accepts_every_plan_of_the_factory(referee):
    live(1, load("factory"), referee, length=24 * 60)


@pytest.mark.parametrize("number", [3, 6])
def test_the_referee_accepts_every_plan_of_tangled_plants(shared, referee, number):
    """In the second, the floor gets into a state from which only the begun lots' own order leads out."""
    plant = load(shared / "data" / "tangled" / f"tangled-{number:02}.json")
    live(number, plant, referee, length=simulate(plant).measures["makespan"] // 6)


def check_a_sparse_report(seed):
    """Some rows are missing or vague. The rest is entered as told, or a row is refused."""
    rng = random.Random(seed)
    plant = with_plenty(makeable_plant(rng)) if seed % 2 else project(random_plant(rng))
    plan = Plan.adopt(simulate(plant))
    now = rng.randint(1, plan.measures["makespan"] + 1)
    rows = [row for row in reports_until(rng, what_happens(rng, plant, plan), 0, now, 0) if rng.random() < 0.4]
    try:
        new = replan(plant, advanced(plant, plan, now), [Reports(rows, 0, rng.random() < 0.3)])
    except ReportError as error:
        assert error.report in rows, error
        return False
    runs = {run_key(run): run for run in new.plan.runs}
    for row in rows:
        run = runs[row.order, row.lot, row.part, row.operation]
        assert run.actual and (run.machine, run.start) == (row.machine, row.started)
        assert run.end == row.finished if row.finished is not None else run.end > now
    again = replan(new.project, new.plan, [Reports(rows, now)], method="repair").plan
    past = [[replace(x, leave=0, end=min(x.end, now), tanks=None, pauses=None) for x in each.runs if has_begun(x, now)]
            for each in (new.plan, again)]  # fmt: skip
    assert sorted(past[0], key=run_key) == sorted(past[1], key=run_key)
    return True


@pytest.mark.parametrize("seed", range(1, 13))
def test_the_last_row_of_each_lot_is_enough_on_tangled_plants(shared, referee, seed):
    rng, plant = random.Random(seed), load(shared / "data" / "tangled" / f"tangled-{seed:02}.json")
    plan = Plan.adopt(simulate(plant))
    now = plan.measures["makespan"] // 4
    rows = {(row.order, row.lot): row for row in reports_until(rng, what_happens(rng, plant, plan), 0, now, 0)}
    new = replan(plant, advanced(plant, plan, now), [Reports(list(rows.values()), 0)], method="repair")
    starts = {run_key(run): (run.machine, run.start) for run in new.plan.runs if run.actual}
    assert all(starts[x.order, x.lot, x.part, x.operation] == (x.machine, x.started) for x in rows.values())
    assert referee(project_document(new.project), json.loads(schedule_json(new.plan)))[0] == []


def test_sparse_reports_are_entered_and_can_be_read_twice():
    assert sum(map(check_a_sparse_report, range(30))) >= 20
