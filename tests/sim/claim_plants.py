"""Random plants with every feature of version 2, laid over the tangled ones, and control algorithms for them."""

from kwsp import Project
from kwsp.model.control import LoadRule
from tests.model.plants import random_full_plant
from tests.sim.plants import random_control, random_plant


def makeable_plant(draw):
    """A changeover that waits for its lot may outlast a longest wait, so a plant has only one of the two."""
    plant = random_full_plant(draw)
    if any("max_wait" in step for each in plant["technologies"] for step in each["operations"]):
        plant["groups"] = [group | {"changeover_needs_lot": False} for group in plant["groups"]]
    return Project.model_validate(plant)


def tangled_plant(draw):
    """Routes fork, join and revisit groups, machines close, and crates go round. Some cannot be made."""
    plant = random_plant(draw, surely_makeable=draw.random() < 0.6).model_dump()
    plant["resources"] = [
        {"name": "crew", "capacity": 3, "downtime": _absences(draw, 1) + _absences(draw, 2) + _absences(draw)},
        {"name": "Ada", "skills": ["setting", "welding"], "downtime": _absences(draw)},
        {"name": "Bo", "skills": ["setting"], "downtime": _absences(draw)},
        {"name": "jig", "kind": "tool", "skills": ["fixture"], "downtime": _absences(draw)},
        {"name": "die", "kind": "tool", "skills": ["fixture"], "capacity": 2},
    ]
    ovens = set()
    for group in plant["groups"]:
        group["uses"] = draw.choice([{}, {}, {"crew": 1}, {"crew": 1.5}])
        group["changeover_uses"] = draw.choice([{}, {"setting": 1}, {"crew": 2}])
        if draw.random() < 0.25:
            draw.choice([group, group, group["machines"][0]])["load_capacity"] = draw.randint(2, 7)
            ovens.add(group["name"])
    for technology in plant["technologies"]:
        _add_needs(draw, technology["operations"], ovens)
    items = sum(order["quantity"] for order in plant["orders"])
    plant["materials"] = [
        {"name": "resin", "stock": 3, "deliveries": [[draw.randint(1, 40), 4], [draw.randint(1, 90), 9 * items]]},
        {"name": "crates", "stock": draw.randint(1, 6)},
    ]
    for number, order in enumerate(plant["orders"]):
        order["after"] = [f"Z{draw.randrange(number)}"] if number and draw.random() < 0.15 else []
    return Project.model_validate(plant)


def control_for(draw, project):
    loads = LoadRule(minimum_fill=draw.choice([0.5, 1]), longest_wait=draw.choice([3, 40]))
    return random_control(draw, project).model_copy(update={"loads": draw.choice([None, loads])})


def _absences(draw, *amount):
    return [[begin, begin + draw.randint(1, 12), *amount] for begin in draw.sample(range(120), draw.randint(0, 3))]


def _add_needs(draw, operations, ovens):
    for operation in operations:
        operation["uses"] = draw.choice(
            [{}, {}, {}, {"jig": 1}, {"fixture": 1}, {"welding": 1, "setting": 1}, {"crew": 2}]
        )
        operation["consumes"] = draw.choice([{}, {}, {"resin": 1}])
        operation["min_wait"] = draw.choice([0, 0, 0, 3])
        if draw.random() < 0.2:
            operation["max_wait"] = operation["min_wait"] + draw.choice([0, 4, 30])
        if operation["group"] in ovens:
            operation["time_per_lot"], operation["size"] = draw.randint(1, 6), draw.choice([0, 1, 1, 2])
    if draw.random() < 0.3:
        operations[0]["consumes"] = operations[0]["consumes"] | {"crates": 1}
        operations[-1]["produces"] = {"crates": 1}
