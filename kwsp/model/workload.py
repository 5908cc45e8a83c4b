"""How much work a project holds, found without making its lots."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import repeat
from typing import Any

from kwsp.model.columns import Columns
from kwsp.model.project import ChangeoverTable, Project, Technology


def fewest_parts(technology: Technology, quantity: int) -> int:
    """The parts of an order whose lots are as large as allowed."""
    lot = min(technology.max_lot or quantity, quantity)
    step = lot if technology.transfer == "lot" else technology.transfer
    full_lots, rest = divmod(quantity, lot)
    return full_lots * -(-lot // step) + -(-rest // step)


def work_per_group(project: Project, *, smallest_lots: bool) -> Counter[str]:
    """At most this much processing and changing over, with lots as small or as large as allowed."""
    items: defaultdict[str, int] = defaultdict(int)
    lots: defaultdict[str, int] = defaultdict(int)
    technologies = {technology.name: technology for technology in project.technologies}
    for order in project.orders:
        technology = technologies[order.technology]
        size = technology.min_lot if smallest_lots else technology.max_lot or order.quantity
        items[order.technology] += order.quantity
        lots[order.technology] += -(-order.quantity // size)
    longest = {name: _longest_changeover(table) for name, table in project.changeovers.items()}
    changeover = {
        group.name: max(
            (longest.get(each.changeover or group.changeover or "", 0) for each in group.machines), default=0
        )
        for group in project.groups
    }
    smallest_load = {
        group.name: min(filter(None, map(group.load_capacity_of, group.machines)), default=0)
        for group in project.groups
    }
    work: defaultdict[str, int] = defaultdict(int)
    for name, quantity in items.items():
        lot_count, transfer = lots[name], technologies[name].transfer
        parts = lot_count if transfer == "lot" else min(quantity, lot_count + quantity // transfer)
        for operation in technologies[name].operations:
            group, time, fixed = operation.group, operation.time, operation.time_per_lot
            setups = lot_count
            if room := smallest_load.get(group):
                setups = min(quantity, parts + math.ceil(min(quantity, 2 * quantity * operation.size / room)))
            if type(time) is int and type(fixed) is int:
                processing = time * quantity + fixed * setups
            else:
                rounding = 0 if operation.has_whole_times else parts
                processing = math.ceil(_longest(time) * quantity + _longest(fixed) * setups) + rounding
            # With one run at a time, nothing is done during a wait.
            work[group] += processing + changeover[group] * setups + smallest_lots * operation.min_wait * parts
    return Counter(work)


def work_ceiling(project: Project, operations: Columns, runs: int) -> int:
    """No less than all of `work_per_group`, and far quicker: `runs` runs of one item, each as slow as any can be."""
    item, lot = (_longest_of(operations[name]) for name in ("time", "time_per_lot"))
    changeover = max(map(_longest_changeover, project.changeovers.values()), default=0)
    return runs * (math.ceil(item + lot) + 1 + changeover + max(operations["min_wait"], default=0))


def _longest_of(times: list[float | dict[str, float]]) -> float:
    numbers: Iterable[Any] = map(_longest, times) if any(map(isinstance, times, repeat(dict))) else times
    return float(max(numbers, default=0))


def _longest(time: float | dict[str, float]) -> float:
    return max(time.values(), default=0) if isinstance(time, dict) else time


def last_stated_instant(project: Project) -> int:
    """After this, every order is released, every delivery is there, and only shifts and holidays stop work."""
    machines = [machine for group in project.groups for machine in group.machines]
    return max(
        max((order.release for order in project.orders), default=0),
        max((machine.available_from for machine in machines), default=0),
        max((end for machine in machines for _, end in machine.downtime), default=0),
        max((span[1] for resource in project.resources for span in resource.downtime), default=0),
        max((time for material in project.materials for time, _ in material.deliveries), default=0),
    )


def _longest_changeover(table: ChangeoverTable) -> int:
    rules = table.cleaning.model_dump().values() if table.cleaning else ()
    listed = (max(row.values(), default=0) for row in (table.initial, *table.times.values()))
    return max(table.default, *listed, *rules)
