"""Searching from the middle of a plan, and a year of a rolling plant.

python benchmarks/replanning.py middle DATA/plants/week
python benchmarks/replanning.py year
"""

import contextlib
import csv
import io
import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, median

import kwsp
from kwsp.cli.main import run
from kwsp.db.files import load_plan, save
from kwsp.db.workspace.access import write_plan
from kwsp.model.measures import completions
from kwsp.model.plan import Plan
from kwsp.model.time.clock import Clock
from kwsp.replan.from_now import solve_from
from kwsp.replan.remaining import remaining_project
from kwsp.search.progress import Budget
from kwsp.sim.kernels import kernel_for
from kwsp.sim.simulator import Simulator
from kwsp.tuning.subjects import continuation_of

SECONDS, SEEDS = 10, (1, 2, 3)
DAY, ORDERS_A_DAY = 24 * 60, 4


def from_now(project, plan, seed):
    """The tardiness of the orders that had work left, as the remaining work's own project counts it."""
    found, open_orders = (
        solve_from(project, plan, Budget(SECONDS, workers=1, seed=seed)),
        remaining_project(project, plan),
    )
    ends, names = completions(found.runs), {order.name for order in open_orders.orders}
    return sum(x.weight * max(ends[x.name] - x.due, 0) for x in project.orders if x.name in names), found.evaluations


def on_its_own(project, plan, seed):
    found = kwsp.solve(remaining_project(project, plan), time=SECONDS, workers=1, seed=seed)
    return found.measures["tardiness"], found.evaluations


def middle(folder):
    """Means over the seeds. The two searches run at once, so that both meet the same load."""
    print("| Plant | Runs left | From now | On its own | Gap | By seed | Evaluations |\n|---|--:|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor(2) as pool:
        for path in sorted(Path(folder).glob("*.json"), key=lambda path: path.stat().st_size):
            project = kwsp.load(path)
            schedule = kwsp.simulate(project, kwsp.Control(priority={"rule": "atcs"}))
            plan, rows = Plan.adopt(schedule, int(median(run.start for run in schedule.runs))), []
            for seed in SEEDS:
                jobs = [pool.submit(search, project, plan, seed) for search in (from_now, on_its_own)]
                rows.append([figure for job in jobs for figure in job.result()])
            ours, our_count, theirs, their_count = map(mean, zip(*rows, strict=True))
            left, gaps = sum(run.start >= plan.now for run in plan.runs), (f"{x[0] / x[2] - 1:+.1%}" for x in rows)
            cells = f"{left:,} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs - 1:+.1%} | {', '.join(gaps)}"
            print(f"| {path.stem} | {cells} | {our_count:,.0f} and {their_count:,.0f} |", flush=True)


def write_report(path, project, plan, now, draw):
    """The floor follows the plan, with each operation taking from 80% to 130% of its time."""
    subject, when = continuation_of(project, plan), Clock(project).format_instant
    simulator = Simulator(project, subject.control, subject.givens[0])
    simulator.time_factor[:] = [draw.uniform(0.8, 1.3) for _ in simulator.time_factor]
    simulator.run()
    rows = [
        (x.order, x.operation, x.lot, x.part, x.machine, when(x.start), when(x.end) if x.end <= now else "")
        for x in simulator.schedule().runs
        if x.start < now and x.end > plan.now
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("order", "operation", "lot", "part", "machine", "started", "finished"), *rows])
    return bool(rows)


def working_days(days, rolls):
    """For each working day of the example `workshop`: the processor time of its command, and the runs in the plan."""
    draw, project = random.Random(1), kwsp.load("workshop")
    models, project = project.orders, project.model_copy(update={"orders": project.orders[:ORDERS_A_DAY]})
    kernel_for(project).load()
    with tempfile.TemporaryDirectory() as folder:
        workspace, report = Path(folder) / "shop.kwsp", Path(folder) / "floor.csv"
        write_plan(workspace, project, Plan.adopt(kwsp.simulate(project)))
        for day in range(1, days + 1):
            project, plan = kwsp.load(workspace), load_plan(workspace)
            now = plan.now + DAY * (3 if day % 5 == 0 else 1)
            flags = ["--progress", report, "--only-reported"] * write_report(report, project, plan, now, draw)
            terms = {"release": now, "due": now + 7 * DAY}
            new = [draw.choice(models).model_copy(update={"name": f"{day}-{x}", **terms}) for x in range(ORDERS_A_DAY)]
            save(project.model_copy(update={"orders": [*project.orders, *new]}), workspace)
            flags += ["--now", f"{now}min", "--save-project", workspace, "--json", *["--roll-on"] * rolls]
            began = time.process_time()
            with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
                status = run(["replan", str(workspace), *map(str, flags)])
            if status:
                sys.exit(f"Day {day}: {errors.getvalue()}")
            yield time.process_time() - began, len(plan.runs)


def year():
    print("| Days | Rolling on | Median seconds | Runs in the plan |\n|---|---|--:|--:|")
    for rolls, days in ((True, 254), (False, 34)):
        course = list(working_days(days, rolls))
        for day in (day for day in (10, 30, 250) if day < days):
            seconds, runs = map(median, zip(*course[day - 5 : day + 4], strict=True))
            print(f"| {day - 4} to {day + 4} | {'yes' if rolls else 'no'} | {seconds:.3f} | {runs:,.0f} |", flush=True)


if __name__ == "__main__":
    {"middle": middle, "year": year}[sys.argv[1]](*sys.argv[2:])
