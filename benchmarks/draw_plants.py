"""Draws plants of the kinds that `kwsp solve` is measured on. The searches' settings were chosen on such plants.

python benchmarks/draw_plants.py FOLDER
"""

import json
import sys
from itertools import accumulate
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


def job_routes(draw, jobs, machines, times=(5, 99), **fields):
    return [
        [{"group": f"G{at}", "time": draw.randint(*times), **fields} for at in draw.sample(range(machines), machines)]
        for _ in range(jobs)
    ]


def flow_routes(draw, jobs, stages, **fields):
    return [[{"group": f"G{at}", "time": draw.randint(1, 99), **fields} for at in range(stages)] for _ in range(jobs)]


def job_shop(draw, jobs, machines, times=(5, 99), **group_fields):
    return project("makespan", single_machines(machines, **group_fields), job_routes(draw, jobs, machines, times))


def flexible_shop(draw, jobs, machines, most_able):
    """Each operation has some able machines, with unrelated times."""
    names = [f"M{number}" for number in range(machines)]

    def operation():
        return {"group": "G0", "time": {x: draw.randint(5, 19) for x in draw.sample(names, draw.randint(1, most_able))}}

    routes = [[operation() for _ in range(draw.randint(10, 14))] for _ in range(jobs)]
    return project("makespan", [{"name": "G0", "machines": names}], routes)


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


def week(draw, orders, load=0.85, most_able=4, days=None):
    """A machine shop with shifts of 8 or 16 hours, families, and orders released over some days."""
    families = [f"F{number}" for number in range(8)]
    routes = [[(at, draw.randint(20, 300)) for at in draw.sample(range(7), draw.randint(3, 6))] for _ in range(orders)]
    days = days or (10 if orders <= 200 else 15)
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
        able = draw.sample(machines, draw.randint(1, min(len(machines), most_able)))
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


