"""Small plants for the tests, as documents."""

import random

from kwsp.db.formats.plant_file import plant_from_document
from kwsp.load_planning.horizons import plan


def planned(document, **options):
    return plan(plant_from_document(document), **options)


def fixed(name, stream, rate, price=0):
    return {"name": name, "stream": stream, "price": price, "min": rate, "max": rate}


def tank_plant(*deviations, periods=(1,), delivery=6, **uncertainty):
    """Naphtha starts at 4 in 12 of tanks; `delivery` comes in and 2 go out. After one period it stands at 8."""
    return {
        "kwsp_plan": 1,
        "nodes": [{"name": "naphtha", "tanks": [8, 4], "stock": 4}],
        "streams": [{"name": "naphtha", "node": "naphtha"}],
        "supplies": [fixed("pipe", "naphtha", delivery, 1)],
        "sales": [fixed("road", "naphtha", 2, 5)],
        "horizons": [{"name": "month", "period_name": "week", "periods": list(periods)}],
        "uncertainty": {"deviations": list(deviations), **uncertainty},
    }


def add_node(document, name, tanks, stock=0, inflow=0, sd=0, lends_to=()):
    document["nodes"].append({"name": name, "tanks": tanks, "stock": stock, "lends_to": list(lends_to)})
    document["streams"].append({"name": name, "node": name})
    if inflow:
        document["supplies"].append(fixed(f"{name} pipe", name, inflow))
        document["uncertainty"]["deviations"].append({"of": f"{name} pipe", "sd": sd})
    return document


def still_plant():
    """One still with two regimes. In 10 days it can treat 100 of crude as light, or 200 as heavy; 150 can be had."""
    return {
        "kwsp_plan": 1,
        "streams": [{"name": "crude"}, {"name": "petrol"}, {"name": "oil"}],
        "units": [
            {
                "name": "still",
                "regimes": [
                    {
                        "name": "light",
                        "rate": 10,
                        "cost": 2,
                        "inputs": {"crude": 1},
                        "outputs": {"petrol": 0.6, "oil": 0.4},
                    },
                    {
                        "name": "heavy",
                        "rate": 20,
                        "cost": 1,
                        "inputs": {"crude": 1},
                        "outputs": {"petrol": 0.3, "oil": 0.7},
                    },
                ],
            }
        ],
        "supplies": [{"name": "wells", "stream": "crude", "price": 10, "max": 15}],
        "sales": [{"name": "cars", "stream": "petrol", "price": 30}, {"name": "ships", "stream": "oil", "price": 15}],
        "horizons": [{"name": "only", "periods": [10]}],
    }


def random_plant(seed, kind="normal"):
    """Always feasible: what must come in fits into the tanks. Prices move, so that some tanks are kept full."""
    draw = random.Random(seed)
    names = list("abcdef")
    nodes = [
        {
            "name": name,
            "tanks": [20 if name in "ae" else 9, *(draw.choice((0.5, 2, 5)) for _ in range(draw.randint(1, 3)))],
            "stock": draw.uniform(1, 9),
            "minimum": draw.choice((0, 1)),
            "holding_cost": draw.choice((0, 0.1)),
            "lends_to": [other for other in names if other != name and draw.random() < 0.6],
        }
        for name in names
    ]

    def regime(name):
        inputs, outputs = {draw.choice("ab"): 1}, dict(zip(draw.sample("cde", 2), (0.6, 0.35), strict=True))
        return {"name": name, "rate": draw.uniform(1, 5), "cost": 1, "inputs": inputs, "outputs": outputs}

    def trade(name, stream, price, most):
        changes = [{"start": start, "price": price * draw.uniform(0.6, 1.6)} for start in range(6)]
        return {"name": name, "stream": stream, "price": price, "max": most, "changes": changes}

    supplies = [fixed("pipe", "a", draw.uniform(1, 2), 5), trade("spot", "b", 6, draw.uniform(3, 25))]
    supplies.append(fixed("by-product", "e", draw.uniform(1, 2)))
    sales = [trade(f"sell {name}", name, 12, draw.uniform(0.5, 12)) for name in "bcd"]
    overhaul = [{"start": 0, "end": 2.5, "availability": 0}]
    sds = {each["name"]: draw.uniform(0.1, 0.3) * each["max"] for each in supplies + sales} | {"u1": 0.05}
    return {
        "kwsp_plan": 1,
        "nodes": nodes,
        "streams": [{"name": name, "node": name} for name in names],
        "units": [
            {"name": "u1", "regimes": [regime("x"), regime("y")]},
            {"name": "u2", "regimes": [regime("x"), regime("y")], "changes": overhaul * (seed % 4 == 3)},
        ],
        "supplies": supplies,
        "sales": sales,
        "horizons": [{"name": "long", "periods": [2, 1, 2, 1]}, {"name": "short", "periods": [1, 1, 0.5]}],
        "uncertainty": {
            "kind": kind,
            "span": draw.choice((None, 0.5, 1.5, 100)),
            "deviations": [
                {"of": name, "sd": sd, "fuzzy": [-2 * sd, -sd / 2, sd, 1.5 * sd]} for name, sd in sds.items()
            ],
            "correlations": [{"first": "pipe", "second": "sell c", "value": draw.choice((-1, -0.5, 0.7, 1))}],
        },
    }
