"""Tiny crowded plants, and schedules for them that are made without regard to tanks or swaps.

Short times put many moves on one instant, which is where a checker is hardest to get right.
"""

import random

from kwsp.model.schedule import Run


def crowded_plant(chance: random.Random):
    groups = []
    for name in "abc"[: chance.randint(2, 3)]:
        tanks = [{"capacity": chance.randint(1, 4), "one_family": chance.random() < 0.1} for _ in range(2)]
        store = chance.choice(["none", "unlimited", tanks, tanks[:1], tanks[:1], tanks[:1]])
        groups.append({"name": name, "machines": [f"{name}{at}" for at in range(chance.randint(1, 3))], "store": store})
    technologies = []
    for number in range(chance.randint(2, 6)):
        operations = []
        for at in range(chance.randint(2, 3)):
            operation = {"name": f"o{at}", "group": chance.choice(groups)["name"], "time": chance.choice([0, 1, 1, 1])}
            if chance.random() < 0.15:
                operation["after"] = [f"o{earlier}" for earlier in range(at) if chance.random() < 0.7]
            operations.append({**operation, "volume": chance.choice([0, 1, 1, 1, 2])})
        technologies.append({"name": f"t{number}", "operations": operations})
    orders = [{"name": each["name"], "technology": each["name"], "due": 3} for each in technologies]
    return {"kwsp": 1, "groups": groups, "technologies": technologies, "orders": orders}


def crowded_plant_with_ovens(chance: random.Random):
    plant = crowded_plant(chance)
    ovens = {group["name"] for group in plant["groups"] if chance.random() < 0.6}
    for group in plant["groups"]:
        group["load_capacity"] = chance.choice([2, 3, 6]) if group["name"] in ovens else None
    for operation in (each for technology in plant["technologies"] for each in technology["operations"]):
        if operation["group"] in ovens:
            operation |= {"time": 1, "family": "hot"}
    return plant


def careless_runs(chance: random.Random, project):
    """Stage by stage, so that everything moves at once."""
    groups = {group.name: group for group in project.groups}
    free, runs = {}, {}
    for stage in range(3):
        for technology in chance.sample(project.technologies, len(project.technologies)):
            for operation in technology.operations[stage : stage + 1]:
                group = groups[operation.group]
                machine = min(group.machines, key=lambda each: (free.get(each.name, 0), chance.random())).name
                inputs = [runs[technology.name, name] for name in technology.predecessors()[operation.name]]
                start = max([free.get(machine, 0), *(each.end for each in inputs)])
                last_load = free.get(machine, 0) - 1
                if group.load_capacity and max([0, *(each.end for each in inputs)]) <= last_load:
                    start = last_load
                end = free[machine] = start + operation.time
                runs[technology.name, operation.name] = Run(
                    technology.name, 1, 1, 1, operation.name, machine, start, start, end, end
                )
                for each in inputs:
                    _store(chance, project, each, start)
    return list(runs.values())


def _store(chance, project, run, taken):
    group = next(group for group in project.groups if run.machine.startswith(group.name))
    if group.named_tanks() and (taken > run.end or chance.random() < 0.8):
        run.tanks = {chance.choice(group.named_tanks())[0]: 1}
    elif group.store == "none":
        run.leave = max(run.leave, taken)
