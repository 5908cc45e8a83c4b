"""Reports from the floor, worked by hand on a saw and two drills."""

import json

import pytest

from kwsp import InfeasibleError, Order, Project, check, load, simulate
from kwsp.db.files import load_plan, save, save_schedule
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.places import with_each
from kwsp.model.plan import Plan
from kwsp.replan.events import Breakdown, LateFinish
from kwsp.replan.progress.report import Report, ReportError, Reports
from kwsp.replan.replan import advanced, replan
from tests.model.samples import saw_shop, saw_shop_plan
from tests.sim.plants import plant


def after(rows, now, shop=None, plan=None, only_reported=False):
    shop = shop or saw_shop()
    plan = plan or Plan.adopt(simulate(shop))
    reports = [Report(*row[:-1], **row[-1], place=f"row {number}") for number, row in enumerate(rows, 2)]
    result = replan(shop, advanced(shop, plan, now), [Reports(reports, plan.now, only_reported)])
    assert check(result.project, result.plan).faults == []
    return result


def runs(result, order, operation):
    found = (x for x in result.plan.runs if (x.order, x.operation) == (order, operation))
    return [(x.items, x.start, x.end) for x in sorted(found, key=lambda x: (x.lot, x.part))]


def of_five(**technology):
    """Only A, for five items."""
    shop = with_each(saw_shop(), "technologies.*", lambda each: each.model_copy(update=technology))
    return shop.model_copy(update={"orders": [Order(name="A", technology="part", quantity=5, due=100)]})


def test_an_early_finish_pulls_the_rest_forward_and_leaves_the_project_alone():
    result = after([("A", "saw", 0, 4, {})], 4, saw_shop(objective="makespan"))
    assert runs(result, "A", "drill") == [(1, 4, 14)] and runs(result, "B", "saw") == [(1, 4, 14)]
    assert result.project == saw_shop(objective="makespan")
    assert [(x.planned_end, x.finished) for x in result.plan.records] == [(10, 4)]


def test_a_late_finish_takes_back_what_was_planned_behind_it():
    result = after([("A", "saw", 0, 14, {})], 16)
    assert runs(result, "A", "drill") == runs(result, "B", "saw") == [(1, 16, 26)]


def test_work_out_of_order_and_on_another_machine():
    result = after([("C", "saw", 0, 10, {}), ("C", "drill", 11, None, {"machine": "D2"})], 12)
    assert [(x.order, x.machine, x.end) for x in result.plan.runs if x.actual] == [("C", "S", 10), ("C", "D2", 21)]


def test_work_without_a_row_went_as_planned_unless_that_is_denied():
    rows = [("A", "saw", 0, 10, {})]
    assert runs(after(rows, 15), "B", "saw") == [(1, 10, 20)] and "2 runs that have no" in after(rows, 15).notes[0]
    assert runs(after(rows, 15, only_reported=True), "B", "saw") == [(1, 15, 25)]
    blank = after([*rows, ("B", "saw", {})], 15)
    assert (runs(blank, "B", "saw"), runs(blank, "A", "drill")) == ([(1, 15, 25)], [(1, 10, 20)])


def test_what_a_started_run_needed_is_taken_as_finished():
    result = after([("A", "drill", 6, None, {})], 8, only_reported=True)
    assert runs(result, "A", "saw") == [(1, 0, 6)] and "Taken as finished" in result.notes[0]


def test_the_items_left_decide_the_forecast_and_a_breakdown_delays_it():
    result = after([("A", "saw", 0, None, 1, {})], 30, of_five())
    assert runs(result, "A", "saw") == [(5, 0, 70)]
    assert runs(replan(result.project, result.plan, [Breakdown("S", 35, 42)]), "A", "saw") == [(5, 0, 77)]
    assert runs(replan(result.project, result.plan, [Breakdown("S", 10, 33)]), "A", "saw") == [(5, 0, 73)]
    assert runs(replan(result.project, result.plan, [LateFinish(result.plan.runs[0], 75)]), "A", "saw") == [(5, 0, 75)]


