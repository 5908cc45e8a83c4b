"""The chemical plant of the 1990 paper, with orders 1-9 and the changeovers drawn from the ranges that it gives."""

import random

from kwsp.model.project import Project

EXAMPLE_SEED = 1990
_PRODUCTS = [f"product {number}" for number in range(1, 12)]


def _operation(name: str, group: str, time: int, **more: object) -> dict[str, object]:
    return {"name": name, "group": group, "time": time, **more}


def _drawn_route(draw: random.Random) -> list[dict[str, object]]:
    return [
        _operation("synthesis", "reactors", draw.randint(30, 100)),
        _operation("additive", "additives", draw.randint(12, 50), after=[]),
        _operation("mixing", "mixer", draw.randint(12, 50), after=["synthesis", "additive"], volume=draw.randint(3, 8)),
        _operation("packing", "packing", draw.randint(40, 80)),
    ]


def drawn_plant(number: int, seed: int = EXAMPLE_SEED) -> Project:
    """Example 1 or 2. With one seed, both have the same orders 1-9 and changeovers."""
    draw = random.Random(seed)
    routes = [_drawn_route(draw) for _ in range(9)]
    cleaning = {
        "times": {old: {new: draw.randint(10, 50) for new in _PRODUCTS} for old in _PRODUCTS},
        "initial": {new: draw.randint(10, 50) for new in _PRODUCTS},
    }
    mixing, packing = _operation("mixing", "mixer", 10), _operation("packing", "packing", 10)
    if number == 1:
        routes.append([_operation("synthesis", "reactors", 15), mixing, packing])
        routes.append([_operation("additive", "additives", 5), mixing, packing])
    else:
        routes += [[mixing, packing], [_operation("mixing", "mixer", 21, volume=2), packing]]
    document = {
        "name": f"Fine chemicals, example {number}",
        "description": "After Wala and Gądek-Madeja, 1990. Orders 1-9 and the changeovers are drawn from the paper's "
        f"ranges with seed {seed}.",
        "groups": [
            {"name": "reactors", "machines": ["m1", "m2"], "store": "none"},
            {"name": "additives", "machines": ["m3"]},
            {"name": "mixer", "machines": ["m4"], "store": [10, 10]},
            {"name": "packing", "machines": ["m5", "m6"], "changeover": "cleaning"},
        ],
        "changeovers": {"cleaning": cleaning},
        "technologies": [{"name": name, "operations": route} for name, route in zip(_PRODUCTS, routes, strict=True)],
        "orders": [
            {"name": str(place), "technology": name, "quantity": 1 if place < 10 else 12}
            for place, name in enumerate(_PRODUCTS, 1)
        ],
    }
    return Project.model_validate(document)
