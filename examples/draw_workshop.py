"""Draws the workshop example: `python examples/draw_workshop.py` writes its two files beside this script.

The plant and its orders are invented. The routes are written out below, and the orders are drawn from a fixed seed.
"""

import random
from datetime import date, datetime, timedelta
from pathlib import Path

from kwsp.db.paths import write_atomically
from kwsp.db.sheets.project_writer import write_project
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock

SEED = 2027
ORDERS = 150
START = datetime(2027, 3, 1, 6)
WORKING_DAYS = [day for day in (START.date() + timedelta(days=n) for n in range(19)) if day.weekday() < 5]
FIRST_SHIFT, SECOND_SHIFT = "Mon-Fri 06:00-14:00", "Mon-Fri 14:00-22:00"

GROUPS = [
    {"name": "sawing", "machines": ["Saw 1", "Saw 2"]},
    {"name": "laser", "machines": ["Laser"], "changeover": "sheet"},
    {"name": "turning", "machines": ["Lathe 1", "Lathe 2", "Lathe 3"], "changeover": "tooling"},
    {"name": "milling", "machines": ["Mill 1", "Mill 2"], "changeover": "tooling"},
    {"name": "bending", "machines": ["Press brake"], "changeover": "tooling"},
    {"name": "welding", "machines": ["Welder 1", {"name": "Welder 2", "shifts": [FIRST_SHIFT]}]},
    {"name": "grinding", "machines": ["Grinder"]},
    {"name": "painting", "machines": ["Paint booth"], "changeover": "colour"},
    {"name": "assembly", "machines": ["Bench 1", {"name": "Bench 2", "shifts": [FIRST_SHIFT]}]},
]
CHANGEOVERS = {
    "tooling": {"default": 25},
    "sheet": {"default": 10},
    "colour": {"default": 15, "times": {"black": {"yellow": 40, "grey": 25}, "grey": {"yellow": 25}}},
}
SERVICES = {"Mill 2": ("2027-03-04 06:00", "2027-03-04 10:00"), "Laser": ("2027-03-09 14:00", "2027-03-09 18:00")}


def step(name: str, group: str, time: int | dict[str, int], time_per_lot: int = 0, **more: object) -> dict:
    return {"name": name, "group": group, "time": time, "time_per_lot": time_per_lot, **more}


def paint(colour: str, time: int, **more: object) -> dict:
    """A coat cannot be left half done overnight."""
    return step("paint", "painting", time, 15, family=colour, pausable=False, **more)


def lathes(time: int) -> dict[str, int]:
    """Lathe 3 is the old, slow one."""
    return {"Lathe 1": time, "Lathe 2": time, "Lathe 3": round(time * 1.3)}


# Each product has its usual quantities and its route.
PRODUCTS = {
    "drive shaft": (
        [10, 15, 20, 30],
        [
            step("saw", "sawing", 3, 10),
            step("turn", "turning", lathes(12)),
            step("mill keyway", "milling", 5),
            step("grind", "grinding", 6, 20),
        ],
    ),
    "bushing": (
        [40, 50, 80, 100],
        [step("saw", "sawing", 1, 10), step("turn", "turning", lathes(3)), step("grind", "grinding", 1, 20)],
    ),
    "flange": (
        [20, 25, 40, 50],
        [step("saw", "sawing", 3, 10), step("turn", "turning", lathes(7)), step("drill", "milling", 4)],
    ),
    "bearing housing": (
        [10, 12, 20, 24],
        [
            step("mill base", "milling", 14),
            step("bore", "turning", {"Lathe 1": 8, "Lathe 2": 8}),
            paint("grey", 2),
            step("fit bearing", "assembly", 6),
        ],
    ),
    "bracket": (
        [40, 50, 60, 100],
        [step("cut", "laser", 1, 10, family="sheet 4 mm"), step("bend", "bending", 2), paint("black", 1)],
    ),
    "machine guard": (
        [6, 10, 12, 20],
        [
            step("cut", "laser", 7, 10, family="sheet 2 mm"),
            step("bend", "bending", 8),
            step("weld", "welding", 12, 15),
            paint("yellow", 4),
        ],
    ),
    "base frame": (
        [2, 4, 6, 8],
        [
            step("saw profiles", "sawing", 25, 10),
            step("cut gussets", "laser", 8, 10, family="sheet 8 mm", after=[]),
            step("weld", "welding", 50, 20, after=["saw profiles", "cut gussets"]),
            step("mill pads", "milling", {"Mill 1": 15}),
            paint("grey", 12),
        ],
    ),
    "conveyor roller": (
        [20, 24, 30, 40],
        [
            step("saw tube", "sawing", 2, 10),
            step("weld hubs", "welding", 5, 15),
            step("saw axle", "sawing", 1, 10, after=[]),
            step("turn axle", "turning", lathes(4)),
            step("assemble", "assembly", 9, 10, after=["weld hubs", "turn axle"]),
        ],
    ),
    "control cabinet": (
        [2, 3, 5, 6],
        [
            step("cut", "laser", 20, 10, family="sheet 2 mm"),
            step("bend", "bending", 22),
            step("weld", "welding", 25, 15),
            paint("grey", 12),
            step("assemble", "assembly", 70, 15),
        ],
    ),
}


