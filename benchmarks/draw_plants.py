"""Draws plants of the kinds that `kwsp solve` is measured on. The searches' settings were chosen on these.

python benchmarks/draw_plants.py FOLDER
"""

import json
import sys
from pathlib import Path
from random import Random

DAY = 1440


def project(objective, groups, routes, orders=None, **more):
    """One technology and one order for each route, which is a list of operations."""
    technologies = [
        {"name": f"J{job}", "operations": [{"name": f"O{step}", **each} for step, each in enumerate(route)]}
        for job, route in enumerate(routes)
    ]
    orders = [
        {"name": f"J{job}", "technology": f"J{job}", **(orders[job] if orders else {})} for job in range(len(routes))
    ]
    return {"objective": objective, "groups": groups, "technologies": technologies, "orders": orders, **more}


def single_machines(count, **fields):
    return [{"name": f"G{number}", "machines": [f"M{number}"], **fields} for number in range(count)]


def job_routes(draw, jobs, machines, **fields):
    return [
        [{"group": f"G{at}", "time": draw.randint(5, 99), **fields} for at in draw.sample(range(machines), machines)]
        for _ in range(jobs)
    ]


def flow_routes(draw, jobs, stages, **fields):
    return [[{"group": f"G{at}", "time": draw.randint(1, 99), **fields} for at in range(stages)] for _ in range(jobs)]


def job_shop(draw, jobs, machines, **group_fields):
    return project("makespan", single_machines(machines, **group_fields), job_routes(draw, jobs, machines))


def due_shop(draw, jobs, machines, **group_fields):
    """Due dates at 1.3 times an order's work; a fifth of the orders weigh 4, and a fifth 1."""
    routes = job_routes(draw, jobs, machines)
    weights = [4 if job < jobs / 5 else 2 if job < 4 * jobs / 5 else 1 for job in range(jobs)]
    orders = [
        {"due": int(1.3 * sum(x["time"] for x in route)), "weight": w} for route, w in zip(routes, weights, strict=True)
    ]
    return project("tardiness", single_machines(machines, **group_fields), routes, orders)


def unequal_shifts(draw, jobs, machines):
    shop = job_shop(draw, jobs, machines)
    for group in shop["groups"]:
        hours = draw.choice([160, 200, 220])
        downtime = [[day * 240 + hours, (day + 1) * 240] for day in range(60)]
        group["machines"] = [{"name": group["machines"][0], "downtime": downtime}]
    return shop


def changeover_table(draw, families, low, high):
    return {"times": {old: {new: draw.randint(low, high) for new in families if new != old} for old in families}}


def flow_shop(draw, jobs, stages, objective="makespan", parallel=1, longest_changeover=0, **group_fields):
    groups = [
        {"name": f"G{at}", "machines": [f"M{at}.{each}" for each in range(parallel)], **group_fields}
        for at in range(stages)
    ]
    families, tables = [f"J{job}" for job in range(jobs)], {}
    for group in groups if longest_changeover else ():
        group["changeover"] = group["name"]
        tables[group["name"]] = changeover_table(draw, families, 1, longest_changeover)
    return project(objective, groups, flow_routes(draw, jobs, stages), changeovers=tables)


def closed_time(hours, days):
    """Work from the start of each of five days a week."""
    return [[day * DAY + (hours * 60 if day % 7 < 5 else 0), (day + 1) * DAY] for day in range(days)]


def week(draw, orders, load=0.85):
    """A machine shop with shifts of 8 or 16 hours, families, and orders released over two weeks."""
    families = [f"F{number}" for number in range(8)]
    routes = [[(at, draw.randint(20, 300)) for at in draw.sample(range(7), draw.randint(3, 6))] for _ in range(orders)]
    days = 10 if orders <= 200 else 15
    groups = []
    for at in range(7):
        needed, machines = sum(time + 20 for route in routes for group, time in route if group == at) / load, []
        while needed > 0 or not machines:
            hours = draw.choice([8, 16, 16])
            machines.append({"name": f"M{at}.{len(machines)}", "downtime": closed_time(hours, 140)})
            needed -= hours * 60 * days
        groups.append({"name": f"G{at}", "machines": machines, "changeover": "tools"})

    def operation(at, time, family):
        machines = groups[at]["machines"]
        able = draw.sample(machines, draw.randint(1, min(len(machines), 4)))
        return {
            "group": f"G{at}",
            "family": family,
            "time": {x["name"]: int(time * draw.uniform(1, 1.4)) for x in able},
        }

    def dates():
        release = draw.randrange(days) * DAY
        return {
            "release": release,
            "due": release + draw.randint(1, 6) * DAY + 960,
            "weight": draw.choice([1, 1, 2, 5]),
        }

    routes = [[operation(*step, family) for step in route] for route in routes for family in [draw.choice(families)]]
    tables = {"tools": changeover_table(draw, families, 10, 45)}
    return project("tardiness", groups, routes, [dates() for _ in routes], changeovers=tables)


