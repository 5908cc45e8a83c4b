"""Has a referee judge the simulator's schedules: every preset, several lot sizes, both transfer modes.

python benchmarks/feasibility.py DATA --referee referee.py [--solve]

With --solve it judges `solve` for each objective instead, on the tangled and the crowded plants.
"""

import argparse
import json
import runpy
import sys
from itertools import product
from pathlib import Path

import kwsp
from kwsp.db.formats.project_json import project_document
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.objective import MEASURES, with_objective
from kwsp.priority.catalogue import PRESETS

EVALUATIONS = 300


def without_stores(project):
    return project.model_copy(update={"groups": [each.model_copy(update={"store": "none"}) for each in project.groups]})


def judged(project, judge):
    """Each schedule's faults and makespan. Lot sizes and transfer modes change nothing where orders are one item."""
    document = project_document(project)
    splits = any(order.quantity > 1 for order in project.orders)
    lots = list(product((None, 1, 2, 3), (None, "lot", 1))) if splits else [(None, "lot"), (1, 1)]
    for rule, (size, transfer) in product(PRESETS, lots):
        control = kwsp.Control(priority={"rule": rule}, lot_size={"maximum": size}, transfer=transfer)
        schedule = kwsp.simulate(project, control)
        yield judge(document, json.loads(schedule_json(schedule)))[0], schedule.measures["makespan"]


def solved(project, judge):
    """The faults of what `solve` makes for each objective."""
    for objective in MEASURES:
        if objective != "throughput" or project.horizon is not None:
            aimed = with_objective(project, objective)
            schedule = kwsp.solve(aimed, evaluations=EVALUATIONS, workers=1)
            yield judge(project_document(aimed), json.loads(schedule_json(schedule)))[0], None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--referee", required=True)
    parser.add_argument("--only", help="the name of one set of plants, such as crowded")
    parser.add_argument("--solve", action="store_true")
    arguments = parser.parse_args()
    judge, data = runpy.run_path(arguments.referee)["judge"], arguments.data
    shops = [without_stores(kwsp.load(path)) for path in sorted(data.glob("suite/jobshop/*"))]
    sets = {
        "tangled": map(kwsp.load, sorted(data.glob("tangled/*"))),
        "crowded": map(kwsp.load, sorted(data.glob("crowded/*"))),
        "suite": map(kwsp.load, sorted(data.glob("suite/*/*"))),
        "job shops with no stores": shops,
    }
    if arguments.only:
        sets, shops = {arguments.only: sets[arguments.only]}, []
    if arguments.solve:
        sets, shops = {name: sets[name] for name in ("tangled", "crowded")}, []
    make = solved if arguments.solve else judged
    print("| Plants | Schedules | Rejected |\n|---|---|---|")
    rejected = 0
    for name, projects in sets.items():
        verdicts = [bool(faults) for project in projects for faults, _ in make(project, judge)]
        print(f"| {name} | {len(verdicts)} | {sum(verdicts)} |", flush=True)
        rejected += sum(verdicts)
    for shop in (each for each in shops if len(each.orders) == len(each.groups) == 10):
        serial = sum(operation.time for technology in shop.technologies for operation in technology.operations)
        shares = [makespan / serial for _, makespan in judged(shop, judge)]
        print(f"\nA 10×10 shop with no stores takes {min(shares):.0%} to {max(shares):.0%} of one job after another.")
    sys.exit(bool(rejected))


if __name__ == "__main__":
    main()
