"""Draws the factory example: `python examples/draw_factory.py` writes factory.xlsx beside this script.

The plant, its people and its customers are invented. The routes are written out below, and the customers' orders are
drawn from a fixed seed. The orders for wheels and tubs, and the deliveries, are then worked out from what those orders
need. The due dates were set by trial, close enough that the dispatching rules leave orders late.
"""

import math
import random
from datetime import date, timedelta
from pathlib import Path

from kwsp.db.formats.project_json import project_from_document
from kwsp.db.sheets.project_writer import write_project
from kwsp.model.project import Project

SEED = 2027
CUSTOMER_ORDERS = 30
MONDAY = date(2027, 3, 1)
WORKING_DAYS = [day for day in (MONDAY + timedelta(days=n) for n in range(12)) if day.weekday() < 5]
DUE_DAYS = WORKING_DAYS[1:6]
EARLY, LATE = "Mon-Fri 06:00-14:00", "Mon-Fri 14:00-22:00"

RESOURCES = [
    {"name": "operators", "shifts": {EARLY: 4, LATE: 3}, "downtime": [["2027-03-04 06:00", "2027-03-04 14:00", 1]]},
    {"name": "Setter A", "skills": ["setting"], "shifts": [EARLY]},
    {"name": "Setter B", "skills": ["setting", "welding"], "shifts": [LATE]},
    {
        "name": "Welder A",
        "skills": ["welding"],
        "shifts": [EARLY],
        "overtime": [["2027-03-02 14:00", "2027-03-02 18:00"]],
    },
    {"name": "Welder B", "skills": ["welding"], "shifts": [EARLY], "holidays": ["2027-03-05"]},
    *({"name": f"{part} mould", "kind": "tool"} for part in ("crate", "planter", "tub", "wheel")),
    {"name": "frame jig", "kind": "tool"},
]
GROUPS = [
    {
        "name": "moulding",
        "machines": ["Press 1", "Press 2", "Press 3"],
        "changeover": "moulds",
        "uses": {"operators": 0.5},
        "changeover_uses": {"setting": 1},
    },
    {"name": "trimming", "machines": ["Trimmer"], "uses": {"operators": 1}},
    {"name": "cutting", "machines": ["Tube saw"], "uses": {"operators": 0.5}},
    {"name": "welding", "machines": ["Cell 1", "Cell 2"], "uses": {"welding": 1}},
    {"name": "coating", "machines": ["Booth"], "changeover": "colours", "uses": {"operators": 1}},
    {"name": "curing", "machines": ["Oven"], "load_capacity": 60},
    {"name": "assembly", "machines": ["Bench 1", "Bench 2"], "uses": {"operators": 1}},
]
CHANGEOVERS = {
    "moulds": {"default": 50, "initial": dict.fromkeys(("crate", "planter", "tub", "wheel"), 50)},
    "colours": {"default": 15, "times": {"black": {"red": 30, "green": 30}}},
}


def moulded(name: str, per_hour: int, kilograms: float, max_lot: int, **output: dict) -> dict:
    """Press 3 is the old, slow one. Parts cool for half an hour before they are trimmed."""
    rates = {"Press 1": f"{per_hour}/h", "Press 2": f"{per_hour}/h", "Press 3": f"{per_hour * 3 // 4}/h"}
    mould = {"name": "mould", "group": "moulding", "time": rates, "uses": {f"{name} mould": 1}, "min_wait": 30}
    mould |= {"time_per_lot": {"Press 1": 10, "Press 2": 10, "Press 3": 15}, "consumes": {"granulate": kilograms}}
    trim = {"name": "trim", "group": "trimming", "time": 0.15, **output}
    return {"name": name, "max_lot": max_lot, "operations": [mould, trim]}


def welded(name: str, colour: str, metres: float, welding: float, size: float, parts: dict, jig: bool = False) -> dict:
    """Powder must be cured within four hours. Anything of one colour may share the oven."""
    cure = {"time": 0, "time_per_lot": 120, "size": size, "family": colour, "pausable": False, "min_wait": 45}
    operations = [
        {"name": "cut", "group": "cutting", "time": 1.5, "time_per_lot": 10, "consumes": {"steel tube": metres}},
        {"name": "weld", "group": "welding", "time": welding, "uses": {"frame jig": 1} if jig else {}},
        {"name": "coat", "group": "coating", "time": 2, "family": colour, "max_wait": 240},
        {"name": "cure", "group": "curing", **cure},
        {"name": "assemble", "group": "assembly", "time": 4 + 1.5 * sum(parts.values()), "consumes": parts},
    ]
    return {"name": name, "max_lot": 20, "operations": operations}


