"""Small random plants that use every rule at once."""

import random


def random_plant(chance: random.Random):
    groups = [_group(chance, name) for name in "abcd"[: chance.randint(2, 4)]]
    technologies = [_technology(chance, f"t{number}", groups) for number in range(chance.randint(1, 3))]
    orders = [
        {
            "name": f"z{number}",
            "technology": chance.choice(technologies)["name"],
            "quantity": chance.randint(1, 4),
            "release": chance.choice([0, 0, chance.randint(0, 30)]),
            "due": chance.randint(10, 90),
        }
        for number in range(chance.randint(2, 5))
    ]
    calendar = {"start": "2027-03-27 06:00", "time_zone": "Europe/Warsaw", "time_unit": "h", "shifts": ["04:00-23:00"]}
    return {
        "kwsp": 1,
        "objective": chance.choice(["makespan", "tardiness"]),
        **(calendar if chance.random() < 0.25 else {}),
        "groups": groups,
        "changeovers": {"wash": {"default": 3, "times": {"t0": {"t1": 1}}, "initial": {"t0": 2}}},
        "technologies": technologies,
        "orders": orders,
    }


def _group(chance, name):
    machines = [{"name": f"{name}{number}"} for number in range(chance.randint(1, 2))]
    for machine in machines:
        if chance.random() < 0.3:
            machine["downtime"] = [[begin := chance.randint(0, 40), begin + chance.randint(1, 8)]]
    tanks = [
        {"capacity": chance.randint(1, 5), "one_family": chance.random() < 0.3} for _ in range(chance.randint(1, 2))
    ]
    group = {"name": name, "machines": machines, "store": chance.choice(["unlimited", "unlimited", "none", tanks])}
    if chance.random() < 0.4:
        group |= {"changeover": "wash", "changeover_needs_lot": chance.random() < 0.3}
    return group


def _technology(chance, name, groups):
    operations = [
        {
            "name": f"on {group['name']}",
            "group": group["name"],
            "time": chance.choice([0, 1, 2, 2, 3, 4]),
            "time_per_lot": chance.choice([0, 0, 2]),
            "pausable": chance.random() < 0.7,
        }
        for group in chance.sample(groups, chance.randint(2, len(groups)))
    ]
    if len(operations) > 2 and chance.random() < 0.3:
        operations[1]["after"], operations[2]["after"] = [], [each["name"] for each in operations[:2]]
    return {
        "name": name,
        "operations": operations,
        "max_lot": chance.randint(1, 4),
        "transfer": chance.choice(["lot", "lot", 1]),
    }


def random_full_plant(chance: random.Random):
    """A random plant with people, tools, waits, ovens, materials, rates and linked orders.

    Each can be made one item at a time: absences end, and the materials suffice.
    """
    plant = random_plant(chance) | {"kwsp": 2}
    plant["resources"] = _resources(chance, dated="start" in plant)
    ovens = set()
    for group in plant["groups"]:
        group["uses"] = chance.choice([{}, {}, {"crew": 0.5}, {"crew": 1}, {"welding": 1}])
        group["changeover_uses"] = chance.choice([{}, {"setting": 1}, {"crew": 1}])
        if chance.random() < 0.3:
            chance.choice([group, group, group["machines"][0]])["load_capacity"] = chance.randint(2, 6)
            ovens.add(group["name"])
    machines = {group["name"]: [each["name"] for each in group["machines"]] for group in plant["groups"]}
    for technology in plant["technologies"]:
        is_chain = all("after" not in each for each in technology["operations"])
        for operation in technology["operations"]:
            _add_needs(chance, operation, machines[operation["group"]], operation["group"] in ovens, is_chain)
    _add_materials(chance, plant)
    for number, order in enumerate(plant["orders"]):
        if number and chance.random() < 0.15:
            order["after"] = [f"z{chance.randrange(number)}"]
    return plant


def _resources(chance, dated):
    def absences(*amount):
        begins = [chance.randint(1, 50) for _ in range(chance.choice([0, 1, 1, 3]))]
        return [[begin, begin + chance.randint(1, 10), *amount] for begin in begins]

    crew = {"name": "crew", "capacity": 2, "downtime": absences(1) + absences()}
    if dated and chance.random() < 0.5:
        crew |= {"shifts": {"04:00-16:00": 2, "16:00-23:00": 1}, "overtime": [[16, 20]]}
    return [
        crew,
        {"name": "Ada", "skills": ["setting", "welding"], "downtime": absences()},
        {"name": "Bo", "skills": chance.choice([["setting"], ["welding"], []]), "downtime": absences()},
        {"name": "jig", "kind": "tool", "skills": ["fixture"], "capacity": chance.randint(1, 2)},
        {"name": "die", "kind": "tool", "skills": ["fixture"], "downtime": absences()},
    ]


def _add_needs(chance, operation, machines, in_oven, is_chain):
    operation["uses"] = chance.choice([{}, {}, {}, {"crew": 0}, {"crew": 2}, {"jig": 1}, {"fixture": 1}, {"die": 1}])
    if chance.random() < 0.3:
        operation["time"] = chance.choice([0.25, 0.4, 1.5, 2.1])
    if chance.random() < 0.2:
        operation["time_per_lot"] = {name: chance.choice([0.5, 1, 3]) for name in machines}
    if in_oven:
        operation |= {"size": chance.choice([0.5, 1, 1, 2]), "family": chance.choice(["t0", "t0", "t1"])}
        operation["time_per_lot"] = operation["time_per_lot"] or 3
    if chance.random() < 0.25:
        operation["min_wait"] = chance.randint(1, 5)
    if is_chain and chance.random() < 0.25:
        operation["max_wait"] = operation.get("min_wait", 0) + chance.choice([0, 0, 2, 10])


def _add_materials(chance, plant):
    """Resin is delivered, and the first technology makes the blanks that the last one may use."""
    first, last = plant["technologies"][0], plant["technologies"][-1]
    items = {each["name"]: 0 for each in plant["technologies"]}
    for order in plant["orders"]:
        items[order["technology"]] += order["quantity"]
    resin = 0
    for technology in plant["technologies"]:
        if amount := chance.choice([0, 0.1, 1, 2]):
            chance.choice(technology["operations"])["consumes"] = {"resin": amount}
            resin += amount * items[technology["name"]]
    first["operations"][-1]["produces"] = {"blanks": 1}
    blanks = 0
    if last is not first and chance.random() < 0.6:
        last["operations"][0].setdefault("consumes", {})["blanks"] = 1
        # An order of the first technology may have to wait for one of the last, so only the very first counts.
        made = plant["orders"][0]["quantity"] if plant["orders"][0]["technology"] == first["name"] else 0
        blanks = max(0, items[last["name"]] - made)
    plant["materials"] = [
        {"name": "resin", "stock": 1 + resin / 2, "minimum": 1, "deliveries": [[chance.randint(5, 40), resin / 2]]},
        {"name": "blanks", "stock": blanks},
    ]
