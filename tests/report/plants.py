"""Small plants whose schedules can be checked by eye."""

import random

from kwsp.model.measures import measure
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule

AWKWARD = "Żółć [/x] [b 日本\x1b[31m"


def scheduled(project, runs):
    return Schedule(runs=runs, measures=measure(project, runs), objective=project.objective)


def glazes(**changes):
    """Two reactors with a tank, and a packer. Run by hand in `glaze_schedule`."""
    route = [
        {"name": "mix", "group": "reactors", "time": 60, "volume": 4},
        {"name": "pack", "group": "packing", "time": 50},
    ]
    reactors = ["R1", {"name": "R2", "downtime": [[120, 150]]}]
    document = {
        "groups": [
            {"name": "reactors", "machines": reactors, "store": [5], "changeover": "rinse"},
            {"name": "packing", "machines": ["K"]},
        ],
        "changeovers": {"rinse": {"default": 20}},
        "technologies": [{"name": name, "operations": route} for name in ("white", "blue")],
        "orders": [
            {"name": "A", "technology": "white", "due": 100},
            {"name": "B", "technology": "blue", "due": 190},
            {"name": "C", "technology": "blue"},
        ],
    }
    return Project.model_validate(document | changes)


def glaze_schedule(project, delay=0):
    runs = [
        Run("A", 1, 1, 1, "mix", "R1", 0, 0, 60, 60),
        Run("B", 1, 1, 1, "mix", "R2", 0, 0, 60, 60, {"reactors/1": 1}),
        Run("C", 1, 1, 1, "mix", "R1", 60, 80, 140, 160 + delay),
        Run("A", 1, 1, 1, "pack", "K", 60, 60, 110, 110),
        Run("B", 1, 1, 1, "pack", "K", 110, 110, 160, 160),
        Run("C", 1, 1, 1, "pack", "K", 160 + delay, 160 + delay, 210 + delay, 210 + delay),
    ]
    return scheduled(project, runs)


def random_plant(seed):
    """A flow line with tanks, changeovers, downtime, split lots and runs that take no time."""
    draw = random.Random(seed)
    groups = [
        {
            "name": f"g{stage}",
            "machines": [
                {"name": f"m{stage}{each}", "downtime": [[at := draw.randrange(90), at + draw.randrange(1, 30)]]}
                for each in range(draw.randint(1, 2))
            ],
            "store": draw.choice(["unlimited", "none", [3, 2]]),
            "changeover": draw.choice([None, "wash"]),
        }
        for stage in range(3)
    ]
    technologies = [
        {
            "name": f"t{kind}",
            "max_lot": draw.randint(1, 3),
            "transfer": draw.choice(["lot", 1]),
            "operations": [
                {"name": f"o{stage}", "group": f"g{stage}", "time": draw.randrange(12), "pausable": draw.random() < 0.5}
                for stage in range(3)
            ],
        }
        for kind in range(3)
    ]
    orders = [
        {"name": f"z{number}", "technology": f"t{number % 3}", "quantity": draw.randint(1, 4), "due": 30 * number}
        for number in range(6)
    ]
    plant = {"groups": groups, "technologies": technologies, "changeovers": {"wash": {"default": 7}}}
    return Project.model_validate(plant | {"orders": orders})
