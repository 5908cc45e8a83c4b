"""How closely `kwsp.solve` keeps a limit of 10 s on projects of 100,000 runs.

python benchmarks/time_limit.py
"""

import random
import time

from simulator import large_plant

import kwsp
from kwsp.solver.methods import ALL_KERNELS

SECONDS = 10
MACHINES = [f"M{number}" for number in range(10)]


def shop(groups, route, orders, objective):
    """All orders are released at once, on 2,000 technologies."""
    draw = random.Random(1)
    return kwsp.Project(
        objective=objective,
        groups=groups,
        technologies=[{"name": f"T{number}", "operations": route(draw)} for number in range(2000)],
        orders=[
            {"name": f"Z{number}", "technology": f"T{number % 2000}", "due": draw.randrange(50 * orders)}
            for number in range(orders)
        ],
    )


def one_step(draw):
    return [{"name": "work", "group": "shop", "time": draw.randint(1, 99)}]


def every_machine(draw):
    return [{"name": name, "group": name, "time": draw.randint(1, 99)} for name in draw.sample(MACHINES, 10)]


def choice_of_machines(draw):
    times = [{name: draw.randint(1, 99) for name in draw.sample(MACHINES, draw.randint(1, 3))} for _ in range(10)]
    return [{"name": f"O{number}", "group": "shop", "time": each} for number, each in enumerate(times)]


def projects():
    own_groups = [{"name": name, "machines": [name]} for name in MACHINES]
    yield "one machine, tardiness", shop([{"name": "shop", "machines": ["M"]}], one_step, 100_000, "tardiness")
    yield "job shop, makespan", shop(own_groups, every_machine, 10_000, "makespan")
    yield "job shop, tardiness", shop(own_groups, every_machine, 10_000, "tardiness")
    yield (
        "flexible shop, makespan",
        shop([{"name": "shop", "machines": MACHINES}], choice_of_machines, 10_000, "makespan"),
    )
    yield "plant with tanks, flow time", large_plant(100_000, "own").model_copy(update={"objective": "flow_time"})


if __name__ == "__main__":
    for kernel in ALL_KERNELS:
        kernel.load()
    print(f"| 100,000 runs, limit {SECONDS} s | Seconds taken | Evaluations |\n|---|--:|--:|")
    for title, project in projects():
        began = time.perf_counter()
        schedule = kwsp.solve(project, time=SECONDS)
        print(f"| {title} | {time.perf_counter() - began:.1f} | {schedule.evaluations:,} |", flush=True)
