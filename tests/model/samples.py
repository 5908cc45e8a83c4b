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


def mouldings(**changes):
    """Two presses and an oven, with every field of version 2. It starts on Monday 1 March 2027 at 06:00."""
    mould = {
        "name": "mould",
        "group": "presses",
        "time": "280/h",
        "time_per_lot": {"P1": 20, "P2": 35.5},
        "uses": {"mould 7": 1},
        "changeover_uses": {"operators": 1},
        "consumes": {"granulate": 0.04},
        "min_wait": 30,
        "max_wait": 1480,
    }
    anneal = {"name": "anneal", "group": "oven", "time": 0, "time_per_lot": 120, "pausable": False, "size": 0.5}
    pack = {"name": "pack", "group": "presses", "time": 0.125, "consumes": {"lids": 2}}
    document = {
        "kwsp": 2,
        "name": "Mouldings",
        "start": "2027-03-01 06:00",
        "shifts": ["Mon-Fri 06:00-22:00"],
        "overtime": [["2027-03-06 06:00", "2027-03-06 10:00"]],
        "resources": [
            {
                "name": "operators",
                "shifts": {"Mon-Fri 06:00-14:00": 3, "Mon-Fri 14:00-22:00": 1.5},
                "downtime": [[60, 120, 1], [3000, 3060]],
            },
            {
                "name": "early setter",
                "skills": ["setting"],
                "shifts": ["Mon-Fri 06:00-14:00"],
                "holidays": ["2027-03-04"],
                "overtime": [[480, 540]],
            },
            {"name": "mould 7", "kind": "tool"},
        ],
        "materials": [
            {"name": "granulate", "stock": 150, "minimum": 50, "deliveries": [["2027-03-03", 1000]]},
            {"name": "lids"},
        ],
        "changeovers": {"moulds": {"default": 45, "initial": {"lid": 45}}},
        "groups": [
            {
                "name": "presses",
                "machines": ["P1", {"name": "P2", "overtime": [[960, 1020]]}],
                "changeover": "moulds",
                "uses": {"operators": 0.5},
                "changeover_uses": {"setting": 1},
            },
            {
                "name": "oven",
                "machines": ["O1", {"name": "O2", "load_capacity": 500}],
                "load_capacity": 2000,
                "overtime": [[960, 1080]],
            },
        ],
        "technologies": [
            {"name": "lid", "max_lot": 1000, "operations": [mould, anneal | {"produces": {"lids": 1}}]},
            {"name": "set", "operations": [pack]},
        ],
        "orders": [
            {"name": "Z-1", "technology": "lid", "quantity": 2000, "customer": "Shop 4", "note": "grey", "due": 900},
            {"name": "Z-2", "technology": "lid", "quantity": 1000},
            {"name": "Z-3", "technology": "set", "quantity": 1500, "after": ["Z-1"], "due": 3000},
        ],
    }
    return project_from_document(document | changes, "mouldings")


def kiln_shop(**changes):
    """Two presses that share a setter, a mould and a crew, and a kiln. `kiln_runs` is a sound schedule for it."""
    press = {"name": "press", "group": "presses", "time": 2.5, "consumes": {"clay": 1}, "min_wait": 2, "max_wait": 40}
    fire = {"name": "fire", "group": "kilns", "time": 0, "time_per_lot": 10, "family": "hot", "produces": {"pots": 1}}
    document = {
        "resources": [
            {"name": "crew", "capacity": 2, "downtime": [[14, 18]]},
            {"name": "Ada", "skills": ["setting"]},
            {"name": "mould", "kind": "tool"},
        ],
        "materials": [{"name": "clay", "stock": 9, "minimum": 1, "deliveries": [[30, 4]]}, {"name": "pots"}],
        "changeovers": {"dies": {"default": 5, "initial": {"cup": 5, "jug": 5}}},
        "groups": [
            {
                "name": "presses",
                "machines": ["P1", "P2"],
                "changeover": "dies",
                "uses": {"crew": 1},
                "changeover_uses": {"setting": 1},
            },
            {"name": "kilns", "machines": ["K"], "load_capacity": 10},
        ],
        "technologies": [
            {"name": "cup", "operations": [press | {"uses": {"mould": 1}}, fire]},
            {"name": "jug", "operations": [press, fire]},
        ],
        "orders": [
            {"name": "A", "technology": "cup", "quantity": 4, "customer": "Corner shop", "note": "blue <rim>"},
            {"name": "B", "technology": "jug", "quantity": 4, "due": 30},
            {"name": "C", "technology": "cup", "quantity": 4},
        ],
    }
    return project_from_document(document | changes, "kiln shop")


def kiln_runs():
    """B waits for the setter, A and B pause for the crew and share a load, and C waits for clay."""
    setter = {"setting": "Ada"}
    return [
        Run("A", 1, 1, 4, "press", "P1", 0, 5, 19, 19, pauses=[(14, 18)], served_by=setter),
        Run("B", 1, 1, 4, "press", "P2", 5, 10, 24, 24, pauses=[(14, 18)], served_by=setter),
        Run("C", 1, 1, 4, "press", "P1", 30, 30, 40, 40),
        Run("A", 1, 1, 4, "fire", "K", 26, 26, 36, 36),
        Run("B", 1, 1, 4, "fire", "K", 26, 26, 36, 36),
        Run("C", 1, 1, 4, "fire", "K", 42, 42, 52, 52),
    ]
