"""Stage two on any plant, and moves by hand."""

import json
from collections import Counter
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kwsp import Control, InfeasibleError, InputError, LotSize, check, load, simulate
from kwsp.db.files import save_schedule
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.localopt import manual
from kwsp.localopt.improve import NEIGHBOURHOODS, WALKS, improve
from kwsp.model.objective import MEASURES, Objective, with_objective
from kwsp.model.plan import Pin, Plan
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.partial_schedule import lots_of, run_key
from tests.sim.plants import plant, random_control, random_plant, times


def assert_no_worse(project, start, result):
    verdict, objective = check(project, result), Objective.parse(project.objective)
    assert verdict.faults == []
    assert result.measures == pytest.approx(verdict.measures)
    assert objective.cost(result.measures) <= objective.cost(start.measures)
    assert Counter(lots_of(project, result.runs)) == Counter(lots_of(project, start.runs))


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.sampled_from(list(MEASURES)), st.sampled_from(list(product(NEIGHBOURHOODS, WALKS))))
def test_any_walk_on_any_plant_is_feasible_keeps_the_lots_and_is_no_worse(seed, objective, choice):
    draw = Random(seed)
    project = with_objective(random_plant(draw, surely_makeable=True), objective)
    start = simulate(project, random_control(draw, project))
    assert_no_worse(project, start, improve(project, start, *choice, Budget(evaluations=200, workers=1)))


@pytest.mark.parametrize(("neighbourhood", "walk"), list(product(NEIGHBOURHOODS, WALKS)))
def test_each_neighbourhood_and_walk_improves_the_chemical_plant(neighbourhood, walk):
    project = load("chemical-1")
    start = simulate(project, Control(priority={"rule": "lpt"}, lot_size=LotSize(maximum=4), transfer=2))
    result = improve(project, start, neighbourhood, walk, Budget(evaluations=2000))
    assert_no_worse(project, start, result)
    assert result.measures["makespan"] < start.measures["makespan"]


def test_a_descent_ends_at_a_schedule_that_no_swap_improves():
    routes = {name: [("M", time)] for name, time in zip("abcde", (9, 7, 5, 3, 1), strict=True)}
    project = plant({"M": {}}, routes, objective="flow_time + work_in_progress")
    for walk in ("first", "best"):
        result = improve(project, simulate(project), "swap", walk, Budget(evaluations=10**6))
        assert ("".join(run.order for run in result.runs), result.evaluations < 1000) == ("edcba", True)


@pytest.mark.parametrize("seed", range(12))
def test_a_step_of_the_lot_walk_moves_only_one_lot(seed):
    routes = {"x": [("A", 9), ("B", 9)], "y": [("A", 1), ("B", 1)]}
    project = plant({"A": {}, "B": {}}, routes, {name: {"quantity": 3} for name in "xy"}, objective="flow_time")
    start = simulate(project, Control(priority={"rule": "lpt"}, lot_size=LotSize(maximum=1)))

    def lots_on_a(schedule, without=None):
        runs = sorted(schedule.runs, key=lambda run: run.start)
        return [(run.order, run.lot) for run in runs if run.machine == "A" and (run.order, run.lot) != without]

    # There are four threads, so each looks at one neighbour.
    result = improve(project, start, "lot", "annealing", Budget(evaluations=4, seed=seed))
    assert any(lots_on_a(result, lot) == lots_on_a(start, lot) for lot in lots_on_a(start))


def test_lots_are_held_back_where_earliness_costs():
    orders = {"x": {"due": 50}, "y": {"due": 20}}
    project = plant(
        {"A": {}, "B": {}}, {name: [("A", 2), ("B", 3)] for name in "xy"}, orders, objective="earliness_tardiness"
    )
    assert improve(project, simulate(project), budget=Budget(evaluations=4000)).measures["earliness_tardiness"] == 0


def test_a_seed_and_a_budget_give_one_result_on_any_number_of_workers():
    project = load("chemical-2")
    start = simulate(project, Control(lot_size=LotSize(maximum=3)))
    one, two = (improve(project, start, budget=Budget(evaluations=5000, workers=workers, seed=3)) for workers in (1, 2))
    assert one == two


def test_a_stop_keeps_the_best_so_far():
    project, seen = load("chemical-1"), []

    def stop_at_once(progress):
        seen.append(progress.best)
        if progress.evaluations:
            monitor.stop()

    monitor = Monitor(stop_at_once)
    result = improve(project, simulate(project), budget=Budget(seconds=600), monitor=monitor)
    assert result.measures["makespan"] == seen[-1] < simulate(project).measures["makespan"]


