"""Re-planning, worked by hand on a saw and two drills."""

import json
from dataclasses import replace

import pytest

from kwsp.db.files import load, load_plan, save, save_schedule
from kwsp.errors import InputError
from kwsp.model.plan import Pin, Plan
from kwsp.model.project import Order
from kwsp.model.schedule import Run
from kwsp.replan.continuations import Continuations
from kwsp.replan.events import Breakdown, Cancellation, LateFinish, RushOrder
from kwsp.replan.promise import promise
from kwsp.replan.replan import replan
from kwsp.sim.partial_schedule import lots_of, run_key
from kwsp.sim.simulate import follow
from tests.model.samples import saw_shop, saw_shop_plan, schedule

RUSH = Order(name="R", technology="part")


def places(result, operation="saw"):
    return {run.order: (run.start, run.end) for run in result.plan.runs if run.operation == operation}


def test_with_no_event_nothing_moves():
    result = replan(saw_shop(), saw_shop_plan(15))
    assert result.plan.runs == saw_shop_plan().runs and result.changes.moved == []


def test_a_breakdown_stretches_the_running_work_and_makes_an_order_late():
    result = replan(saw_shop(), saw_shop_plan(15), [Breakdown("S", 15, 22)])
    assert places(result) == {"A": (0, 10), "B": (10, 27), "C": (27, 37)}
    assert [(each.order, each.delay, each.lateness) for each in result.changes.orders] == [("C", 7, 7), ("B", 7, 0)]
    assert [each.order for each in result.changes.became_late] == ["C"] and len(result.changes.moved) == 4
    assert result.project.groups[0].machines[0].downtime == [(15, 22)]


def test_work_leaves_a_broken_machine_for_its_twin():
    result = replan(saw_shop(), saw_shop_plan(20), [Breakdown("D1", 20, 500)])
    assert [run.machine for run in result.plan.runs if run.operation == "drill"] == ["D1", "D2", "D2"]
    assert result.changes.orders == []


def test_a_run_that_may_not_pause_gets_a_technology_of_its_own():
    result = replan(saw_shop(pausable=False), saw_shop_plan(15), [Breakdown("S", 15, 22)])
    assert [order.technology for order in result.project.orders] == ["part", "part (B)", "part"]
    assert places(result)["B"] == (10, 27) and result.project.technologies[1].operations[0].family == "part"


def test_a_late_finish_takes_back_what_could_not_have_started():
    plan = saw_shop_plan(22)
    sawing = next(run for run in plan.runs if (run.order, run.operation) == ("B", "saw"))
    for event in (LateFinish(sawing, 25), LateFinish(sawing, extra=5)):
        result = replan(saw_shop(), plan, [event])
        assert places(result) == {"A": (0, 10), "B": (10, 25), "C": (25, 35)} and places(result, "drill")["B"] == (
            25,
            35,
        )
    with pytest.raises(InputError, match="planned to end at 20"):
        replan(saw_shop(), plan, [LateFinish(sawing, 19)])


def test_a_rush_order_goes_first_unless_its_due_date_allows_waiting_or_a_pin_is_in_the_way():
    assert places(replan(saw_shop(), saw_shop_plan(5), [RushOrder(RUSH)]))["R"] == (10, 20)
    patient = RushOrder(RUSH.model_copy(update={"due": 50}))
    assert replan(saw_shop(), saw_shop_plan(5), [patient]).changes.moved == []
    pinned = replan(saw_shop(), saw_shop_plan(5).with_pin(Pin(order="B", operation="drill")), [RushOrder(RUSH)])
    assert places(pinned) == {"A": (0, 10), "B": (10, 20), "R": (20, 30), "C": (30, 40)}


def test_a_machine_is_kept_free_for_a_rush_order_that_is_about_to_arrive():
    shop = saw_shop(drills=1, drilling=30)
    times = {"A": (0, 10), "B": (10, 40), "C": (20, 70)}
    runs = [Run(name, 1, 1, 1, "saw", "S", at, at, at + 10, at + 10) for name, (at, _) in times.items()]
    runs += [Run(name, 1, 1, 1, "drill", "D1", at, at, at + 30, at + 30) for name, (_, at) in times.items()]
    assert places(replan(shop, Plan.adopt(schedule(runs), 35), [RushOrder(RUSH)]), "drill")["R"] == (45, 75)


def test_a_pin_that_cannot_be_kept_is_reported():
    result = replan(saw_shop(), saw_shop_plan(5).with_pin(Pin(order="C", operation="saw")), [Breakdown("S", 20, 24)])
    assert [(move.before.start, move.after.start) for move in result.changes.broken_pins] == [(20, 24)]


