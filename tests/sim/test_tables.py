"""The tables that describe rates, people, tools, ovens, materials and linked orders."""

import random

from kwsp.model.project import Project
from kwsp.model.time.rates import run_duration
from kwsp.sim.core.lookup import fits_into, work_time
from kwsp.sim.interpreter import as_python
from kwsp.sim.simulator import Simulator


def tables(operation, group=(), orders=({"name": "Z", "technology": "T"},), **rest):
    project = Project.model_validate(
        {
            "groups": [{"name": "G", "machines": ["A", "B"], **dict(group)}],
            "technologies": [{"name": "T", "operations": [{"name": "O", "group": "G", **operation}]}],
            "orders": list(orders),
            **rest,
        }
    )
    simulator = Simulator(project, engine="interpreted")
    return as_python(simulator.sim, simulator.tables)


def test_durations_are_rounded_as_the_model_rounds_them():
    rng = random.Random(1)
    for _ in range(60):
        time = rng.choice([0.0214, 60 / 2800, 1 / 3, 1.5, 0.000001, 7, round(rng.random() * 9, rng.randint(1, 9))])
        fixed = rng.choice([0, 20, 0.5, 2 / 3, 0.000001])
        sim = tables({"time": rng.choice([time, {"B": time}]), "time_per_lot": rng.choice([fixed, {"B": fixed}])})
        for items in (1, 2, 3, 2800, 12_000, 10**9, rng.randint(1, 10**6)):
            assert work_time(sim, sim.operations[0], 1, items, True) == run_duration(time, items, fixed)
            assert work_time(sim, sim.operations[0], 1, items, False) == run_duration(time, items, 0)


def test_in_an_oven_every_part_counts_the_time_per_lot_and_thirds_fit():
    sim = tables({"time": 1, "time_per_lot": 20, "size": 1 / 3}, {"load_capacity": 1})
    assert work_time(sim, sim.operations[0], 0, 2, False) == 22
    assert [fits_into(sim.machines[0], sim.operations[0], items) for items in (3, 4)] == [True, False]


def test_absences_add_up_to_capacity_steps():
    crew = {"name": "crew", "capacity": 3, "downtime": [[10, 30, 1], [20, 40, 1], [25, 26]]}
    steps = tables({"time": 1, "uses": {"crew": 1}}, resources=[crew]).capacity_steps
    heads = [(step.time, round(step.capacity / steps[0].capacity * 3)) for step in steps]
    assert heads == [(0, 3), (10, 2), (20, 1), (25, 0), (26, 1), (30, 2), (40, 3)]


def test_linked_orders_are_listed_both_ways():
    orders = [{"name": "Y", "technology": "T", "after": ["Z"]}, {"name": "Z", "technology": "T"}]
    sim = tables({"time": 1}, orders=orders)
    links = [
        (sim.order_links[each.first_earlier : each.first_later], sim.order_links[each.first_later : each.stop_later])
        for each in sim.orders
    ]
    assert links == [([1], []), ([], [0])]