TECHNOLOGIES = [
    moulded("crate", 120, 0.8, 600),
    moulded("planter", 160, 0.5, 800),
    moulded("tub", 60, 2.5, 200, produces={"tubs": 1}),
    moulded("wheel", 140, 0.4, 500, produces={"wheels": 1}),
    welded("wheelbarrow", "green", 3.5, 9, 2, {"wheels": 1, "tubs": 1}, jig=True),
    welded("sack truck", "red", 4, 8, 1, {"wheels": 2}, jig=True),
    welded("hose cart", "green", 2.5, 6, 1, {"wheels": 2}),
    welded("plant stand", "black", 2, 4.5, 0.5, {}),
]
QUANTITIES = {
    "crate": [600, 1200, 1800],
    "planter": [800, 1600, 2400],
    "wheelbarrow": [20, 40, 60],
    "sack truck": [20, 40, 60],
    "hose cart": [40, 60],
    "plant stand": [40, 60, 80],
}
CUSTOMERS = ["Garden centre 1", "Garden centre 2", "Builders' merchant", "Wholesaler", "Web shop"]


def customer_orders(rng: random.Random) -> list[dict]:
    products = list(QUANTITIES) * (CUSTOMER_ORDERS // len(QUANTITIES))
    rng.shuffle(products)
    orders = [
        {
            "name": f"F-{101 + number}",
            "technology": product,
            "quantity": rng.choice(QUANTITIES[product]),
            "due": str(DUE_DAYS[number * len(DUE_DAYS) // len(products)]),
            "weight": rng.choice([1, 1, 1, 2, 3]),
            "customer": rng.choice(CUSTOMERS),
        }
        for number, product in enumerate(products)
    ]
    # A repeat order waits until the customer has seen the first.
    first, repeat = [order for order in orders if order["technology"] == "plant stand"][:2]
    first["note"] = "samples of a new design"
    repeat |= {"after": [first["name"]], "customer": first["customer"], "note": f"after approval of {first['name']}"}
    return orders


def need_of(material: str, orders: list[dict]) -> float:
    steps = {each["name"]: each["operations"] for each in TECHNOLOGIES}
    return sum(
        x["quantity"] * step.get("consumes", {}).get(material, 0) for x in orders for step in steps[x["technology"]]
    )


def up_to(step: int, amount: float) -> int:
    return math.ceil(amount / step) * step


def factory(seed: int = SEED) -> Project:
    orders = customer_orders(random.Random(seed))
    halves = orders[: len(orders) // 2], orders[len(orders) // 2 :]
    for part, material in (("wheel", "wheels"), ("tub", "tubs")):
        for number, (half, due) in enumerate(zip(halves, (DUE_DAYS[0], DUE_DAYS[2]), strict=True), 1):
            order = {"name": f"{part[0].upper()}-{number}", "technology": part, "due": str(due), "note": "for assembly"}
            if need := need_of(material, half):
                orders.append(order | {"quantity": up_to(20, need)})
    materials = [{"name": "wheels", "stock": 60, "minimum": 20}, {"name": "tubs", "stock": 20}]
    # The stock covers the first days, and a delivery the rest.
    for name, share, day in (("granulate", 0.4, WORKING_DAYS[2]), ("steel tube", 0.55, WORKING_DAYS[3])):
        need = need_of(name, orders)
        delivery = [f"{day} 10:00", up_to(100, need * (1 - share))]
        materials.append(
            {"name": name, "stock": 100 + up_to(100, need * share), "minimum": 100, "deliveries": [delivery]}
        )
    document = {
        "kwsp": 2,
        "name": "Garden goods",
        "description": "An invented factory with people, tools, waits, an oven and materials. See draw_factory.py.",
        "objective": "tardiness",
        "start": f"{MONDAY} 06:00",
        "shifts": [EARLY, LATE],
        "resources": RESOURCES,
        "materials": materials,
        "groups": GROUPS,
        "changeovers": CHANGEOVERS,
        "technologies": TECHNOLOGIES,
        "orders": orders,
    }
    return project_from_document(document, "factory")


if __name__ == "__main__":
    write_project(factory(), Path(__file__).with_name("factory.xlsx"))