def test_the_referee_accepts_the_tangled_plants_under_every_objective(shared, referee):
    for number, path in enumerate(sorted((shared / "data" / "tangled").glob("*.json"))):
        project = with_objective(load(path), list(MEASURES)[number % len(MEASURES)])
        result = improve(project, simulate(project), budget=Budget(evaluations=400))
        assert referee(project_document(project), json.loads(schedule_json(result)))[0] == []


def test_the_command_improves_a_file_and_refuses_a_broken_one(kwsp_command, tmp_path):
    start, path = simulate(load("chemical-1")), tmp_path / "start.json"
    save_schedule(start, path)
    status, output, _ = kwsp_command("improve", "chemical-1", path, "--evaluations", 2000, "--json")
    assert (status, json.loads(output)["measures"]["makespan"] < start.measures["makespan"]) == (0, True)
    assert kwsp_command("improve", "chemical-1", path, "--walk", "taboo")[::2] == (
        2,
        'kwsp: There is no walk "taboo". Did you mean "tabu"?\n',
    )
    start.runs[0].end += 1
    save_schedule(start, path)
    assert kwsp_command("improve", "chemical-1", path)[0] == 1


def by_hand():
    groups = {"A": {"store": "none"}, "B": {"machines": ["B", "spare"]}}
    project = plant(groups, {"x": [("A", 2), ("B", {"B": 5})], "y": [("A", 3), ("B", {"B": 1, "spare": 9})]})
    schedule = simulate(project)
    return project, schedule, {run.operation: run for run in schedule.runs}


def test_moves_by_hand_reorder_a_machine_or_change_it():
    project, schedule, runs = by_hand()
    moved = manual.move_to_machine(project, schedule, runs["y2"], "B")
    assert times(moved, "machine", "start")["y2"] == ("B", 7)
    assert manual.move_earlier(project, schedule, runs["y1"]) == manual.move_later(project, schedule, runs["x1"])
    assert times(manual.move_earlier(project, schedule, runs["y1"]))["x1"] == (3, 5)


def test_an_impossible_move_says_why():
    project, schedule, runs = by_hand()
    with pytest.raises(InputError, match="is the first on A already"):
        manual.move_earlier(project, schedule, runs["x1"])
    with pytest.raises(InputError, match="spare cannot do x2"):
        manual.move_to_machine(project, schedule, runs["x2"], "spare")
    moved = manual.move_to_machine(project, schedule, runs["y2"], "B")
    with pytest.raises(InfeasibleError, match=r"y1 of order y \(lot 1\) needs A, which x1 of order x \(lot 1\) blocks"):
        manual.move_earlier(project, moved, next(run for run in moved.runs if run.operation == "y2"))


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.floats(0.05, 0.9))
def test_an_adopted_plan_keeps_its_past_and_its_pins(seed, share):
    draw = Random(seed)
    project = with_objective(random_plant(draw, surely_makeable=True), "flow_time")
    schedule = simulate(project, random_control(draw, project))
    plan = Plan.adopt(schedule, int(share * schedule.measures["makespan"]) + 1, [Pin(order="Z0")])
    result = improve(project, plan, budget=Budget(evaluations=400, workers=1))
    assert_no_worse(project, plan, result)

    def fixed(runs):
        kept = [run for run in runs if run.changeover_start < plan.now or run.order == "Z0"]
        return {(run_key(run), run.machine, run.start, run.end) for run in kept}

    assert (result.now, result.pins, fixed(result.runs)) == (plan.now, plan.pins, fixed(plan.runs))


def test_the_future_of_a_plan_can_be_improved_and_moved_by_hand():
    routes = {name: [("M", time)] for name, time in zip("abcd", (9, 7, 5, 3), strict=True)}
    project = plant({"M": {}}, routes, objective="flow_time")
    plan = Plan.adopt(simulate(project), now=2)
    assert [run.order for run in improve(project, plan, budget=Budget(evaluations=800)).runs] == list("adcb")
    moved = manual.move_later(project, plan, plan.runs[1])
    assert ([run.order for run in moved.runs], moved.now) == (list("acbd"), 2)
    with pytest.raises(InputError, match="a1 of order a has begun"):
        manual.move_later(project, plan, plan.runs[0])
    with pytest.raises(InfeasibleError, match="would move a1 of order a"):
        manual.move_earlier(project, plan, plan.runs[1])