def test_scrap_is_made_again_once_however_often_it_is_reported():
    rows = [("A", "saw", 0, 50, 5, {}), ("A", "drill", 50, 100, 3, 2, {})]
    first = after(rows, 100, of_five())
    for result in (first, after(rows, 100, first.project, first.plan)):
        assert runs(result, "A", "saw") == [(3, 0, 50), (2, 100, 120)]


def test_a_lot_that_is_scrapped_whole_starts_again():
    first = after([("A", "saw", 0, 50, 0, 5, {})], 50, of_five())
    again = after([("A", "saw", 0, 50, 0, 5, {})], 50, first.project, first.plan)
    assert [(x.lot, x.start) for x in again.plan.runs] == [(2, 50), (2, 100)]


def test_scrap_comes_off_the_last_part_of_a_lot_that_moves_in_parts():
    result = after([("A", "saw", 0, 20, 1, 1, {"part": 1})], 20, of_five(transfer=2))
    assert [items for items, *_ in runs(result, "A", "saw")] == [2, 2, 1]
    assert [x.lot for x in result.plan.runs if x.items == 1] == [2, 2]


def test_scrap_may_leave_more_small_lots_than_the_technology_allows():
    result = after([("A", "saw", 0, 50, 3, 2, {})], 50, of_five(min_lot=5))
    assert result.project.technologies[-1].min_lot == 3 and "smallest lot is now 3" in result.notes[-1]


def test_a_run_that_stopped_short_leaves_a_lot_of_its_own():
    result = after([("A", "saw", 0, 50, {}), ("A", "drill", 50, 70, 2, {})], 80, of_five())
    assert runs(result, "A", "drill") == [(2, 50, 70), (3, 80, 110)]
    assert runs(result, "A", "saw") == [(2, 0, 50), (3, 50, 50)]


def test_one_row_may_count_through_several_lots():
    result = after([("A", "saw", 0, None, 3, {})], 45, of_five(max_lot=2), only_reported=True)
    assert runs(result, "A", "saw") == [(2, 0, 30), (2, 30, 55), (1, 55, 65)]


def test_an_overlap_with_the_next_operation_is_counted_to_that():
    result = after([("A", "saw", 0, 12, {}), ("A", "drill", 9, 20, {})], 20, only_reported=True)
    assert runs(result, "A", "saw") == [(1, 0, 9)] and "The plan shows it until 9" in result.notes[0]


def test_the_floor_may_ignore_releases_waits_and_links():
    routes = {"a": [("M", 5)], "b": [("N", 5, {"min_wait": 9}), ("P", 5)]}
    shop = plant({"M": {}, "N": {}, "P": {}}, routes, {"b": {"after": ["a"], "release": 3}})
    first, second = (step.name for step in shop.technologies[1].operations)
    for now, links in ((4, []), (8, ["a"])):
        result = after([("b", first, 1, 2, {}), ("b", second, 3, 4, {})], now, shop)
        assert result.project.orders[1].after == links and runs(result, "b", second) == [(1, 3, 4)]


def test_two_runs_under_way_take_turns_at_their_one_operator():
    crew = [{"name": "crew"}]
    shop = plant({name: {"uses": {"crew": 1}} for name in "MN"}, {"a": [("M", 10)], "b": [("N", 10)]}, resources=crew)
    result = after([("a", "a1", 0, None, {}), ("b", "b1", 1, None, {})], 4, shop)
    assert [(x.end, x.pauses) for x in result.plan.runs] == [(10, None), (17, [(4, 10)])]


def test_output_went_into_a_tank_if_its_machine_moved_on():
    rows = [("A", "saw", 0, 10, {}), ("B", "saw", 12, None, {})]
    stored = after(rows, 15, saw_shop(store=[1]), only_reported=True).plan.runs[0]
    assert (stored.leave, stored.tanks) == (10, {"saws/1": 1})
    with pytest.raises(ReportError, match=r"row 3: .* had nowhere to go"):
        after(rows, 15, saw_shop(store="none"), only_reported=True)


def test_output_with_nowhere_to_go_was_taken_by_its_next_operation():
    rows = [("A", "saw", 0, 4, {}), ("B", "saw", 6, None, {})]
    result = after(rows, 8, saw_shop(store="none"))
    assert runs(result, "A", "drill") == [(1, 6, 16)] and "the rows leave free: A (lot 1) drill" in result.notes[0]
    with pytest.raises(ReportError, match=r"row 3: .* had nowhere to go"):
        after([*rows, ("A", "drill", {})], 8, saw_shop(store="none"))


