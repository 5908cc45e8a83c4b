"""Writes chemical-1 and chemical-2, drawing orders 1-9 and the changeovers from the ranges that the paper gives."""

import random
from pathlib import Path

from kwsp import Project
from kwsp.db.files import save, save_control
from kwsp.papers.chemical import paper_control

SEED = 1990
PRODUCTS = [f"product {number}" for number in range(1, 12)]


def operation(name: str, group: str, time: int, **more: object) -> dict[str, object]:
    return {"name": name, "group": group, "time": time, **more}


def drawn_route(draw: random.Random) -> list[dict[str, object]]:
    return [
        operation("synthesis", "reactors", draw.randint(30, 100)),
        operation("additive", "additives", draw.randint(12, 50), after=[]),
        operation("mixing", "mixer", draw.randint(12, 50), after=["synthesis", "additive"], volume=draw.randint(3, 8)),
        operation("packing", "packing", draw.randint(40, 80)),
    ]


def example(number: int) -> Project:
    draw = random.Random(SEED)
    routes = [drawn_route(draw) for _ in range(9)]
    cleaning = {
        "times": {old: {new: draw.randint(10, 50) for new in PRODUCTS} for old in PRODUCTS},
        "initial": {new: draw.randint(10, 50) for new in PRODUCTS},
    }
    mixing, packing = operation("mixing", "mixer", 10), operation("packing", "packing", 10)
    if number == 1:
        routes.append([operation("synthesis", "reactors", 15), mixing, packing])
        routes.append([operation("additive", "additives", 5), mixing, packing])
    else:
        routes += [[mixing, packing], [operation("mixing", "mixer", 21, volume=2), packing]]
    document = {
        "name": f"Fine chemicals, example {number}",
        "description": "After Wala and Gądek-Madeja, 1990. Orders 1-9 and the changeovers are drawn from the paper's "
        f"ranges with seed {SEED}.",
        "groups": [
            {"name": "reactors", "machines": ["m1", "m2"], "store": "none"},
            {"name": "additives", "machines": ["m3"]},
            {"name": "mixer", "machines": ["m4"], "store": [10, 10]},
            {"name": "packing", "machines": ["m5", "m6"], "changeover": "cleaning"},
        ],
        "changeovers": {"cleaning": cleaning},
        "technologies": [{"name": name, "operations": route} for name, route in zip(PRODUCTS, routes, strict=True)],
        "orders": [
            {"name": str(place), "technology": name, "quantity": 1 if place < 10 else 12}
            for place, name in enumerate(PRODUCTS, 1)
        ],
    }
    return Project.model_validate(document)


if __name__ == "__main__":
    folder = Path(__file__).parent
    for number in (1, 2):
        save(example(number), folder / f"chemical-{number}.json")
        control = paper_control().model_copy(update={"name": "H1, lots of 12"})
        save_control(control, folder / f"chemical-{number}.control.json")
