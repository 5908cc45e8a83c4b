"""`kwsp solve` on a drawn week of 5,000 orders, beside the best preset: tardiness, seconds and peak memory.

python benchmarks/large_week.py [backlog-5000 | week-5000 | week-5000-sparse]
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from draw_plants import draw_plant

import kwsp
from kwsp.priority.catalogue import PRESETS

SECONDS = 10

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "week.json"), Path(folder, "schedule.json")
        source.write_text(
            json.dumps(draw_plant(sys.argv[1] if len(sys.argv) > 1 else "backlog-5000")), encoding="utf-8"
        )
        command = ["solve", source, "--time", SECONDS, "--workers", 2, "--out", out]
        began = time.monotonic()
        subprocess.run([sys.executable, "-m", "kwsp", *map(str, command)], check=True, capture_output=True)
        seconds, megabytes = time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        solved, project = json.loads(out.read_text(encoding="utf-8"))["measures"]["tardiness"], kwsp.load(source)
    presets = {rule: kwsp.simulate(project, kwsp.Control(priority={"rule": rule})) for rule in PRESETS}
    best, rule = min((schedule.measures["tardiness"], rule) for rule, schedule in presets.items())
    print("| Best preset | `solve` | Lower by | Whole command | Peak memory |\n|--:|--:|--:|--:|--:|")
    print(f"| {best:,} ({rule}) | {solved:,} | {1 - solved / best:.0%} | {seconds:.1f} s | {megabytes:.0f} MB |")
