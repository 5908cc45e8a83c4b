"""Plans, measures and switches a plant of 50 units, 100 nodes and 52 periods.

    python benchmarks/planning.py

Each line runs in a fresh process, so its time includes start-up and its memory is its own. The peer is SciPy's linprog
on the same programme; it finds the plan and nothing more.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LAYERS, NODES_PER_LAYER, UNITS, WEEKS = 5, 20, 50, 52


def generated_plant(seed: int, kind: str = "normal", chained: bool = False) -> dict:
    """Materials flow through five layers of nodes. Every supply, sale and unit is uncertain in every week."""
    draw = random.Random(seed)
    layers = [[f"m{layer}.{place}" for place in range(NODES_PER_LAYER)] for layer in range(LAYERS)]
    nodes = [_node(name, layer, draw) for layer in layers for name in layer]
    units = [_unit(number, layers, draw) for number in range(UNITS)]
    supplies = [_trade(f"buy {name}", name, 100, draw) for name in layers[0]]
    sales = [_trade(f"sell {name}", name, 100 + 40 * depth, draw) for depth in (2, 3, 4) for name in layers[depth]]
    sds = {each["name"]: 0.04 * each["max"] for each in supplies + sales} | {unit["name"]: 0.01 for unit in units}
    horizons = [{"name": "year", "period_name": "week", "periods": [7] * WEEKS}]
    if chained:
        horizons += [{"name": "month", "periods": [2] * 14}, {"name": "week", "periods": [1] * 7}]
    return {
        "kwsp_plan": 1,
        "nodes": nodes,
        "streams": [{"name": node["name"], "node": node["name"]} for node in nodes],
        "units": units,
        "supplies": supplies,
        "sales": sales,
        "horizons": horizons,
        "uncertainty": {
            "kind": kind,
            "span": 7,
            "deviations": [{"of": name, "sd": sd, "fuzzy": [-3 * sd, 0, 2 * sd]} for name, sd in sds.items()],
            "correlations": [
                {"first": first["name"], "second": second["name"], "value": 0.4}
                for first, second in zip(sales[::2], sales[1::2], strict=True)
            ],
        },
    }


def _node(name: str, layer: list[str], draw: random.Random) -> dict:
    tanks = [draw.choice((10, 20, 30, 50)) for _ in range(draw.randint(3, 6))]
    neighbours = draw.sample([other for other in layer if other != name], 4)
    return {"name": name, "tanks": tanks, "stock": sum(tanks) * 0.4, "minimum": 5, "lends_to": neighbours}


def _unit(number: int, layers: list[list[str]], draw: random.Random) -> dict:
    depth = number % (LAYERS - 1)
    regimes = []
    for name in "abc":
        main_share = draw.uniform(0.5, 0.8)
        main, side = draw.sample(layers[depth + 1], 2)
        regimes.append(
            {
                "name": name,
                "rate": draw.uniform(6, 14),
                "cost": draw.uniform(5, 15),
                "inputs": {draw.choice(layers[depth]): 1},
                "outputs": {main: main_share, side: 0.98 - main_share},
            }
        )
    overhaul = 7 * draw.randrange(WEEKS)
    changes = [{"start": overhaul, "end": overhaul + 14, "availability": 0}]
    return {"name": f"unit {number}", "regimes": regimes, "availability": 0.95, "changes": changes}


def _trade(name: str, stream: str, price: float, draw: random.Random) -> dict:
    most = draw.uniform(4, 9) if name.startswith("buy") else draw.uniform(1, 4)
    months = [
        {"start": day, "end": day + 28, "price": price * draw.uniform(0.85, 1.15), "max": most * draw.uniform(0.7, 1.3)}
        for day in range(0, 7 * WEEKS, 28)
    ]
    return {"name": name, "stream": stream, "price": price, "max": most, "changes": months}


def peer(path: str) -> None:
    import numpy as np
    from scipy import sparse
    from scipy.optimize import linprog

    from kwsp.db.formats.plant_file import load_plant
    from kwsp.load_planning.programme import build_programme

    plant = load_plant(path)
    programme = build_programme(plant, plant.horizons[0])
    columns, rows = programme.column_count, programme.matrix.tocsr()
    lower, upper = programme.lower[columns:], programme.upper[columns:]
    equal = lower == upper
    capped, floored = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    result = linprog(
        -programme.profit,
        A_ub=sparse.vstack([rows[capped], -rows[floored]]),
        b_ub=np.concatenate([upper[capped], -lower[floored]]),
        A_eq=rows[equal],
        b_eq=lower[equal],
        bounds=np.column_stack([programme.lower[:columns], programme.upper[:columns]]),
        method="highs-ipm",  # its default, the dual simplex method, takes many times longer here
    )
    print(json.dumps({"horizons": [{"profit_before": -result.fun}]}))


def timed(label: str, command: list[str], output: Path) -> None:
    began = time.perf_counter()
    with output.open("w") as stream:
        child = subprocess.Popen([sys.executable, *command], stdout=stream, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        raise SystemExit(f"{label} failed: {' '.join(command)}")
    # Another process reads the result: a child's peak memory starts from its parent's.
    facts = subprocess.run([sys.executable, __file__, "--facts", output], capture_output=True, text=True, check=True)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"| {label} | {seconds:.1f} | {cpu:.1f} | {megabytes:.0f} | {facts.stdout.strip()} |", flush=True)


def print_facts(path: str) -> None:
    result = json.loads(Path(path).read_text())
    moves = len(result["switches"]) if "switches" in result else "-"
    print(f"{result['horizons'][0]['profit_before']:,.2f} | {moves}")


def main() -> None:
    print("| Run | Seconds | CPU seconds | Peak MB | Profit | Tank moves |\n|---|---:|---:|---:|---:|---:|")
    cases = {f"plant {seed}, normal": generated_plant(seed) for seed in (1, 2, 3)}
    cases["plant 1, fuzzy"] = generated_plant(1, "fuzzy")
    cases["plant 1, normal, 3 horizons"] = generated_plant(1, chained=True)
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "plant.json"), Path(folder, "result.json")
        for label, plant in cases.items():
            path.write_text(json.dumps(plant))
            timed(f"`kwsp plan --json`, {label}", ["-m", "kwsp", "plan", str(path), "--json"], output)
            if label.endswith("normal"):
                timed(f"`linprog` alone, {label}", [__file__, "--peer", str(path)], output)
        timed("`kwsp plan --json refinery`", ["-m", "kwsp", "plan", "refinery", "--json"], output)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        {"--peer": peer, "--facts": print_facts}[sys.argv[1]](sys.argv[2])
    else:
        main()
