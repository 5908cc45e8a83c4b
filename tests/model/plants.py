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