def order(generator: random.Random, number: int, clock: Clock) -> dict:
    """Half of the material is in stock, and the rest arrives a few working days before the order is due."""
    product = generator.choice(list(PRODUCTS))
    due = 1 + number * 8 // ORDERS + generator.randint(0, 1)
    release = 0 if generator.random() < 0.5 else max(due - generator.randint(2, 5), 0)
    return {
        "name": f"{401 + number:04}",
        "technology": product,
        "quantity": generator.choice(PRODUCTS[product][0]),
        "release": clock.parse_instant(WORKING_DAYS[release]),
        "due": clock.parse_instant(f"{WORKING_DAYS[due]} 22:00"),
        "weight": generator.choice([1, 1, 1, 1, 2, 3]),
    }


def draw() -> Project:
    calendar = {"start": START, "time_zone": "Europe/Warsaw", "holidays": ["2027-03-29"]}
    clock = Clock(Project.model_validate(calendar))

    def with_service(machine: str | dict) -> str | dict:
        if isinstance(machine, dict) or machine not in SERVICES:
            return machine
        return {"name": machine, "downtime": [[clock.parse_instant(end) for end in SERVICES[machine]]]}

    generator = random.Random(SEED)
    return Project.model_validate(
        {
            "name": "Metal workshop",
            "description": "Invented data: machining, sheet metal and welding on two shifts.",
            "objective": "tardiness",
            **calendar,
            "shifts": [FIRST_SHIFT, SECOND_SHIFT],
            "groups": [{**group, "machines": list(map(with_service, group["machines"]))} for group in GROUPS],
            "changeovers": CHANGEOVERS,
            "technologies": [{"name": name, "operations": route} for name, (_, route) in PRODUCTS.items()],
            "orders": [order(generator, number, clock) for number in range(ORDERS)],
        }
    )


def new_orders() -> bytes:
    """For the tutorial: a list as a Polish sales system saves it, with one change and four new orders."""
    generator = random.Random(SEED + 1)
    lines = ["Zamówienia z 26.02.2027", "", "Nr zlecenia;Klient;Wyrób;Ilość [szt.];Termin;Waga"]
    for number in (540, 551, 552, 553, 554):
        product = generator.choice(list(PRODUCTS)) if number > 550 else draw().orders[number - 401].technology
        due: date = generator.choice(WORKING_DAYS[6:10])
        cells = [f"{number:04}", f"K-{generator.randint(10, 99)}", product, generator.choice(PRODUCTS[product][0])]
        lines.append(";".join(map(str, [*cells, f"{due:%d.%m.%Y} 22:00", generator.choice(["1", "1,5", "2"])])))
    return "".join(f"{line}\r\n" for line in lines).encode("cp1250")


if __name__ == "__main__":
    write_project(draw(), Path(__file__).with_name("workshop.xlsx"))
    write_atomically(Path(__file__).with_name("workshop-orders.csv"), new_orders())
