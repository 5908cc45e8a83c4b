"""What of a plan still holds for a project that may have been edited since, and the lots that it lacks."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from kwsp.checker.visits import label
from kwsp.errors import InputError
from kwsp.model.control import Control
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.plan import Record, has_begun
from kwsp.model.plant_index import PlantIndex
from kwsp.model.project import Order, Project, Technology
from kwsp.model.schedule import Run
from kwsp.model.usage import TOLERANCE
from kwsp.replan.events import with_own_technology
from kwsp.sim.partial_schedule import GivenLot, lots_of, run_key
from kwsp.sim.simulate import simulate


def carried_over(project: Project, runs: Sequence[Run], now: int) -> list[Run]:
    """The runs of the lots that still suit their order. Only a lot that has not begun may be let go."""
    plant = PlantIndex(project, [])
    by_order: defaultdict[str, dict[int, list[Run]]] = defaultdict(dict)
    for run in runs:
        by_order[run.order].setdefault(run.lot, []).append(run)
    kept: set[tuple[str, int]] = set()
    for order in project.orders:
        lots = by_order[order.name]
        begun = {number for number, lot in lots.items() if any(has_begun(run, now) for run in lot)}
        misfits = {number: cause for number, lot in lots.items() if (cause := _misfit(plant, order, lot))}
        for number in sorted(begun & misfits.keys()):
            raise InputError(
                f"The plan does not fit the project: lot {number} of {order.name} has begun, but {misfits[number]}."
            )
        sizes = {number: _items(lot) for number, lot in lots.items()}
        if (made := sum(sizes[number] for number in begun)) > order.quantity:
            raise InputError(f"Order {order.name} is for {order.quantity} items, but the plan has begun {made}.")
        all_hold = not misfits and sum(sizes.values()) == order.quantity
        kept.update((order.name, number) for number in (lots if all_hold else begun))
    return [run for run in runs if (run.order, run.lot) in kept]


def all_lots(
    project: Project, runs: Sequence[Run], control: Control, release: int, records: Sequence[Record] = ()
) -> list[GivenLot]:
    """The lots of `runs`, then new ones for what is left of each order, sized and timed by the control algorithm."""
    lots = lots_of(project, runs)
    planned: Counter[str] = Counter()
    last_number: Counter[str] = Counter()
    for lot in lots:
        planned[lot.order] += lot.items
        last_number[lot.order] = max(last_number[lot.order], lot.number)
    for record in records:  # A lot that was scrapped whole keeps its number.
        last_number[record.order] = max(last_number[record.order], record.lot)
    rest = [
        order.model_copy(
            update={
                "quantity": order.quantity - planned[order.name],
                "release": max(order.release, release),
                "after": [],
            }
        )
        for order in project.orders
        if planned[order.name] < order.quantity
    ]
    if not rest:
        return lots
    # The orders that they wait for, and those that make their materials, may be missing here.
    plenty = [each.model_copy(update={"stock": MAX_NUMBER, "minimum": 0}) for each in project.materials]
    alone = project.model_copy(update={"orders": rest, "materials": plenty})
    new_runs = simulate(alone, control.model_copy(update={"corrections": {}})).runs
    released: dict[tuple[str, int], int] = {}
    for run in new_runs:
        released.setdefault((run.order, run.lot), max(run.ready or 0, release))
    return lots + [
        lot._replace(number=lot.number + last_number[lot.order], release=released[lot.order, lot.number])
        for lot in lots_of(alone, new_runs)
    ]


def with_small_lots_allowed(project: Project, runs: list[Run], now: int) -> tuple[Project, list[Run], list[str]]:
    """Scrap and unfinished runs can leave an order with more than the one lot under `min_lot` that it may have.

    Its lots that have not begun are then cut afresh. If that will not do, the order gets a smaller `min_lot`.
    """
    technologies, notes = {each.name: each for each in project.technologies}, []
    for order in (each for each in project.orders if technologies[each.technology].min_lot > 1):
        technology, lots = technologies[order.technology], defaultdict(list)
        for run in (run for run in runs if run.order == order.name):
            lots[run.lot].append(run)
        if _second_smallest(order, technology, list(map(_items, lots.values()))) >= technology.min_lot:
            continue
        begun = {number: _items(lot) for number, lot in lots.items() if any(has_begun(run, now) for run in lot)}
        runs = [run for run in runs if run.order != order.name or run.lot in begun]
        if (least := _second_smallest(order, technology, list(begun.values()))) < technology.min_lot:
            project = with_own_technology(project, order.name, technology.operations, min_lot=least)
            notes.append(f"Order {order.name} is left with several small lots, so its smallest lot is now {least}.")
    return project, runs, notes


def _second_smallest(order: Order, technology: Technology, sizes: list[int]) -> int:
    """Among these lots, and those for the rest of the order if they are as large as allowed."""
    rest = order.quantity - sum(sizes)
    remainder = rest % technology.max_lot if technology.max_lot else rest
    return sorted([*sizes, *([remainder] if remainder else []), technology.min_lot, technology.min_lot])[1]


def _items(lot: list[Run]) -> int:
    return sum({run.part: run.items for run in lot}.values())


def _misfit(plant: PlantIndex, order: Order, lot: list[Run]) -> str | None:
    route, technology = plant.routes[order.name], plant.technologies[order.technology]
    for run in lot:
        step, station = route.get(run.operation), plant.machines.get(run.machine)
        if step is None:
            return f'its technology has no operation "{run.operation}"'
        if station is None or station.group.name != step.operation.group or step.duration(run) is None:
            return f"{label(run)} is on a machine that cannot do it"
        if station.load_capacity and run.items * step.operation.size > station.load_capacity * (1 + TOLERANCE):
            return f"{label(run)} no longer fits into its oven"
        if any(tank not in plant.tanks or plant.tanks[tank][0] is not station.group for tank in run.tanks or ()):
            return f"{label(run)} uses a tank that its group does not have"
        if run.items < 1 or not 0 <= run.changeover_start <= run.start <= run.end <= run.leave:
            return f"{label(run)} has impossible numbers"
    parts = {run.part for run in lot}
    if len({(run.part, run.items) for run in lot}) > len(parts):
        return "a part of it changes size on the way"
    is_whole = len(set(map(run_key, lot))) == len(lot) == len(parts) * len(route)
    changes_machine = len({(run.operation, run.machine) for run in lot}) > len(route)
    if not is_whole or parts != set(range(1, len(parts) + 1)) or changes_machine:
        return "its runs are not those of its technology"
    return "it exceeds max_lot" if technology.max_lot and _items(lot) > technology.max_lot else None
