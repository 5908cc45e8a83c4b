"""Small projects and schedules that several tests share."""

import copy

from kwsp.db.formats.project_json import project_from_document
from kwsp.model.plan import Plan
from kwsp.model.schedule import Run, Schedule

DYE_WORKS = {
    "kwsp": 1,
    "name": "Farbiarnia Łódź",
    "horizon": 60,
    "groups": [
        {"name": "vats", "machines": ["V1", {"name": "V2", "available_from": 5, "idle_cost": 0.5}], "store": "none"},
        {"name": "dryer", "machines": [{"name": "D1", "downtime": [[30, 35]]}], "store": [2, 2], "changeover": "rinse"},
        {"name": "packing", "machines": [{"name": "P1", "available_until": 200}]},
    ],
    "changeovers": {"rinse": {"default": 4, "times": {"red": {"blue": 6}}, "initial": {"red": 2}}},
    "technologies": [
        {
            "name": "red",
            "operations": [
                {"name": "dye", "group": "vats", "time": {"V1": 5, "V2": 6}},
                {"name": "dry", "group": "dryer", "time": 4, "time_per_lot": 1},
                {"name": "pack", "group": "packing", "time": 10},
            ],
            "max_lot": 3,
        },
        {
            "name": "blue",
            "operations": [
                {"name": "dye", "group": "vats", "time": 10},
                {"name": "dry", "group": "dryer", "time": 3},
                {"name": "pack", "group": "packing", "time": 5},
            ],
        },
    ],
    "orders": [
        {"name": "A", "technology": "red", "quantity": 3, "due": 50, "weight": 2},
        {"name": "B", "technology": "blue", "release": 5, "due": 70},
    ],
}


def dye_works(edit=None):
    document = copy.deepcopy(DYE_WORKS)
    if edit:
        edit(document)
    return document


def project(document):
    return project_from_document(document, "test.json")


def dye_runs():
    """Worked by hand. B blocks its vat while the dryer changes over across its downtime, then waits in a tank."""
    return [
        Run("A", 1, 1, 3, "dye", "V1", 0, 0, 15, 15),
        Run("A", 1, 1, 3, "dry", "D1", 13, 15, 28, 28),
        Run("A", 1, 1, 3, "pack", "P1", 28, 28, 58, 58),
        Run("B", 1, 1, 1, "dye", "V2", 5, 5, 15, 39),
        Run("B", 1, 1, 1, "dry", "D1", 28, 39, 42, 42, {"dryer/1": 1}),
        Run("B", 1, 1, 1, "pack", "P1", 58, 58, 63, 63),
    ]


def schedule(runs, **fields):
    return Schedule(runs=runs, **fields)


def saw_shop(drills=2, drilling=10, pausable=True, store="unlimited", **fields):
    operations = [
        {"name": "saw", "group": "saws", "time": 10, "pausable": pausable},
        {"name": "drill", "group": "drills", "time": drilling},
    ]
    groups = [
        {"name": "saws", "machines": ["S"], "store": store},
        {"name": "drills", "machines": ["D1", "D2"][:drills]},
    ]
    orders = [{"name": name, "technology": "part", "due": 40} for name in "ABC"]
    technologies = [{"name": "part", "operations": operations}]
    return project(
        {"objective": "tardiness", "groups": groups, "technologies": technologies, "orders": orders, **fields}
    )


def saw_shop_plan(now=0):
    """A, B and C in turn, each sawn for 10 and then drilled for 10 on D1."""
    runs = [
        Run(order, 1, 1, 1, operation, machine, start, start, start + 10, start + 10)
        for number, order in enumerate("ABC")
        for operation, machine, start in (("saw", "S", 10 * number), ("drill", "D1", 10 * number + 10))
    ]
    return Plan.adopt(schedule(runs), now)
