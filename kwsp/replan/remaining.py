"""The work that a plan has left, as a project of its own, for methods that know nothing of a past."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count

from kwsp.model.limits import MAX_NUMBER
from kwsp.model.places import with_each
from kwsp.model.plan import Plan, has_begun
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Machine, Order, Project, Technology
from kwsp.model.resources import Material
from kwsp.model.schedule import Run
from kwsp.model.stocks import movements


def remaining_project(project: Project, plan: Plan) -> Project:
    """Each begun lot becomes an order for its remaining operations. The clock stays. The plan must fit the project.

    It is a picture, not an equivalent: pins are gone, and begun work holds no tank, tool or person in it.
    """
    plant, past = PlantIndex(project, plan.runs), [run for run in plan.runs if has_begun(run, plan.now)]
    lots: defaultdict[str, dict[int, list[Run]]] = defaultdict(dict)
    for run in plan.runs:
        lots[run.order].setdefault(run.lot, []).append(run)
    taken, technologies = {*plant.orders, *plant.technologies}, list(project.technologies)
    pieces: dict[str, list[Order]] = {}
    for order in project.orders:
        own = list(_pieces(plant, order, lots[order.name], plan.now, taken, technologies))
        # The order is late once, however many pieces it is in.
        pieces[order.name] = [
            each.model_copy(update={"weight": order.weight / len(own)} | ({} if place else {"name": order.name}))
            for place, each in enumerate(own)
        ]
    orders = [
        each.model_copy(update={"after": [piece.name for name in each.after for piece in pieces[name]]})
        for each in chain(*pieces.values())
    ]
    update = {"orders": orders, "technologies": technologies, "materials": _materials(plant, past, plan.now)}
    return _with_machines_as_left(project.model_copy(update=update), plant, past, plan.now)


def _pieces(
    plant: PlantIndex,
    order: Order,
    lots: dict[int, list[Run]],
    now: int,
    taken: set[str],
    technologies: list[Technology],
) -> Iterator[Order]:
    """An order for the lots that have not begun, and one for each other lot. Their technologies are appended."""
    begun = {number: lot for number, lot in lots.items() if any(has_begun(run, now) for run in lot)}
    untouched = order.quantity - sum(sum({run.part: run.items for run in lot}.values()) for lot in begun.values())
    if untouched:
        yield order.model_copy(update={"quantity": untouched, "release": max(order.release, now)})
    original, route = plant.technologies[order.technology], plant.routes[order.name]
    for number, lot in begun.items():
        coming = [run for run in lot if not has_begun(run, now)]
        if not coming:
            continue
        left = {run.operation for run in coming}
        operations = [
            step.operation.model_copy(update={"after": [x for x in step.before if x in left], "family": step.family})
            for name, step in route.items()
            if name in left
        ]
        names = (f"{order.name}, lot {number}{chr(39) * marks}" for marks in count())
        taken.add(name := next(each for each in names if each not in taken))
        items = sum({run.part: run.items for run in coming}.values())
        technologies.append(original.model_copy(update={"name": name, "operations": operations, "min_lot": items}))
        ready = max(
            now, *(x.end + route[x.operation].operation.min_wait for x in lot if _feeds(plant, x, left, now)), 0
        )
        yield order.model_copy(update={"name": name, "technology": name, "quantity": items, "release": ready})


def _feeds(plant: PlantIndex, run: Run, operations: set[str], now: int) -> bool:
    return has_begun(run, now) and not operations.isdisjoint(plant.step(run).after)


def _materials(plant: PlantIndex, past: list[Run], now: int) -> list[Material]:
    found = []
    for name, moved in movements(plant, past).items():
        material = plant.materials[name]
        stock = material.stock + sum(each.amount for each in moved if each.time <= now)
        coming = [(each.time, each.amount) for each in moved if each.time > now]
        found.append(material.model_copy(update={"stock": min(max(stock, 0), MAX_NUMBER), "deliveries": coming}))
    return found


def _with_machines_as_left(project: Project, plant: PlantIndex, past: list[Run], now: int) -> Project:
    last = {name: line[-1] for name, line in machine_lines(past).items()}

    def as_left(machine: Machine) -> Machine:
        run = last.get(machine.name)
        opens = max(machine.available_from, now, run.end if run else 0)
        if machine.available_until is not None:
            opens = max(min(opens, machine.available_until - 1), machine.available_from)
        family = plant.step(run).family if run else machine.initial_family
        return machine.model_copy(update={"available_from": opens, "initial_family": family})

    return with_each(project, "groups.*.machines.*", as_left)
