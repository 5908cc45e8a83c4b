"""Small cases with known optima, for each feature and each objective. "No worse" would not notice a dead search."""

import pytest

from kwsp import Control, LotSize, LotTiming, check, simulate, solve
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.improve import improve
from kwsp.model.objective import Objective
from kwsp.model.plan import Pin, Plan
from kwsp.search.progress import Budget
from tests.sim.plants import plant, times

BUDGET = Budget(evaluations=4000, workers=1)
ONE, TWO = {"M": {}}, {"A": {}, "B": {}}
FOUR_JOBS = {name: [("M", time)] for name, time in zip("abcd", (9, 7, 5, 3), strict=True)}
DUES = {"a": {"due": 24}, "b": {"due": 15}, "c": {"due": 5}, "d": {"due": 7}}
# Johnson's rule puts these in the order z, y, x, which takes 1 + 6 + 4 + 1.
JOHNSON = {"x": [("A", 5), ("B", 1)], "y": [("A", 3), ("B", 4)], "z": [("A", 1), ("B", 6)]}
COLOURS = {name: [("M", 2, {"family": name[0]})] for name in ("r1", "b1", "r2", "b2")}
WASH = {"wash": {"default": 5}}


def machine(name, **fields):
    return {"machines": [{"name": name, **fields}]}


