"""The eleven measures of a schedule, from its runs and its project alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from kwsp.model.fields import whole
from kwsp.model.loads import Load, machine_loads
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Project
from kwsp.model.schedule import Run


def measure(project: Project, runs: Sequence[Run]) -> dict[str, int | float]:
    """Every measure, by name. The runs must name the project's orders, operations and machines."""
    plant = PlantIndex(project, runs)
    return measure_loads(plant, machine_loads(plant, runs))


def completions(runs: Iterable[Run]) -> dict[str, int]:
    """Each order's last end."""
    ends: dict[str, int] = {}
    for run in runs:
        if run.end > ends.get(run.order, -1):
            ends[run.order] = run.end
    return ends


def measure_loads(plant: PlantIndex, lines: dict[str, list[Load]]) -> dict[str, int | float]:
    """Every measure, from each machine's loads in the order in which it does them."""
    runs = [run for line in lines.values() for load in line for run in load.runs]
    ends, horizon = completions(runs), plant.project.horizon
    orders = [(order, ends[order.name]) for order in plant.project.orders if order.name in ends]
    lateness = [(order.weight, end - order.due) for order, end in orders if order.due is not None]
    tardiness = sum(weight * late for weight, late in lateness if late > 0)
    lost = {name: _changeover_and_idle_time(line) for name, line in lines.items()}
    parts = _parts(runs)
    measures = {
        "makespan": max(ends.values(), default=0),
        "flow_time": sum(order.weight * (end - order.release) for order, end in orders),
        "tardiness": tardiness,
        "max_tardiness": max((late for _, late in lateness if late > 0), default=0),
        "late_orders": sum(weight for weight, late in lateness if late > 0),
        "earliness_tardiness": sum(weight * abs(late) for weight, late in lateness),
        "changeover_time": sum(changeover for changeover, _ in lost.values()),
        "idle_time": sum(idle for _, idle in lost.values()),
        "work_in_progress": sum(items * (end - start) for items, start, end in parts),
        "losses": tardiness + sum(plant.machines[name].machine.idle_cost * idle for name, (_, idle) in lost.items()),
        "throughput": sum(items for items, _, end in parts if horizon is None or end <= horizon),
    }
    return {name: whole(value) for name, value in measures.items()}


def _changeover_and_idle_time(line: list[Load]) -> tuple[int, int]:
    resolved, last_end = line[0].machine, max(load.runs[-1].end for load in line)
    present = resolved.working.between(resolved.machine.available_from, last_end)
    return sum(load.changeover for load in line), present - sum(load.duration for load in line)


def _parts(runs: list[Run]) -> list[tuple[int, int, int]]:
    """The items, the first start and the last end of each part."""
    parts: defaultdict[tuple[str, int, int], list[Run]] = defaultdict(list)
    for run in runs:
        parts[run.order, run.lot, run.part].append(run)
    return [(part[0].items, min(run.start for run in part), max(run.end for run in part)) for part in parts.values()]
