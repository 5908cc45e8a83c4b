"""The simulator's speed beside job-shop-lib, its growth with the size of the plant, and the first chart.

python benchmarks/simulator.py DATA [--peer PYTHON_WITH_JOB_SHOP_LIB] [--release FOLDER_OF_AN_EARLIER_CHECKOUT]
    [--release-cache FOLDER] [--only growth|release]
"""

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
import zlib
from functools import partial
from pathlib import Path

import numpy as np

import kwsp
from kwsp.db.files import save
from kwsp.sim.simulator import Simulator

TITLES = {
    "shared": "50 technologies",
    "own": "a technology per order",
    "crossing": "routes that can deadlock",
    "crews": "crews and materials",
    "backlog": "crews and materials, all released at once",
}
PEER = """
import sys, time
from job_shop_lib import JobShopInstance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

instance, solver = JobShopInstance.from_taillard_file(sys.argv[1]), DispatchingRuleSolver("shortest_processing_time")
seconds = []
for _ in range(15):
    began = time.perf_counter()
    solver.solve(instance).makespan()
    seconds.append(time.perf_counter() - began)
print(sorted(seconds)[len(seconds) // 2])
"""


def median_seconds(work, repeats, clock=time.perf_counter):
    seconds = []
    for _ in range(repeats):
        began = clock()
        work()
        seconds.append(clock() - began)
    return float(np.median(seconds))


def against_peer(data, peer):
    path = data / "suite" / "jobshop" / "ta41.txt"
    simulator = Simulator(kwsp.load(path), kwsp.Control(priority=kwsp.Priority(rule="spt")))
    simulator.load()
    ours = median_seconds(lambda: simulator.evaluate((), np.zeros((500, 0))), 15) / 500
    theirs = float(subprocess.run([peer, "-c", PEER, path], capture_output=True, text=True, check=True).stdout)
    print(
        f"| SPT on ta41, kernel and objective | {ours * 1e3:.3f} ms; job-shop-lib {theirs * 1e3:.1f} ms | "
        f"{theirs / ours:.0f} times as fast |"
    )


def against_release(data, folder, cache):
    """The same plants under both sources, in turns, each in a process of its own."""
    times = {str(folder): [], str(Path(kwsp.__file__).parents[1]): []}
    for source in [*times] * 2:
        command = [sys.executable, __file__, "--plain", str(data.resolve())]
        own_cache = {"KWSP_CACHE": str(cache)} if cache and source == str(folder) else {}
        done = subprocess.run(
            command, env=os.environ | {"PYTHONPATH": source} | own_cache, capture_output=True, check=True
        )
        times[source].append(json.loads(done.stdout))
    earlier, present = times.values()
    for title, (_, digest) in present[0].items():
        old, new = (min(each[title][0] for each in turns) for turns in (earlier, present))
        verdict = "the same result" if earlier[0][title][1] == digest else "ANOTHER RESULT"
        print(f"| {title} | {new * 1e3:.4g} ms; release {old * 1e3:.4g} ms | {new / old - 1:+.0%}, {verdict} |")


def measure_plain(data):
    """Plants of version 1: each one's processor time, and a digest of its result."""
    found = {}
    for name, rule, repeats in (("suite/jobshop/ta41.txt", "spt", 500), ("plants/week/week-500-3.json", "atcs", 10)):
        simulator = Simulator(kwsp.load(data / name), kwsp.Control(priority=kwsp.Priority(rule=rule)))
        simulator.load()
        seconds = (
            median_seconds(partial(simulator.evaluate, (), np.zeros((repeats, 0))), 9, time.process_time) / repeats
        )
        found[f"{rule} on {Path(name).stem}, kernel and objective"] = seconds, digest_of(simulator.schedule())
    for kind in ("shared", "own"):
        project = large_plant(100_000, kind)
        seconds = median_seconds(lambda: kwsp.simulate(project.model_copy()), 3, time.process_time)  # noqa: B023
        found[f"`simulate`, 100,000 runs, {TITLES[kind]}"] = seconds, digest_of(kwsp.simulate(project))
    print(json.dumps(found | measure_load_and_check()))


def measure_load_and_check():
    project, title = large_plant(50_000, "own"), f"50,000 runs, {TITLES['own']}"
    schedule, results = kwsp.simulate(project), {}
    with tempfile.TemporaryDirectory() as folder:
        save(project, path := Path(folder) / "plant.json")
        results["load"] = kwsp.load(path) == project
        loading = median_seconds(partial(kwsp.load, path), 3, time.process_time)
    checking = median_seconds(lambda: results.update(check=kwsp.check(project, schedule)), 3, time.process_time)
    return {
        f"`load`, {title}": (loading, results["load"]),
        f"`check`, {title}": (checking, [results["check"].faults, results["check"].measures]),
    }


def digest_of(schedule):
    places = [
        (x.order, x.operation, x.machine, x.changeover_start, x.start, x.leave, x.waited_for) for x in schedule.runs
    ]
    return zlib.crc32(repr(places).encode())


def longest_waits(data):
    project = kwsp.load(data / "plants" / "waits" / "nw-pfsp-81.json")
    simulator = Simulator(project)
    simulator.load()
    seconds = median_seconds(simulator.run, 5)
    serial = sum(operation.time for technology in project.technologies for operation in technology.operations)
    share = simulator.run() / serial
    print(f"| No-wait flow shop, 100 × 20, kernel | {seconds * 1e3:.0f} ms | {share:.0%} of one job after another |")


