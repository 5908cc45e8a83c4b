"""What a constraint that cannot bind costs `kwsp.solve`: each plant as it is, and with such constraints added.

    python benchmarks/cliffs.py FILE... [--time 10] [--evaluations N] [--workers 2] [--seeds 1] [--each]

The constraints are a minute of far-off downtime, a huge tank and a far due date, all at once or with --each one by one.
Runs under a time limit differ by chance. With --evaluations they do not, and the seconds tell the rest of the cost.
"""

import argparse
import time
from pathlib import Path

import numpy as np

import kwsp
from kwsp.model.objective import Objective
from kwsp.model.places import with_each
from kwsp.model.project import Tank

FAR = 1_000_000


def far_downtime(project):
    return with_each(project, "groups.*.machines.*.downtime", lambda spans: [*spans, (FAR, FAR + 1)])


def huge_tank(project):
    return with_each(project, "groups.*.store", lambda store: [Tank(capacity=FAR)] if store == "unlimited" else store)


def far_due_date(project):
    orders = [order.model_copy(update={"due": FAR}) if order.due is None else order for order in project.orders]
    objective = project.objective if "tardiness" in project.objective else f"{project.objective} + tardiness"
    return project.model_copy(update={"orders": orders, "objective": objective})


def all_three(project):
    return far_downtime(huge_tank(far_due_date(project)))


def cost_and_seconds(project, options, seed):
    budget = {"evaluations": options.evaluations} if options.evaluations else {"time": options.time}
    began = time.perf_counter()
    schedule = kwsp.solve(project, workers=options.workers, seed=seed, **budget)
    return Objective.parse(project.objective).cost(schedule.measures), time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--time", type=float, default=10)
    parser.add_argument("--evaluations", type=int)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--each", action="store_true")
    options = parser.parse_args()
    changes = [far_downtime, huge_tank, far_due_date] if options.each else [all_three]
    print("| Plant | As it is |", " | ".join(change.__name__.replace("_", " ") for change in changes), "|")
    print("|---|--:|" + "--:|" * len(changes))
    for path in options.files:
        project = kwsp.load(path)
        versions = [project, *(change(project) for change in changes)]
        # The versions take turns, so that the machine's drift falls on all alike.
        runs = [[cost_and_seconds(each, options, seed) for each in versions] for seed in range(options.seeds)]
        (plain, plain_seconds), *changed = np.mean(runs, axis=0)
        rises = [f"{cost / plain - 1:+.2%} in {seconds:.1f} s" for cost, seconds in changed]
        print(f"| {path.stem} | {plain:.10g} in {plain_seconds:.1f} s |", " | ".join(rises), "|", flush=True)


if __name__ == "__main__":
    main()
