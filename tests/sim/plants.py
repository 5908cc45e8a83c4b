"""Random plants that use every rule at once, and a shorthand for hand-worked ones."""

from kwsp import Control, LotSize, LotTiming, Priority, Project
from kwsp.model.places import with_each
from kwsp.priority.catalogue import BUILT_IN

FAMILIES = ["A", "B", "C"]
FORMULA = "weight / (time + 2 * changeover + 1) - 0.01 * max(slack, 0) + sqrt(next_queue + age) ^ 1.5"
HOLDS = ["1", "partner_wait > time", "changeover_ahead + next_free_in - queue_work", "queues_ahead > 5 * partner_ready"]


def plant(groups, routes, orders=None, **more):
    """`routes` maps a technology to its steps, each (group, time) or (group, time, more fields). One order each."""
    technologies = []
    for name, route in routes.items():
        fields, steps = (route[0], route[1:]) if isinstance(route[0], dict) else ({}, route)
        operations = [
            {"name": f"{name}{number}", "group": group, "time": time, **(rest[0] if rest else {})}
            for number, (group, time, *rest) in enumerate(steps, 1)
        ]
        technologies.append({"name": name, "operations": operations, **fields})
    return Project(
        groups=[{"name": name, "machines": [name], **fields} for name, fields in groups.items()],
        technologies=technologies,
        orders=[{"name": name, "technology": name, **(orders or {}).get(name, {})} for name in routes],
        **more,
    )


def with_fields(project, pattern, **fields):
    """The project with these fields set on every record that the pattern, such as "groups.*", leads to."""
    return with_each(project, pattern, lambda record: record.model_copy(update=fields))


def times(schedule, *fields):
    """Per operation, or per (operation, lot, part) where there are several: start and end, or these fields."""
    single = len({run.operation for run in schedule.runs}) == len(schedule.runs)
    return {
        run.operation if single else (run.operation, run.lot, run.part): tuple(
            getattr(run, field) for field in fields or ("start", "end")
        )
        for run in schedule.runs
    }


def random_plant(draw, *, surely_makeable):
    """A route is surely makeable if it visits a group with a limited store only once and no machine it needs closes."""
    groups = [_group(draw, f"G{number}", surely_makeable) for number in range(draw.randint(1, 5))]
    machines = [machine["name"] for group in groups for machine in group["machines"]]
    for tank in (tank for group in groups if isinstance(group["store"], list) for tank in group["store"]):
        tank["feeds"] = draw.choice(machines) if draw.random() < 0.25 else None
    technologies = [_technology(draw, f"T{number}", groups, surely_makeable) for number in range(draw.randint(1, 4))]
    orders = [
        {
            "name": f"Z{number}",
            "technology": draw.choice(technologies)["name"],
            "quantity": draw.randint(1, 5),
            "release": draw.choice([0, 0, draw.randint(0, 60)]),
            "due": draw.choice([None, draw.randint(0, 200)]),
            "weight": draw.choice([0, 1, 2.5]),
        }
        for number in range(draw.randint(1, 7))
    ]
    table = {"default": draw.randint(0, 4), "initial": {"A": 2}, "times": {"A": {"A": draw.randint(0, 1), "B": 7}}}
    return Project(groups=groups, technologies=technologies, orders=orders, changeovers={"t": table}, horizon=120)


def random_control(draw, project):
    def priority():
        rule = draw.choice(list(BUILT_IN))
        return Priority(rule=rule, formula=FORMULA if rule == "formula" else None)

    def weights(row):
        return {f"w{row}{column}": draw.choice([0, 0.3, -1, 4]) for column in range(1, 6)}

    size = {
        "minimum": 1,
        "desired": 2,
        "maximum": draw.choice([1, 2, 3, None]),
        "unit": draw.choice(["items", "volume"]),
    }
    return Control(
        priority=priority(),
        groups={project.groups[0].name: priority()},
        lot_size=LotSize(procedure=f"wielkosc-{draw.randint(1, 3)}", **size, **weights(1)),
        lot_timing=LotTiming(procedure=f"czas-{draw.randint(1, 4)}", desired=5, maximum=20, **weights(2)),
        transfer=draw.choice([None, None, "lot", 1]),
        holds={group.name: draw.choice(HOLDS) for group in project.groups if draw.random() < 0.2},
    )


def _group(draw, name, surely_makeable):
    machines = [_machine(draw, f"{name}.{number}") for number in range(draw.choice([1, 1, 2, 3]))]
    for machine in machines[1 if surely_makeable else 0 :]:
        if draw.random() < 0.12:
            machine["available_until"] = draw.randint(10, 250)
    tanks = [{"capacity": draw.randint(1, 7), "one_family": draw.random() < 0.3} for _ in range(draw.randint(1, 3))]
    return {
        "name": name,
        "machines": machines,
        "store": draw.choice(["unlimited", "none", "none", tanks, tanks]),
        "changeover": draw.choice([None, "t"]),
        "changeover_needs_lot": draw.random() < 0.4,
    }


def _machine(draw, name):
    begins = [draw.randint(0, 150) for _ in range(draw.choice([0, 0, 2, 5]))]
    return {
        "name": name,
        "available_from": draw.choice([0, 0, 9]),
        "downtime": [(begin, begin + draw.randint(0, 15)) for begin in begins],
        "initial_family": draw.choice([None, *FAMILIES]),
        "idle_cost": draw.randint(0, 2),
    }


def _technology(draw, name, groups, surely_makeable):
    route = []
    for group in draw.choices(groups, k=draw.randint(1, 5)):
        if not surely_makeable or group not in route:
            route.append(group)
    operations = [_operation(draw, number, group) for number, group in enumerate(route)]
    if draw.random() < 0.2:
        for number, operation in enumerate(operations):
            operation.setdefault("after", [f"O{number - 1}"] if number else [])
        draw.shuffle(operations)
    limits = draw.choice([{}, {"max_lot": 3}, {"min_lot": 2}])
    return {"name": name, "operations": operations, "transfer": draw.choice(["lot", "lot", 1, 2]), **limits}


def _operation(draw, number, group):
    def time():
        return draw.choice([0, draw.randint(1, 9), draw.randint(1, 9), draw.randint(1, 9)])

    able = [machine["name"] for at, machine in enumerate(group["machines"]) if at == 0 or draw.random() < 0.6]
    operation = {
        "name": f"O{number}",
        "group": group["name"],
        "time": time() if draw.random() < 0.6 else {machine: time() for machine in able},
        "time_per_lot": draw.choice([0, 0, 3]),
        "volume": draw.choice([0, 0.5, 1, 1, 2, 3]),
        "pausable": draw.random() < 0.7,
        "family": draw.choice(FAMILIES),
    }
    if draw.random() < 0.3:
        operation["after"] = [f"O{earlier}" for earlier in range(number) if draw.random() < 0.5]
    return operation


def blocking_shop(draw, jobs, machines):
    """A job shop with random routes and no stores."""
    names = [f"M{number}" for number in range(machines)]
    routes = {f"J{job}.": [(name, draw.randint(1, 99)) for name in draw.sample(names, machines)] for job in range(jobs)}
    return plant({name: {"store": "none"} for name in names}, routes)
