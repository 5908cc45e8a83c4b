"""Draws the polystyrene example: `python examples/draw_polystyrene.py > examples/polystyrene.json`.

The layout and the three cleaning times are the paper's. It prints no processing times and no orders, so those are
ours. The orders are drawn once, with the paper's year as the seed. The processing times are constants that we chose,
and they put the plant's capacity a little above the paper's results.
"""

import json
import random

SEED = 1984
DAY = 24 * 60
COLOURS = ["natural", "white", "yellow", "orange", "red", "green", "blue", "black"]
LINES = ["L1", "L2", "L3"]
# Minutes per batch for each grade. Three lines that never stopped would make about 550 batches in the month.
NEUTRALISING = {1: 120, 2: 130, 3: 130, 4: 140}
FINISHING = {1: 220, 2: 230, 3: 240, 4: 250}
ORDERS = 24


def draw() -> dict:
    generator = random.Random(SEED)
    products = [(colour, grade) for colour in range(1, len(COLOURS) + 1) for grade in FINISHING]
    ordered = generator.sample(products, ORDERS)
    technologies = [technology(colour, grade) for colour, grade in sorted(ordered)]
    orders = [
        {
            "name": f"PS-{number:02}",
            "technology": product_name(colour, grade),
            "quantity": generator.randint(8, 50),
            "release": generator.choice([0, 0, 0, 5, 10, 15]) * DAY,
            "priority": generator.randint(0, 3),
        }
        for number, (colour, grade) in enumerate(ordered, 1)
    ]
    lines = [{"name": line, "initial_family": generator.choice(technologies)["name"]} for line in LINES]
    silos = [
        {"name": f"{line} silo {number}", "capacity": 1, "one_family": True, "feeds": line}
        for line in LINES
        for number in (1, 2)
    ]
    return {
        "kwsp": 1,
        "name": "Polystyrene finishing",
        "description": "The layout and the cleaning times follow Gądek-Madeja and Wala, 1984. The processing times "
        f"are constants that we chose, and the orders were drawn once with seed {SEED}.",
        "time_unit": "min",
        "objective": "throughput",
        "horizon": 30 * DAY,
        "groups": [
            {"name": "neutralisers", "machines": ["N1", "N2"], "store": silos},
            {"name": "lines", "machines": lines, "changeover": "cleaning"},
        ],
        "changeovers": {"cleaning": {"cleaning": {"other_grade": 60, "darker": 10 * 60, "lighter": 80 * 60}}},
        "technologies": technologies,
        "orders": orders,
    }


def product_name(colour: int, grade: int) -> str:
    return f"{COLOURS[colour - 1]} {grade}"


def technology(colour: int, grade: int) -> dict:
    return {
        "name": product_name(colour, grade),
        "colour": colour,
        "grade": grade,
        "max_lot": 1,
        "operations": [
            {"name": "neutralising", "group": "neutralisers", "time": NEUTRALISING[grade]},
            {"name": "finishing", "group": "lines", "time": FINISHING[grade]},
        ],
    }


if __name__ == "__main__":
    print(json.dumps(draw(), indent=1, ensure_ascii=False))