CASES = {
    "makespan": (plant(TWO, JOHNSON), 12),
    "flow_time": (plant(ONE, FOUR_JOBS, objective="flow_time"), 3 + 8 + 15 + 24),
    "tardiness": (plant(ONE, FOUR_JOBS, DUES, objective="tardiness"), 1),
    "max_tardiness": (plant(ONE, FOUR_JOBS, DUES, objective="max_tardiness"), 1),
    "late_orders": (plant(ONE, FOUR_JOBS, DUES, objective="late_orders"), 1),
    # b, d, c, a with c ending on the common due date: 8 + 5 + 0 + 9 gives way to a, c, d, b with d on it.
    "earliness": (plant(ONE, FOUR_JOBS, {name: {"due": 40} for name in "abcd"}, objective="earliness_tardiness"), 18),
    "changeover_time": (
        plant({"M": {"changeover": "wash"}}, COLOURS, changeovers=WASH, objective="changeover_time"),
        5,
    ),
    "idle_time": (plant(TWO, JOHNSON, objective="idle_time"), 1),
    "work_in_progress": (
        plant(TWO, JOHNSON | {"w": [("A", 1), ("B", 6)]}, objective="work_in_progress"),
        6 + 7 + 7 + 7,
    ),
    "losses": (plant({"A": {}, "B": machine("B", idle_cost=3)}, JOHNSON, objective="losses"), 3),
    "throughput": (plant(ONE, FOUR_JOBS, horizon=15, objective="throughput"), 3),
    "downtime": (plant({"M": machine("M", downtime=[(8, 108)])}, FOUR_JOBS, objective="flow_time"), 3 + 8 + 115 + 124),
    "no pause": (
        plant(
            {"M": machine("M", downtime=[(15, 20)])}, {n: [(*r[0], {"pausable": False})] for n, r in FOUR_JOBS.items()}
        ),
        29,
    ),
    "release": (
        plant(ONE, {"a": [("M", 10)], "b": [("M", 1)]}, {"b": {"release": 1, "weight": 9}}, objective="flow_time"),
        21,
    ),
    "machines": (
        plant({"M": {"machines": ["1", "2"]}}, {n: [("M", t)] for n, t in zip("abcde", (2, 2, 2, 3, 3), strict=True)}),
        6,
    ),
    "closing": (plant({"M": {"machines": [{"name": "1", "available_until": 8}, "2"]}}, FOUR_JOBS), 16),
    "blocking": (plant({"A": {"store": "none"}, "B": {}}, JOHNSON), 1 + 6 + 5 + 1),
    "tank": (plant({"A": {"store": [1]}, "B": {}}, JOHNSON), 12),
    "assembly": (
        plant(
            {"A": {}, "B": {}, "C": {}},
            {
                n: [("A", t), ("B", t, {"after": []}), ("C", 7 - t, {"after": [f"{n}1", f"{n}2"]})]
                for n, t in (("x", 6), ("y", 1))
            },
        ),
        8,
    ),
    "parts": (
        plant(TWO, {n: [{"transfer": 1}, *r] for n, r in JOHNSON.items()}, {n: {"quantity": 2} for n in "xyz"}),
        23,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_general_search_finds_the_optimum(name, monkeypatch):
    monkeypatch.setattr("kwsp.localopt.stages.applicable", lambda *_: [])
    project, optimum = CASES[name]
    start, value = simulate(project), Objective.parse(project.objective).value
    assert value(start.measures) != optimum
    assert value(improve(project, start, budget=BUDGET).measures) == optimum


def test_a_frozen_plan_is_improved_where_changeovers_wait_for_the_lot():
    group = {"M": {"changeover": "t", "changeover_needs_lot": True}}
    orders = {name: {"due": 10} for name in "abcd"}
    project = plant(group, FOUR_JOBS, orders, changeovers={"t": {"default": 2}}, objective="earliness_tardiness")
    plan = Plan.adopt(simulate(project), now=3)
    assert plan.measures["earliness_tardiness"] == 1 + 8 + 15 + 20
    assert improve(project, plan, budget=BUDGET).measures["earliness_tardiness"] == 1 + 4 + 11 + 20


def test_other_work_fills_the_time_before_a_pin():
    project = plant(ONE, FOUR_JOBS, objective="flow_time")
    plan = Plan.adopt(simulate(project), pins=[Pin(order="b")])
    assert times(improve(project, plan, budget=BUDGET)) == {"d1": (0, 3), "c1": (3, 8), "b1": (9, 16), "a1": (16, 25)}


def test_lots_are_split_to_sizes_that_no_rule_gives():
    """Machines of speeds 1 and 1/3 share 12 items as 9 and 3. Each lot costs 4 more, so smaller ones lose."""
    route = [("M", {"quick": 1, "slow": 3}, {"time_per_lot": 4})]
    found = solve(
        plant({"M": {"machines": ["quick", "slow"]}}, {"x": route}, {"x": {"quantity": 12}}), evaluations=6000
    )
    assert sorted((run.machine, run.items, run.end) for run in found.runs) == [("quick", 9, 13), ("slow", 3, 13)]


def test_lots_are_merged_and_keep_the_limits_of_their_technology():
    from kwsp.localopt.general.build.problem import ListProblem
    from kwsp.localopt.general.search import anneal
    from kwsp.search.meter import Meter

    project = plant(ONE, {"x": [{"min_lot": 2, "max_lot": 5}, ("M", 1, {"time_per_lot": 10})]}, {"x": {"quantity": 10}})
    start = simulate(project, Control(lot_size=LotSize(maximum=2)))
    problem = ListProblem(project, start, Freedom(may_resize=True))
    problem.kernel.load()
    found = anneal(problem, Meter(BUDGET), None)
    assert ([(run.lot, run.items) for run in found.runs], check(project, found).faults) == ([(1, 5), (2, 5)], [])


def test_among_equal_schedules_the_order_of_higher_priority_comes_first():
    orders = {"low": {"due": 60}, "top": {"due": 60, "priority": 100}}
    found = solve(plant(ONE, {name: [("M", 60)] for name in orders}, orders, objective="tardiness"), evaluations=500)
    assert (times(found), found.measures["tardiness"]) == ({"top1": (0, 60), "low1": (60, 120)}, 60)


def test_among_equal_schedules_orders_end_as_early_as_they_can():
    routes = {"long": [("A", 10), ("A", 10)], "short": [("A", 1)], "last": [("B", 50)]}
    assert times(solve(plant(TWO, routes), evaluations=500))["short1"] == (0, 1)


def test_the_releases_of_czas_can_be_kept():
    project = plant(ONE, {"x": [("M", 1)]}, {"x": {"quantity": 3}})
    start = simulate(project, Control(lot_size=LotSize(maximum=1), lot_timing=LotTiming(w21=10)))
    assert improve(project, start, budget=BUDGET).measures["makespan"] == 3
    assert improve(project, start, budget=BUDGET, keeps_releases=True).measures["makespan"] == 21
