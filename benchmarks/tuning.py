"""Tuning: speed beside job-shop-lib, a second worker, memory, and repeatability.

python benchmarks/tuning.py DATA --peer PYTHON_WITH_JOB_SHOP_LIB
"""

import argparse
import json
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from simulator import PEER

import kwsp
from kwsp.db.files import load_control, save_control
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.report.tuning.result import tuning_document
from kwsp.search.progress import Budget
from kwsp.tuning.request import METHODS, Book, TuningRequest
from kwsp.tuning.tune import tune

SEARCHES = ("monte-carlo", "evolution", "auto")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def book(path):
    return Book(Path(path).stem, kwsp.load(path))


def table(*headings):
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def speed(data, peer):
    """Whole searches with their default parameters; the time spent on the presets counts, their trials do not.

    Each figure, the peer's too, is the best of three rounds, since other loads on the host only ever slow a run.
    """
    ta41 = data / "suite" / "jobshop" / "ta41.txt"
    theirs = 1 / min(float(subprocess.check_output([peer, "-c", PEER, ta41])) for _ in range(3))
    table("Schedules a second", "One worker", f"Times job-shop-lib ({theirs:.1f})", "Two workers", "Two over one")
    for each, evaluations in ((book(ta41), 20_000), (book("chemical-1"), 100_000)):
        for method in SEARCHES:
            budgets = [Budget(evaluations=evaluations, workers=workers) for workers in (1, 2) * 3]
            runs = [tune(TuningRequest([each], method=method), budget) for budget in budgets]
            one, two = (max(run.overall.size / run.seconds for run in runs[first::2]) for first in (0, 1))
            ratio = f"{one / theirs:.0f}" if each.name == "ta41" else ""
            row(f"{each.name}, {method}", f"{one:,.0f}", ratio, f"{two:,.0f}", f"{two / one:.2f}")


def peak_memory(method, evaluations):
    """Runs in a process of its own."""
    tune(TuningRequest([book("chemical-1")], method=method), Budget(evaluations=int(evaluations), workers=2))
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def memory():
    table("Peak memory, chemical-1", "50,000 evaluations", "500,000")
    for method in ("evolution", "auto"):
        commands = [[sys.executable, __file__, "--memory", method, count] for count in ("50000", "500000")]
        row(method, *(f"{float(subprocess.check_output(each)):.0f} MB" for each in commands))


@contextmanager
def local_cluster():
    """A scheduler and two workers on the loopback address. Gives the scheduler's address."""
    from distributed import Client

    processes = []

    def start(*arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *LOOPBACK], **quiet))

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "scheduler.json"
        try:
            start("scheduler", "--port", "0", "--scheduler-file", file)
            deadline = time.monotonic() + 60
            while not (file.exists() and file.read_text().endswith("}")) and time.monotonic() < deadline:
                time.sleep(0.1)
            address = json.loads(file.read_text())["address"]
            for _ in range(2):
                start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", folder)
            with Client(address) as client:
                client.wait_for_workers(2, timeout=60)
            yield address
        finally:
            for process in processes:
                process.kill()
                process.wait()


def repeatability(judge):
    table(
        "Seed 1, 1,500 evaluations",
        "One worker",
        "Two",
        "Cluster of two",
        "Same in every figure",
        "Referee and control file",
    )
    start = load_control(Path(__file__).parents[1] / "examples" / "polystyrene.control.json")
    with local_cluster() as address:
        for each, control, methods in (
            (book("chemical-1"), kwsp.Control(), METHODS),
            (book("polystyrene"), start, SEARCHES[1:]),
        ):
            for method in methods:
                runs = [
                    tune(
                        TuningRequest([each], method=method, start=control, cluster=at),
                        Budget(None, 1500, workers, seed=1),
                    )
                    for workers, at in ((1, None), (2, None), (1, address))
                ]
                same = all(tuning_document(run) == tuning_document(runs[0]) and not run.trouble for run in runs)
                values = [f"{run.objective.value(run.schedule.measures):g}" for run in runs]
                row(f"{each.name}, {method}", *values, "yes" if same else "NO", verdict(judge, each, runs[0]))


def verdict(judge, each, tuned):
    faults, _ = judge(project_document(each.project), json.loads(schedule_json(tuned.schedule)))
    with tempfile.TemporaryDirectory() as folder:
        save_control(tuned.control, Path(folder) / "control.json")
        again = kwsp.simulate(each.project, load_control(Path(folder) / "control.json"))
    return f"{'REFUSED' if faults else 'accepted'}, {'reproduced' if again.runs == tuned.schedule.runs else 'DIFFERS'}"


if __name__ == "__main__":
    if sys.argv[1:2] == ["--memory"]:
        peak_memory(*sys.argv[2:])
        sys.exit()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with suite/; the referee is in ../tools beside it")
    parser.add_argument("--peer", required=True)
    parser.add_argument("--only", choices=["speed", "memory", "repeatability"])
    arguments = parser.parse_args()
    referee = runpy.run_path(str(arguments.data.resolve().parent / "tools" / "referee.py"))["judge"]
    parts = {
        "speed": lambda: speed(arguments.data, arguments.peer),
        "memory": memory,
        "repeatability": lambda: repeatability(referee),
    }
    for name, part in parts.items():
        if arguments.only in (None, name):
            part()
