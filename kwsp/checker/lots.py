"""Checks of lots: runs must name what the project has, and add up to its orders in lots and parts of allowed sizes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from kwsp.checker.visits import Parts, label
from kwsp.errors import suggestion
from kwsp.model.faults import shortened
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Order, Technology
from kwsp.model.schedule import Run, Schedule

_MOST_NAMES_COMPARED = 500


def gather_parts(plant: PlantIndex, runs: Sequence[Run], parts: Parts) -> Iterator[str]:
    """Fill `parts`, and name the runs that have no place in it."""
    for run in runs:
        route = plant.routes.get(run.order)
        if route is None:
            yield _unknown(run, "order", run.order, plant.routes)
        elif run.operation not in route:
            yield _unknown(run, "operation", run.operation, route)
        elif run.machine not in plant.machines:
            yield _unknown(run, "machine", run.machine, plant.machines)
        elif run.operation in (part := parts.setdefault((run.order, run.lot, run.part), {})):
            yield f"{label(run)}: listed twice."
        else:
            part[run.operation] = run


def broken_parts(plant: PlantIndex, parts: Parts) -> Iterator[str]:
    for (order, lot, part), runs in parts.items():
        route, sizes = plant.routes[order], {run.items for run in runs.values()}
        if len(runs) < len(route):
            lacking = next(name for name in route if name not in runs)
            yield f"{order} (lot {lot}, part {part}): operation {lacking} is missing."
        if len(sizes) > 1:
            yield f"{order} (lot {lot}, part {part}): its size changes on the way, from {min(sizes)} to {max(sizes)}."
        elif min(sizes) < 1:
            yield f"{order} (lot {lot}, part {part}): a part needs at least one item, not {min(sizes)}."


def broken_lots(plant: PlantIndex, parts: Parts, schedule: Schedule) -> Iterator[str]:
    sizes: defaultdict[str, dict[int, dict[int, int]]] = defaultdict(dict)
    for (name, lot, part), runs in parts.items():
        sizes[name].setdefault(lot, {})[part] = next(iter(runs.values())).items
    for order in plant.project.orders:
        technology = plant.technologies[order.technology]
        yield from _lot_sizes(order, technology, {lot: sum(each.values()) for lot, each in sizes[order.name].items()})
        for lot, items in sizes[order.name].items():
            if len(items) > 1 or 1 not in items:
                yield from _part_sizes(f"{order.name} (lot {lot})", items, schedule.transfer or technology.transfer)


def _unknown(run: Run, kind: str, name: str, known: Collection[str]) -> str:
    hint = suggestion(shortened(name), known) if len(known) <= _MOST_NAMES_COMPARED else ""
    return f'{label(run)}: there is no {kind} "{shortened(name)}".{hint}'


def _lot_sizes(order: Order, technology: Technology, sizes: dict[int, int]) -> Iterator[str]:
    if sum(sizes.values()) != order.quantity:
        yield f"{order.name}: {sum(sizes.values())} items are made, but {order.quantity} are ordered."
    small = 0
    for lot, size in sizes.items():
        small += size < technology.min_lot
        if technology.max_lot is not None and size > technology.max_lot:
            yield f"{order.name} (lot {lot}): {size} items exceed max_lot, {technology.max_lot}."
    if small > 1:
        yield f"{order.name}: {small} lots are under min_lot, {technology.min_lot}; only one remainder may be."


def _part_sizes(lot: str, items: dict[int, int], transfer: int | str) -> Iterator[str]:
    last = len(items)
    if items.keys() != set(range(1, last + 1)):
        yield f"{lot}: its parts must be numbered from 1 with no gap."
    elif isinstance(transfer, str):
        yield f"{lot}: it moves in {last} parts, but its transfer is the whole lot."
    else:
        for part, size in items.items():
            if size > transfer or (size < transfer and part < last):
                yield f"{lot}: part {part} has {size} items, but its transfer is {transfer}."
