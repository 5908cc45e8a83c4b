"""How fast multistage programming proves optima on parallel shears, beside a CP-SAT model.

    python benchmarks/exact.py [DATA] [--peer PYTHON] [--largest]

DATA holds shears/optima.csv and its projects; without it, projects are drawn. PYTHON must have OR-Tools.
Each of our runs is a process of its own, so that its peak memory is its own. Seconds leave out start-up.
"""

import argparse
import csv
import json
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

WORKERS = 2
HERE = Path(__file__).parent
draw_shears = runpy.run_path(str(HERE.parent / "examples" / "draw_shears.py"))["draw_shears"]


def measure_ours(path, seconds, megabytes):
    from kwsp.checker.check import check
    from kwsp.db.files import load
    from kwsp.exact.solve import EXACT, solve_exactly
    from kwsp.search.progress import Budget

    project = load(path)
    EXACT.load()
    began = time.perf_counter()
    outcome = solve_exactly(project, Budget(float(seconds), workers=WORKERS), megabytes=int(megabytes))
    seconds = time.perf_counter() - began
    if not check(project, outcome.schedule).feasible:
        sys.exit(f"{path}: the schedule breaks a rule")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)
    facts = {"best": outcome.cost, "bound": outcome.bound, "optimal": outcome.schedule.optimal, "seconds": seconds}
    print(json.dumps(facts | {"megabytes": peak, "states": outcome.counts.made}))


def run(*command):
    return json.loads(subprocess.run([*map(str, command)], check=True, stdout=subprocess.PIPE, text=True).stdout)


def ours(path, seconds, megabytes=1024):
    return run(sys.executable, __file__, "--one", path, seconds, megabytes)


def cells(result):
    best = "none" if result["best"] is None else f"{result['best']:.0f}"
    return [best, "proven" if result["optimal"] else f"{result['bound']:.0f}", f"{result['seconds']:.2f}"]


def row(*values):
    print("| " + " | ".join(map(str, values)) + " |", flush=True)


def heading(title, *names):
    print(f"\n{title}\n")
    row(*names)
    row("---", *["---:"] * (len(names) - 1))


def drawn(folder, jobs, machines, seed):
    path = Path(folder) / f"drawn-{jobs}x{machines}-seed-{seed}.json"
    path.write_text(json.dumps(draw_shears(jobs, machines, seed)), encoding="utf-8")
    return path


def compare(cases, peer, peer_seconds):
    peer_names = [f"CP-SAT best ({peer_seconds:g} s)", "Bound", "Seconds"] if peer else []
    heading(f"Proofs, {WORKERS} workers", "Project", "Known optimum", "Best", "Bound", "Seconds", "MB", *peer_names)
    for path, optimum in cases:
        result = ours(path, 60)
        other = cells(run(peer, HERE / "exact_peer.py", path, peer_seconds, WORKERS)) if peer else []
        row(path.stem, optimum or "-", *cells(result), result["megabytes"], *other)
        if optimum and result["best"] != int(optimum):
            sys.exit(f"{path}: {result['best']} is not the known optimum")


def limits(folder):
    heading("60 jobs on 4 machines, within limits", "Limits", "Best", "Bound", "Seconds", "Process MB")
    for seconds, megabytes in ((1, 1024), (10, 1024), (10, 64)):
        result = ours(drawn(folder, 60, 4, seed=1), seconds, megabytes)
        row(f"{seconds} s, {megabytes} MB", *cells(result), result["megabytes"])


def largest(folder):
    """Ends at the first size of which no project is proven."""
    heading("Proven within 60 s, 4 machines, seeds 1 to 3", "Jobs", "Proven", "Seconds, or the gap left", "Most MB")
    for jobs in range(30, 251, 10):
        results = [ours(drawn(folder, jobs, 4, seed), 60) for seed in (1, 2, 3)]
        proven = sum(result["optimal"] for result in results)
        ends = [f"{r['seconds']:.1f}" if r["optimal"] else f"{1 - r['bound'] / r['best']:.1%}" for r in results]
        row(jobs, f"{proven} of 3", ", ".join(ends), max(result["megabytes"] for result in results))
        if not proven:
            break


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path)
    parser.add_argument("--peer", metavar="PYTHON")
    parser.add_argument("--peer-seconds", type=float, default=10)
    parser.add_argument("--largest", action="store_true", help="also find the largest size proven in 60 s (slow)")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        measure_ours(*arguments.one)
        return
    with tempfile.TemporaryDirectory() as folder:
        ours(drawn(folder, 2, 1, seed=1), 1)  # compiling would count towards the first run's memory
        if arguments.data:
            listed = csv.DictReader((arguments.data / "shears" / "optima.csv").read_text().splitlines())
            cases = [(arguments.data / "shears" / each["file"], each["optimum"]) for each in listed]
        else:
            cases = [(drawn(folder, jobs, 3, seed=1), None) for jobs in (8, 12, 16, 20)]
        compare(cases, arguments.peer, arguments.peer_seconds)
        limits(folder)
        if arguments.largest:
            largest(folder)


if __name__ == "__main__":
    main()
