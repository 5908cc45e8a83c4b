"""Whether tuned algorithms carry over: `kwsp tune` on a plant's seen order books, judged on its unseen ones.

python benchmarks/carry_over.py BOOKS [--plant NAME] [--seed N] [--log runs.jsonl]

BOOKS has a folder per plant, with seen-*.json and unseen-*.json. With --log, each run is added to that file, runs that
it already holds are not repeated, and the table covers all of them.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import kwsp
from kwsp.db.files import load_control
from kwsp.priority.catalogue import PRESETS
from kwsp.sim.core.loop import simulate_each

TEXTBOOK = ["atcs", "wspt", "edd", "slack", "cr"]


def processor_time_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def tuned(plant, seed, seconds, workers):
    """The control file that the command saves, its report, and the processor time that it got."""
    with tempfile.TemporaryDirectory() as folder:
        path, before = Path(folder) / "control.json", processor_time_of_children()
        flags = ["--time", seconds, "--workers", workers, "--seed", seed, "--save-control", path, "--json"]
        command = [sys.executable, "-m", "kwsp", "tune", *sorted(plant.glob("seen-*.json")), *flags]
        report = json.loads(subprocess.check_output(list(map(str, command)), stderr=subprocess.DEVNULL))["tuning"]
        return load_control(path), report, processor_time_of_children() - before


def checked_tardiness(book, control):
    verdict = kwsp.check(book, kwsp.simulate(book, control))
    if not verdict.feasible:
        sys.exit(f"The checker refuses a schedule of {book.name}: {verdict.faults[0]}")
    return verdict.measures["tardiness"]


def run(plant, seed, seconds, workers):
    control, report, processor_time = tuned(plant, seed, seconds, workers)
    books = [kwsp.load(path) for path in sorted(plant.glob("unseen-*.json"))]
    presets = {name: kwsp.Control(priority=kwsp.Priority(rule=name)) for name in PRESETS}
    return {
        "plant": plant.name,
        "seed": seed,
        "processor_time": processor_time,
        "trials": report["trials"],
        "forecast": report.get("forecast"),
        "length": next((each["length"] for each in report.get("front", ()) if each["recommended"]), None),
        "control": report["control"],
        "tuned": [checked_tardiness(book, control) for book in books],
        "presets": {
            name: [kwsp.simulate(book, preset).measures["tardiness"] for book in books]
            for name, preset in presets.items()
        },
    }


def gains(record):
    """Of the total tardiness: over the best textbook rule, over each book's best one, and over the best preset."""
    textbook = np.array([record["presets"][name] for name in TEXTBOOK])
    rivals = textbook.sum(axis=1).min(), textbook.min(axis=0).sum(), min(map(sum, record["presets"].values()))
    return [1 - sum(record["tuned"]) / rival if rival else float("nan") for rival in rivals]


def row(plant, records):
    def spread(values):
        return f"**{median(values):.1%}** ({', '.join(f'{value:.1%}' for value in values)})"

    def best(names):
        return min(names, key=lambda name: sum(records[0]["presets"][name]))

    textbook, per_book, preset = zip(*map(gains, records), strict=True)
    forecasts = [(each["forecast"] or {}).get("gain") for each in records]
    return [
        plant,
        f"{spread(textbook)} on {best(TEXTBOOK)}",
        f"{median(per_book):.1%}",
        f"{spread(preset)} on {best(PRESETS)}",
        ", ".join(f"{each['expected']:.0%}" if each else "-" for each in forecasts),
        ", ".join(str(each["length"] or "-") for each in records),
        ", ".join(f"{each['processor_time']:.0f}" for each in records),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", type=Path)
    parser.add_argument("--plant", action="append", help="a folder's name; by default all")
    parser.add_argument("--seed", type=int, action="append", help="by default 0, 1 and 2")
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--log", type=Path)
    given = parser.parse_args()
    plants = given.plant or sorted({path.parent.name for path in given.books.glob("*/seen-*.json")})
    records = list(map(json.loads, given.log.read_text().splitlines())) if given.log and given.log.exists() else []
    simulate_each.load()
    for plant in plants:
        for seed in given.seed or range(3):
            if not any((each["plant"], each["seed"]) == (plant, seed) for each in records):
                records.append(run(given.books / plant, seed, given.time, given.workers))
                if given.log:
                    with given.log.open("a") as log:
                        print(json.dumps(records[-1]), file=log)
    headings = ["Plant", "Gain on the best textbook rule", "On each book's best", "Gain on the best of all presets"]
    headings += ["Forecast", "Length", "Processor seconds"]
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for plant in sorted({each["plant"] for each in records}):
        own = sorted((each for each in records if each["plant"] == plant), key=lambda each: each["seed"])
        print(f"| {' | '.join(row(plant, own))} |")


if __name__ == "__main__":
    main()
