"""Draws examples/shears.json: packets of car-body sheet on guillotine shears. The data are our own.

python examples/draw_shears.py
"""

import json
import random
from pathlib import Path

SEED = 1984


def draw_shears(packets: int, shears: int, seed: int, slack: float = 2.0) -> dict:
    """A project file's content. Each window is `slack` times an even share of the mean work."""
    draw = random.Random(seed).randint
    names = [f"P{number}" for number in range(1, packets + 1)]
    tools = [f"S{number}" for number in range(1, shears + 1)]
    share = 50 * packets // shears
    machines = [
        {
            "name": tool,
            "available_from": draw(0, 20),
            "available_until": 40 + int(slack * share),
            "initial_family": "last period",
            "idle_cost": draw(1, 4),
            "changeover": tool,
        }
        for tool in tools
    ]
    changeovers = {
        tool: {"times": {old: {new: draw(2, 25) for new in names if new != old} for old in ["last period", *names]}}
        for tool in tools
    }
    technologies, orders = [], []
    for name in names:
        # The size of the sheet rules out some shears.
        able = [tool for tool in tools if draw(1, 4) > 1] or [tools[draw(0, shears - 1)]]
        operation = {"name": "cutting", "group": "shears", "time": {tool: draw(15, 60) for tool in able}}
        technologies.append({"name": name, "operations": [operation]})
        release = draw(0, share // 2)
        due = release + draw(30, 110)
        orders.append({"name": name, "technology": name, "release": release, "due": due, "weight": draw(1, 6)})
    return {
        "kwsp": 1,
        "name": "Shears",
        "description": f"{packets} packets of car-body sheet on {shears} shears, drawn at random with seed {seed}.",
        "time_unit": "min",
        "objective": "losses",
        "groups": [{"name": "shears", "machines": machines}],
        "changeovers": changeovers,
        "technologies": technologies,
        "orders": orders,
    }


def example() -> dict:
    return draw_shears(packets=9, shears=3, seed=SEED, slack=1.25)


if __name__ == "__main__":
    Path(__file__).with_name("shears.json").write_text(json.dumps(example(), indent=1) + "\n", encoding="utf-8")
