"""Re-planning and promising on plants with people, tools, waits, ovens, materials and linked orders."""

import random

from kwsp import InfeasibleError, Order, check, simulate
from kwsp.model.plan import Plan
from kwsp.replan.events import Breakdown, Cancellation, LateFinish, RushOrder
from kwsp.replan.promise import promise
from kwsp.replan.replan import replan
from tests.sim.claim_plants import makeable_plant
from tests.sim.plants import plant, times


def _event(draw, project, plan):
    machine = draw.choice([each.name for group in project.groups for each in group.machines])
    events = [Breakdown(machine, plan.now, plan.now + draw.randint(1, 9))]
    events += [LateFinish(run, extra=2) for run in plan.runs if run.start < plan.now < run.end][:1]
    if free := [each.name for each in project.technologies if not any(step.consumes for step in each.operations)]:
        events.append(RushOrder(Order(name="rush", technology=free[0], quantity=2)))
    return draw.choice(events)


def test_events_keep_the_past_and_give_feasible_plans(seeds=range(30)):
    for draw in map(random.Random, seeds):
        project = makeable_plant(draw)
        schedule = simulate(project)
        plan = Plan.adopt(schedule, draw.randint(0, int(schedule.measures["makespan"])))
        try:
            result = replan(project, plan, [_event(draw, project, plan)], method=draw.choice(["best", "afresh"]))
        except InfeasibleError as error:
            assert "may wait at most" in str(error)
            continue
        assert check(result.project, result.plan).faults == []
        begun = [
            {(x.order, x.lot, x.part, x.operation, x.start) for x in each.runs if x.start < plan.now}
            for each in (plan, result.plan)
        ]
        assert begun[0] == begun[1]


def linked():
    routes = {"a": [("M", 5)], "b": [("M", 5, {"produces": {"lids": 2}})], "c": [("N", 2, {"consumes": {"lids": 1}})]}
    project = plant({"M": {}, "N": {}}, routes, {"b": {"after": ["a"]}}, materials=[{"name": "lids"}])
    return project, Plan.adopt(simulate(project), 0)


def test_a_cancelled_order_no_longer_holds_up_those_after_it():
    result = replan(*linked(), [Cancellation("a")])
    assert times(result.plan) == {"b1": (0, 5), "c1": (5, 7)}


def test_a_promise_waits_for_the_material_that_the_plan_makes():
    offers = promise(*linked(), Order(name="new", technology="c", after=["a"]))
    assert [offer.ready for offer in offers] == [12, 14]


def test_a_late_load_ends_late_for_all_its_runs():
    routes = {name: [("O", time, {"family": "f"})] for name, time in (("a", 4), ("b", 10))}
    project = plant({"O": {"load_capacity": 2}}, routes)
    plan = Plan.adopt(simulate(project), 8)
    short = next(run for run in plan.runs if run.order == "a")
    assert times(replan(project, plan, [LateFinish(short, extra=3)]).plan) == {"a1": (0, 13), "b1": (0, 13)}
