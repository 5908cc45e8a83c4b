"""How soon commands with a time limit answer when nothing is compiled yet, and how long `kwsp compile` takes.

python benchmarks/first_minute.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time

SECONDS = 10
COMMANDS = [("solve", "workshop"), ("solve", "factory"), ("tune", "factory")]


def timed(cache, *words):
    """A command's seconds and output. It compiles on a thread, so that no compiler outlives it and slows the next."""
    variables = os.environ | {"KWSP_CACHE": cache, "KWSP_BACKGROUND_COMPILE": "0"}
    began = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "kwsp", *words], env=variables, capture_output=True, check=True)
    return time.monotonic() - began, done.stdout


def answer(cache, command, example):
    seconds, output = timed(cache, command, example, "--time", str(SECONDS), "--json")
    found = json.loads(output)
    schedule = found.get("schedule", found)
    return f"{seconds:.1f} s, {schedule['objective']} {schedule['measures'][schedule['objective']]:,}"


if __name__ == "__main__":
    cold = []
    for words in COMMANDS:
        with tempfile.TemporaryDirectory() as empty:
            cold.append(answer(empty, *words))
    with tempfile.TemporaryDirectory() as folder:
        compiling = timed(folder, "compile")[0]
        print(f"| Limit {SECONDS} s | Nothing compiled | After `kwsp compile`, which took {compiling:.0f} s |")
        print("|---|---|---|")
        for words, first in zip(COMMANDS, cold, strict=True):
            print(f"| `kwsp {' '.join(words)}` | {first} | {answer(folder, *words)} |", flush=True)
