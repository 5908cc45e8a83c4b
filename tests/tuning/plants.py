"""Small plants for the tests of tuning."""

import random

from kwsp.model.project import Project


def one_machine(times, dues=None, **more):
    """One order of one operation for each time."""
    return Project.model_validate(
        {
            "groups": [{"name": "saw", "machines": ["S"]}],
            "technologies": [
                {"name": f"T{n}", "operations": [{"name": "cut", "group": "saw", "time": time}]}
                for n, time in enumerate(times, 1)
            ],
            "orders": [
                {"name": f"O{n}", "technology": f"T{n}", "due": due}
                for n, due in enumerate(dues or [None] * len(times), 1)
            ],
        }
        | more
    )


def batch_plant(seed=1, orders=8, unit=1):
    """Reactors with no store, a mixer with tanks and packing with changeovers. Every time is a multiple of `unit`."""
    rng = random.Random(seed)
    technologies = [
        {
            "name": f"T{n}",
            "operations": [
                {"name": "react", "group": "reactors", "time": rng.randint(10, 40) * unit},
                {"name": "mix", "group": "mixer", "time": rng.randint(5, 20) * unit, "volume": rng.randint(1, 3)},
                {"name": "pack", "group": "packing", "time": rng.randint(5, 25) * unit, "family": "AB"[n % 2]},
            ],
        }
        for n in range(orders)
    ]
    return Project.model_validate(
        {
            "objective": "tardiness",
            "groups": [
                {"name": "reactors", "machines": ["R1", "R2"], "store": "none"},
                {"name": "mixer", "machines": ["X"], "store": [8, 8]},
                {"name": "packing", "machines": ["K"], "changeover": "cleaning"},
            ],
            "changeovers": {"cleaning": {"default": 15 * unit}},
            "technologies": technologies,
            "orders": [
                {
                    "name": f"O{n}",
                    "technology": f"T{n}",
                    "quantity": rng.randint(1, 4),
                    "due": rng.randint(60, 40 * orders) * unit,
                    "weight": rng.randint(1, 5),
                }
                for n in range(orders)
            ],
        }
    )


def job_shop(seed, orders=40):
    """Four busy machines, with orders that arrive over time on routes of their own."""
    rng, groups = random.Random(seed), ["A", "B", "C", "D"]
    routes = [[(group, rng.randint(1, 30)) for group in rng.sample(groups, rng.randint(2, 4))] for _ in range(orders)]
    releases = sorted(rng.randint(0, 10 * orders) for _ in routes)
    return Project(
        objective="tardiness",
        groups=[{"name": name, "machines": [name]} for name in groups],
        technologies=[
            {"name": f"T{n}", "operations": [{"name": group, "group": group, "time": time} for group, time in route]}
            for n, route in enumerate(routes)
        ],
        orders=[
            {"name": f"O{n}", "technology": f"T{n}", "release": release, "weight": rng.randint(1, 4)}
            | {"due": release + 2 * sum(time for _, time in route)}
            for n, (route, release) in enumerate(zip(routes, releases, strict=True))
        ],
    )