def batch_plant(draw, orders, objective):
    """Reactors and an additive line feed a mixer, whose two tanks feed the packing lines."""
    families = [f"F{number}" for number in range(6)]
    groups = [
        {"name": "reactors", "machines": ["R1", "R2"], "store": "none"},
        {"name": "additives", "machines": ["A1"]},
        {"name": "mixer", "machines": ["X1"], "store": [10, 10]},
        {"name": "packing", "machines": ["K1", "K2"], "changeover": "cleaning"},
    ]
    routes = [
        [
            {"group": "reactors", "time": draw.randint(40, 85)},
            {"group": "additives", "time": draw.randint(10, 30), "after": []},
            {"group": "mixer", "time": draw.randint(20, 40), "after": ["O0", "O1"], "volume": draw.randint(4, 10)},
            {"group": "packing", "time": draw.randint(35, 75), "family": draw.choice(families)},
        ]
        for _ in range(orders)
    ]
    releases = [draw.randrange(orders * 22) for _ in routes]
    dates = [
        {"release": at, "due": at + draw.randint(200, orders * 14), "weight": draw.randint(1, 5)} for at in releases
    ]
    tables = {"cleaning": changeover_table(draw, families, 10, 50)}
    return project(objective, groups, routes, dates if objective == "tardiness" else None, changeovers=tables)


PLANTS = {
    "due-15x10": lambda draw: due_shop(draw, 15, 10),
    "due-20x10": lambda draw: due_shop(draw, 20, 10),
    "due-30x10": lambda draw: due_shop(draw, 30, 10),
    "due-15x15": lambda draw: due_shop(draw, 15, 15),
    "job-20x15": lambda draw: job_shop(draw, 20, 15),
    "unequal-20x15": lambda draw: unequal_shifts(draw, 20, 15),
    "week-40": lambda draw: week(draw, 40, load=1.2),
    "week-150": lambda draw: week(draw, 150),
    "week-500": lambda draw: week(draw, 500),
    "week-5000": lambda draw: week(draw, 5000),
    "block-15x10": lambda draw: job_shop(draw, 15, 10, store="none"),
    "block-30x10": lambda draw: job_shop(draw, 30, 10, store="none"),
    "block-15x15": lambda draw: job_shop(draw, 15, 15, store="none"),
    "block-due-15x10": lambda draw: due_shop(draw, 15, 10, store="none"),
    "flow-50x20": lambda draw: flow_shop(draw, 50, 20),
    "flow-100x20": lambda draw: flow_shop(draw, 100, 20),
    "flow-time-100x10": lambda draw: flow_shop(draw, 100, 10, "flow_time"),
    "flow-setups-50x20": lambda draw: flow_shop(draw, 50, 20, longest_changeover=99),
    "flow-block-50x10": lambda draw: flow_shop(draw, 50, 10, store="none"),
    "flow-hybrid-100x10": lambda draw: flow_shop(draw, 100, 10, parallel=5),
    "batch-50": lambda draw: batch_plant(draw, 50, "makespan"),
    "batch-200": lambda draw: batch_plant(draw, 200, "makespan"),
    "batch-due-50": lambda draw: batch_plant(draw, 50, "tardiness"),
    "batch-due-200": lambda draw: batch_plant(draw, 200, "tardiness"),
}


def draw_plant(name):
    return {"kwsp": 1, "name": name, **PLANTS[name](Random(name))}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for plant in PLANTS:
        (folder / f"{plant}.json").write_text(json.dumps(draw_plant(plant)), encoding="utf-8")