def test_a_lot_had_passed_whole_before_the_next_came_onto_its_machine():
    shop = of_five(transfer=3)
    shop = shop.model_copy(update={"orders": [*shop.orders, Order(name="B", technology="part")]})
    result = after([("A", "saw", 0, 20, 3, {"part": 1}), ("B", "saw", 35, None, {})], 40, shop)
    assert runs(result, "A", "saw") == [(3, 0, 20), (2, 20, 35)]


def test_the_last_operation_of_each_lot_is_enough_when_lots_went_out_of_turn():
    rows = [("C", "drill", 10, 20, {"machine": "D1"}), ("A", "drill", 20, None, {"machine": "D2"})]
    result = after(rows, 22, saw_shop(store="none"), only_reported=True)
    assert runs(result, "C", "saw")[0][2] <= runs(result, "A", "saw")[0][1]


def test_a_reported_deadlock_names_a_row():
    shop = plant(
        {"M": {"store": "none"}, "N": {"store": "none"}}, {"a": [("M", 5), ("N", 5)], "b": [("N", 5), ("M", 5)]}
    )
    with pytest.raises(InfeasibleError, match=r"^row 3: no plan can go on from what is reported\. .*each other"):
        after([("a", "a1", 0, 5, {}), ("b", "b1", 1, 6, {})], 6, shop, only_reported=True)


def with_steel(**material):
    """Five items, in lots of at most three. Each takes 2 of steel at the saw and 1 of oil at the drill."""
    document = of_five(max_lot=3).model_dump()
    saw, drill = document["technologies"][0]["operations"]
    saw["consumes"], drill["consumes"] = {"steel": 2}, {"oil": 1}
    return Project(**document | {"materials": [{"name": "steel", **material}, {"name": "oil", "stock": 9}]})


def stocks(result):
    return [(each.stock, *each.deliveries) for each in result.project.materials]


def test_scrap_takes_the_materials_of_the_operations_that_it_passed_off_the_stock_once(referee):
    rows = [("A", "saw", 0, 30, {"lot": 1}), ("A", "drill", 30, 60, 1, 2, {"lot": 1})]
    first = after(rows, 60, with_steel(stock=20))
    assert stocks(first) == stocks(after(rows, 60, first.project, first.plan)) == [(16,), (7,)]
    assert stocks(after([("A", "saw", 0, 30, 2, 1, {"lot": 1})], 30, with_steel(stock=20))) == [(18,), (9,)]
    assert referee(project_document(first.project), json.loads(schedule_json(first.plan)))[0] == []


def test_what_is_made_again_waits_for_the_material_that_the_scrap_used():
    result = after([("A", "saw", 0, 30, 2, 1, {"lot": 1})], 30, with_steel(stock=10, deliveries=[(200, 2)]))
    assert max(start for _, start, _ in runs(result, "A", "saw")) == 200


def test_scrap_comes_off_a_past_delivery_if_earlier_runs_used_the_opening_stock():
    result = after([("A", "saw", 40, 60, 1, 1, {"lot": 2})], 60, with_steel(stock=6, deliveries=[(40, 9)]))
    assert stocks(result)[0] == (6, (40, 7))


def test_scrap_that_leaves_too_little_material_says_so():
    with pytest.raises(InfeasibleError, match="The scrap used 2 of steel, so steel is 2 short from order A on"):
        after([("A", "saw", 0, 30, 2, 1, {"lot": 1})], 30, with_steel(stock=10))