def large_plant(runs, kind):
    """The chemical plant's layout, with orders released at about the pace that it can work.

    "own": each order has a technology of its own. "crossing": routes run both ways, so the deadlock guard works.
    "crews": see `with_crews`. "backlog": the same, with all orders released at once.
    """
    draw, count = random.Random(runs), runs // 4

    def route():
        steps = [
            {"name": "synthesis", "group": "reactors", "time": draw.randint(30, 100)},
            {"name": "additive", "group": "additives", "time": draw.randint(12, 50), "after": []},
            {"name": "mixing", "group": "mixer", "time": draw.randint(12, 50), "after": ["synthesis", "additive"]},
            {"name": "packing", "group": "packing", "time": draw.randint(40, 80), "family": f"F{draw.randrange(12)}"},
        ]
        steps[2]["volume"] = draw.randint(3, 8)
        if kind == "crossing":
            draw.shuffle(steps)
            return [step | {"after": None} for step in steps]
        return steps

    technologies = [{"name": f"P{n}", "operations": route()} for n in range(count if kind == "own" else 50)]
    plant = {
        "groups": [
            {"name": "reactors", "machines": ["R1", "R2"], "store": "none"},
            {"name": "additives", "machines": ["A1"]},
            {"name": "mixer", "machines": ["X1"], "store": [10, 10]},
            {"name": "packing", "machines": ["K1", "K2"], "changeover": "cleaning"},
        ],
        "changeovers": {"cleaning": {"default": 25}},
        "technologies": technologies,
        "orders": [
            {"name": f"Z{n}", "technology": f"P{n % len(technologies)}", "release": 55 * n} for n in range(count)
        ],
    }
    return kwsp.Project(**(with_crews(plant, kind == "backlog") if kind in ("crews", "backlog") else plant))


def with_crews(plant, all_at_once):
    """Adds operators in shifts, two setters, a tool, and two materials that are delivered daily and often run out."""
    count = len(plant["orders"])
    for group in plant["groups"]:
        group |= {"uses": {"operators": 1}, "changeover_uses": {"setting": 1}}
    for number, technology in enumerate(plant["technologies"]):
        technology["operations"][0]["consumes"] = {("resin", "oil")[number % 2]: 1.5}
        technology["operations"][2]["uses"] = {"screen": number % 3 // 2}
    for order in plant["orders"]:
        order["release"] *= 0 if all_at_once else 2
    deliveries = [[1440 * day, 10.5] for day in range(count // 14 + 2)]
    return plant | {
        "start": "2027-03-01 06:00",
        "resources": [
            {"name": "operators", "shifts": {"06:00-22:00": 4, "22:00-06:00": 2}},
            {"name": "A", "skills": ["setting"], "shifts": ["06:00-18:00"]},
            {"name": "B", "skills": ["setting"], "shifts": ["14:00-02:00"]},
            {"name": "screen", "kind": "tool"},
        ],
        "materials": [{"name": name, "deliveries": deliveries} for name in ("resin", "oil")],
    }


def measure_size(runs, kind):
    """Runs in a process of its own, so that the peak memory is this plant's."""
    project = large_plant(runs, kind)
    Simulator(large_plant(40, kind)).load()
    seconds = median_seconds(lambda: kwsp.simulate(project.model_copy()), 3 if runs < 10**6 else 1, time.process_time)
    print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))


def growth():
    for kind, title in TITLES.items():
        commands = [[sys.executable, __file__, "--size", str(runs), kind] for runs in (100_000, 1_000_000)]
        small, large = (json.loads(subprocess.run(each, capture_output=True, check=True).stdout) for each in commands)
        print(
            f"| `simulate`, 100,000 runs, {title} | {small[0]:.2f} s, {small[1]:.0f} MB | "
            f"1,000,000 runs: {large[0] / small[0]:.1f} times the time, {large[1]:.0f} MB |"
        )


def first_chart():
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"KWSP_CACHE": empty, "KWSP_BACKGROUND_COMPILE": "0"}
        command = [sys.executable, "-m", "kwsp", "simulate", "chemical-1"]
        seconds = median_seconds(lambda: subprocess.run(command, env=environment, capture_output=True, check=True), 3)
    print(f"| `kwsp simulate chemical-1` with nothing compiled | {seconds:.2f} s | whole process |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--size"]:
        measure_size(int(sys.argv[2]), sys.argv[3])
        sys.exit()
    if sys.argv[1:2] == ["--plain"]:
        measure_plain(Path(sys.argv[2]))
        sys.exit()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peer")
    parser.add_argument("--release", type=Path)
    parser.add_argument("--release-cache", type=Path, help="where the earlier checkout keeps its compiled kernels")
    parser.add_argument("--only", choices=["growth", "release"])
    arguments = parser.parse_args()
    if arguments.only == "release" and not arguments.release:
        parser.error("--only release needs --release FOLDER")
    print("| What | Measured | |\n|---|---|---|")
    if arguments.only is None:
        if arguments.peer:
            against_peer(arguments.data, arguments.peer)
        longest_waits(arguments.data)
        first_chart()
    if arguments.only != "release":
        growth()
    if arguments.only != "growth" and arguments.release:
        against_release(arguments.data, arguments.release, arguments.release_cache)
