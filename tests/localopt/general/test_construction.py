"""Forward loading, which gives the general search its start in a large flexible plant."""

import math
from random import Random

import pytest

from kwsp import check, simulate
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.construction import starts
from kwsp.localopt.general.search import schedule_of
from kwsp.localopt.general.worktable import Worktable
from kwsp.localopt.improve import improve
from kwsp.model.objective import with_objective
from kwsp.model.plan import Pin, Plan
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget
from tests.sim.plants import plant, times
from tests.solver.plants import random_plant

PAIR = {"M": {"machines": ["1", "2"]}}


@pytest.fixture(autouse=True)
def any_plant_is_large(monkeypatch):
    monkeypatch.setattr(starts, "_FEWEST_RUNS", 0)
    monkeypatch.setattr(starts, "_MOST_HEAT", 1)


def loaded(project, schedule=None):
    """The schedule that loading makes, however good the given one is; None if it misses a pin."""
    problem = ListProblem(project, schedule or simulate(project), Freedom(may_resize=True))
    problem.cost_of = lambda _: math.inf
    start = starts.better_start(problem, Meter(Budget(evaluations=40, workers=1)), None)
    return start and schedule_of(Worktable(problem, 1), start)


def test_a_run_waits_for_a_quick_machine_rather_than_take_a_slow_one():
    found = loaded(plant(PAIR, {name: [("M", {"1": 2, "2": 30})] for name in "abc"}))
    assert ({run.machine for run in found.runs}, found.measures["makespan"]) == ({"1"}, 6)


def test_a_run_avoids_a_machine_that_is_about_to_stop():
    groups = {"M": {"machines": [{"name": "1", "downtime": [(9, 1000)]}, "2"]}}
    assert loaded(plant(groups, {name: [("M", 10)] for name in "ab"})).measures["makespan"] == 20


def test_a_run_goes_to_the_machine_that_is_set_up_for_it():
    machines = [{"name": "1", "initial_family": "red"}, {"name": "2", "initial_family": "blue"}]
    routes = {colour: [("M", 10, {"family": colour})] for colour in ("blue", "red")}
    project = plant({"M": {"machines": machines, "changeover": "wash"}}, routes, changeovers={"wash": {"default": 5}})
    assert {(run.order, run.machine, run.end) for run in loaded(project).runs} == {("red", "1", 10), ("blue", "2", 10)}


def test_an_order_that_is_loaded_late_fills_an_earlier_gap_if_it_fits():
    routes = {name: [("M", {"1": time, "2": 60})] for name, time in (("urgent", 10), ("long", 21), ("short", 20))}
    orders = {"urgent": {"release": 20, "due": 30}, "long": {"due": 55}, "short": {"due": 400}}
    found = loaded(plant(PAIR, routes, orders, objective="tardiness"))
    assert times(found) == {"short1": (0, 20), "urgent1": (20, 30), "long1": (30, 51)}


@pytest.mark.parametrize("objective", ["makespan", "flow_time", "late_orders"])
def test_what_it_proposes_is_feasible_and_keeps_the_past_and_the_pins(objective):
    proposed = 0
    for seed in range(100):
        project = with_objective(random_plant(seed, orders=8, operations=4, quantity=3, downtime=True), objective)
        given, draw = simulate(project), Random(seed)
        if seed % 2:
            pins = [Pin(order=draw.choice(project.orders).name)] * (seed % 4 == 1)
            given = Plan.adopt(given, now=draw.randint(1, 20), pins=pins)
        if found := loaded(project, given):
            assert check(project, found).faults == [], seed
            kept = {pin.order for pin in getattr(given, "pins", ())}
            fixed, runs = (
                {(x.order, x.operation, x.machine, x.start) for x in runs if x.start < now or x.order in kept}
                for runs, now in ((given.runs, given.now or 0), (found.runs, given.now or 0))
            )
            assert fixed == runs, seed
            proposed += 1
    assert proposed > 20  # the others have no choice of machines, or a pin that is missed


def test_a_start_that_is_no_better_than_the_given_schedule_is_not_proposed():
    project = plant(PAIR, {name: [("M", 5)] for name in "ab"})
    problem = ListProblem(project, simulate(project), Freedom())
    assert starts.better_start(problem, Meter(Budget(evaluations=40, workers=1)), None) is None


def test_the_search_goes_on_from_it_and_repeats_on_any_number_of_workers():
    """The budget is far too small for annealing to move a hundred runs off the slow machines."""
    group = {"M": {"machines": [f"M{number}" for number in range(101)]}}
    time = {"M0": 1} | {f"M{number}": 9000 for number in range(1, 101)}
    routes = {f"job{number}": [("M", time), ("N", 0)] for number in range(300)}
    project = plant(group | {"N": {}}, routes, objective="flow_time + 0.001 * idle_time")
    start = simulate(project)
    one, two = (improve(project, start, budget=Budget(evaluations=600, workers=workers)) for workers in (1, 2))
    assert one.runs == two.runs
    assert {run.machine for run in one.runs} == {"M0", "N"}