def test_scrap_of_an_intermediate_that_was_never_in_stock_is_named():
    routes = {"a": [("M", 5, {"produces": {"lids": 1}})], "b": [("N", 5, {"consumes": {"lids": 1}})]}
    shop = plant({"M": {}, "N": {}}, routes, materials=[{"name": "lids"}])
    result = after([("b", "b1", 5, 10, 0, 1, {})], 10, shop)
    assert result.project == shop and "1 of lids that came from no stock or delivery" in result.notes[-1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("b", "saw", 10, 20, {}), 'there is no order "b". Did you mean "B"'),
        (("B", "sow", 10, 20, {}), 'order B has no operation "sow"'),
        (("B", "saw", 10, 20, {"lot": 2}), "order B has no lot 2"),
        (("B", "saw", 10, 20, {"machine": "D1"}), "D1 cannot do saw"),
        (("B", "saw", 10, 31, {}), "cannot have finished at 31, since now is 30"),
        (("B", "saw", 20, 15, {}), "before it started at 20"),
        (("B", "saw", 10, 20, 2, {}), "2 done are more than the 1 items"),
        (("B", "saw", 10, 20, 0, {}), "no item is done or scrapped"),
        (("B", "saw", 8, 20, {}), "A .lot 1. saw on S ran until 10"),
        (("A", "saw", 12, 20, {}), "has another row already .row 2."),
        (("A", "drill", 1, 9, {}), "cannot have finished before saw did"),
        (("C", "drill", None, 25, {}), "say when it started"),
    ],
)
def test_an_impossible_row_is_refused_and_changes_nothing(row, cause):
    plan = saw_shop_plan()
    with pytest.raises(ReportError, match=f"^row 3: .*{cause}"):
        after([("A", "saw", 0, 10, {}), row], 30, plan=plan)
    assert plan == saw_shop_plan()


@pytest.mark.parametrize(
    ("name", "now", "run", "times"),
    [("early-finish", "10:00", ("A", "paint"), (120, 180)), ("half-done", "14:00", ("B", "cut"), (100, 24 * 60 + 280))],
)
def test_the_reported_cases(shared, referee, kwsp_command, tmp_path, name, now, run, times):
    project, plan = shared / "data" / "reports" / f"{name}.json", tmp_path / "plan.json"
    kwsp_command("simulate", project, "--out", plan)
    flags = "--progress", project.with_suffix(".csv"), "--now", f"2027-03-01 {now}", "--out", plan
    assert kwsp_command("replan", project, plan, *flags)[0] == 0
    assert [(x.start, x.end) for x in load_plan(plan).runs if (x.order, x.operation) == run] == [times]
    kwsp_command("convert", project, "--out", tmp_path / "plain.json")
    assert referee(*(json.loads(path.read_text()) for path in (tmp_path / "plain.json", plan)))[0] == []


@pytest.fixture
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(saw_shop(start="2027-03-01 06:00"), "shop.json")
    save_schedule(saw_shop_plan(), "plan.json")
    return tmp_path


def test_a_plant_starts_with_work_under_way_and_no_plan(in_folder, kwsp_command):
    (in_folder / "floor.csv").write_text("order;operation;started;finished;items done\nc;Drill;26.02.2027 21:00;;\n")
    status, out, notes = kwsp_command("replan", "shop.json", "--progress", "floor.csv", "--json")
    found = {(x["order"], x["operation"]): (x["start"], x["end"], "actual" in x) for x in json.loads(out)["runs"]}
    assert status == 0 and 'Took the order "c" for "C"' in notes
    assert (found["C", "saw"], found["C", "drill"], found["A", "saw"]) == ((0, 0, True), (0, 10, True), (0, 10, False))


def test_a_stock_that_scrap_has_changed_must_be_saved(in_folder, kwsp_command):
    save(with_steel(stock=20), "shop.json")
    (in_folder / "floor.csv").write_text("order,operation,started,finished,items done,scrapped\nA,saw,0,30,2,1\n")
    command = "replan", "shop.json", "--progress", "floor.csv", "--out", "new.json"
    status, _, error = kwsp_command(*command)
    assert status == 2 and "Add --save-project" in error and not (in_folder / "new.json").exists()
    assert kwsp_command(*command, "--save-project", "shop.json")[0] == 0
    assert load("shop.json").materials[0].stock == 18


def test_the_command_names_the_row_and_writes_nothing(in_folder, kwsp_command):
    (in_folder / "floor.csv").write_text("order,operation,started,finished\nA,saw,0,10\nB,saw,5,12\n")
    status, _, error = kwsp_command("replan", "shop.json", "plan.json", "--progress", "floor.csv", "--out", "plan.json")
    assert status == 2 and "floor.csv, row 3: B (lot 1) saw on S cannot have started" in error
    assert load_plan("plan.json").runs == saw_shop_plan().runs