def backlog(draw, orders, days=8, load=1.0):
    """A machine shop with shifts of 8, 16 or 24 hours, in which half of the orders are waiting at the start.

    `load` is each group's work over its working time in the days on which the others arrive.
    """
    families, groups, routes = [f"F{number}" for number in range(8)], [], [[] for _ in range(orders)]
    visits = [draw.sample(range(7), draw.randint(3, 6)) for _ in routes]
    family_of = [draw.choice(families) for _ in routes]
    for at in range(7):
        hours = [draw.choice([8, 16, 16, 24]) for _ in range(draw.randint(1, 3) * max(orders // 160, 1))]
        machines = [{"name": f"M{at}.{n}", "downtime": closed_time(each, 140)} for n, each in enumerate(hours)]
        groups.append({"name": f"G{at}", "machines": machines, "changeover": draw.choice(["tools", "tools", None])})
        visitors = [job for job in range(orders) if at in visits[job]]
        typical = load * 60 * sum(hours) * (days - 2 * (days // 7)) / len(visitors)
        for job in visitors:
            able = [x for x in machines if draw.random() < 0.8] or [draw.choice(machines)]
            time = typical * draw.uniform(0.2, 1.8)
            times = {x["name"]: 1 + int(time * draw.uniform(0.8, 1.3)) for x in able}
            routes[job].append({"group": f"G{at}", "family": family_of[job], "time": times})
    routes = [[route[sorted(order).index(at)] for at in order] for route, order in zip(routes, visits, strict=True)]
    releases = [draw.choice([0, draw.randrange(days)]) * DAY for _ in routes]
    dates = [
        {"release": at, "due": at + draw.randrange(min(days, 7)) * DAY + 960, "weight": draw.randint(1, 5)}
        for at in releases
    ]
    return project("tardiness", groups, routes, dates, changeovers={"tools": changeover_table(draw, families, 10, 45)})


def batch_plant(draw, orders, objective, family_count=6):
    """Reactors and an additive line feed a mixer, whose two tanks feed the packing lines."""
    families = [f"F{number}" for number in range(family_count)]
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


def crewed_shop(draw, jobs, machines, operators):
    shop = job_shop(draw, jobs, machines, uses={"operators": 1})
    return {**shop, "resources": [{"name": "operators", "capacity": operators}]}


def waiting_lots(objective, routes, max_wait):
    for operation in (operation for route in routes for operation in route[:-1]):
        operation["max_wait"] = max_wait
    return project(objective, single_machines(len(routes[0])), routes)


def network(draw, activities, crews_used, materials=0):
    """One project. Each activity has a machine of its own, and follows up to three of those shortly before it."""
    groups, route = single_machines(activities), []
    for at in range(activities):
        earlier = range(max(at - activities // 4, 0), at)
        after = draw.sample(earlier, draw.choice([1, 1, 2, 2, 3])) if at > 2 and draw.random() > 0.1 else []
        uses = {f"R{crew}": draw.randint(1, 10) for crew in draw.sample(range(4), crews_used)}
        route.append({"group": f"G{at}", "time": draw.randint(1, 10), "uses": uses, "after": [f"O{x}" for x in after]})
        for flow in ("consumes", "produces") if materials else ():
            route[-1][flow] = {f"S{material}": draw.randint(1, 10) for material in range(materials)}
    stocks = []
    for name in (f"S{material}" for material in range(materials)):
        lacks = accumulate(x["consumes"][name] - x["produces"][name] for x in route)
        stocks.append({"name": name, "stock": max(0, *lacks) + 15})
    crews = [{"name": f"R{crew}", "capacity": draw.randint(14, 22)} for crew in range(4)]
    return project("makespan", groups, [route], resources=crews, materials=stocks)


def loose_due_dates(draw, jobs):
    """One machine with changeovers, on which only the last few orders are late."""
    routes = [[{"group": "G0", "time": draw.randint(50, 150)}] for _ in range(jobs)]
    orders = [{"due": int(jobs * draw.uniform(70, 95)), "weight": draw.randint(0, 10)} for _ in routes]
    tables = {"G0": changeover_table(draw, [f"J{job}" for job in range(jobs)], 0, 50)}
    return project("tardiness", single_machines(1, changeover="G0"), routes, orders, changeovers=tables)


def oven(draw, jobs):
    routes = [
        [{"group": "G0", "time": draw.randint(1, 99), "size": draw.randint(1, 10), "family": "any"}]
        for _ in range(jobs)
    ]
    orders = [{"due": draw.randint(50, 5 * jobs)} for _ in routes]
    return project("max_tardiness", single_machines(1, load_capacity=10), routes, orders)


PLANTS = {
    "due-15x10": lambda draw: due_shop(draw, 15, 10),
    "due-20x10": lambda draw: due_shop(draw, 20, 10),
    "due-30x10": lambda draw: due_shop(draw, 30, 10),
    "due-15x15": lambda draw: due_shop(draw, 15, 15),
    "job-20x15": lambda draw: job_shop(draw, 20, 15),
    "job-20x20": lambda draw: job_shop(draw, 20, 20),
    "job-30x20": lambda draw: job_shop(draw, 30, 20),
    "job-even-20x15": lambda draw: job_shop(draw, 20, 15, times=(11, 40)),
    "flexible-20x11": lambda draw: flexible_shop(draw, 20, 11, 5),
    "flexible-20x14": lambda draw: flexible_shop(draw, 20, 14, 5),
    "unequal-20x15": lambda draw: unequal_shifts(draw, 20, 15),
    "week-40": lambda draw: week(draw, 40, load=1.2),
    "week-150": lambda draw: week(draw, 150),
    "week-500": lambda draw: week(draw, 500),
    "week-5000": lambda draw: week(draw, 5000, most_able=99, days=7),
    "week-5000-sparse": lambda draw: week(draw, 5000),
    "backlog-40": lambda draw: backlog(draw, 40, days=3),
    "backlog-150": lambda draw: backlog(draw, 150),
    "backlog-500": lambda draw: backlog(draw, 500),
    "backlog-5000": lambda draw: backlog(draw, 5000),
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
    "flow-hybrid-50x5": lambda draw: flow_shop(draw, 50, 5, parallel=3),
    "crew-10x10": lambda draw: crewed_shop(draw, 10, 10, 6),
    "crew-14x14": lambda draw: crewed_shop(draw, 14, 14, 9),
    "crew-15x10": lambda draw: crewed_shop(draw, 15, 10, 7),
    "crew-15x15": lambda draw: crewed_shop(draw, 15, 15, 9),
    "crew-20x15": lambda draw: crewed_shop(draw, 20, 15, 11),
    "network-60": lambda draw: network(draw, 60, 4),
    "network-120": lambda draw: network(draw, 120, 3),
    "network-110": lambda draw: network(draw, 110, 4),
    "network-90": lambda draw: network(draw, 90, 3),
    "stock-30": lambda draw: network(draw, 30, 4, materials=3),
    "no-wait-10x10": lambda draw: waiting_lots("makespan", job_routes(draw, 10, 10), 0),
    "no-wait-15x10": lambda draw: waiting_lots("makespan", job_routes(draw, 15, 10), 0),
    "lags-10x10": lambda draw: waiting_lots("makespan", job_routes(draw, 10, 10), 25),
    "no-wait-flow-100x20": lambda draw: waiting_lots("makespan", flow_routes(draw, 100, 20), 0),
    "loose-60": lambda draw: loose_due_dates(draw, 60),
    "week-30": lambda draw: week(draw, 30, load=1.2),
    "week-50": lambda draw: week(draw, 50, load=1.2),
    "oven-100": lambda draw: oven(draw, 100),
    "batch-50": lambda draw: batch_plant(draw, 50, "makespan"),
    "batch-200": lambda draw: batch_plant(draw, 200, "makespan"),
    "batch-due-50": lambda draw: batch_plant(draw, 50, "tardiness"),
    "batch-due-200": lambda draw: batch_plant(draw, 200, "tardiness"),
    "batch-due-60": lambda draw: batch_plant(draw, 60, "tardiness", family_count=15),
}


def draw_plant(name):
    return {"kwsp": 2, "name": name, **PLANTS[name](Random(name))}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for plant in PLANTS:
        (folder / f"{plant}.json").write_text(json.dumps(draw_plant(plant)), encoding="utf-8")
