"""Small random one-stage plants, and their optima by trying everything. It shares no code with the searches."""

import math
import random
from functools import cache
from itertools import permutations, product

from kwsp.model.objective import Objective
from kwsp.model.project import Project

OBJECTIVES = [
    *["losses"] * 4,
    "tardiness",
    "flow_time + 3 * changeover_time",
    "5 * late_orders + idle_time",
    "0.5 * losses + late_orders",
]


def random_document(seed, jobs=None, machines=None, windows=True):
    """Tight windows, zero times, shared families, odd weights, and changeovers that are far from a metric."""
    dice = random.Random(seed)
    jobs, machines = jobs or dice.choice([1, 2, 3, 3, 3, 4, 4, 4, 4, 4, 4, 5]), machines or dice.randint(1, 3)
    scale = dice.choice([1, 1, 1, 60, 997])
    weights = dice.choice([[0, 1, 2, 5], [1, 2, 3], [0.1, 0.25, 1.7], [math.pi, 1 / 7, 2]])
    families = [f"F{number}" for number in range(min(12, dice.choice([2, jobs, jobs + 1])))]
    names = [f"M{number}" for number in range(machines)]

    def time(low, high):
        return dice.randint(low * scale, high * scale)

    def changeover():
        return dice.choice([0, time(0, 2), time(0, 6), time(10, 30)])

    def machine(name):
        closes = time(5, 12 + 14 * jobs // machines) if windows and dice.random() < 0.7 else None
        return {
            "name": name,
            "available_from": time(0, 4),
            "available_until": closes,
            "idle_cost": dice.choice(weights),
            "initial_family": dice.choice([None, *families]),
            "changeover": dice.choice([name, name, name, None]),
        }

    def table():
        times = {old: {new: changeover() for new in families if dice.random() < 0.8} for old in families}
        return {"default": changeover(), "initial": {new: changeover() for new in families}, "times": times}

    def technology(number):
        able = dice.sample(names, dice.randint(1, machines))
        times = {name: 0 if dice.random() < 0.1 else time(1, 9) for name in able}
        operation = {"name": "cut", "group": "G", "time": times, "family": dice.choice(families)}
        return {"name": f"T{number}", "operations": [operation]}

    def order(number):
        release = dice.choice([0, time(0, 4 * jobs // machines + 6)])
        due = None if dice.random() < 0.15 else release + time(0, 15)
        weight = dice.choice(weights)
        return {"name": f"J{number}", "technology": f"T{number}", "release": release, "due": due, "weight": weight}

    group = {"name": "G", "machines": [machine(name) for name in names], "changeover_needs_lot": dice.random() < 0.2}
    return {
        "objective": dice.choice(OBJECTIVES),
        "groups": [group],
        "changeovers": {name: table() for name in names},
        "technologies": [technology(number) for number in range(jobs)],
        "orders": [order(number) for number in range(jobs)],
    }


@cache
def solved_case(seed, jobs=None):
    """A project and its optimum, which is infinite if it has no schedule."""
    document = random_document(seed, jobs)
    return Project.model_validate(document), brute_force(document)


@cache
def plain_case(seed):
    """One machine with no changeovers and no releases, and many ties between its six jobs."""
    document = random_document(seed, jobs=6, machines=1, windows=False)
    document["groups"][0]["machines"][0]["changeover"] = None
    for order in document["orders"]:
        order["release"] = 0
    return Project.model_validate(document), brute_force(document)


def brute_force(document):
    machines, jobs = document["groups"][0]["machines"], range(len(document["orders"]))
    weights = Objective.parse(document["objective"]).weights

    @cache
    def best_on(machine, load):
        return min(_cost(document, weights, machines[machine], sequence) for sequence in permutations(load))

    return min(
        sum(best_on(machine, tuple(job for job in jobs if homes[job] == machine)) for machine in range(len(machines)))
        for homes in product(range(len(machines)), repeat=len(jobs))
    )


def _cost(document, weights, machine, sequence):
    table = document["changeovers"].get(machine["changeover"])
    free, family, cost = machine["available_from"], machine["initial_family"], 0
    for job in sequence:
        order, operation = document["orders"][job], document["technologies"][job]["operations"][0]
        if machine["name"] not in operation["time"]:
            return math.inf
        changeover = _changeover(table, family, operation["family"])
        may_begin = max(free, order["release"]) if document["groups"][0]["changeover_needs_lot"] else free
        start = max(may_begin + changeover, order["release"])
        end = start + operation["time"][machine["name"]]
        if machine["available_until"] is not None and end > machine["available_until"]:
            return math.inf
        delay = 0 if order["due"] is None else max(0, end - order["due"])
        measures = {
            "tardiness": order["weight"] * delay,
            "losses": order["weight"] * delay + machine["idle_cost"] * (start - free),
            "flow_time": order["weight"] * (end - order["release"]),
            "late_orders": order["weight"] * (delay > 0),
            "idle_time": start - free,
            "changeover_time": changeover,
        }
        cost += sum(weight * measures[name] for name, weight in weights.items())
        free, family = end, operation["family"]
    return cost


def _changeover(table, old, new):
    if table is None:
        return 0
    if old is None:
        return table["initial"][new]
    return table["times"][old].get(new, 0 if old == new else table["default"])


def one_machine(times, **fields):
    """A project whose orders J0, J1, ... take these times. Each other keyword gives a list of one field's values."""
    return {
        "objective": "tardiness",
        "groups": [{"name": "G", "machines": [{"name": "M"}]}],
        "technologies": [
            {"name": f"T{job}", "operations": [{"name": "cut", "group": "G", "time": time}]}
            for job, time in enumerate(times)
        ],
        "orders": [
            {"name": f"J{job}", "technology": f"T{job}"} | {name: values[job] for name, values in fields.items()}
            for job in range(len(times))
        ],
    }
