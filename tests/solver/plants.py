"""Seeded random plants with unlimited stores, and every schedule of the tiny ones."""

import random
from itertools import product

from kwsp.model.loads import machine_loads
from kwsp.model.measures import measure_loads
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Project
from kwsp.model.schedule import Run

FAMILIES = "abc"


def random_plant(seed, *, orders, operations, quantity=1, changeovers=True, parts=False, downtime=False):
    """Routes are any acyclic graph, listed in any order; times may be 0."""
    draw = random.Random(seed)
    groups = [_group(draw, name, changeovers, downtime) for name in "GH"[: draw.randint(1, 2)]]
    times = {old: {new: draw.randint(0, 9) for new in FAMILIES if draw.random() < 0.7} for old in FAMILIES}
    table = {"default": draw.randint(0, 6), "times": times, "initial": {"a": draw.randint(0, 5), "b": 3}}
    book = [
        {
            "name": f"order {number}",
            "technology": f"T{draw.randint(0, number)}",
            "quantity": draw.randint(1, quantity),
            "release": draw.choice([0, 0, draw.randint(1, 12)]),
            "due": draw.choice([None, *draw.sample(range(25), 4)]),
            "weight": draw.choice([1, 2, 3, 0.5, 0]),
        }
        for number in range(orders)
    ]
    return Project.model_validate(
        {
            "horizon": draw.randint(3, 25),
            "groups": groups,
            "changeovers": {"table": table, "other": {"default": 2}},
            "technologies": [_technology(draw, f"T{number}", groups, operations, parts) for number in range(orders)],
            "orders": book,
        }
    )


def _group(draw, name, changeovers, downtime):
    machines = [
        {
            "name": f"{name}{number}",
            "available_from": draw.choice([0, 0, draw.randint(1, 8)]),
            "initial_family": draw.choice([None, None, *FAMILIES]),
            "idle_cost": draw.randint(0, 3),
            "changeover": draw.choice([None, None, None, "other"]) if changeovers else None,
            "downtime": [(begin := draw.randint(0, 9), begin + 6)] if downtime and draw.random() < 0.4 else [],
        }
        for number in range(draw.choice([1, 1, 2]))
    ]
    return {"name": name, "machines": machines, "changeover": draw.choice([None, "table"]) if changeovers else None}


def _technology(draw, name, groups, most, parts):
    operations = []
    for number in range(draw.randint(1, most)):
        group = draw.choice(groups)
        able = draw.sample(group["machines"], draw.randint(1, len(group["machines"])))
        time = draw.choice([0, draw.randint(1, 7), *[{each["name"]: draw.randint(0, 7) for each in able}] * 3])
        operation = {"name": f"step {number}", "group": group["name"], "time": time, "family": draw.choice(FAMILIES)}
        operation["after"] = [each["name"] for each in operations if draw.random() < 0.6]
        operations.append(operation | {"time_per_lot": draw.choice([0, 0, 3])})
    draw.shuffle(operations)
    limits = draw.choice([{}, {}, {"min_lot": 2}, {"max_lot": 2}, {"min_lot": 2, "max_lot": 2}])
    return {
        "name": name,
        "operations": operations,
        "transfer": draw.choice(["lot", 1, 2]) if parts else "lot",
        **limits,
    }


def every_measure(project):
    """The measures of every choice of lots, machines and sequences, each run starting as early as it can."""
    plant = PlantIndex(project, [])
    for sizes in product(*(_lot_sizes(plant.technologies[each.technology], each.quantity) for each in project.orders)):
        waiting = [
            (order, lot, items, operation)
            for order, lots in zip(project.orders, sizes, strict=True)
            for lot, items in enumerate(lots, 1)
            for operation in plant.routes[order.name]
        ]
        for runs in _completions(plant, [], waiting, set()):
            yield measure_loads(plant, machine_loads(plant, runs))


def _lot_sizes(technology, quantity):
    def partitions(left, most):
        if not left:
            yield ()
        for size in range(1, min(left, most) + 1):
            yield from ((size, *rest) for rest in partitions(left - size, size))

    every = partitions(quantity, technology.max_lot or quantity)
    return [sizes for sizes in every if sum(size < technology.min_lot for size in sizes) <= 1]


def _completions(plant, runs, waiting, seen):
    state = frozenset(
        (name, *((run.order, run.lot, run.operation) for run in runs if run.machine == name)) for name in plant.machines
    )
    if state in seen:
        return
    seen.add(state)
    if not waiting:
        yield runs
    for task in waiting:
        order, lot, _, operation = task
        step = plant.routes[order.name][operation]
        if not any(other[:2] == (order, lot) and other[3] in step.before for other in waiting):
            for name, station in plant.machines.items():
                time = step.operation.time
                if station.group.name == step.operation.group and (isinstance(time, int) or name in time):
                    rest = [other for other in waiting if other is not task]
                    yield from _completions(plant, runs + _runs_of(plant, runs, task, name), rest, seen)


def _runs_of(plant, earlier, task, machine):
    order, lot, items, operation = task
    station, step = plant.machines[machine], plant.routes[order.name][operation]
    last = next((run for run in reversed(earlier) if run.machine == machine), None)
    free = last.end if last else station.machine.available_from
    changeover = station.changeover(plant.step(last).family if last else station.machine.initial_family, step.family)
    transfer = plant.technologies[order.technology].transfer
    size, runs = items if transfer == "lot" else transfer, []
    for part, made in enumerate(range(0, items, size), 1):
        inputs = [
            run.end
            for run in earlier
            if (run.order, run.lot, run.part) == (order.name, lot, part) and run.operation in step.before
        ]
        start = max(station.working.finish(free, changeover), order.release, *inputs)
        run = Run(
            order.name,
            lot,
            part,
            min(size, items - made),
            operation,
            machine,
            free if changeover else start,
            start,
            0,
            0,
        )
        free = run.end = run.leave = station.working.finish(start, step.duration(run))
        changeover = 0
        runs.append(run)
    return runs


def most_tasks(project):
    """How many tasks the smallest lots make, which is what enumeration is exponential in."""
    technologies = {each.name: each for each in project.technologies}
    return sum(
        -(-order.quantity // technologies[order.technology].min_lot) * len(technologies[order.technology].operations)
        for order in project.orders
    )


def job_shop(seed, jobs, machines):
    draw = random.Random(seed)
    routes = [draw.sample(range(machines), machines) for _ in range(jobs)]
    return Project.model_validate(
        {
            "groups": [{"name": f"M{number}", "machines": [f"M{number}"]} for number in range(machines)],
            "technologies": [
                {
                    "name": f"J{job}",
                    "operations": [
                        {"name": f"on {at}", "group": f"M{at}", "time": draw.randint(1, 99)} for at in route
                    ],
                }
                for job, route in enumerate(routes)
            ],
            "orders": [{"name": f"J{job}", "technology": f"J{job}"} for job in range(jobs)],
        }
    )