def test_a_cancelled_order_goes_but_for_what_has_begun():
    result = replan(saw_shop(), saw_shop_plan(5), [Cancellation("A"), Cancellation("B")])
    assert [(order.name, order.due) for order in result.project.orders] == [("A", None), ("C", 40)]
    assert (places(result), list(places(result, "drill"))) == ({"A": (0, 10), "C": (20, 30)}, ["C"])
    eager = saw_shop().model_copy(update={"objective": "makespan"})
    assert places(replan(eager, saw_shop_plan(5), [Cancellation("B")]))["C"] == (10, 20)
    assert places(replan(eager, saw_shop_plan(5), [Cancellation("B")], method="repair"))["C"] == (20, 30)


def test_cancelled_work_that_blocks_a_machine_is_run_out():
    assert "A" in places(replan(saw_shop(store="none"), saw_shop_plan(5), [Cancellation("A")]), "drill")


def test_the_last_resort_makes_the_whole_plant_wait_alike():
    shop, plan = saw_shop(store=[1]), saw_shop_plan(15)
    _, partial_schedule = list(Continuations(shop, plan.runs, lots_of(shop, plan.runs), plan.now).standstills())[2]
    starts = {run_key(run): run.start for run in follow(shop, partial_schedule).runs}
    assert [starts[run_key(run)] - run.start for run in plan.runs] == [0, 0, 0, 4, 4, 4]


def test_edits_to_the_orders_are_taken_in_but_the_past_cannot_be_edited():
    shop = saw_shop()
    orders = [shop.orders[0].model_copy(update={"quantity": 2}), shop.orders[2], RUSH]
    result = replan(shop.model_copy(update={"orders": orders}), saw_shop_plan(5))
    assert sorted((run.order, run.lot) for run in result.plan.runs)[::2] == [("A", 1), ("A", 2), ("C", 1), ("R", 1)]
    with pytest.raises(InputError, match=r"A \(lot 1\) drill on D1 cannot have run from 10 to 20"):
        replan(saw_shop(drilling=4), saw_shop_plan(25))


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"items": 2}, "changes size"), ({"machine": "D1"}, "cannot do it"), ({"operation": "cut"}, 'no operation "cut"')],
)
def test_a_plan_whose_past_is_not_of_this_project_is_refused(change, cause):
    runs = saw_shop_plan().runs
    with pytest.raises(InputError, match=cause):
        replan(saw_shop(), Plan.adopt(schedule([replace(runs[0], **change), *runs[1:]]), 5))


def test_a_promise_gives_the_earliest_date_and_the_harmless_one():
    earliest, harmless = promise(saw_shop(), saw_shop_plan(5), RUSH)
    assert (earliest.ready, [each.order for each in earliest.result.changes.delayed]) == (30, ["C", "B"])
    assert (harmless.ready, harmless.result.changes.moved) == (50, [])


@pytest.fixture
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(saw_shop(start="2027-03-01 06:00"), "shop.json")
    save_schedule(saw_shop_plan(), "plan.json")


def test_the_commands_carry_a_plan_through_a_day(in_folder, kwsp_command):
    events = ["--breakdown", "S,now,+7min", "--pin", "A", "--out", "new.json", "--save-project", "shop.kwsp"]
    status, out, _ = kwsp_command("replan", "shop.json", "plan.json", "--now", "2027-03-01 06:15", *events)
    assert status == 0 and "Became late: C." in out
    assert (load_plan("new.json").now, load_plan("new.json").pins) == (15, [Pin(order="A")])
    assert [kwsp_command("check", name, "new.json")[0] for name in ("shop.kwsp", "shop.json")] == [0, 1]
    status, out, _ = kwsp_command("promise", "shop.kwsp", "--technology", "part", "--due", "+35min")
    assert (
        "Ready at 2027-03-01 06:47, on time, delaying 1 order: C." in out and "06:57, 7min late, delaying nobody" in out
    )
    events = ["--late", "S,+3min", "--rush", '"R,1", part, 1', "--cancel", "C", "--unpin", "A"]
    status, out, _ = kwsp_command("replan", "shop.kwsp", *events, "--json")
    document = json.loads(out)
    assert {each["order"]: each["after"] for each in document["changes"]["orders"]} == {"R,1": 50, "C": None, "B": 40}
    assert document["pins"] == [] and len(load("shop.kwsp").orders) == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--breakdown", "S,now"], "--breakdown S,now: write it as MACHINE,FROM,END"),
        (["--breakdown", "s,now,+1h"], 'Did you mean "S"?'),
        (["--breakdown", "S,20,10"], "must end after it begins"),
        (["--late", "S,+5"], "nothing has started"),
        (["--rush", "A,part,1"], 'already an order "A"'),
        (["--rush", "R,part,0"], "quantity: must be at least 1"),
        (["--pin", "A,sow"], 'Did you mean "saw"?'),
        (["--now", "1h", "--cancel", "A"], "already finished"),
        (["--now", "tomorrow"], '--now: "tomorrow" is not a date'),
        (["--cancel", "A", "--out", "x.json"], "Add --save-project"),
    ],
)
def test_bad_flags(in_folder, kwsp_command, flags, message):
    status, _, error = kwsp_command("replan", "shop.json", "plan.json", *flags)
    assert status == 2 and message in error
