"""PyJobShop's side of suite.py. It runs in the peer's own environment and imports nothing of KWSP.

    python suite_peer.py PROJECT.json SCHEDULE.json SECONDS WORKERS

It writes a schedule file, or nothing if the solver finds no schedule. Each order is made in lots as large as allowed.
Blocking is a task that may idle on its machine, and a stay in the tanks is a task on renewable resources.
"""

import json
import sys
from itertools import permutations, product
from pathlib import Path

from pyjobshop import Model

OBJECTIVES = {"makespan": "weight_makespan", "tardiness": "weight_total_tardiness"}


class PeerModel:
    def __init__(self, project):
        self.project, self.model = project, Model()
        self.groups = {group["name"]: group for group in project["groups"]}
        self.machines = {name: self.model.add_machine() for group in self.groups.values() for name in names_in(group)}
        self.tanks = {
            group["name"]: [(capacity, self.model.add_renewable(capacity)) for capacity in capacities(group)]
            for group in self.groups.values()
        }
        self.runs, self.latest_end = [], serial_end(project)
        technologies = {technology["name"]: technology for technology in project["technologies"]}
        for order in project["orders"]:
            self._add_order(order, technologies[order["technology"]])
        self._add_changeovers()
        self.model.set_objective(**{OBJECTIVES[project.get("objective", "makespan")]: 1})

    def _add_order(self, order, technology):
        job = self.model.add_job(order.get("weight", 1), order.get("release", 0), due_date=order.get("due"))
        quantity = order.get("quantity", 1)
        size = technology.get("max_lot") or quantity
        for lot, made in enumerate(range(0, quantity, size), 1):
            self._add_lot(job, {"order": order["name"], "lot": lot, "items": min(size, quantity - made)}, technology)

    def _add_lot(self, job, lot, technology):
        operations, successors, above = technology["operations"], {}, []
        for operation in operations:
            for earlier in above if operation.get("after") is None else operation["after"]:
                successors.setdefault(earlier, []).append(operation["name"])
            above = [operation["name"]]
        runs = {
            each["name"]: self._add_run(job, lot, technology, each, each["name"] in successors) for each in operations
        }
        for name, later in successors.items():
            run = runs[name]
            if run["store"] == "unlimited":
                for each in later:
                    self.model.add_end_before_start(run["task"], runs[each]["task"])
                continue
            (successor,) = later  # an output with limited room and several users is beyond this model
            if run["store"] == "none":
                self.model.add_end_at_start(run["task"], runs[successor]["task"])
            else:
                self._add_stay(run, runs[successor])

    def _add_run(self, job, lot, technology, operation, is_needed):
        group = self.groups[operation["group"]]
        store, family = group.get("store", "unlimited"), operation.get("family") or technology["name"]
        first_changeover = self._table(group).get("initial", {}).get(family, 0)
        blocks = is_needed and store != "unlimited"
        task = self.model.add_task(job, earliest_start=first_changeover, latest_end=self.latest_end, allow_idle=blocks)
        times = operation["time"]
        modes = {}
        for machine, time in (times if isinstance(times, dict) else dict.fromkeys(names_in(group), times)).items():
            duration = time * lot["items"] + operation.get("time_per_lot", 0)
            modes[len(self.model.modes)] = machine, duration
            self.model.add_mode(task, self.machines[machine], duration)
        run = {**lot, "operation": operation, "group": group, "store": store, "family": family, "modes": modes}
        self.runs.append({**run, "task": task, "index": len(self.model.tasks) - 1})
        return self.runs[-1]

    def _add_stay(self, run, successor):
        """One mode for each way to spread the items over the tanks. A stay of no length takes no room."""
        tanks, volume, items = self.tanks[run["group"]["name"]], run["operation"].get("volume", 1), run["items"]
        counts = [range(min(items, capacity // volume) + 1) for capacity, _ in tanks]
        spreads = [spread for spread in product(*counts) if sum(spread) == items]
        if not spreads:
            self.model.add_end_at_start(run["task"], successor["task"])
            return
        stay = self.model.add_task(latest_end=self.latest_end, allow_idle=True)
        run["stay"], run["spreads"] = len(self.model.tasks) - 1, dict(enumerate(spreads, len(self.model.modes)))
        for spread in spreads:
            used = [(tank, count * volume) for (_, tank), count in zip(tanks, spread, strict=True) if count]
            self.model.add_mode(stay, [tank for tank, _ in used], 0, [demand for _, demand in used])
        self.model.add_end_at_start(run["task"], stay)
        self.model.add_end_at_start(stay, successor["task"])

    def _add_changeovers(self):
        for group in filter(self._table, self.groups.values()):
            for old, new in permutations([run for run in self.runs if run["group"] is group], 2):
                if time := self._changeover(group, old["family"], new["family"]):
                    for name in names_in(group):
                        self.model.add_setup_time(self.machines[name], old["task"], new["task"], time)

    def _table(self, group):
        return self.project.get("changeovers", {}).get(group.get("changeover"), {})

    def _changeover(self, group, old, new):
        table = self._table(group)
        if old is None:
            return table.get("initial", {}).get(new, 0)
        return table.get("times", {}).get(old, {}).get(new, 0 if old == new else table.get("default", 0))

    def schedule(self, solution):
        rows, last_family = [], {}
        for run in sorted(self.runs, key=lambda run: solution.tasks[run["index"]].start):
            task = solution.tasks[run["index"]]
            machine, duration = run["modes"][task.mode]
            changeover = self._changeover(run["group"], last_family.get(machine), run["family"])
            last_family[machine] = run["family"]
            row = {name: run[name] for name in ("order", "lot", "items")}
            row |= {"part": 1, "operation": run["operation"]["name"], "machine": machine}
            row |= {"changeover_start": task.start - changeover, "start": task.start}
            row |= {"end": task.start + duration, "leave": task.end}
            if "stay" in run and (stay := solution.tasks[run["stay"]]).end > stay.start:
                spread = enumerate(run["spreads"][stay.mode], 1)
                row["tanks"] = {f"{run['group']['name']}/{number}": count for number, count in spread if count}
            rows.append(row)
        return {"kwsp_schedule": 1, "runs": rows}


def serial_end(project):
    """When the plant would end doing one run at a time. The solver finds schedules sooner with such a limit."""
    tables = project.get("changeovers", {}).values()
    rows = [row for table in tables for row in (table.get("initial", {}), *table.get("times", {}).values())]
    changeover = max(
        [0, *(table.get("default", 0) for table in tables), *(max(row.values(), default=0) for row in rows)]
    )
    per_item = {
        technology["name"]: sum(
            (max(each["time"].values()) if isinstance(each["time"], dict) else each["time"])
            + each.get("time_per_lot", 0)
            + changeover
            for each in technology["operations"]
        )
        for technology in project["technologies"]
    }
    work = sum(order.get("quantity", 1) * per_item[order["technology"]] for order in project["orders"])
    return work + max(order.get("release", 0) for order in project["orders"])


def names_in(group):
    return [machine if isinstance(machine, str) else machine["name"] for machine in group["machines"]]


def capacities(group):
    tanks = group["store"] if isinstance(group.get("store"), list) else []
    return [tank["capacity"] if isinstance(tank, dict) else tank for tank in tanks]


def main():
    project, out, seconds, workers = sys.argv[1:]
    peer = PeerModel(json.loads(Path(project).read_text(encoding="utf-8")))
    result = peer.model.solve(time_limit=float(seconds), num_workers=int(workers), display=False)
    if result.status.name in ("OPTIMAL", "FEASIBLE"):
        Path(out).write_text(json.dumps(peer.schedule(result.best)), encoding="utf-8")


if __name__ == "__main__":
    main()
