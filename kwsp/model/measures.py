"""The eleven measures of a schedule, from its runs and its project alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from kwsp.model.fields import whole
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Project
from kwsp.model.schedule import Run


def measure(project: Project, runs: Sequence[Run]) -> dict[str, int | float]:
    """Every measure, by name. The runs must name the project's orders, operations and machines."""
    plant = PlantIndex(project, runs)
    return measure_lines(plant, machine_lines(runs))


def completions(runs: Iterable[Run]) -> dict[str, int]:
    """Each order's last end."""
    ends: dict[str, int] = {}
    for run in runs:
        if run.end > ends.get(run.order, -1):
            ends[run.order] = run.end
    return ends


def measure_lines(plant: PlantIndex, lines: dict[str, list[Run]]) -> dict[str, int | float]:
    """Every measure, from each machine's runs in the order in which it does them."""
    runs = [run for line in lines.values() for run in line]
    ends, horizon = completions(runs), plant.project.horizon
    orders = [(order, ends[order.name]) for order in plant.project.orders if order.name in ends]
    lateness = [(order.weight, end - order.due) for order, end in orders if order.due is not None]
    tardiness = sum(weight * late for weight, late in lateness if late > 0)
    loads = {name: _changeover_and_idle_time(plant, name, line) for name, line in lines.items()}
    parts = _parts(runs)
    measures = {
        "makespan": max(ends.values(), default=0),
        "flow_time": sum(order.weight * (end - order.release) for order, end in orders),
        "tardiness": tardiness,
        "max_tardiness": max((late for _, late in lateness if late > 0), default=0),
        "late_orders": sum(weight for weight, late in lateness if late > 0),
        "earliness_tardiness": sum(weight * abs(late) for weight, late in lateness),
        "changeover_time": sum(changeover for changeover, _ in loads.values()),
        "idle_time": sum(idle for _, idle in loads.values()),
        "work_in_progress": sum(items * (end - start) for items, start, end in parts),
        "losses": tardiness + sum(plant.machines[name].machine.idle_cost * idle for name, (_, idle) in loads.items()),
        "throughput": sum(items for items, _, end in parts if horizon is None or end <= horizon),
    }
    return {name: whole(value) for name, value in measures.items()}


def _changeover_and_idle_time(plant: PlantIndex, name: str, line: list[Run]) -> tuple[int, int]:
    resolved = plant.machines[name]
    family, changeovers, processing = resolved.machine.initial_family, 0, 0
    for run in line:
        step = plant.step(run)
        if run.part == 1:
            changeovers += resolved.changeover(family, step.family)
        processing += step.duration(run) or 0
        family = step.family
    present = resolved.working.between(resolved.machine.available_from, max(run.end for run in line))
    return changeovers, present - processing


def _parts(runs: list[Run]) -> list[tuple[int, int, int]]:
    """The items, the first start and the last end of each part."""
    parts: defaultdict[tuple[str, int, int], list[Run]] = defaultdict(list)
    for run in runs:
        parts[run.order, run.lot, run.part].append(run)
    return [(part[0].items, min(run.start for run in part), max(run.end for run in part)) for part in parts.values()]
