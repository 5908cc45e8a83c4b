"""Bounds on plants with rates, people, tools, waits, ovens, materials and linked orders."""

import random
from itertools import product

import pytest

from kwsp import Project, Schedule, check
from kwsp.bounds.lower import lower_bound
from kwsp.model.measures import measure
from kwsp.model.objective import MEASURES, Objective, with_objective
from kwsp.model.schedule import Run
from kwsp.model.time.rates import run_duration
from kwsp.sim.simulator import Simulator
from tests.sim.claim_plants import control_for, makeable_plant
from tests.sim.plants import plant

LAST_START = 7
OBJECTIVES = ["makespan", "max_tardiness", "tardiness", "flow_time", "work_in_progress"]


def tiny_plant(draw):
    """Three runs at most, however the lots are cut."""

    def step():
        fields = {
            "time_per_lot": draw.choice([0, 0.5, 1]),
            "uses": draw.choice([{}, {"crew": 1}, {"crew": 2}, {"die": 1}]),
            "consumes": draw.choice([{}, {}, {"oil": 1}]),
            "min_wait": draw.choice([0, 1]),
            "max_wait": draw.choice([None, 1]),
            "size": draw.choice([1, 2]),
            "family": "f",
        }
        return draw.choice("MO"), draw.choice([0.4, 1, 1.5]), fields

    shape = draw.choice([[(1, 1)] * 3, [(2, 1), (1, 1)], [(1, 2), (1, 1)], [(1, 3)]])
    routes = {name: [step() for _ in range(length)] for name, (length, _) in zip("abc", shape, strict=False)}
    orders = {
        name: {"quantity": items, "due": draw.randint(0, 3)} for name, (_, items) in zip("abc", shape, strict=False)
    }
    if "b" in orders and draw.random() < 0.3:
        orders["b"]["after"] = ["a"]
    crew = {"name": "crew", "capacity": 2, "downtime": draw.choice([[], [[0, 2, 1]], [[0, 1]]])}
    return plant(
        {"M": {}, "O": {"load_capacity": draw.choice([2, 3])}},
        routes,
        orders,
        resources=[crew, {"name": "die", "kind": "tool"}],
        materials=[{"name": "oil", "stock": 1, "deliveries": [[draw.randint(1, 3), 2]]}],
    )


def every_schedule(project):
    """Every way of cutting the orders, with every start for each run, that keeps routes and machines."""
    cuts = {1: [[1]], 2: [[2], [1, 1]], 3: [[3], [2, 1], [1, 1, 1]]}
    for lots in product(*(cuts[order.quantity] for order in project.orders)):
        work = [
            (order.name, number, items, operation)
            for order, technology, sizes in zip(project.orders, project.technologies, lots, strict=True)
            for number, items in enumerate(sizes, 1)
            for operation in technology.operations
        ]
        yield from _completions(work, [])


def _completions(work, runs):
    if len(runs) == len(work):
        loads = [[x.end for x in runs if x.machine == run.machine == "O" and x.start == run.start] for run in runs]
        ends = [max([run.end, *load]) for run, load in zip(runs, loads, strict=True)]
        yield [
            Run(*(getattr(run, name) for name in Run.__slots__[:8]), end, end)
            for run, end in zip(runs, ends, strict=True)
        ]
        return
    order, lot, items, operation = work[len(runs)]
    ready = max((run.end for run in runs if (run.order, run.lot) == (order, lot)), default=0)
    for start in range(ready, LAST_START + 1):
        end = start + run_duration(operation.time, items, operation.time_per_lot)
        others = [run for run in runs if run.machine == operation.group]
        if all(run.end <= start or end <= run.start or (run.start, run.machine) == (start, "O") for run in others):
            run = Run(order, lot, 1, items, operation.name, operation.group, start, start, end, end)
            yield from _completions(work, [*runs, run])


def test_no_bound_exceeds_the_best_of_all_starts_and_lots():
    tight = dict.fromkeys(OBJECTIVES, 0)
    for project in map(tiny_plant, map(random.Random, range(30))):
        bounds = {name: lower_bound(with_objective(project, name)) for name in OBJECTIVES}
        reached = set()
        for runs in every_schedule(project):
            values = values_of(project, runs)
            at_most = {name for name in OBJECTIVES if values[name] < bounds[name] + (name not in reached)}
            if at_most and check(project, Schedule.model_construct(runs=runs)).feasible:
                assert all(measure(project, runs)[name] >= bounds[name] for name in at_most), project
                reached |= at_most
        for name in reached:
            tight[name] += 1
    assert min(tight.values()) >= 5, tight


def values_of(project, runs):
    ends = {order.name: max(run.end for run in runs if run.order == order.name) for order in project.orders}
    late = [max(ends[order.name] - order.due, 0) for order in project.orders]
    lots = [[run for run in runs if (run.order, run.lot) == lot] for lot in {(run.order, run.lot) for run in runs}]
    spans = sum(lot[0].items * (lot[-1].end - lot[0].start) for lot in lots)
    return dict(zip(OBJECTIVES, [max(ends.values()), max(late), sum(late), sum(ends.values()), spans], strict=True))


def test_no_bound_exceeds_a_simulated_schedule():
    for draw in map(random.Random, range(40)):
        project = makeable_plant(draw).model_copy(update={"horizon": 25})
        control = control_for(draw, project)
        simulator = Simulator(project, control)
        simulator.run()
        measures = simulator.schedule().measures
        for name in MEASURES:
            assert lower_bound(with_objective(project, name), control.transfer) <= Objective.parse(name).cost(measures)


JOBS = {name: [(name, 6, {"uses": {"crew": 1}})] for name in "abc"}
MACHINES = {name: {} for name in "abc"}


@pytest.mark.parametrize(
    ("project", "bound"),
    [
        (plant({"O": {"load_capacity": 4}}, {"a": [("O", 0, {"time_per_lot": 10})]}, {"a": {"quantity": 8}}), 20),
        (plant(MACHINES, JOBS, resources=[{"name": "crew", "capacity": 2}]), 9),
        (plant(MACHINES, JOBS, resources=[{"name": "crew", "capacity": 2, "downtime": [[0, 8, 1]]}]), 13),
        (plant(MACHINES, {"a": [("a", 2, {"min_wait": 5}), ("b", 1)], "b": [("c", 4)]}, {"b": {"after": ["a"]}}), 12),
        (plant(MACHINES, {"a": [("a", 0.0214)]}, {"a": {"quantity": 12_000}}), 257),
        (
            plant(
                MACHINES,
                {name: [(name, 2, {"consumes": {"oil": 1}})] for name in "ab"},
                materials=[{"name": "oil", "stock": 1, "deliveries": [[30, 1]]}],
            ),
            32,
        ),
    ],
)
def test_ovens_crews_links_rates_and_deliveries_give_their_bounds(project: Project, bound):
    assert lower_bound(project) == bound
