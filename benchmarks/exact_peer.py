"""The peer's side of exact.py: a CP-SAT model with one circuit per machine. It imports nothing of KWSP.

    python exact_peer.py PROJECT.json SECONDS WORKERS

It takes the projects that exact.py uses (one item per order, whole weights, losses) and prints one JSON object.
"""

import json
import sys
from itertools import permutations
from pathlib import Path

from ortools.sat.python import cp_model


def build(project):
    model, orders, machines = cp_model.CpModel(), project["orders"], project["groups"][0]["machines"]
    times = {each["name"]: each["operations"][0]["time"] for each in project["technologies"]}
    horizon = max(machine["available_until"] for machine in machines)
    ends = [model.new_int_var(0, horizon, "") for _ in orders]
    homes, losses = [[] for _ in orders], []
    for order, end in zip(orders, ends, strict=True):
        delay = model.new_int_var(0, horizon, "")
        model.add(delay >= end - order["due"])
        losses.append(order["weight"] * delay)
    for machine in machines:
        table = project["changeovers"][machine["changeover"]]
        own = {job: times[order["technology"]].get(machine["name"]) for job, order in enumerate(orders)}
        own = {job: time for job, time in own.items() if time is not None}
        here = {job: model.new_bool_var("") for job in own}
        idle = add_machine(model, machine, table, orders, ends, own, here)
        losses.append(machine["idle_cost"] * idle)
        for job, chosen in here.items():
            homes[job].append(chosen)
    for choices in homes:
        model.add_exactly_one(choices)
    model.minimize(sum(losses))
    return model


def add_machine(model, machine, table, orders, ends, times, here):
    """Return the machine's idle time. Node 0 of its circuit is its opening, and job j is node j + 1."""
    opens, closes = machine["available_from"], machine["available_until"]
    first_row = table["times"][machine["initial_family"]] if "initial_family" in machine else table["initial"]
    last_end, idle = model.new_int_var(opens, closes, ""), model.new_int_var(0, closes, "")
    arcs, spans, changeovers = [(0, 0, model.new_bool_var(""))], [], []
    for job, time in times.items():
        first, changeover = model.new_bool_var(""), first_row[orders[job]["technology"]]
        arcs += [(0, job + 1, first), (job + 1, 0, model.new_bool_var("")), (job + 1, job + 1, ~here[job])]
        model.add(ends[job] >= opens + changeover + time).only_enforce_if(first)
        model.add(ends[job] >= max(opens, orders[job]["release"]) + time).only_enforce_if(here[job])
        model.add(last_end >= ends[job]).only_enforce_if(here[job])
        spans.append(model.new_optional_fixed_size_interval_var(ends[job] - time, time, here[job], ""))
        changeovers.append(changeover * first)
    for old, new in permutations(times, 2):
        follows, changeover = (
            model.new_bool_var(""),
            table["times"][orders[old]["technology"]][orders[new]["technology"]],
        )
        arcs.append((old + 1, new + 1, follows))
        model.add(ends[new] >= ends[old] + changeover + times[new]).only_enforce_if(follows)
        changeovers.append(changeover * follows)
    model.add_circuit(arcs)
    model.add_no_overlap(spans)
    model.add(idle == last_end - opens - sum(time * here[job] for job, time in times.items()))
    model.add(idle >= sum(changeovers))  # implied, but it helps the solver's bound
    return idle


def main():
    project, seconds, workers = sys.argv[1:]
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = float(seconds), int(workers)
    status = solver.solve(build(json.loads(Path(project).read_text(encoding="utf-8"))))
    best = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    facts = {"best": best, "bound": solver.best_objective_bound, "optimal": status == cp_model.OPTIMAL}
    print(json.dumps(facts | {"seconds": solver.wall_time}))


if __name__ == "__main__":
    main()
