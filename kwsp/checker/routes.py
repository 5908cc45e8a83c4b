"""Checks of routes: a run starts once it is ready, and before its inputs have waited too long."""

from collections.abc import Iterator

from kwsp.checker.visits import Visit, label
from kwsp.model.measures import completions
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Order
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock


def broken_route_rules(plant: PlantIndex, visits: list[Visit], now: int, clock: Clock) -> Iterator[str]:
    awaited = _last_awaited_orders(plant, visits)
    for visit in visits:
        run, load = visit.run, visit.load
        order, when = plant.orders[run.order], clock.format_instant
        if run.actual:
            cause = f"it is called actual, but starts after now, {when(now)}" if run.start > now else None
        else:
            cause = _too_early(visit, "it", run.start, order, awaited, clock) or _too_late(visit, clock)
        if not cause and load.changeover and load.machine.group.changeover_needs_lot and not load.runs[0].actual:
            cause = _too_early(visit, "its changeover needs the lot but", run.changeover_start, order, awaited, clock)
        if cause:
            yield f"{label(run)}: {cause}."
    yield from _scattered_parts([visit.run for visit in visits if visit.load.machine.load_capacity], visits)


def _last_awaited_orders(plant: PlantIndex, visits: list[Visit]) -> dict[str, tuple[int, str]]:
    """For each order that waits for others, the end and the name of the last of them."""
    linked = [order for order in plant.project.orders if order.after]
    ends = completions(visit.run for visit in visits) if linked else {}
    return {order.name: max((ends.get(name, 0), name) for name in order.after) for order in linked}


def _too_early(
    visit: Visit, what: str, begin: int, order: Order, awaited: dict[str, tuple[int, str]], clock: Clock
) -> str | None:
    when = clock.format_instant
    if begin < order.release:
        return f"{what} starts at {when(begin)}, before the order's release at {when(order.release)}"
    if (last := awaited.get(order.name)) and begin < last[0]:
        return f"{what} starts at {when(begin)}, before order {last[1]} is complete at {when(last[0])}"
    for earlier in visit.inputs:
        end, wait = earlier.run.end, earlier.step.operation.min_wait
        if begin < end:
            return f"{what} starts at {when(begin)}, before {earlier.run.operation} ends at {when(end)}"
        if begin < end + wait:
            return (
                f"{what} starts {clock.format_duration(begin - end)} after {earlier.run.operation}, "
                f"whose min_wait is {clock.format_duration(wait)}"
            )
    return None


def _too_late(visit: Visit, clock: Clock) -> str | None:
    for earlier in visit.inputs:
        limit = earlier.step.operation.max_wait
        if limit is not None and (waited := visit.run.start - earlier.run.end) > limit:
            return (
                f"it starts {clock.format_duration(waited)} after {earlier.run.operation}, "
                f"whose max_wait is {clock.format_duration(limit)}"
            )
    return None


def _scattered_parts(in_ovens: list[Run], visits: list[Visit]) -> Iterator[str]:
    """A lot's parts may go into different loads, but of one oven and in order. Other machines keep them together."""
    lots: dict[tuple[str, int, str], dict[int, Run]] = {(run.order, run.lot, run.operation): {} for run in in_ovens}
    for run in (visit.run for visit in visits) if lots else ():
        if (parts := lots.get((run.order, run.lot, run.operation))) is not None:
            parts[run.part] = run
    for parts in lots.values():
        planned = [run for _, run in sorted(parts.items()) if not run.actual]
        for run in planned:
            if run.machine != planned[0].machine:
                yield f"{label(run)}: part {planned[0].part} of its lot is on {planned[0].machine}."
            elif run.part - 1 in parts and run.start < parts[run.part - 1].start:
                yield f"{label(run)}: it starts before part {run.part - 1} of its lot."
