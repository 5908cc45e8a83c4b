"""Rolling on, the archive, and planned against actual."""

import json
from datetime import datetime

from kwsp import Order, check, simulate
from kwsp.db.files import load, load_plan, save
from kwsp.model.plan import Plan
from kwsp.replan.history import outcomes, wrong_times
from kwsp.replan.progress.report import Report, Reports
from kwsp.replan.replan import advanced, replan
from kwsp.replan.rolling import rolled_on
from tests.model.samples import project, saw_shop, saw_shop_plan
from tests.sim.plants import plant

DAY = 24 * 60


def test_finished_orders_go_and_the_start_moves_by_whole_days():
    cut = {"name": "cut", "group": "saws", "time": 60, "consumes": {"bar": 2}}
    shop = project(
        {
            "start": "2027-03-26 06:00",
            "time_zone": "Europe/Warsaw",
            "holidays": ["2027-03-27", "2027-04-05"],
            "changeovers": {"blades": {"default": 30}},
            "materials": [{"name": "bar", "stock": 2, "deliveries": [[DAY, 5], [9 * DAY, 1]]}],
            "groups": [{"name": "saws", "changeover": "blades", "machines": [{"name": "S", "downtime": [[70, 80]]}]}],
            "technologies": [{"name": name, "operations": [cut]} for name in "xy"],
            "orders": [
                {"name": "old", "technology": "x"},
                {"name": "new", "technology": "y", "release": 5 * DAY, "due": 6 * DAY, "after": ["old"]},
            ],
        }
    )
    rolled = rolled_on(shop, Plan.adopt(simulate(shop), 4 * DAY + 7))
    rest, shift = rolled.project, 4 * DAY - 60  # The clocks went forward meanwhile.
    assert (rolled.archived, rolled.shift, rest.start) == (["old"], shift, datetime(2027, 3, 30, 6))
    assert [(x.release, x.due, x.after) for x in rest.orders] == [(5 * DAY - shift, 6 * DAY - shift, [])]
    assert (rest.materials[0].stock, rest.materials[0].deliveries) == (5, [(9 * DAY - shift, 1)])
    saw = rest.groups[0].machines[0]
    assert (saw.initial_family, saw.downtime, rest.holidays) == ("x", [], ["2027-04-05"])
    assert (rolled.plan.now, rolled.plan.runs[0].start) == (67, DAY + 60) and check(rest, rolled.plan).feasible
    assert [(x.order, x.finished) for x in rolled.history] == [("old", "2027-03-26 07:00")]


def test_the_order_that_set_a_machine_up_stays_while_an_open_one_ran_before_it():
    routes = {"a": [("M", 5), ("N", 50)], "b": [("M", 5)]}
    shop = plant({"M": {"changeover": "t"}, "N": {}}, routes, changeovers={"t": {"default": 2}})
    assert rolled_on(shop, Plan.adopt(simulate(shop), 20)).archived == []


def slow_sawing():
    return [Report(name, "saw", 15 * at, 15 * at + 15) for at, name in enumerate("ABC")]


def test_an_operation_is_named_once_most_of_its_runs_are_off():
    def wrong(rows):
        result = replan(saw_shop(), advanced(saw_shop(), saw_shop_plan(), 45), [Reports(rows, 0, True)])
        return wrong_times(outcomes(result.project, result.plan))

    assert wrong(slow_sawing()) == [("part", "saw", 3, 1.5, 15 * 60)]
    assert wrong(slow_sawing()[:2]) == wrong([*slow_sawing()[:2], Report("C", "saw", 30, 40)]) == []


def test_a_workspace_keeps_the_archive(tmp_path, monkeypatch, kwsp_command):
    monkeypatch.chdir(tmp_path)
    shop = saw_shop(start="2027-03-01 06:00")
    save(
        shop.model_copy(update={"orders": [*shop.orders, Order(name="D", technology="part", release=3 * DAY)]}),
        "s.kwsp",
    )
    kwsp_command("simulate", "s.kwsp", "--out", "plan.json")
    rows = [f"{x.order},saw,{x.started}min,{x.finished}min" for x in slow_sawing()]
    rows += [f"{name},drill,{50 + 10 * at}min,{60 + 10 * at}min,D1" for at, name in enumerate("ABC")]
    (tmp_path / "floor.csv").write_text("\n".join(["order,operation,started,finished,machine", *rows]))
    flags = "--progress", "floor.csv", "--now", "2027-03-03 08:00", "--roll-on"
    assert "Add --save-project NAME.kwsp" in kwsp_command("replan", "s.kwsp", "plan.json", *flags)[2]
    out = kwsp_command("replan", "s.kwsp", "plan.json", *flags, "--save-project", "s.kwsp")[1]
    assert "3 finished orders archived; the project now starts at 2027-03-03 06:00." in out
    assert [order.name for order in load("s.kwsp").orders] == ["D"] and load_plan("s.kwsp").now == 120
    history = json.loads(kwsp_command("history", "s.kwsp", "--json")[1])
    assert [x["later_by"] // 60 for x in history["runs"]] == [5, 10, 15, 40, 40, 40]
    assert "50% longer" in kwsp_command("history", "s.kwsp", "--export", "runs.csv")[1]
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 7
