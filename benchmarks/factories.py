"""`kwsp solve` beside the best preset, on the example factory and on order books drawn for it with other seeds.

python benchmarks/factories.py [SEED...]

The search's settings were chosen on the example and on seeds 1 to 8 and 21 to 28, so the default seeds are others.
"""

import runpy
import sys
from pathlib import Path

import kwsp
from kwsp.priority.catalogue import PRESETS

SECONDS, WORKERS, UNSEEN = 10, 2, range(11, 17)

if __name__ == "__main__":
    draw = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "draw_factory.py"))["factory"]
    books = {"the example": kwsp.load("factory")} | {f"seed {seed}": draw(int(seed)) for seed in sys.argv[1:] or UNSEEN}
    print("| Order book | Best preset | `solve` | Lower by |\n|---|--:|--:|--:|")
    for name, project in books.items():
        presets = (kwsp.simulate(project, kwsp.Control(priority={"rule": rule})) for rule in PRESETS)
        best = min(schedule.measures["tardiness"] for schedule in presets)
        solved = kwsp.solve(project, time=SECONDS, workers=WORKERS).measures["tardiness"]
        print(f"| {name} | {best:,} | {solved:,} | {1 - solved / max(best, 1):.0%} |", flush=True)
