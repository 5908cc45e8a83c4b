"""Orders for intermediates that would cover the shortages, through all levels of the bill of materials."""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import NamedTuple

from kwsp.model.bill_of_materials import Shortage, per_item, shortages
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.project import Order, Project, Technology


class Proposal(NamedTuple):
    """New orders, the project with them, and what is short even then and so has to be bought."""

    orders: list[Order]
    project: Project
    to_buy: list[Shortage]


class _Maker(NamedTuple):
    """The technology that makes a material: how much an item yields, and which materials it uses up."""

    technology: Technology
    per_item: float
    inputs: list[str]


def propose_orders(project: Project) -> Proposal:
    """One order for each order that lacks an intermediate. What rounding up leaves over goes to the next."""
    makers, added = _makers(project), []
    short = {each.material: each for each in shortages(project)}
    for material in _products_first(makers):
        if material in short and material in makers:
            added += (orders := list(_covering(project, short[material], makers[material])))
            project = project.model_copy(update={"orders": [*project.orders, *orders]})
            short = {each.material: each for each in shortages(project)}
    return Proposal(added, project, list(short.values()))


def _makers(project: Project) -> dict[str, _Maker]:
    """Of several technologies that yield a material, the first of those that yield the fewest others."""
    ranked = []
    for technology in project.technologies:
        consumed, produced = per_item(technology)
        net = {name: produced.get(name, 0) - consumed.get(name, 0) for name in consumed | produced}
        outputs, inputs = [name for name in net if net[name] > 0], [name for name in net if net[name] < 0]
        ranked += [(len(outputs), name, _Maker(technology, net[name], inputs)) for name in outputs]
    makers: dict[str, _Maker] = {}
    for _, name, maker in sorted(ranked, key=lambda each: each[0]):
        makers.setdefault(name, maker)
    return makers


def _products_first(makers: dict[str, _Maker]) -> list[str]:
    """Each material before those that it is made from. Materials in a circle are left out: it would never end."""
    inputs = {name: maker.inputs for name, maker in makers.items()}
    circular: set[str] = set()
    while True:
        try:
            ordered = list(TopologicalSorter(inputs).static_order())
        except CycleError as error:
            circular.update(error.args[1])
            inputs |= {name: [] for name in error.args[1]}
        else:
            return [name for name in reversed(ordered) if name not in circular]


def _covering(project: Project, shortage: Shortage, maker: _Maker) -> Iterator[Order]:
    taken, spare = {order.name for order in project.orders}, 0.0
    technologies = {technology.name: technology for technology in project.technologies}
    for consumer, lacking in shortage.orders:
        spare -= lacking
        if spare < -1e-9:
            quantity = min(max(math.ceil(-spare / maker.per_item - 1e-9), maker.technology.min_lot), MAX_QUANTITY)
            spare += quantity * maker.per_item
            stem = f"{consumer.name}/{shortage.material}"
            name = next(each for n in count(1) if (each := stem if n == 1 else f"{stem} {n}") not in taken)
            taken.add(name)
            lead = _least_time(technologies[consumer.technology], consumer.quantity)
            yield Order(
                name=name,
                technology=maker.technology.name,
                quantity=quantity,
                due=None if consumer.due is None else max(0, consumer.due - lead),
                weight=consumer.weight,
                priority=consumer.priority,
                customer=consumer.customer,
                note=f"{shortage.material} for order {consumer.name}",
            )


def _least_time(technology: Technology, quantity: int) -> int:
    """The working time of an order as one lot, with each operation on its fastest machine."""

    def least(time: float | dict[str, float]) -> float:
        return min(time.values(), default=0) if isinstance(time, dict) else time

    return math.ceil(sum(least(x.time) * quantity + least(x.time_per_lot) + x.min_wait for x in technology.operations))
